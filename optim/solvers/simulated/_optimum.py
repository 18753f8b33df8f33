"""Answers by simulation. What is chosen on one set of paths is reported on a fresh one."""

import math
from dataclasses import replace
from typing import Any

from ....engines import Outcome
from ....engines.core import Engine, Work
from ....models import InputError
from ....models.values import Caution, NoSuchCaseError
from ....objectives import Objective, var_contribution
from ....objectives.metrics import metrics_read
from ....objectives.sums import parts
from ...answers import (
    ConstraintResult,
    Result,
    Search,
    Verdict,
    about_bounds,
    about_conflict,
    result_of,
    verdict_on,
)
from ...problems import (
    Problem,
    Request,
    difference,
    in_every_scenario,
    is_on_policy,
    miss,
    worst_of,
)
from ..exact import search
from ._trial_space import TrialSpace
from ._trials import Trial, TrialJob, Trials


class SimulatedSearch:
    """The trials for a request's costs, and verdicts on them from fresh paths."""

    def __init__(self, engine: Engine, request: Request, work: Work) -> None:
        assert engine.simulation
        self.engine, self.request = engine.for_search().doing(work), request
        self.costs = [worst_of(engine, cost) for cost in request.costs]
        self.limits = in_every_scenario(engine, request.constraints)
        self.metrics = metrics_read(request.costs, request.constraints)
        self.space = TrialSpace(engine.case)
        self._check_equalities()
        job = TrialJob(self.engine.on_searched_paths(), self.metrics, self.costs, self.limits)
        trials = Trials(job, self.space, engine.simulation, work)
        self.trials = trials.run([] if trials.is_complete else self._exact_optima())
        self.record = Search("enumeration" if trials.is_complete else "optuna", len(self.trials))

    def _check_equalities(self) -> None:
        for limit in self.limits:
            names = {term.name for term in parts(difference(limit))[0]}
            is_real = self.space.real_names and names - self.space.whole.keys()
            if limit.sense == "==" and is_on_policy(limit) and is_real:
                problem = "a simulated search cannot land exactly on this"
                remedy = "Fix the value in the policy, or use <= or >="
                raise InputError(problem, remedy, "subject_to", limit.expression)

    def _exact_optima(self) -> list[dict[str, Any]]:
        """For each cost, the optimum with the extra rules off and the path metrics left out."""
        engine, space = self.engine.linearised(), self.space.linear
        if engine is None or not space.names:
            return []
        exact = [limit for limit in self.request.constraints if _is_exact(difference(limit))]
        limits, optima = in_every_scenario(engine, exact), []
        for cost in self.request.costs:
            objective = worst_of(engine, cost if _is_exact(cost) else var_contribution)
            if best := search(Problem(engine, space, objective, limits)):
                optima.append({n: float(best.outcome[n]) for n in (*space.names, *space.pinned)})
        return optima

    def fresh(self, trial: Trial) -> Outcome:
        return self.engine.evaluate(trial.chosen, self.metrics)

    def holds_on_fresh_paths(self, trial: Trial) -> bool:
        if not self.limits:
            return True
        outcome = self.fresh(trial)
        return all(miss(limit, outcome) <= 0 for limit in self.limits)

    def verdict(self, trial: Trial) -> Verdict:
        verdict = verdict_on(self.fresh(trial), self.limits, trial.chosen)
        status = "optimal" if verdict.status == "evaluated" else verdict.status
        return replace(verdict, status=status, search=self.record)

    def result(self, verdict: Verdict) -> Result:
        return result_of(self.engine, self.request, verdict)

    def nearest(self) -> Verdict:
        """With nothing feasible: the policy that missed least, and what can be attained."""
        trial = min(self.trials, key=lambda trial: (trial.total_miss, max(trial.misses, default=0)))
        if math.isinf(trial.total_miss):
            problem = "no policy of the search is possible and has a finite objective"
            raise NoSuchCaseError(problem, "Check its ranges", "policy")
        verdict = self.verdict(trial)
        if verdict.status != "infeasible":  # It missed only by the noise of the searched paths.
            return verdict
        checks = [self._diagnosed(index, check) for index, check in enumerate(verdict.checks)]
        blamed = [index for index, check in enumerate(checks) if check.in_conflict]
        can_be_met_alone = min(trial.misses[blamed[0]] for trial in self.trials) <= 0
        if len(blamed) == 1 and checks[blamed[0]].attainable_with_others and can_be_met_alone:
            checks = [replace(check, in_conflict=True) for check in checks]
        return replace(verdict, checks=checks, warnings=[about_conflict(checks)])

    def _diagnosed(self, index: int, check: ConstraintResult) -> ConstraintResult:
        others_met = [
            t for t in self.trials if all(m <= 0 for k, m in enumerate(t.misses) if k != index)
        ]
        best = min(others_met or self.trials, key=lambda trial: trial.misses[index])
        if check.satisfied and not (best.misses[index] > 0 and others_met):
            return check
        return replace(
            check,
            in_conflict=True,
            attainable=float(self.limits[index].sides[0].measure(self.fresh(best))),
            attainable_with_others=bool(others_met) and len(self.limits) > 1,
        )


def _is_exact(objective: Objective) -> bool:
    terms = parts(objective)[0]
    return not any(term.function or (term.metric and not term.metric.is_exact) for term in terms)


def simulated_optimum(engine: Engine, request: Request, work: Work) -> Result:
    """The best policy tried that meets the constraints on the searched paths and on fresh ones."""
    found = SimulatedSearch(engine, request, work)
    feasible = [trial for trial in found.trials if trial.is_feasible]
    for place, trial in enumerate(sorted(feasible, key=lambda trial: trial.costs[0])):
        if found.holds_on_fresh_paths(trial):
            warnings = about_bounds(found.space.on_bounds(trial.chosen))
            if place:
                text = (
                    f"{place} {'policy' if place == 1 else 'policies'} did better on the searched "
                    "paths, but broke a constraint on fresh ones. More paths would narrow that gap."
                )
                warnings.append(Caution("failed-on-fresh-paths", text))
            return found.result(replace(found.verdict(trial), warnings=warnings))
    return found.result(found.nearest())
