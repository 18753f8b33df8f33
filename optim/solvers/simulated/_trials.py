"""Policies judged by simulation, within a budget of work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ....constraints import Constraint
from ....engines.core import Engine, Work
from ....models.values import NoSuchCaseError
from ....objectives import Objective
from ....objectives.sums import MetricCall
from ...problems import miss
from ._trial_space import Chosen

_IMPOSSIBLE = 1e6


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
        return [costs, misses, excesses, unsteadiness]

    def trial(self, chosen: Chosen, figures: Sequence[Any]) -> Trial:
        """Release 0.1 stored only the first two figures."""
        costs, misses, *more = figures
        excesses, unsteadiness = more or (misses, math.inf)
        gaps = []
        for constraint, missed, excess in zip(self.constraints, misses, excesses, strict=True):
            if constraint.sense == "==":
                allowed = abs(excess) - missed
                gaps += [excess - allowed, -excess - allowed]
            else:
                gaps.append(missed)
        return Trial(chosen, costs, misses, gaps, unsteadiness)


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
        self.price = price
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
