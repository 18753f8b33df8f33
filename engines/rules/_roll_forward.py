"""The year's last step: the cash flows are paid, and the fund earns its return."""

from dataclasses import replace

import numpy as np

from ...models.values import Array
from ..core import Case, compiled
from ._loops import larger
from ._step import NO_CHANGE, LinearTerms, PathDecision, PathState, Setup, Step


class RollForward(Step):
    """Where assets would run out, the sponsor pays what is missing of the benefits."""

    keys = ("cash_flow_timing",)

    def __init__(self, case: Case) -> None:
        super().__init__(case.policy)
        self._is_mid_year, self._has_memory = case.is_mid_year, bool(case.space.states)

    def start(self, setup: Setup, state: PathState) -> None:
        self._factors = (setup.timing, setup.interest, setup.deflator)
        self._last_year = len(setup.years) - 1
        (self._growth,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        growth = self._growth
        if year < self._last_year:
            growth = state.market.growth(decision.weights, out=growth)
        else:  # It has no return to come, so its cash flow is only checked.
            growth[:] = self._factors[1] / self._factors[2]
        grow = _grow_from_middle if self._is_mid_year else _grow
        gain = state.gains[(year + 1) % len(state.gains)]
        grow(
            self._factors,
            state.benefits + state.expenses,
            state.assets,
            decision.contribution,
            growth,
            state.next_assets,
            gain,
            state.shortfall,
        )

    def linear(self) -> LinearTerms | None:
        if not self._is_mid_year:
            return NO_CHANGE
        # Half a year's return has exact moments only if each year's is independent.
        return None if self._has_memory else replace(NO_CHANGE, in_long_run=False)


@compiled
def _grow(
    factors: tuple[float, float, float],
    benefits: float,
    assets: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
    shortfall: Array,
) -> None:
    _, interest, deflator = factors
    short = 0
    for path in range(len(assets)):
        left = assets[path] + paid[path] - benefits
        invested, factor = larger(left, 0.0), growth[path] * deflator
        short += left < 0
        after[path] = invested * factor
        gain[path] = invested * (factor - interest)
    if short:  # Which is rare, so most years are spared this pass.
        for path in range(len(assets)):
            missing = larger(benefits - assets[path] - paid[path], 0.0)
            shortfall[path] = larger(shortfall[path], missing)
            paid[path] += missing


@compiled
def _grow_from_middle(
    factors: tuple[float, float, float],
    benefits: float,
    assets: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
    shortfall: Array,
) -> None:
    timing, interest, deflator = factors
    for path in range(len(assets)):
        half = np.sqrt(growth[path])
        least = benefits - assets[path] * half
        shortfall[path] = larger(shortfall[path], least - paid[path])
        paid[path] = larger(paid[path], least)
        after[path] = (paid[path] - least) * half * deflator
        gain[path] = after[path] - (assets[path] + (paid[path] - benefits) / timing) * interest
