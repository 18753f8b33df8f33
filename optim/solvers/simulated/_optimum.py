"""Answers by simulation. What is chosen on one set of paths is reported on a fresh one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ....constraints import Constraint
from ....engines import Outcome
from ....engines.core import Case, Engine, Work
from ....models import InputError, Range, ScenarioReturns
from ....models.policy import WEIGHT_PREFIX
from ....models.values import Array, Caution, NoSuchCaseError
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
    standard_error,
    todays_values,
    worst_of,
)
from ..exact import search
from ._campaign import Campaign
from ._confirmation import Confirmation, Refine, about_unconfirmed, confirming_paths
from ._descent import Aim
from ._optuna import sample_with_optuna
from ._sureness import TIE, about_ties, best_first, ranges_over, tied_with_best
from ._trial_space import Options, TrialSpace
from ._trials import Budget, Trial, TrialJob, Trials

WORK_PER_TRIAL = 5
"""The simulations of all the paths that each of ``simulation.trials`` pays for."""
_ROUGH_SHARE, _FEWEST_ROUGH_PATHS = 8, 1000
_OVERHEAD = 0.1
"""What a policy costs besides its paths, as a share of a simulation of them all."""
_NOISE_ERRORS = 2
_FAR_BEHIND = 0.02
_MOST_EXTENSIONS, _STILL_GAINING = 2, 0.01
_NONE = np.zeros(1)


class SimulatedSearch:
    """The trials for a request's costs, and verdicts on them from fresh paths."""

    def __init__(self, engine: Engine, request: Request, work: Work, points: int = 1) -> None:
        """``points`` is how many policies a frontier wants."""
        assert engine.simulation
        self.engine, self.request = engine.for_search().doing(work), request
        self.costs = [worst_of(engine, cost) for cost in request.costs]
        self.limits = in_every_scenario(engine, request.constraints)
        self.metrics = metrics_read([*request.costs, var_contribution], request.constraints)
        self.space = TrialSpace(engine.case, _real_equalities(engine.case, self.limits))
        self._work, simulation = work, engine.simulation
        is_sampled = simulation.sampler == "optuna"
        self._budget = Budget(simulation.trials * (1 if is_sampled else WORK_PER_TRIAL))
        is_small = self.space.size <= self._budget.total
        self._full = self._trials("trial", self.engine.on_searched_paths())
        self._rough, self._fresh = self._full, self._trials("fresh-trial", self.engine, reads=True)
        self._refine: Refine | None = None
        self.ends: list[Trial] = []
        self.is_settled = True
        self.today = todays_values(engine)
        method: Literal["enumeration", "optuna", "response-surface"]
        if is_small:
            method, self._budget.total = "enumeration", self.space.size
            self._full.judge(self.space.every())
        elif is_sampled or not self.space.dimensions:
            method, self._budget.total = "optuna", simulation.trials
            guesses = self._exact_optima()
            sample_with_optuna(self._full, self.space, guesses, len(self.costs), simulation)
        else:
            method = "response-surface"
            self._campaign(simulation.seed, points)
        if self.today and not is_small:
            self._full.judge([self.today])
        self._method = method

    @property
    def trials(self) -> list[Trial]:
        return self._full.tried

    @property
    def record(self) -> Search:
        return Search(self._method, len(self._rough.keys | self._full.keys))

    def _trials(self, kind: str, engine: Engine, price: float = 1.0, reads: bool = False) -> Trials:
        unsteadiness = worst_of(engine, var_contribution)
        job = TrialJob(engine, self.metrics, self.costs, self.limits, unsteadiness, reads)
        return Trials(kind, job, self._work, self._budget, price)

    def _campaign(self, seed: int, points: int) -> None:
        paths = self.engine.paths
        few = max(paths // _ROUGH_SHARE, _FEWEST_ROUGH_PATHS)
        if 2 * few <= paths:
            rough = self.engine.on_searched_paths(few)
            self._rough = self._trials("rough-trial", rough, few / paths + _OVERHEAD)
        fresh = self._fresh if self.limits else None
        campaign = Campaign(self.space, self._rough, self._full, fresh, self._budget, seed)
        campaign.scan(self._exact_optima(), self.today)
        if self.request.pair:
            campaign.frontier(points)
        else:
            self._settle(campaign)
            self._refine = campaign.refine

    def _settle(self, campaign: Campaign) -> None:
        """Carry on until the gains stop, and a second start or a second search bears that out."""
        self.ends = campaign.optimum()
        for extension in range(_MOST_EXTENSIONS + 1):
            before = min(self.ends, key=Aim().rank)
            if extension:
                self.ends += [end for end in campaign.carry_on() if end not in self.ends]
            leader = min(self.ends, key=Aim().rank)
            self.ends[self.ends.index(leader)] = best = campaign.polish(leader)
            self.is_settled = not best.is_feasible or self._has_settled(best, before, extension > 0)
            if self.is_settled:
                break

    def _has_settled(self, best: Trial, before: Trial, searched_again: bool) -> bool:
        """Policies are compared on the same paths, so half of the usual noise is allowed for."""
        cost, noise = best.costs[0], self.noise(best, self.fresh(best)) / 2
        if before.costs[0] - cost > max(noise, _STILL_GAINING * abs(cost)):
            return False
        if searched_again:
            return True
        kind = self.space.options_of(best.chosen)
        rivals = [end for end in self.ends if self.space.options_of(end.chosen) == kind]
        agreeing = [
            one for one in rivals if one.is_feasible and one.costs[0] <= cost + _far(best, noise)
        ]
        return len(rivals) < 2 or len(agreeing) > 1

    def noise(self, trial: Trial, fresh: Outcome) -> float:
        """The difference in cost that noise could make."""
        error = standard_error(self.costs[0], fresh)
        return _NOISE_ERRORS * error if math.isfinite(error) else 0.01 * abs(trial.costs[0])

    @cached_property
    def confirmation(self) -> Confirmation:
        assert self.engine.simulation
        paths = confirming_paths(self.engine.paths, self.engine.simulation.trials)
        large = self._trials("confirming-trial", self.engine.on_confirming_paths(paths), 0, True)
        return Confirmation(self.limits, self._full, self._fresh, large)

    def choice(self) -> Trial | None:
        """The best policy that is confirmed; or else the safest that holds on the fresh paths."""
        if not self.limits:
            found = next(iter(best_first(self.trials)), None)
        else:
            found = self.confirmation.choose(self._refine)
        if self.today:
            found = self._no_worse_than_today(found, *self._full.judge([self.today]))
        if found is None and self.limits:
            holding = self.first_to_hold(best_first(self.trials))
            found = self.confirmation.safest(holding or self._least_missing())
        return found

    def _no_worse_than_today(self, found: Trial | None, today: Trial) -> Trial | None:
        if found:
            reported, todays = self.on_fresh_paths([found, today])
            if reported.costs[0] <= todays.costs[0]:
                return found
        return today if not self.limits or self.confirmation.is_confirmed(today) else found

    def _least_missing(self) -> Trial:
        trial = min(self.trials, key=lambda trial: (trial.total_miss, max(trial.misses, default=0)))
        if math.isinf(trial.total_miss):
            problem = "none of the policies tried is possible and has a finite objective"
            raise NoSuchCaseError(problem, "Check its ranges", "policy")
        return trial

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

    def on_fresh_paths(self, trials: Sequence[Trial]) -> list[Trial]:
        return self._fresh.judge([trial.chosen for trial in trials])

    def first_to_hold(self, ranked: Sequence[Trial]) -> Trial | None:
        """On fresh paths. Those that would miss as the last one did are left to the end."""
        if not self.limits:
            return next(iter(ranked), None)
        checked, put_off = self._fresh.keys, []
        shifts: dict[Options, Array] = {}
        for trial in ranked:
            options = self.space.options_of(trial.chosen)
            if (
                repr(trial.chosen) not in checked
                and (trial.gaps + shifts.get(options, _NONE) > 0).any()
            ):
                put_off.append(trial)
                continue
            (fresh,) = self.on_fresh_paths([trial])
            if fresh.is_feasible:
                return trial
            shifts[options] = np.subtract(fresh.gaps, trial.gaps)
        return next((one for one in put_off if self.on_fresh_paths([one])[0].is_feasible), None)

    def verdict(self, trial: Trial, fresh: Outcome | None = None) -> Verdict:
        if fresh is None:
            fresh = self.fresh(trial)
        verdict = verdict_on(fresh, self.limits, trial.chosen)
        status = "optimal" if verdict.status == "evaluated" else verdict.status
        return replace(verdict, status=status, search=self.record)

    def result(self, verdict: Verdict) -> Result:
        return result_of(self.engine, self.request, verdict)

    def nearest(self) -> Verdict:
        """With nothing feasible: the policy that missed least, and what can be attained."""
        verdict = self.verdict(self._least_missing())
        if verdict.status != "infeasible":  # It missed only by the noise of the searched paths.
            return verdict
        checks = [self._diagnosed(index, check) for index, check in enumerate(verdict.checks)]
        blamed = [index for index, check in enumerate(checks) if check.in_conflict]
        can_be_met_alone = min(trial.misses[blamed[0]] for trial in self.trials) <= 0
        if len(blamed) == 1 and checks[blamed[0]].attainable_with_others and can_be_met_alone:
            checks = [replace(check, in_conflict=True) for check in checks]
        is_proved = self.record.method == "enumeration"
        warning = about_conflict(checks) if is_proved else _about_budget(self.record, checks)
        return replace(verdict, checks=checks, warnings=[warning])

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


def _far(trial: Trial, noise: float) -> float:
    return max(noise, _FAR_BEHIND * abs(trial.costs[0]))


def _is_exact(objective: Objective) -> bool:
    terms = parts(objective)[0]
    return not any(
        term.function or term.of_today or (term.metric and not term.metric.is_exact)
        for term in terms
    )


def _real_equalities(case: Case, limits: Sequence[Constraint]) -> list[Objective]:
    """Those on the policy's own real values, which no sampler would land on."""
    spans = case.open_values.items()
    real = {name for name, span in spans if isinstance(span, Range) and not span.integer}
    found = []
    for limit in (one for one in limits if one.sense == "==" and is_on_policy(one)):
        names = {term.name for term in parts(difference(limit))[0]}
        if any(name.startswith(WEIGHT_PREFIX) for name in real):
            real |= {name for name in names if isinstance(case.settings.get(name), str)}
        derived = {n for n in names if n not in case.settings and not n.startswith(WEIGHT_PREFIX)}
        if real and derived:
            problem = "a simulated search cannot land exactly on this"
            remedy = "Fix the value in the policy, or use <= or >="
            raise InputError(problem, remedy, "subject_to", limit.expression)
        if names & real:
            found.append(difference(limit))
    return found


def _about_budget(search: Search, checks: Sequence[ConstraintResult]) -> Caution:
    missed = "; ".join(check.expression for check in checks if check.in_conflict)
    return Caution(
        "infeasible",
        f"The budget ran out after {search.policies_tried:,} policies, and none of them met "
        f"{missed}. That does not prove that none can. Raise simulation.trials, relax a "
        "constraint, or widen the search.",
    )


def simulated_optimum(engine: Engine, request: Request, work: Work) -> Result:
    """The best policy tried whose limits hold on the reported paths, and are confirmed on more."""
    found = SimulatedSearch(engine, request, work)
    answer = found.choice()
    if answer is None:
        return found.result(found.nearest())
    fresh = found.fresh(answer)
    cost, noise = answer.costs[0], found.noise(answer, fresh)
    level = cost + noise + TIE * abs(cost)
    alike = [t for t in found.trials if (t.is_feasible or t is answer) and t.costs[0] <= level]
    search = replace(
        found.record,
        starts=len(found.ends),
        starts_agreeing=sum(end in alike for end in found.ends),
        ranges=ranges_over(alike, found.space),
    )
    warnings = about_bounds(found.space.on_bounds(answer.chosen))
    warnings += about_ties(answer, tied_with_best(found.trials), alike)
    if found.limits:
        paths, limits = found.confirmation.record(answer)
        search = replace(search, confirming_paths=paths, limits=limits)
        if found.confirmation.is_refuted(answer):
            return found.result(_refuted(answer, search, found.confirmation.missed(answer)))
        if not found.confirmation.is_confirmed(answer):
            is_table = isinstance(engine.case.returns, ScenarioReturns)
            warnings.append(about_unconfirmed(paths, limits, is_table))
    far = _far(answer, noise)
    if any(trial.is_feasible and trial.costs[0] < cost - far for trial in found.trials):
        text = (
            "Other policies did better on the searched paths, but broke a constraint on fresh "
            "ones, or came too near it to be confirmed. More paths would narrow that gap."
        )
        warnings.append(Caution("failed-on-fresh-paths", text))
    if not found.is_settled:
        text = (
            "The search carried on to the end of its budget and had still not settled, so a better "
            "policy may have been missed. Raise simulation.trials, or try another seed."
        )
        warnings.append(Caution("search-unsettled", text))
    return found.result(replace(found.verdict(answer, fresh), warnings=warnings, search=search))


def _refuted(answer: Trial, search: Search, missed: Sequence[bool]) -> Verdict:
    """For a policy that met its limits only by the luck of the reported paths."""
    checks = []
    for one, is_missed in zip(search.limits, missed, strict=True):
        check = ConstraintResult(one.expression, one.value, one.limit, True, False)
        if is_missed:
            check = replace(check, satisfied=False, in_conflict=True, attainable=one.value)
        checks.append(check)
    return Verdict("infeasible", answer.chosen, checks, [_about_budget(search, checks)], search)
