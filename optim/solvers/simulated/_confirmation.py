"""The choice of a policy whose limits hold beyond doubt, on paths that the search never saw.

Neighbouring policies err alike on one set of paths. So one policy, run on many new paths, shows how
far the searched paths are out, and the search moves its limits by that much and by a margin.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ....constraints import Constraint
from ....models.values import Array, Caution
from ....objectives.metrics import metrics_read
from ...answers import ConfirmedLimit
from ._descent import Aim
from ._sureness import best_first
from ._trial_space import Chosen
from ._trials import Trial, Trials

SURE = 2.0
"""A limit is confirmed if it is met with this many standard errors to spare."""
_PLAIN = 4.0
"""A limit that is this many errors away on the reported paths needs no more of them."""
_AIMED_BEYOND = 0.5
"""The search aims this many errors further in than it must, and as many again at each failure."""
_MOST_LARGE_RUNS, _MOST_CHECKS, _MOST_OUT_OF_REACH = 6, 40, 3
_WORTH_A_RUN = 0.002
"""Once a policy is confirmed, another is run only if it promises this share off the cost."""
_TRIALS_PER_MULTIPLE, _MULTIPLES, _MOST_PATHS = 12, (2, 16), 1_000_000
_OVERRULING = 4
"""The searched paths are overruled only by this many times as many."""

Refine = Callable[[Chosen, tuple[float, ...]], None]
"""Tries more policies around one, with the limits moved by these shifts."""


def confirming_paths(paths: int, trials: int) -> int:
    """Return how many a search with this budget may use."""
    multiple = int(np.clip(trials // _TRIALS_PER_MULTIPLE, *_MULTIPLES))
    return max(min(multiple * paths, _MOST_PATHS), paths)


class Confirmation:
    """A policy must meet its limits on the reported paths, and be confirmed on the large set."""

    def __init__(
        self, limits: Sequence[Constraint], searched: Trials, reported: Trials, large: Trials
    ) -> None:
        self._limits, self._searched = limits, searched
        self._reported, self._large = reported, large
        self._checked: list[Trial] = []
        # An equality has two gaps. No number of paths can confirm it, so the reported ones judge.
        self._owners = [k for k, one in enumerate(limits) for _ in range(1 + (one.sense == "=="))]
        self._is_bound = np.array([limits[k].sense != "==" for k in self._owners], dtype=bool)
        self._is_chance = np.array([_reads_a_chance(limits[k]) for k in self._owners], dtype=bool)
        self.shifts: tuple[float, ...] = ()

    def choose(self, refine: Refine | None) -> Trial | None:
        """Return the best policy that is confirmed, backing off from the limits until one is."""
        best: Trial | None = None
        needed: Array | None = None
        failures = out_of_reach = 0
        while len(self._checked) < _MOST_CHECKS and len(self._large.keys) < _MOST_LARGE_RUNS:
            trial = self._next_to_check(best)
            if trial is None:
                break
            out_of_reach += not trial.shifted(self.shifts).is_feasible
            if out_of_reach > _MOST_OUT_OF_REACH:
                break
            self._checked.append(trial)
            reported = self._on(self._reported, trial)
            if not reported.readings:  # It is not possible on these paths.
                continue
            if self._is_plainly_met(reported):
                return trial
            is_near = (self._gaps(reported, -_PLAIN) <= 0).all()
            takes_a_run = reported.is_feasible or (needed is None and is_near)
            if takes_a_run:
                if self.is_confirmed(trial):
                    best = trial
                elif needed is not None:
                    failures += 1
                aimed = SURE + _AIMED_BEYOND * (1 + failures)
                large = self._gaps(self._on(self._large, trial), aimed)
                needed = np.where(self._is_bound, large - trial.gaps, -np.inf)
            self._move_limits(trial, reported, needed)
            if refine and takes_a_run and len(self._large.keys) < _MOST_LARGE_RUNS:
                refine(trial.chosen, self.shifts)
        return best

    def _next_to_check(self, best: Trial | None) -> Trial | None:
        checked = {repr(trial.chosen) for trial in self._checked}
        left = [trial for trial in self._searched.tried if repr(trial.chosen) not in checked]
        ranked = best_first([trial.shifted(self.shifts) for trial in left])
        if best is None and not ranked:
            possible = [trial for trial in left if math.isfinite(trial.total_miss)]
            return min(possible, key=Aim(shifts=self.shifts).rank, default=None)
        if best and not (ranked and _is_worth_a_run(ranked[0], best)):
            return None
        return self._on(self._searched, ranked[0])

    def _move_limits(self, trial: Trial, reported: Trial, needed: Array | None) -> None:
        shifts = np.subtract(reported.gaps, trial.gaps)
        if needed is not None:
            shifts = np.maximum(shifts, needed)
        if needed is None or self._large.paths < _OVERRULING * self._searched.paths:
            shifts = shifts.clip(0)
        self.shifts = tuple(shifts.tolist())

    @staticmethod
    def _on(trials: Trials, trial: Trial) -> Trial:
        return trials.judge([trial.chosen])[0]

    def _gaps(self, trial: Trial, errors: float) -> Array:
        """Return its gaps, with the bounds drawn in by this many standard errors."""
        if not trial.readings:
            return np.array(trial.gaps)
        shares = [trial.readings[k].error / trial.readings[k].size for k in self._owners]
        known = np.nan_to_num(shares, posinf=0.0)  # A user's own function has no standard error.
        return np.asarray(trial.gaps + errors * known * self._is_bound)

    def _is_plainly_met(self, reported: Trial) -> bool:
        """A chance that no path shows has an error of 0, and yet may be that of a few paths."""
        readings = [reported.readings[k] for k in self._owners]
        if any(math.isnan(one.error) for one in readings):
            return False
        grains = self._is_chance * [1 / self._reported.paths / one.size for one in readings]
        return bool((self._gaps(reported, _PLAIN) + _PLAIN * grains * self._is_bound <= 0).all())

    def _deciding(self, trial: Trial) -> Trials:
        reported = self._on(self._reported, trial)
        is_plain = reported.readings and self._is_plainly_met(reported)
        return self._reported if is_plain else self._large

    def _holds(self, trial: Trial, errors: float) -> bool:
        if not self._on(self._reported, trial).is_feasible:
            return False
        gaps = self._gaps(self._on(self._deciding(trial), trial), errors)
        return bool((gaps[self._is_bound] <= 0).all())

    def is_confirmed(self, trial: Trial) -> bool:
        return self._holds(trial, SURE)

    def is_refuted(self, trial: Trial) -> bool:
        return not self._holds(trial, -SURE)

    def missed(self, trial: Trial) -> list[bool]:
        """Return whether each limit is a bound that it misses on the paths that decide."""
        misses = zip(self._limits, self._on(self._deciding(trial), trial).misses, strict=True)
        return [limit.sense != "==" and missed > 0 for limit, missed in misses]

    def safest(self, other: Trial) -> Trial | None:
        """Of those that meet the limits on the reported paths, the nearest to being confirmed."""

        def doubt(trial: Trial) -> tuple[float, float]:
            gaps = self._gaps(self._on(self._deciding(trial), trial), SURE)[self._is_bound]
            return float(gaps.max(initial=0)), trial.costs[0]

        met = [t for t in (*self._checked, other) if self._on(self._reported, t).is_feasible]
        return min(met, key=doubt, default=None)

    def record(self, trial: Trial) -> tuple[int, tuple[ConfirmedLimit, ...]]:
        """Return the number of paths that decided, and how each limit stood on them."""
        deciding, limits = self._deciding(trial), []
        seen = self._on(deciding, trial)
        for limit, missed, one in zip(self._limits, seen.misses, seen.readings, strict=True):
            is_sure = missed + SURE * one.error / one.size <= 0
            if limit.sense == "==":
                is_sure = missed <= 0 and one.error == 0
            limits.append(ConfirmedLimit(limit.expression, *one[:3], is_sure))
        return deciding.paths, tuple(limits)


def _reads_a_chance(limit: Constraint) -> bool:
    return any(call.metric.tail == "value" for call in metrics_read((), [limit]))


def _is_worth_a_run(trial: Trial, best: Trial) -> bool:
    return trial.costs[0] < best.costs[0] - _WORTH_A_RUN * abs(best.costs[0])


def about_unconfirmed(paths: int, limits: Sequence[ConfirmedLimit], is_table: bool) -> Caution:
    doubtful = "; ".join(one.expression for one in limits if not one.confirmed)
    remedy = "Give more scenarios" if is_table else "Raise simulation.paths"
    return Caution(
        "limit-unconfirmed",
        f"{paths:,} fresh paths could not decide whether this policy meets {doubtful}, and no "
        f"policy tried was safer. {remedy}, relax the limit, or widen the search.",
    )
