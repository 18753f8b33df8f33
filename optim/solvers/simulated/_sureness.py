"""What a simulated search can say of its own answer: its ties, and what noise leaves open."""

import math
from collections.abc import Sequence
from typing import Any

from ....models.values import Caution
from ._trial_space import TrialSpace
from ._trials import Trial

TIE = 1e-9
"""Costs are equal if they differ by this share, or less."""
_STEADIER, _MUCH_STEADIER = 0.99, 0.5


def tied_with_best(trials: Sequence[Trial]) -> list[Trial]:
    """The best trials, the steadiest first; none unless they differ in how steady they are."""
    feasible = [trial for trial in trials if trial.is_feasible]
    least = min((trial.costs[0] for trial in feasible), default=0.0)
    tied = [trial for trial in feasible if trial.costs[0] <= least + TIE * abs(least)]
    tied.sort(key=lambda trial: trial.unsteadiness)
    return tied if tied and tied[0].unsteadiness < _STEADIER * tied[-1].unsteadiness else []


def best_first(trials: Sequence[Trial]) -> list[Trial]:
    """The feasible trials in order of merit. Those that tie for the best come twice."""
    feasible = [trial for trial in trials if trial.is_feasible]
    feasible.sort(key=lambda trial: (trial.costs[0], trial.unsteadiness))
    return [*tied_with_best(feasible), *feasible]


def ranges_over(trials: Sequence[Trial], space: TrialSpace) -> dict[str, list[Any]]:
    found = {}
    for name in (name for name in trials[0].chosen if name not in space.pinned):
        values = [trial.chosen[name] for trial in trials]
        if not all(
            isinstance(value, int | float) and not isinstance(value, bool) for value in values
        ):
            found[name] = [option for option in space.listed[name] if option in values]
        else:
            found[name] = [min(values), max(values)]
    return found


def about_ties(answer: Trial, tied: Sequence[Trial], alike: Sequence[Trial]) -> list[str]:
    """``alike`` are the trials that noise cannot tell from the answer."""
    if answer in tied:
        text = (
            "Policies that differ materially are as good as this one, so the objective does not "
            "settle the choice. Of those tried, this one has the steadiest contributions."
        )
        return [Caution("tie", text)]
    steadiest = min(trial.unsteadiness for trial in alike)
    if not steadiest < _MUCH_STEADIER * answer.unsteadiness < math.inf:
        return []
    text = (
        "Noise cannot tell this policy from another whose variance of contributions is "
        f"{1 - steadiest / answer.unsteadiness:.0%} lower. Constrain that, or use more paths."
    )
    return [Caution("tie", text)]
