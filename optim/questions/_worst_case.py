"""The best policy in the worst of several scenarios."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import Case, Profile
from ...engines.exact import INSTABILITY, ExactEngine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel
from ...objectives import Objective, custom
from ...objectives.metrics import check_names
from ...objectives.sums import Term, parts
from ..answers import UNSTABLE, Displayed, InfeasibleError, ObjectiveResult, Result, Status
from ..problems import SCENARIO_MARK, Problem, SearchSpace, as_objectives, is_on_policy
from ..solvers.exact import (
    Constraints,
    Sense,
    as_constraints,
    best_or_why_not,
    check_objective,
    check_policy,
    is_group_limit,
    optimal_result,
    search,
    with_sense,
)

MOST_SCENARIOS = 50


@dataclass(frozen=True)
class RobustResult(Displayed):
    """One policy under each scenario."""

    scenarios: Mapping[str, Result]
    worst_scenario: str
    worst: Result
    """The policy in that scenario, with the constraints of every scenario and all warnings."""

    @property
    def status(self) -> Status:
        return self.worst.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.worst.warnings

    def to_dict(self) -> dict[str, Any]:
        scenarios = {name: result.to_dict() for name, result in self.scenarios.items()}
        return self.worst.to_dict() | {
            "worst_scenario": self.worst_scenario,
            "scenarios": scenarios,
        }


def minimize_worst(
    objective: Objective,
    scenarios: Mapping[str, tuple[Plan, ReturnModel]],
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
) -> RobustResult:
    """The policy whose greatest ``objective`` over the named scenarios is least.

    The constraints must hold in every scenario. Raises `InfeasibleError` if they cannot.
    """
    engines = {name: ExactEngine(Case(*pair, policy), horizon) for name, pair in scenarios.items()}
    found = solve_robust("minimize", objective, engines, as_constraints(subject_to), tuple(metrics))
    if found.status == "infeasible":
        raise InfeasibleError(found.worst)
    return found


@dataclass(frozen=True, eq=False)
class _Together(ExactEngine):
    """One outcome for all scenarios, in which ``var_fund@1`` is that of the second."""

    members: Sequence[ExactEngine] = ()

    def profile(self, chosen: Mapping[str, ArrayLike]) -> Profile:
        profiles = [member.profile(chosen) for member in self.members]
        values, moments = dict(profiles[0].values), dict(profiles[0].moments)
        for index, profile in enumerate(profiles):
            values |= {_marked(name, index): value for name, value in profile.values.items()}
            moments |= {_marked(name, index): moment for name, moment in profile.moments.items()}
        costly = dict(profiles[0].costly)
        costly |= {
            _marked(n, k): find for k, one in enumerate(profiles) for n, find in one.costly.items()
        }
        if INSTABILITY in values:
            values[INSTABILITY] = reduce(np.maximum, (one.values[INSTABILITY] for one in profiles))
            costly["max_spread_period"] = lambda: reduce(
                np.minimum, (one.at().max_spread_period for one in profiles)
            )
        return Profile(values, moments, profiles[0].shape, costly)


def _marked(name: str, index: int) -> str:
    return name if name == "rate_gain" else f"{name}{SCENARIO_MARK}{index}"


def _in_scenario(objective: Objective, index: int) -> Objective:
    def view(outcome: Outcome) -> Outcome:
        own = {
            name: outcome[_marked(name, index)]
            for name in outcome
            if _marked(name, index) in outcome
        }
        return Outcome(own, outcome.shape)

    def moved(term: Term) -> Objective:
        if term.function is None:
            return Objective({Term(_marked(term.name, index)): 1.0})
        return custom(lambda outcome: term.measure(view(outcome)), term.name, vectorized=True)

    terms, constant = parts(objective)
    return sum((factor * moved(term) for term, factor in terms.items()), Objective({}, constant))


def check_scenarios(engines: Mapping[str, ExactEngine], constraints: Sequence[Constraint]) -> None:
    if not 1 <= len(engines) <= MOST_SCENARIOS:
        raise InputError(
            f"{len(engines)} scenarios", f"Give from 1 to {MOST_SCENARIOS}", "scenarios"
        )
    first, *others = (engine.case for engine in engines.values())
    for name, case in zip(list(engines)[1:], others, strict=True):
        if case.searched != first.searched or set(case.returns.asset_names) != set(
            first.returns.asset_names
        ):
            remedy = "Give every scenario the same assets and the same ranges"
            raise InputError(
                "one policy cannot serve this and the first", remedy, f"scenarios.{name}"
            )
    for constraint in constraints:
        if others and constraint.sense == "==" and not is_on_policy(constraint):
            problem = "one policy cannot hit this exactly in every scenario"
            raise InputError(problem, "Use <= or >=", "subject_to", constraint.expression)


def solve_robust(
    sense: Sense,
    objective: Objective,
    engines: Mapping[str, ExactEngine],
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
) -> RobustResult:
    """For each scenario, the best policy among those for which it is the worst; then the best
    of these. Each such problem is smooth, which the worst case itself is not."""
    check_objective(objective)
    check_names(metrics)
    check_scenarios(engines, constraints)
    names, members = list(engines), list(engines.values())
    together = _Together(members[0].case, members[0].horizon, members)
    space, cost = SearchSpace.of(together.case), objective if sense == "minimize" else -objective
    costs = [_in_scenario(cost, index) for index in range(len(names))]
    limits = [limit for constraint in constraints for limit in _in_each(constraint, names)]
    whole = Problem(together, space, costs[0], limits)

    if not space.names:
        joint = check_policy(together, together(space.pinned), limits, ())
    elif isinstance(best := best_or_why_not(whole, ()), Result):
        joint = best
    else:
        # That policy is feasible, so it starts every branch, and bounds the answer.
        guess, problems = best.outcome, []
        for own in costs:
            is_worst = [other <= own for other in costs if other is not own]
            problems.append(replace(whole, objective=own, constraints=[*limits, *is_worst]))
        found = [(search(problem, [guess]), problem) for problem in problems]
        solved = [(policy, problem) for policy, problem in found if policy]
        best, problem = min(solved, key=lambda pair: pair[0].cost)
        joint = with_sense(optimal_result(problem, best, (), len(limits)), sense)

    chosen = {name: joint.policy_values[name] for name in together.case.searched}
    results = {}
    for name, engine in engines.items():
        outcome = engine(chosen)
        value = ObjectiveResult(sense, objective.name, float(objective.measure(outcome)))
        results[name] = replace(
            check_policy(engine, outcome, constraints, metrics), objective=value
        )
    worst = max(names, key=lambda name: float(cost.measure(engines[name](chosen))))
    return RobustResult(results, worst, _headline(joint, results, worst))


def _in_each(constraint: Constraint, names: Sequence[str]) -> list[Constraint]:
    if constraint.sense == "==" or is_group_limit(constraint):
        return [constraint]
    sides = as_objectives(constraint)
    return [
        Constraint(
            _in_scenario(sides[0], k),
            constraint.sense,
            _in_scenario(sides[1], k),
            f"{constraint.expression} [{name}]",
        )
        for k, name in enumerate(names)
    ]


def _headline(joint: Result, results: Mapping[str, Result], worst: str) -> Result:
    """Warnings about the search come from ``joint``, and those about a scenario name it."""
    own = {name: r.warnings[r.status == "infeasible" :] for name, r in results.items()}
    shared = [text for text in own[worst] if all(text in texts for texts in own.values())]
    general = [
        text
        for text in joint.warnings
        if text not in next(iter(own.values())) and not text.startswith(UNSTABLE)
    ]
    named = [
        f"In {name}: {text}" for name, texts in own.items() for text in texts if text not in shared
    ]
    warnings = (*general, *named, *shared)
    return replace(
        results[worst], status=joint.status, constraints=joint.constraints, warnings=warnings
    )
