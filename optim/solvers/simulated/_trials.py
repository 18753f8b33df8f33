"""Policies judged by simulation, within a budget of work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ....constraints import Constraint
from ....engines import Outcome
from ....engines.core import Engine, Work
from ....models.values import NoSuchCaseError
from ....objectives import Objective
from ....objectives.sums import MetricCall
from ...problems import difference, miss, standard_error
from ._trial_space import Chosen

_IMPOSSIBLE = 1e6


class Reading(NamedTuple):
    """A constraint on one set of paths, in its own unit."""

    value: float
    limit: float
    error: float
    size: float


@dataclass(frozen=True)
class Trial:
    chosen: Chosen
    costs: Sequence[float]
    misses: Sequence[float]
    """For each constraint, how far it is missed as a share of its size; at most 0 if it is met."""
    gaps: Sequence[float]
    """The same, but smooth: an equality has one for each side."""
    unsteadiness: float
    """The variance of contributions, which settles ties."""
    readings: Sequence[Reading] = ()
    """One for each constraint, if the job measures them."""

    def shifted(self, shifts: Sequence[float]) -> "Trial":
        """The trial as it should turn out on other paths, where its gaps differ by this much."""
        if not shifts:
            return self
        gaps = [gap + shift for gap, shift in zip(self.gaps, shifts, strict=True)]
        return Trial(self.chosen, self.costs, gaps, gaps, self.unsteadiness)

    @property
    def total_miss(self) -> float:
        if not all(map(math.isfinite, self.costs)):
            return math.inf
        return sum(max(miss, 0) ** 2 for miss in self.misses)

    @property
    def is_feasible(self) -> bool:
        return all(miss <= 0 for miss in self.misses) and all(map(math.isfinite, self.costs))


@dataclass(frozen=True)
class TrialJob:
    """Judges one policy on one set of paths."""

    engine: Engine
    metrics: Sequence[MetricCall]
    costs: Sequence[Objective]
    constraints: Sequence[Constraint]
    unsteadiness: Objective
    with_readings: bool = False

    def __call__(self, chosen: Chosen) -> list[Any]:
        """A trial's figures, as they are stored."""
        try:
            outcome = self.engine.evaluate(chosen, self.metrics)
        except NoSuchCaseError:  # A floor above the cap, say.
            return [[math.inf] * len(self.costs), [_IMPOSSIBLE] * len(self.constraints)]
        costs = [float(cost.measure(outcome)) for cost in (*self.costs, self.unsteadiness)]
        *costs, unsteadiness = (math.inf if math.isnan(cost) else cost for cost in costs)
        misses = [miss(constraint, outcome) for constraint in self.constraints]
        excesses = [
            float(one.excess(outcome)) / (float(one.size(outcome)) or 1.0)
            for one in self.constraints
        ]
        readings = [_reading(one, outcome) for one in self.constraints if self.with_readings]
        return [costs, misses, excesses, unsteadiness, *readings]

    def trial(self, chosen: Chosen, figures: Sequence[Any]) -> Trial:
        """Release 0.1 stored only the first two figures."""
        costs, misses, *more = figures
        excesses, unsteadiness, *readings = more or (misses, math.inf)
        gaps = []
        for constraint, missed, excess in zip(self.constraints, misses, excesses, strict=True):
            if constraint.sense == "==":
                allowed = abs(excess) - missed
                gaps += [excess - allowed, -excess - allowed]
            else:
                gaps.append(max(missed, -1.0))  # Only an infinite limit leaves more room.
        return Trial(chosen, costs, misses, gaps, unsteadiness, [Reading(*r) for r in readings])


def _reading(constraint: Constraint, outcome: Outcome) -> list[float]:
    value, limit = (float(side.measure(outcome)) for side in constraint.sides)
    error = 0.0 if math.isinf(value - limit) else standard_error(difference(constraint), outcome)
    return [value, limit, error, float(constraint.size(outcome)) or 1.0]


@dataclass
class Budget:
    """Counted in simulations of all the paths."""

    total: float
    spent: float = 0.0

    @property
    def left(self) -> float:
        return self.total - self.spent


class Trials:
    """Every policy tried so far on one set of paths. None is paid for twice.

    A resumed search skips the trials that it has finished.
    """

    def __init__(
        self, kind: str, job: TrialJob, work: Work, budget: Budget, price: float = 1.0
    ) -> None:
        self._kind, self._job, self._work, self._budget = kind, job, work, budget
        self.price, self.paths = price, job.engine.paths
        self._tried: dict[str, Trial] = {}

    @property
    def tried(self) -> list[Trial]:
        return list(self._tried.values())

    @property
    def keys(self) -> set[str]:
        return set(self._tried)

    def judge(self, batch: Sequence[Chosen]) -> list[Trial]:
        keys, budget = list(map(repr, batch)), self._budget
        new = {key: one for key, one in zip(keys, batch, strict=True) if key not in self._tried}

        def advance(done: int) -> None:
            spent = min(budget.spent + done * self.price, budget.total)
            self._work.progress("Searching", int(spent), int(budget.total))

        figures = self._work.in_order(self._kind, self._job, new, advance)
        budget.spent += len(new) * self.price
        for (key, chosen), one in zip(new.items(), figures, strict=True):
            self._tried[key] = self._job.trial(chosen, one)
        return [self._tried[key] for key in keys]
