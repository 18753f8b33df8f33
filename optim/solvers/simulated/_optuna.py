"""The policies that Optuna's TPE proposes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ....models import Simulation
from ._trial_space import TrialSpace
from ._trials import Trials

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

# Optuna is asked for this many at a time, whatever the number of workers, so that the answer does
# not depend on that.
_BATCH = 4
_MOST_REPEATS = 5
# A sampler never lands on a bound, where optima often are. So it may overshoot, and is put back.
_OVERSHOOT = 0.04


def sample_with_optuna(
    trials: Trials,
    space: TrialSpace,
    guesses: Sequence[Mapping[str, Any]],
    costs: int,
    simulation: Simulation,
) -> None:
    import optuna

    kinds, most = _distributions(space), simulation.trials
    with _quiet_optuna():
        sampler = optuna.samplers.TPESampler(
            seed=simulation.seed % 2**32, n_startup_trials=max(12, most // 8)
        )
        study = optuna.create_study(directions=["minimize"] * costs, sampler=sampler)
        for guess in guesses:
            study.enqueue_trial(space.parameters(guess))
        asked = 0
        while (left := most - len(trials.tried)) > 0 and asked < _MOST_REPEATS * most:
            proposals = [study.ask(kinds) for _ in range(min(_BATCH, left))]
            asked += len(proposals)
            judged = trials.judge([space.chosen(proposal.params) for proposal in proposals])
            for proposal, trial in zip(proposals, judged, strict=True):
                for index, missed in enumerate(trial.misses):
                    proposal.set_constraint(str(index), missed)
                study.tell(proposal, [min(cost, 1e300) for cost in trial.costs])


def _distributions(space: TrialSpace) -> "dict[str, BaseDistribution]":
    from optuna import distributions

    found: dict[str, BaseDistribution] = {}
    for name in space.real_names:
        found[name] = distributions.FloatDistribution(-_OVERSHOOT, 1 + _OVERSHOOT)
    for name, (low, high) in space.whole.items():
        found[name] = distributions.IntDistribution(int(low), int(high))
    for name, options in space.listed.items():
        found[name] = distributions.CategoricalDistribution(range(len(options)))
    return found


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    import optuna

    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(level)
