"""The year's last step: the cash flows are paid, and the fund earns its return."""

from dataclasses import replace

import numpy as np

from ...models.values import Array
from ..core import Case, compiled
from ._loops import larger, times
from ._step import NO_CHANGE, LinearTerms, PathDecision, PathState, Setup, Step

# A Student-t return of −100% is stored as its logarithm, and so is not quite 0.
_NOTHING_LEFT = 1e-200


class RollForward(Step):
    """Where assets would run out, the sponsor pays what is missing of the benefits. A loss beyond
    the whole fund is written off."""

    keys = ("cash_flow_timing",)

    def __init__(self, case: Case) -> None:
        super().__init__(case.policy)
        self._is_mid_year, self._has_memory = case.is_mid_year, bool(case.space.states)

    def start(self, setup: Setup, state: PathState) -> None:
        by_year = zip(setup.timing.tolist(), setup.interest.tolist(), strict=True)
        self._factors = [(timing, interest, setup.deflator) for timing, interest in by_year]
        self._rounding = 1e-12 * setup.case.plan.liability
        self._last_year = len(setup.years) - 1
        (self._growth,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        growth = self._growth
        if year < self._last_year:
            growth = state.market.growth(decision.weights, out=growth)
        else:  # It has no return to come, so its cash flow is only checked.
            growth[:] = self._factors[year][1] / self._factors[year][2]
        grow = _grow_from_middle if self._is_mid_year else _grow
        gain = state.gains[(year + 1) % len(state.gains)]
        flows = (_outgo(state), state.assets, decision.contribution, growth)
        if grow(self._factors[year], *flows, state.next_assets, gain):
            # This is rare, so most years are spared a second pass.
            records = (state.ran_out, state.wiped_out)
            _make_good(year, self._is_mid_year, self._rounding, *flows, *records)

    def linear(self) -> LinearTerms | None:
        if not self._is_mid_year:
            return NO_CHANGE
        # Half a year's return has exact moments only if each year's is independent.
        return None if self._has_memory else replace(NO_CHANGE, in_long_run=False)


def _outgo(state: PathState) -> tuple[float, Array | None]:
    """Return the benefits and expenses, as an amount and any factors by path."""
    if not (state.benefits.ndim or state.pay.ndim):
        return float(state.benefits) + state.expenses, None
    if state.benefits.ndim and not state.expenses:
        return 1.0, state.benefits
    return 1.0, state.benefits + state.expenses * state.pay


@compiled
def _grow(
    factors: tuple[float, float, float],
    outgo: tuple[float, Array | None],
    assets: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
) -> int:
    """Fill in next year's assets and the gain, and count the paths that have nothing left."""
    _, interest, deflator = factors
    amount, by_path = outgo
    short = 0
    for path in range(len(assets)):
        benefits = times(amount, by_path, path)
        left = assets[path] + paid[path] - benefits
        invested, factor = larger(left, 0.0), growth[path] * deflator
        short += (left < 0) | (growth[path] < _NOTHING_LEFT)
        after[path] = invested * factor
        gain[path] = invested * (factor - interest)
    return short


@compiled
def _grow_from_middle(
    factors: tuple[float, float, float],
    outgo: tuple[float, Array | None],
    assets: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
) -> int:
    """Do as `_grow` does, with the cash flows at mid-year."""
    timing, interest, deflator = factors
    amount, by_path = outgo
    short = 0
    for path in range(len(assets)):
        benefits = times(amount, by_path, path)
        half = np.sqrt(growth[path])
        least = benefits - assets[path] * half
        short += (paid[path] < least) | (growth[path] < _NOTHING_LEFT)
        due = larger(paid[path], least)
        after[path] = (due - least) * half * deflator
        gain[path] = after[path] - (assets[path] + (due - benefits) / timing) * interest
    return short


@compiled
def _make_good(
    year: int,
    is_mid_year: bool,
    rounding: float,
    outgo: tuple[float, Array | None],
    assets: Array,
    paid: Array,
    growth: Array,
    ran_out: Array,
    wiped_out: Array,
) -> None:
    """Add to the contribution what is missing of the benefits, and record where assets ended."""
    amount, by_path = outgo
    for path in range(len(assets)):
        benefits = times(amount, by_path, path)
        least = benefits - assets[path] * (np.sqrt(growth[path]) if is_mid_year else 1.0)
        if least - paid[path] > rounding:
            ran_out[path] = min(ran_out[path], year)
        if growth[path] < _NOTHING_LEFT:
            ran_out[path] = min(ran_out[path], year + 1)
            wiped_out[path] = 1.0
        paid[path] = larger(paid[path], least)
