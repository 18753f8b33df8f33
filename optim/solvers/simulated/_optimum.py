"""Answers by simulation. What is chosen on one set of paths is reported on a fresh one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....constraints import Constraint
from ....engines import Outcome
from ....engines.core import Case
from ....engines.exact import ExactEngine
from ....engines.simulation import SimulatedEngine, SimulatedOutcome
from ....models import Choice, InputError
from ....models.economy import SampledReturns
from ....models.policy import IDLE_RULES
from ....models.values import NoSuchCaseError
from ....objectives import Objective, var_contribution
from ....objectives.metrics import MOMENTS, entry, path_metrics_read
from ....objectives.sums import parts
from ...answers import ConstraintResult, ObjectiveResult, Result, Search, Status, _warnings
from ...problems import Problem, difference, is_on_policy
from ..exact import Sense, check_objective, describe, search
from ._trial_space import TrialSpace
from ._trials import Trial, TrialJob, Trials, miss, standard_error

_BINDING_ERRORS = 3


def measuring(
    engine: SimulatedEngine, objectives: Sequence[Objective], constraints: Sequence[Constraint]
) -> SimulatedEngine:
    """The simulator, set to measure every path metric that these read."""
    return engine.measuring(path_metrics_read(objectives, constraints))


def simulated_result(
    engine: SimulatedEngine,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
    goal: tuple[Sense, Objective] | None = None,
) -> Result:
    """For a fixed policy, on the paths that answers are reported on."""
    objectives = [*metrics, *(goal[1:] if goal else ())]
    engine = measuring(engine, objectives, constraints)
    outcome = engine.run(int(engine.splits_paths), in_full=True)
    checks = [_check(constraint, outcome) for constraint in constraints]
    failed = [(check.expression, check.value) for check in checks if not check.satisfied]
    warnings = [_warnings.about_failures(failed)] if failed else []
    shown = [*map(entry, (*MOMENTS, *(metric.name for metric in engine.metrics))), *metrics]
    status: Status = "infeasible" if failed else "evaluated"
    result = describe(status, engine, outcome, shown, checks, [*warnings, *outcome.cautions])
    errors = {
        objective.name: standard_error(objective, outcome) for objective in [*shown, *objectives]
    }
    result = replace(
        result,
        simulation=engine.simulation.replace(paths=engine.draws(0).paths),
        standard_errors=errors,
        years=tuple(outcome.years),
        objective=goal and ObjectiveResult(goal[0], goal[1].name, float(goal[1].measure(outcome))),
    )
    exact = engine.unstable_long_run()
    return _as_unstable(result, exact) if exact else result


def _check(constraint: Constraint, outcome: SimulatedOutcome) -> ConstraintResult:
    """A constraint binds if its limit is within the simulation's noise."""
    check, met = ConstraintResult._check(constraint, outcome), miss(constraint, outcome) <= 0
    near = abs(constraint.margin(outcome)) <= _BINDING_ERRORS * standard_error(
        difference(constraint), outcome
    )
    return replace(
        check,
        satisfied=met,
        binding=met and bool(check.binding or near),
        attainable=None if met else check.value,
    )


def _as_unstable(result: Result, exact: Outcome) -> Result:
    infinite = {name: math.inf for name, value in result.metrics.items() if math.isinf(value)}
    first = result.status == "infeasible"
    why = _warnings.about_policy(exact).values()
    return replace(
        result,
        status="infeasible" if first else "unstable",
        metrics={**result.metrics, "max_spread_period": float(exact.max_spread_period)},
        standard_errors={**(result.standard_errors or {}), **infinite},
        warnings=(*result.warnings[:first], *why, *result.warnings[first:]),
    )


class SimulatedSearch:
    """The trials for some costs, and results for them on fresh paths."""

    def __init__(
        self, engine: SimulatedEngine, costs: Sequence[Objective], constraints: Sequence[Constraint]
    ) -> None:
        self.engine = measuring(searching(engine), costs, constraints)
        self.costs, self.constraints, self.space = costs, constraints, TrialSpace(engine.case)
        for constraint in constraints:
            names = {term.name for term in parts(difference(constraint))[0]}
            if (
                constraint.sense == "=="
                and is_on_policy(constraint)
                and self.space.real_names
                and names - self.space.whole.keys()
            ):
                problem = "a simulated search cannot land exactly on this"
                raise InputError(
                    problem,
                    "Fix the value in the policy, or use <= or >=",
                    "subject_to",
                    constraint.expression,
                )
        trials = Trials(TrialJob(self.engine, costs, constraints), self.space)
        self.trials = trials.run([] if trials.is_complete else self._exact_optima())
        self.record = Search("enumeration" if trials.is_complete else "optuna", len(self.trials))

    def _exact_optima(self) -> list[dict[str, Any]]:
        """For each cost, the optimum with the extra rules off and the path metrics left out."""
        case, space = self.engine.case, self.space.linear
        choices = {n: c.options[0] for n, c in case.choices.items() if isinstance(c, Choice)}
        idle = {
            name: values[0] for name, values in IDLE_RULES.items() if name in case.policy._rules()
        }
        idle |= {} if case.policy.method == "aggregate" else {"method": "spread"}
        plain = case.fixed(choices | idle)
        if isinstance(plain.returns, SampledReturns):
            if plain.space.short_rate:
                return []
            plain = Case(plain.plan, plain.returns._nearest_lognormal(), plain.policy)
        engine = ExactEngine(plain, self.engine.horizon)
        limits = [c for c in self.constraints if _is_exact(difference(c))]
        costs = [cost if _is_exact(cost) else var_contribution for cost in self.costs] * bool(
            space.names
        )
        found = (search(Problem(engine, space, cost, limits)) for cost in costs)
        return [
            {name: float(best.outcome[name]) for name in (*space.names, *space.pinned)}
            for best in found
            if best
        ]

    def holds_on_fresh_paths(self, trial: Trial) -> bool:
        outcome = self.engine(trial.chosen) if self.constraints else None
        return outcome is None or all(
            miss(constraint, outcome) <= 0 for constraint in self.constraints
        )

    def result(
        self,
        trial: Trial,
        metrics: Sequence[Objective],
        goal: tuple[Sense, Objective] | None = None,
    ) -> Result:
        result = simulated_result(self.engine.fixed(trial.chosen), self.constraints, metrics, goal)
        values = {**result.policy_values, **trial.chosen}
        status = "optimal" if result.status == "evaluated" else result.status
        return replace(result, status=status, policy_values=values, search=self.record)

    def nearest(
        self, metrics: Sequence[Objective], goal: tuple[Sense, Objective] | None = None
    ) -> Result:
        """With nothing feasible: the policy that missed least, and what can be attained."""
        trial = min(self.trials, key=lambda trial: (trial.total_miss, max(trial.misses, default=0)))
        if math.isinf(trial.total_miss):
            raise NoSuchCaseError(
                "no policy of the search is possible and has a finite objective",
                "Check its ranges",
                "policy",
            )
        result = self.result(trial, metrics, goal)
        if result.status != "infeasible":  # It missed only by the noise of the searched paths.
            return result
        checks = []
        for index, check in enumerate(result.constraints):
            others_met = [
                t for t in self.trials if all(m <= 0 for k, m in enumerate(t.misses) if k != index)
            ]
            best = min(others_met or self.trials, key=lambda trial: trial.misses[index])
            fresh = self.constraints[index].sides[0].measure(self.engine(best.chosen))
            with_others = bool(others_met) and len(self.constraints) > 1
            blamed = replace(
                check, in_conflict=True, attainable=float(fresh), attainable_with_others=with_others
            )
            checks.append(
                blamed if not check.satisfied or (best.misses[index] > 0 and others_met) else check
            )
        if sum(c.in_conflict for c in checks) == 1 and any(
            c.attainable_with_others for c in checks
        ):
            index = next(k for k, check in enumerate(checks) if check.in_conflict)
            if min(trial.misses[index] for trial in self.trials) <= 0:  # It can be met alone.
                checks = [replace(check, in_conflict=True) for check in checks]
        return replace(
            result,
            constraints=tuple(checks),
            warnings=(_warnings.about_conflict(checks), *result.warnings[1:]),
        )


def searching(engine: SimulatedEngine) -> SimulatedEngine:
    return engine if engine.splits_paths else replace(engine, splits_paths=True, _draws={})


def _is_exact(objective: Objective) -> bool:
    return all(term.path is None and term.function is None for term in parts(objective)[0])


def solve_simulated(
    sense: Sense,
    objective: Objective,
    engine: SimulatedEngine,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
) -> Result:
    """The best policy tried that meets the constraints on the searched paths and on fresh ones."""
    check_objective(objective)
    goal = (sense, objective)
    if not engine.case.open_values:
        return simulated_result(engine, constraints, metrics, goal)
    found = SimulatedSearch(engine, [objective if sense == "minimize" else -objective], constraints)
    ranked = sorted(
        (trial for trial in found.trials if trial.is_feasible), key=lambda trial: trial.costs[0]
    )
    for place, trial in enumerate(ranked):
        if found.holds_on_fresh_paths(trial):
            result, notes = (
                found.result(trial, metrics, goal),
                _warnings.about_bounds(found.space.on_bounds(trial.chosen)),
            )
            if place:
                notes.append(
                    f"{place} {'policy' if place == 1 else 'policies'} did better on the "
                    "searched paths, "
                    "but broke a constraint on fresh ones. More paths would narrow that gap."
                )
            return replace(result, warnings=(*notes, *result.warnings))
    return found.nearest(metrics, goal)
