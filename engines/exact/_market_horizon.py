"""Moments at a horizon when each year's inflow is a sum of exponentials in the state.

The fund is a sum of terms exp(S(s) − b·x(s)), over the years s and the exponents b of a `Skeleton`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.values import Array
from ..core import Polynomial
from ._any_state import orbit
from ._horizon import Projection, from_each
from ._market_amounts import COST, FUND, LIABILITY, exponentials, polynomials
from ._skeleton import Box, skeleton_of

LONGEST_AT_MARKET = 200
_CELLS_AT_ONCE = 400_000
# Counts of terms: the most whose products are kept, and the most whose products are worked out.
_MOST_KEPT, _MOST_TERMS = 4_000, 10_500


class _Functions(NamedTuple):
    """The mean of each exponential in each function, by policy, year and exponent."""

    one: Array
    cost: Array
    liability: Array
    discount: Array
    """exp(−ỹ)."""


class _Returns(NamedTuple):
    """The law of the yearly log returns, by mix."""

    means: Array
    covariances: Array
    with_states: Array


class _Amounts(NamedTuple):
    """By policy, year, amount and exponent."""

    inflows: Array
    """What builds up the fund at a rate gain of 0; and any that a gain of 1 adds."""
    seen: Array
    """The normal cost, the liability and any rate term."""


class _Moments(NamedTuple):
    """By policy and then amount: the funds, and then those that are seen."""

    means: Array
    covariances: Array


class _Exponentials:
    """exp(−b·x(s)) over its mean, for each exponent and year."""

    def __init__(self, exponents: Array, states: Array) -> None:
        self.exponents, self.states = exponents, states
        self.is_small = len(states) * len(exponents) <= _MOST_KEPT
        self._kept: dict[int, Array] = {}

    def covariances(self, year: int) -> Array:
        return np.asarray(np.expm1(self.exponents @ self.states[year, year] @ self.exponents.T))

    def products(self, late: int) -> Array:
        """The mean products of those of each year up to ``late``, by row, with those of that."""
        if late in self._kept:
            return self._kept[late]
        found = np.exp(self.exponents @ self.states[: late + 1, late] @ self.exponents.T)
        if self.is_small:
            self._kept[late] = found
        return found

    @cached_property
    def all_products(self) -> Array:
        return np.exp(self.exponents @ self.states @ self.exponents.T)


class MarketProjection(Projection):
    @cached_property
    def _powers(self) -> Array:
        space = self.case.space
        return orbit(space.transition, np.eye(space.states), self.years + 1).transpose(1, 2, 0)

    @cached_property
    def _states(self) -> Array:
        """Cov(x(s), x(s′)), by the two years."""
        powers, years = self._powers, self.setup.years
        explained = powers @ self.start.explained @ powers.swapaxes(1, 2)
        own = self.case.space.state_covariance - explained
        apart = years[:, None] - years
        forward = powers[apart.clip(0)] @ own
        backward = forward.transpose(1, 0, 3, 2)
        return np.asarray(np.where((apart >= 0)[..., None, None], forward, backward))

    @cached_property
    def _with_returns(self) -> Array:
        """Cov(δ(k + 1), x(s)), by asset, k, s and state."""
        space, years = self.case.space, self.setup.years
        carried = np.einsum("ai,ksij->aksj", space.state_loadings, self._states[:-1])
        later = years - years[:-1, None] - 1
        shocks = self._powers @ space.state_shocks @ space.asset_shocks.T
        shocked = shocks[later.clip(0)] * (later >= 0)[..., None, None]
        return np.asarray(carried + shocked.transpose(3, 0, 1, 2))

    def _slopes(self, exponents: Array) -> Box:
        """Bounds on what multiplies an exponent in the logarithm of the product of two terms."""
        totals = np.pad(self._with_returns.cumsum(axis=1), ((0, 0), (1, 0), (0, 0), (0, 0)))
        # Of Cov(S, x(s)) by asset, for the sum of returns over any run of years.
        with_sums = Box(
            (totals - np.maximum.accumulate(totals, axis=1)).min(axis=(1, 2)),
            (totals - np.minimum.accumulate(totals, axis=1)).max(axis=(1, 2)),
        )
        tilt = Box.around(self._weights) @ with_sums
        states = Box.around(self._states.reshape(-1, *self._states.shape[2:]))
        return Box.around(exponents) @ states - tilt - tilt

    @cached_property
    def _on_skeleton(self) -> tuple[_Exponentials, _Functions]:
        assert self.case.exposure
        exponents, sums = exponentials(self.case.exposure, self.setup.terms, self.start.mean)
        own = self._states[self.setup.years, self.setup.years]
        variances = np.einsum("bi,sij,bj->sb", exponents, own, exponents)
        log_means = variances / 2 - self._powers @ self.start.mean @ exponents.T
        skeleton = skeleton_of(exponents, self._slopes(exponents))
        means = (sums * np.exp(log_means)[:, None]) @ skeleton.weights
        if means.ndim > 3:
            means = np.broadcast_to(means, self.shape + means.shape[-3:])
        by_function = np.moveaxis(means.reshape(-1, *means.shape[-3:]), 2, 0)
        return _Exponentials(exponents[skeleton.nodes], self._states), _Functions(*by_function)

    @cached_property
    def _share_of_cost(self) -> Array:
        return self._flat(np.asarray(self._cost_share) * np.ones(1), 1)

    @cached_property
    def _known(self) -> Array:
        """The part of each year's contribution that no rate moves."""
        cost = self._flat(self.schedule.normal_cost, self.years + 1)
        liability = self._flat(self.schedule.liability, self.years + 1)
        return self._intercept - self._share_of_cost * cost - self._factor * liability

    def _moments_in(self, years: Sequence[int]) -> Iterator[dict[str, Polynomial]]:
        with np.errstate(all="ignore"):
            basis, functions = self._on_skeleton
            is_one_mix = (self._weights == self._weights[0]).all()
            width = (self.years + 1) * len(basis.exponents)
            size = max(1, _CELLS_AT_ONCE // (width if is_one_mix else width * self.years))
            parts: dict[int, list[_Moments]] = {year: [] for year in years}
            for first in range(0, len(self._weights), size):
                rows = slice(first, first + size)
                mixes = self._weights[:1] if is_one_mix else self._weights[rows]
                joint, with_states = self._joint(mixes), np.tensordot(mixes, self._with_returns, 1)
                returns = _Returns(joint.mean, joint.returns, with_states)
                amounts = self._amounts_of(functions, rows)
                for year in years:
                    parts[year].append(self._in_year(year, rows, amounts, returns, basis))
            return iter([self._finished(year, parts[year]) for year in years])

    def _amounts_of(self, functions: _Functions, rows: slice) -> _Amounts:
        one, cost, liability, discount = (f if len(f) == 1 else f[rows] for f in functions)
        factor, share = self._factor[rows], self._share_of_cost[rows]
        steady = self._known[rows] - self._benefits[rows]
        steady[:, 0] += (1 - factor[:, 0]) * self.case.figures.opening_assets
        plain = steady[..., None] * one + share[..., None] * cost + factor[..., None] * liability
        if not self.with_rate:
            return _Amounts(plain[:, :, None], np.stack([cost, liability], axis=2))
        term = self._eta[rows][..., None] * discount - one
        seen = np.broadcast_arrays(cost, liability, term)
        return _Amounts(np.stack([plain, term], axis=2), np.stack(seen, axis=2))

    def _in_year(
        self, year: int, rows: slice, amounts: _Amounts, returns: _Returns, basis: _Exponentials
    ) -> _Moments:
        count, _, funds, exponents = amounts.inflows.shape
        starts = np.arange(year)
        among = from_each(from_each(returns.covariances[:, :year, :year], 1), 2)
        log_growth = from_each(returns.means[:, :year], 1) + among[:, starts, starts] / 2
        grown = np.exp(log_growth) * self._kept(year, rows)
        # exp(−b·Cov(x(s), S(s′))), by mix, s′, s and exponent.
        tilts = np.exp(from_each(returns.with_states[:, :year, : year + 1], 1) @ -basis.exponents.T)
        terms = (
            amounts.inflows[:, :year] * (grown[..., None] * tilts[:, starts, starts])[:, :, None]
        )
        built = terms.sum(axis=(1, 3))
        between = _between(terms, np.exp(among), tilts[:, :, :year], basis)
        between -= built[..., None] * built[:, None]

        seen = np.broadcast_to(amounts.seen[:, year], (count, *amounts.seen.shape[2:]))
        today, across = seen.sum(axis=-1), seen.swapaxes(1, 2)
        by_year = terms.swapaxes(0, 1).reshape(year, count * funds, exponents)
        carried = (by_year @ basis.products(year)[:year]).reshape(year, count, funds, exponents)
        carried *= tilts[:, :, year].swapaxes(0, 1)[:, :, None]
        with_seen = carried.sum(axis=0) @ across - built[..., None] * today[:, None]
        among_seen = seen @ basis.covariances(year) @ across

        if year == 0:
            built[:, 0] = self.case.figures.opening_assets
        covariances = np.block([[between, with_seen], [with_seen.swapaxes(1, 2), among_seen]])
        return _Moments(np.hstack([built, today]), covariances)

    def _finished(self, year: int, parts: Sequence[_Moments]) -> dict[str, Polynomial]:
        unit = self.schedule.unit[year]
        means = np.concatenate([part.means for part in parts]) * unit
        covariances = np.concatenate([part.covariances for part in parts]) * unit**2
        amounts = range(5) if self.with_rate else (FUND, COST, LIABILITY)
        by_amount, pairs = {}, {}
        for row, first in enumerate(amounts):
            by_amount[first] = means[:, row].reshape(self.shape)
            for column, second in enumerate(amounts):
                pairs[first, second] = covariances[:, row, column].reshape(self.shape)
        line = (self._known[:, year] * unit, self._share_of_cost, self._factor[:, year])
        constant, share, factor = (part.reshape(self.shape) for part in line)
        return polynomials(by_amount, pairs, (constant, share, factor), self.with_rate)


def _between(terms: Array, among: Array, tilts: Array, basis: _Exponentials) -> Array:
    """The mean products of the funds, from their terms by policy, year, fund and exponent."""
    count, years, funds, exponents = terms.shape
    if (len(basis.states) - 1) * exponents > _MOST_TERMS:
        return np.full((count, funds, funds), np.nan)
    if len(among) == 1 and basis.is_small:  # One mix, so one table serves every policy.
        both = tilts[0].swapaxes(0, 1)[..., None] * basis.all_products[:years, :years]
        both *= (among[0][..., None] * tilts[0])[:, :, None]
        width = years * exponents
        flat = terms.swapaxes(1, 2).reshape(count, funds, width)
        weighted = flat.reshape(count * funds, width) @ both.swapaxes(1, 2).reshape(width, width)
        return np.asarray(weighted.reshape(flat.shape) @ flat.swapaxes(1, 2))
    half = np.zeros((count, funds, funds))
    by_year = np.ascontiguousarray(terms.transpose(1, 2, 0, 3))
    for late in range(years):
        early = slice(late + 1)
        first = by_year[early] * tilts[:, late, early].swapaxes(0, 1)[:, None]
        carried = first.reshape(late + 1, -1, exponents) @ basis.products(late)
        weights = tilts[:, early, late] * among[:, early, late, None]
        weights[:, late] /= 2  # Each pair of years is taken both ways.
        summed = np.einsum("sfpb,psb->pfb", carried.reshape(first.shape), weights)
        half += summed @ terms[:, late].swapaxes(1, 2)
    return half + half.swapaxes(1, 2)
