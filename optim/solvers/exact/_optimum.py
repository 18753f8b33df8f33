"""Evaluate one policy, or find the best."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from ....constraints import Constraint
from ....engines import Outcome
from ....engines.exact import INSTABILITY, ExactEngine
from ....engines.simulation import SimulatedEngine
from ....models import InputError
from ....objectives import Objective
from ....objectives.metrics import entry
from ...answers import (
    ConstraintResult,
    ObjectiveResult,
    Result,
    Status,
    _warnings,
    metric_names,
    policy_value_names,
)
from ...problems import Candidate, Problem, SearchSpace
from ._conflict import Diagnosis
from ._prices import shadow_prices
from ._search import search

Sense = Literal["minimize", "maximize"]
Constraints = Constraint | Iterable[Constraint]


def as_constraints(given: Constraints) -> tuple[Constraint, ...]:
    constraints = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    )
    for constraint in constraints:
        if not isinstance(constraint, Constraint):
            remedy = "Compare an objective with a limit, as in subject_to=[var_fund <= 8000]"
            raise InputError("not a constraint", remedy, "subject_to", constraint)
    return constraints


def check_objective(objective: object) -> None:
    if not isinstance(objective, Objective) or objective.is_constant:
        remedy = "Give a metric such as var_contribution, or wrap your own function in custom()"
        raise InputError("nothing to optimise", remedy, "objective", objective)


def solve(
    sense: Sense,
    objective: Objective,
    engine: ExactEngine,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective] = (),
) -> Result:
    """The best policy, with an infeasible problem as a result like any other."""
    check_objective(objective)
    space = SearchSpace.of(engine.case)
    problem = Problem(engine, space, objective if sense == "minimize" else -objective, constraints)
    if not space.names:
        result = check_policy(engine, engine(space.pinned), constraints, metrics)
    elif isinstance(best := best_or_why_not(problem, metrics), Result):
        result = best
    else:
        result = with_sense(optimal_result(problem, best, metrics, len(constraints)), sense)
    value = float(objective.measure(outcome_of(engine, result)))
    return replace(result, objective=ObjectiveResult(sense, objective.name, value))


def outcome_of(engine: ExactEngine | SimulatedEngine, result: Result) -> Outcome:
    """The outcome on this surface of the values that a result chose."""
    return engine({name: result.policy_values[name] for name in engine.case.open_values})


def with_sense(result: Result, sense: Sense) -> Result:
    """Shadow prices are found for a cost, which for a maximum is the objective's negative."""
    flipped = (
        replace(check, shadow_price=-check.shadow_price) if check.shadow_price else check
        for check in result.constraints
    )
    return replace(result, constraints=tuple(flipped)) if sense == "maximize" else result


def best_or_why_not(problem: Problem, metrics: Sequence[Objective]) -> Candidate | Result:
    """The optimum; or if there is none, the infeasible or unstable result that explains it."""
    best = search(problem)
    if best is None:
        steadiest = _most_stable(problem)
        if _warnings.is_unstable(steadiest) or not problem.constraints:
            result = check_policy(problem.engine, steadiest, problem.constraints, metrics)
            return replace(result, warnings=(*result.warnings, _warnings.NONE_STABLE))
        diagnosis = Diagnosis(problem, steadiest)
        nearest = diagnosis.nearest()
        # The nearest policy may lie in a feasible region that was too small for the scan.
        if all(constraint.is_met(nearest) for constraint in problem.constraints):
            best = search(problem, [nearest])
        if best is None:
            return _infeasible(problem, diagnosis, metrics)
    if problem.space.gain_runs_away(best.outcome):
        raise InputError(
            "there is no optimum: the objective improves without end as the rate gain grows",
            "Give it a min and a max, or constrain a variance",
            "policy.rate_gain",
            problem.engine.case.searched["rate_gain"],
        )
    return best


def _most_stable(problem: Problem) -> Outcome:
    """The policy that is furthest inside the stability limit, or least far outside."""
    space = problem.space
    if space.gain:  # Stability does not depend on it.
        gain = min(max(0.0, space.gain[0]), space.gain[1])
        space = replace(space, gain=None, pinned={**space.pinned, "rate_gain": gain})
    unrest = entry("var_fund" if problem.engine.horizon else INSTABILITY)
    found = search(Problem(problem.engine, space, unrest, keep_stable=False))
    assert found is not None, "a search with no constraints always ends somewhere"
    return found.outcome


def optimal_result(
    problem: Problem,
    best: Candidate,
    metrics: Sequence[Objective],
    shown: int,
    on_bounds: bool = True,
) -> Result:
    """The first ``shown`` constraints are the user's. ``on_bounds`` warns of search bounds."""
    outcome = best.outcome
    checks = [ConstraintResult._check(limit, outcome) for limit in problem.constraints[:shown]]
    prices = shadow_prices(problem, outcome) if any(c.binding for c in checks) else [0.0] * shown
    checks = [replace(c, shadow_price=price) for c, price in zip(checks, prices, strict=False)]
    warnings = (
        _warnings.about_optimum(problem.engine.case, problem.space, outcome) if on_bounds else []
    )
    warnings += [_warnings.UNSETTLED] * (not best.settled)
    return describe("optimal", problem.engine, outcome, metrics, checks, warnings)


def _infeasible(problem: Problem, diagnosis: Diagnosis, metrics: Sequence[Objective]) -> Result:
    nearest, conflict, checks = diagnosis.nearest(), diagnosis.conflict(), []
    for index, constraint in enumerate(problem.constraints):
        check = ConstraintResult._check(constraint, nearest)
        if index in conflict or not check.satisfied:
            attainable = diagnosis.attainable(index)
            check = replace(
                check,
                in_conflict=index in conflict,
                attainable=attainable.value,
                attainable_with_others=attainable.with_others_met,
            )
        checks.append(check)
    message = _warnings.about_conflict(checks)
    return describe("infeasible", problem.engine, nearest, metrics, checks, [message])


def check_policy(
    engine: ExactEngine,
    outcome: Outcome,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
) -> Result:
    """The result for a policy that was given, not searched."""
    checks = [ConstraintResult._check(constraint, outcome) for constraint in constraints]
    if all(check.satisfied for check in checks):
        status: Status = "unstable" if _warnings.is_unstable(outcome) else "evaluated"
        return describe(status, engine, outcome, metrics, checks, [])
    checks = [c if c.satisfied else replace(c, attainable=c.value) for c in checks]
    message = _warnings.about_failures([(c.expression, c.value) for c in checks if not c.satisfied])
    return describe("infeasible", engine, outcome, metrics, checks, [message])


def describe(
    status: Status,
    engine: ExactEngine | SimulatedEngine,
    outcome: Outcome,
    metrics: Sequence[Objective],
    checks: Sequence[ConstraintResult],
    warnings: Sequence[str],
) -> Result:
    case = engine.case
    fixed = case.fixed({name: float(outcome[name]) for name in case.searched})
    measured = {name: float(outcome[name]) for name in metric_names(engine)}
    measured |= {metric.name: float(metric.measure(outcome)) for metric in metrics}
    cautions = (
        *_warnings.about_policy(outcome).values(),
        *fixed.plan._cautions(),
        *_warnings.about_inputs(engine),
    )
    return Result(
        status=status,
        plan=fixed.plan,
        returns=case.returns,
        policy=fixed.policy,
        policy_values={name: float(outcome[name]) for name in policy_value_names(case)}
        | fixed.policy._rules(),
        metrics=measured,
        constraints=tuple(checks),
        warnings=(*warnings, *cautions),
        horizon=engine.horizon,
        liability=float(outcome.liability),
    )
