"""The liability that the plan's own assumptions give, on every path."""

from collections.abc import Sequence

import numpy as np

from ..rules import Market, PathDecision, PathState, Setup
from ._protocol import Factor, Owed, Varies


class FixedLiabilities:
    varies = Varies.NEVER
    moves: Sequence[str] = ()
    factors: Sequence[Factor] = ()
    nonlinear_key: str | None = None

    def start(self, setup: Setup, block: PathState) -> list[Owed]:
        return assumed_figures(setup)

    def value(self, year: int, state: list[Owed], market: Market) -> Owed:
        return state[year]

    def advance(self, year: int, state: list[Owed], market: Market, decision: PathDecision) -> None:
        """Nothing that happens in the year changes a later one."""


def assumed_figures(setup: Setup) -> list[Owed]:
    """Return each year's figures if every assumption is met."""
    schedule, timing = setup.schedule, setup.timing
    liability = np.array(schedule.liability, dtype=float)
    cost, benefits, pay = schedule.normal_cost * timing, schedule.benefits * timing, np.ones(())
    years = range(len(liability))
    return [Owed(liability[t, ...], cost[t, ...], benefits[t, ...], pay) for t in years]
