"""The actuarial value of the assets."""

import numpy as np

from ...models import Policy
from ...models.values import Array
from ..core import compiled
from ._loops import add_multiple, clipped
from ._step import PathDecision, PathState, Setup, Step


def smoothing_steps(policy: Policy) -> list[Step]:
    if policy._rule_values().keys() & set(Smoothing.keys):
        return [Smoothing(policy)]
    return []


class Smoothing(Step):
    """Each gain is recognised evenly over some years. The corridor then limits the result."""

    keys = ("smoothing_years", "corridor")

    def __init__(self, policy: Policy) -> None:
        super().__init__(policy)
        self.gains_read = max(self.policy.smoothing_years, 1) - 1

    def start(self, setup: Setup, state: PathState) -> None:
        ages = np.arange(self.gains_read)
        self._unrecognised = (self.gains_read - ages) / (self.gains_read + 1) * setup.deflator**ages
        self._corridor = _limits_of(self.policy.corridor)
        (self._value,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        _smooth(year, state.assets, self._unrecognised, state.gains, *self._corridor, self._value)
        state.actuarial_assets = self._value


def _limits_of(corridor: float | tuple[float, float] | None) -> tuple[float, float]:
    """Zeros stand for no corridor."""
    if corridor is None:
        return 0.0, 0.0
    if isinstance(corridor, tuple):
        return corridor
    return 1 - corridor, 1 + corridor


@compiled
def _smooth(
    year: int,
    assets: Array,
    unrecognised: Array,
    gains: Array,
    low: float,
    high: float,
    value: Array,
) -> None:
    count = min(len(unrecognised), year)
    # Two years of gains to a pass over a short stretch, so that the total stays in the cache.
    for first in range(0, len(assets), 1024):
        market, smoothed = assets[first : first + 1024], value[first : first + 1024]
        for path in range(len(market)):
            smoothed[path] = market[path]
        for age in range(0, count - 1, 2):
            newer, older = (
                gains[(year - age) % len(gains), first:],
                gains[(year - age - 1) % len(gains), first:],
            )
            share, older_share = unrecognised[age], unrecognised[age + 1]
            for path in range(len(market)):
                smoothed[path] -= share * newer[path] + older_share * older[path]
        if count % 2:
            oldest = gains[(year - count + 1) % len(gains), first:]
            add_multiple(-unrecognised[count - 1], oldest, smoothed)
        if high:
            for path in range(len(market)):
                smoothed[path] = clipped(smoothed[path], low * market[path], high * market[path])
