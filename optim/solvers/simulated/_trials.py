"""Try policies by simulation: all of a small space, or those that Optuna proposes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ....constraints import Constraint
from ....engines.core import Engine, Work
from ....models import Simulation
from ....models.values import NoSuchCaseError
from ....objectives import Objective
from ....objectives.sums import MetricCall
from ...problems import miss
from ._trial_space import Chosen, TrialSpace

# Optuna is asked for this many at a time, whatever the number of workers, so that the answer does
# not depend on that.
_BATCH = 4
_MOST_REPEATS = 5


@dataclass(frozen=True)
class Trial:
    chosen: Chosen
    costs: Sequence[float]
    misses: Sequence[float]
    """For each constraint, how far it is missed as a share of its size; at most 0 if it is met."""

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
    """Judges one policy on the paths that are searched."""

    engine: Engine
    metrics: Sequence[MetricCall]
    costs: Sequence[Objective]
    constraints: Sequence[Constraint]

    def __call__(self, chosen: Chosen) -> list[list[float]]:
        """A trial's costs and misses."""
        try:
            outcome = self.engine.evaluate(chosen, self.metrics)
        except NoSuchCaseError:  # A floor above the cap, say.
            return [[math.inf] * len(self.costs), [1e6] * len(self.constraints)]
        costs = [float(cost.measure(outcome)) for cost in self.costs]
        return [
            [math.inf if math.isnan(cost) else cost for cost in costs],
            [miss(constraint, outcome) for constraint in self.constraints],
        ]


class Trials:
    """Every policy tried so far. None is paid for twice.

    A resumed search skips the trials that it has finished.
    """

    def __init__(
        self, job: TrialJob, space: TrialSpace, simulation: Simulation, work: Work
    ) -> None:
        self._job, self._space, self._work = job, space, work
        self._budget, self._seed = simulation.trials, simulation.seed
        self.tried: dict[str, Trial] = {}
        self.is_complete = space.size <= self._budget

    def run(self, guesses: Sequence[Mapping[str, Any]]) -> list[Trial]:
        if self.is_complete:
            self._try(self._space.every())
        else:
            with _quiet_optuna():
                self._sample(guesses)
        return list(self.tried.values())

    def _try(self, batch: Sequence[Chosen]) -> list[Trial]:
        new = {repr(chosen): chosen for chosen in batch if repr(chosen) not in self.tried}
        work, total = self._work, int(min(self._budget, self._space.size))
        figures = work.in_order(
            "trial",
            self._job,
            new,
            lambda done: work.progress("Searching", len(self.tried) + done, total),
        )
        self.tried |= {key: Trial(new[key], *one) for key, one in zip(new, figures, strict=True)}
        return [self.tried[repr(chosen)] for chosen in batch]

    def _sample(self, guesses: Sequence[Mapping[str, Any]]) -> None:
        import optuna

        kinds, seed = self._space.distributions(), self._seed
        sampler = optuna.samplers.TPESampler(
            seed=seed % 2**32, n_startup_trials=max(12, self._budget // 8)
        )
        study = optuna.create_study(directions=["minimize"] * len(self._job.costs), sampler=sampler)
        for guess in guesses:
            study.enqueue_trial(self._space.parameters(guess))
        asked = 0
        while len(self.tried) < self._budget and asked < _MOST_REPEATS * self._budget:
            proposals = [
                study.ask(kinds) for _ in range(min(_BATCH, self._budget - len(self.tried)))
            ]
            asked += len(proposals)
            trials = self._try([self._space.chosen(proposal.params) for proposal in proposals])
            for proposal, trial in zip(proposals, trials, strict=True):
                for index, missed in enumerate(trial.misses):
                    proposal.set_constraint(str(index), missed)
                study.tell(proposal, [min(cost, 1e300) for cost in trial.costs])


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    import optuna

    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)
