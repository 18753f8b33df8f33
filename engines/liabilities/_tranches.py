"""A closed plan whose tranches each follow inflation under a rule of their own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models import Tranche
from ...models.indexation import factor_of, weights_today
from ...models.values import Array
from ..core import Case, compiled
from ..rules import Market, PathDecision, PathState, Setup
from ._factors import EXPECTED_INFLATION, INFLATION, PAY, REVISION
from ._fixed import assumed_figures
from ._protocol import Factor, Owed, Varies

_PATHS_AT_ONCE = 512
_NUDGE = 1e-6


@dataclass
class _Levels:
    block: PathState
    assumed: list[Owed]
    values: Array
    """The liability on the plan's assumptions, by year, tranche and term."""
    paid: Array
    """Each tranche's share of the benefits, by year."""
    exponents: Array | None
    levels: Array
    """By tranche and path, the pensions over those that were assumed."""
    real: Array
    """By tranche and path, what is left of a pension's purchasing power."""
    revisions: Array
    pay: Array


class TrancheLiabilities:
    """No policy changes these figures, so a search values each year's liability once."""

    varies = Varies.BY_PATH
    moves: Sequence[str] = ("liability", "benefits", "pay", "purchasing_power")

    def __init__(
        self, tranches: Mapping[str, Tranche], inflation: float, key: str, factors: Sequence[Factor]
    ) -> None:
        self._tranches, self._inflation = tranches, inflation
        self.nonlinear_key: str | None = key
        self.factors = factors

    def check(self, case: Case, years: int) -> None:
        """A plan has checked its tranches already."""

    def start(self, setup: Setup, block: PathState) -> _Levels:
        values, paid = self._split(setup)
        exposure = setup.case.exposure
        exponents = exposure.exponents(setup.terms) if exposure else None
        count = len(self._tranches)
        ones = block.memory.rows(2 * count + 2)
        ones[:] = 1.0
        block.revisions = ones[-2]
        block.increases = block.memory.rows(2)
        block.increases[0], block.increases[1] = np.inf, 0.0
        levels = (ones[:count], ones[count:-2], ones[-2], ones[-1])
        return _Levels(block, assumed_figures(setup), values, paid, exponents, *levels)

    def _split(self, setup: Setup) -> tuple[Array, Array]:
        """Share out the liability by term, and the benefits, as the tranches' cash flows do."""
        whole = setup.terms.liability
        flows = np.zeros((sum(whole.shape), len(self._tranches)))
        for column, tranche in zip(flows.T, self._tranches.values(), strict=True):
            column[: len(tranche.cash_flows)] = tranche.cash_flows
        totals = flows.sum(axis=1, keepdims=True)
        shares = flows / np.where(totals > 0, totals, 1)
        when_paid = setup.years[:, None] + np.arange(whole.shape[1])
        values = np.ascontiguousarray((shares[when_paid] * whole[..., None]).swapaxes(1, 2))
        return values, shares[setup.years]

    def _beyond_assumed(self, inflation: Array) -> Array:
        """Return each tranche's increase at this inflation, over the one that was assumed."""
        tranches, assumed = self._tranches.values(), self._inflation
        return np.array([factor_of(one, inflation) / factor_of(one, assumed) for one in tranches])

    def value(self, year: int, state: _Levels, market: Market) -> Owed:
        revalue = partial(self._revalued, year, state, market.factors.get(EXPECTED_INFLATION))
        if market.rates:
            liability = market.rates.value_once(state.values[year].tobytes(), revalue)
        else:
            liability = revalue(None)
        assumed = state.assumed[year]
        benefits = assumed.benefits * np.einsum("k,kp->p", state.paid[year], state.levels)
        return Owed(
            state.revisions * liability,
            assumed.normal_cost,
            state.revisions * benefits,
            state.pay,
            np.einsum("k,kp->p", weights_today(self._tranches), state.real),
        )

    def _revalued(
        self, year: int, state: _Levels, expected: Array | None, moves: Array | None
    ) -> Array:
        values, count = state.values[year], len(state.pay)
        if expected is None and moves is None:
            return np.asarray(np.einsum("k,kp->p", values.sum(axis=1), state.levels))
        moved = np.zeros(count) if expected is None else expected
        rises, found = self._beyond_assumed(self._inflation + moved), np.empty(state.levels.shape)
        terms = len(np.trim_zeros(values.sum(axis=0), "b"))
        for first in range(0, count, _PATHS_AT_ONCE):
            paths = slice(first, min(first + _PATHS_AT_ONCE, count))
            logs = np.zeros((terms, paths.stop - first))
            if moves is not None and state.exponents is not None:
                np.einsum("nk,kp->np", -state.exponents[:terms], moves[:, paths], out=logs)
            discounts = np.exp(logs, out=logs)
            for own, rise, total in zip(values, rises, found, strict=True):
                _sum_terms(own, discounts, rise[paths], total[paths])
        return np.asarray(np.einsum("kp,kp->p", found, state.levels))

    def advance(self, year: int, state: _Levels, market: Market, decision: PathDecision) -> None:
        factors = market.factors
        inflation = factors.get(INFLATION)
        if inflation is None:
            inflation = self._inflation + factors.get(EXPECTED_INFLATION, np.zeros(len(state.pay)))
        increases = np.array([factor_of(one, inflation) for one in self._tranches.values()])
        held = weights_today(self._tranches)[:, None] * state.real
        increase = (held * increases).sum(axis=0) / held.sum(axis=0)
        assert state.block.increases is not None
        least, total = state.block.increases
        np.minimum(least, increase, out=least)
        total += increase
        state.levels *= self._beyond_assumed(inflation)
        state.real *= increases / (1 + inflation)
        state.revisions *= factors.get(REVISION, 1.0)
        state.pay *= (1 + inflation) / (1 + self._inflation) * factors.get(PAY, 1.0)

    def inflation_hedge_ratio(self, setup: Setup, mix: Array) -> float:
        """Return what a rise in expected inflation adds to the assets, over what it adds to the
        liability. At a cap or a floor, half of the rise counts."""
        assert setup.case.exposure
        values = self._split(setup)[0][0]
        down, up = self._beyond_assumed(self._inflation + np.array([-_NUDGE, _NUDGE])).T
        added = float((up - down) / (2 * _NUDGE) @ values @ np.arange(values.shape[1]))
        gained = setup.case.figures.opening_assets * (mix @ setup.case.exposure.inflation_responses)
        return float(gained / added) if added else 0.0


@compiled
def _sum_terms(values: Array, discounts: Array, rises: Array, totals: Array) -> None:
    """Add up value × discount × rise to the power of the term, by Horner's rule."""
    totals[:] = 0.0
    for term in range(len(discounts) - 1, -1, -1):
        value, discount = values[term], discounts[term]
        for path in range(len(totals)):
            totals[path] = totals[path] * rises[path] + value * discount[path]
