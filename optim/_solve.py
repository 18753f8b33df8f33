"""Evaluate one policy, or find the best."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from ..constraints import Constraint
from ..engines import Outcome
from ..engines._funding import Funding
from ..engines._long_run import INSTABILITY
from ..engines._surface import Surface
from ..models import InputError, Plan, Policy, ReturnModel
from ..objectives import Objective
from ..objectives._metrics import EXACT_METRICS, entry
from . import _warnings
from ._conflict import Diagnosis
from ._prices import shadow_prices
from ._problem import Candidate, Problem
from ._result import (
    ConstraintResult,
    InfeasibleError,
    ObjectiveResult,
    Result,
    Status,
    fix_ranges,
    policy_value_names,
)
from ._search import search
from ._space import LARGEST_GAIN, SearchSpace

Sense = Literal["minimize", "maximize"]
Constraints = Constraint | Iterable[Constraint]


def evaluate(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
) -> Result:
    """The metrics of a fixed policy, and a check of any constraints on it.

    ``metrics`` are reported beside the exact ones.
    """
    surface = Surface(Funding(plan, returns, policy))
    return check_policy(surface, surface({}), as_constraints(subject_to), tuple(metrics))


def minimize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
) -> Result:
    """The policy with the least ``objective``, over each `Range` in ``policy`` and ``plan``.

    Only policies with finite variances are considered. Raises `InfeasibleError`, which holds the
    nearest policy, if none meets the constraints.

    >>> from pensionopt.models import IidReturns, Plan, Range, SpreadPolicy
    >>> from pensionopt.objectives import var_contribution
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> policy = SpreadPolicy(spread_period=Range(1, 30))
    >>> best = minimize(var_contribution, plan, IidReturns(mean=0.05, sd=0.2), policy)
    >>> round(best.policy.spread_period, 3)
    9.857
    """
    surface = Surface(Funding(plan, returns, policy))
    return _feasible(
        solve("minimize", objective, surface, as_constraints(subject_to), tuple(metrics))
    )


def maximize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
) -> Result:
    """As `minimize`, for the greatest ``objective``."""
    surface = Surface(Funding(plan, returns, policy))
    return _feasible(
        solve("maximize", objective, surface, as_constraints(subject_to), tuple(metrics))
    )


def _feasible(result: Result) -> Result:
    if result.status == "infeasible":
        raise InfeasibleError(result)
    return result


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
    surface: Surface,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective] = (),
) -> Result:
    """The best policy, with an infeasible problem as a result like any other."""
    check_objective(objective)
    space = SearchSpace.of(surface.funding)
    problem = Problem(surface, space, objective if sense == "minimize" else -objective, constraints)
    if not space.names:
        result = check_policy(surface, surface(space.pinned), constraints, metrics)
    elif isinstance(best := best_or_why_not(problem, metrics), Result):
        result = best
    else:
        result = with_sense(optimal_result(problem, best, metrics, len(constraints)), sense)
    value = float(objective.measure(outcome_of(surface, result)))
    return replace(result, objective=ObjectiveResult(sense, objective.name, value))


def outcome_of(surface: Surface, result: Result) -> Outcome:
    """The outcome on this surface of the values that a result chose."""
    return surface({name: result.policy_values[name] for name in surface.funding.searched})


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
            result = check_policy(problem.surface, steadiest, problem.constraints, metrics)
            return replace(result, warnings=(*result.warnings, _warnings.NONE_STABLE))
        diagnosis = Diagnosis(problem, steadiest)
        nearest = diagnosis.nearest()
        # The nearest policy may lie in a feasible region that was too small for the scan.
        if all(constraint.is_met(nearest) for constraint in problem.constraints):
            best = search(problem, [nearest])
        if best is None:
            return _infeasible(problem, diagnosis, metrics)
    if problem.space.gain and abs(best.outcome.rate_gain) >= LARGEST_GAIN * problem.space.money:
        raise InputError(
            "there is no optimum: the objective improves without end as the rate gain grows",
            "Give it a min and a max, or constrain a variance",
            "policy.rate_gain",
            problem.surface.funding.searched["rate_gain"],
        )
    return best


def _most_stable(problem: Problem) -> Outcome:
    """The policy that is furthest inside the stability limit, or least far outside."""
    space = problem.space
    if space.gain:  # Stability does not depend on it.
        gain = min(max(0.0, space.gain[0]), space.gain[1])
        space = replace(space, gain=None, pinned={**space.pinned, "rate_gain": gain})
    found = search(Problem(problem.surface, space, entry(INSTABILITY), keep_stable=False))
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
    checks = [ConstraintResult.check(limit, outcome) for limit in problem.constraints[:shown]]
    prices = shadow_prices(problem, outcome) if any(c.binding for c in checks) else [0.0] * shown
    checks = [replace(c, shadow_price=price) for c, price in zip(checks, prices, strict=False)]
    warnings = (
        _warnings.about_optimum(problem.surface.funding, problem.space, outcome)
        if on_bounds
        else []
    )
    warnings += [_warnings.UNSETTLED] * (not best.settled)
    return _result("optimal", problem.surface, outcome, metrics, checks, warnings)


def _infeasible(problem: Problem, diagnosis: Diagnosis, metrics: Sequence[Objective]) -> Result:
    nearest, conflict, checks = diagnosis.nearest(), diagnosis.conflict(), []
    for index, constraint in enumerate(problem.constraints):
        check = ConstraintResult.check(constraint, nearest)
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
    return _result("infeasible", problem.surface, nearest, metrics, checks, [message])


def check_policy(
    surface: Surface,
    outcome: Outcome,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
) -> Result:
    """The result for a policy that was given, not searched."""
    checks = [ConstraintResult.check(constraint, outcome) for constraint in constraints]
    if all(check.satisfied for check in checks):
        status: Status = "unstable" if _warnings.is_unstable(outcome) else "evaluated"
        return _result(status, surface, outcome, metrics, checks, [])
    checks = [c if c.satisfied else replace(c, attainable=c.value) for c in checks]
    message = _warnings.about_failures([(c.expression, c.value) for c in checks if not c.satisfied])
    return _result("infeasible", surface, outcome, metrics, checks, [message])


def _result(
    status: Status,
    surface: Surface,
    outcome: Outcome,
    metrics: Sequence[Objective],
    checks: Sequence[ConstraintResult],
    warnings: Sequence[str],
) -> Result:
    funding = surface.funding
    plan, policy = fix_ranges(funding, outcome)
    measured = {name: float(outcome[name]) for name in EXACT_METRICS if name in outcome}
    measured |= {metric.name: float(metric.measure(outcome)) for metric in metrics}
    cautions = (
        *_warnings.about_policy(outcome),
        *plan.cautions(),
        *_warnings.about_inputs(funding),
    )
    return Result(
        status=status,
        plan=plan,
        returns=funding.returns,
        policy=policy,
        policy_values={name: float(outcome[name]) for name in policy_value_names(funding)},
        metrics=measured,
        constraints=tuple(checks),
        warnings=(*warnings, *cautions),
    )
