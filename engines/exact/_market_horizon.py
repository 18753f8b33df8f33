"""Moments at a horizon when each year's inflow is a sum of exponentials in the state.

The fund is a sum of terms exp(S(s) − b·x(s)), over the years s and the exponents b of a `Skeleton`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...models.values import Array
from ..core import Polynomial
from ._any_state import orbit
from ._horizon import Projection, from_each
from ._market_amounts import (
    COST,
    FUND,
    LIABILITY,
    ONE,
    Y,
    exponentials,
    polynomials,
)
from ._skeleton import skeleton_of

LONGEST_AT_MARKET = 200
_CELLS_AT_ONCE = 400_000
_LARGEST_EXPONENT = 700.0


class MarketProjection(Projection):
    @cached_property
    def _powers(self) -> Array:
        space = self.case.space
        return orbit(space.transition, np.eye(space.states), self.years + 1).transpose(1, 2, 0)

    @cached_property
    def _states(self) -> Array:
        """Cov(x(s), x(s′)), by the two years."""
        powers, years = self._powers, self.setup.years
        own = self.case.space.state_covariance - powers @ self.start.explained @ powers.swapaxes(
            1, 2
        )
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
        return np.asarray(
            carried + (shocks[later.clip(0)] * (later >= 0)[..., None, None]).transpose(3, 0, 1, 2)
        )

    @cached_property
    def _functions(self) -> tuple[Array, Array]:
        """Exponents; and the mean that each has of each function, by policy, year and function."""
        assert self.case.exposure
        exponents, sums = exponentials(self.case.exposure, self.setup.terms, self.start.mean)
        own = self._states[self.setup.years, self.setup.years]
        variances = np.einsum("bi,sij,bj->sb", exponents, own, exponents)
        means = sums * np.exp(variances / 2 - self._powers @ self.start.mean @ exponents.T)[:, None]
        with_sums = np.abs(from_each(self._with_returns, 1)).max(axis=(1, 2))
        bounds = 4 * (np.abs(self._weights) @ with_sums).max(axis=0)
        bounds += np.abs(self._states).max(axis=(0, 1)) @ np.abs(exponents).max(axis=0)
        if not bounds @ np.abs(exponents).max(axis=0) < _LARGEST_EXPONENT:
            bounds, means = 0 * bounds, np.nan * means
        skeleton = skeleton_of(exponents, bounds)
        means = means @ skeleton.weights
        if means.ndim > 3:
            means = np.broadcast_to(means, self.shape + means.shape[-3:])
        return exponents[skeleton.nodes], means.reshape(-1, *means.shape[-3:])

    @cached_property
    def _known(self) -> tuple[Array, Array]:
        """The part of each year's contribution that no rate moves, and its share of the cost."""
        count, schedule = self.years + 1, self.schedule
        share = self._flat(np.asarray(self._cost_share) * np.ones(1), 1)
        moving = share * self._flat(schedule.normal_cost, count)
        return self._intercept - moving - self._factor * self._flat(
            schedule.liability, count
        ), share

    def _moments_in(self, years: Sequence[int]) -> Iterator[dict[str, Polynomial]]:
        with np.errstate(all="ignore"):
            exponents = self._functions[0]
            cross = np.exp(exponents @ self._states @ exponents.T)
            is_one_mix = (self._weights == self._weights[0]).all()
            width = (self.years + 1) * len(exponents)
            size = max(1, _CELLS_AT_ONCE // (width if is_one_mix else width * self.years))
            parts = []
            for first in range(0, len(self._weights), size):
                rows = slice(first, first + size)
                mixes = self._weights[:1] if is_one_mix else self._weights[rows]
                joint, with_returns = self._joint(mixes), np.tensordot(mixes, self._with_returns, 1)
                inflows, seen = self._inflows(rows)
                parts.append(
                    [
                        self._in_year(
                            year,
                            rows,
                            inflows,
                            seen,
                            cross,
                            (joint.mean, joint.returns, with_returns),
                        )
                        for year in years
                    ]
                )
            return iter(
                [
                    self._finished(year, own)
                    for year, own in zip(years, zip(*parts, strict=True), strict=True)
                ]
            )

    def _inflows(self, rows: slice) -> tuple[Array, Array]:
        """By policy, year, amount and exponent: what builds up each fund, and the other three."""
        functions = self._functions[1]
        one, cost, liability, y = (
            (functions if len(functions) == 1 else functions[rows])[:, :, k] for k in (ONE, 1, 2, Y)
        )
        known, share = (part[rows] for part in self._known)
        factor, steady = self._factor[rows], known - self._benefits[rows]
        steady[:, 0] += (1 - factor[:, 0]) * self.case.plan._opening_assets
        plain = steady[..., None] * one + share[..., None] * cost + factor[..., None] * liability
        if not self.with_rate:
            return plain[:, :, None], np.stack([cost, liability], axis=2)
        term = self._eta[rows][..., None] * y - one
        seen = np.broadcast_arrays(cost, liability, term)
        return np.stack([plain, term], axis=2), np.stack(seen, axis=2)

    def _in_year(
        self,
        year: int,
        rows: slice,
        inflows: Array,
        seen: Array,
        cross: Array,
        returns: tuple[Array, Array, Array],
    ) -> tuple[Array, Array]:
        """Means and covariances, by policy and then amount: the funds, and then the others."""
        exponents, count, funds = self._functions[0], len(inflows), inflows.shape[2]
        mean_logs = from_each(returns[0][:, :year], 1)
        among = from_each(from_each(returns[1][:, :year, :year], 1), 2)
        # exp(−b·Cov(x(s), S(s′))), by mix, s′, s and exponent.
        tilts = np.exp(from_each(returns[2][:, :year, : year + 1], 1) @ -exponents.T)
        starts = np.arange(year)
        grown = np.exp(mean_logs + among[:, starts, starts] / 2) * self._kept(year, rows)
        terms = inflows[:, :year] * (grown[..., None] * tilts[:, starts, starts])[:, :, None]
        today = np.broadcast_to(seen[:, year], (count, *seen.shape[2:]))
        means = np.hstack([terms.sum(axis=(1, 3)), today.sum(axis=-1)])
        products = np.empty((count, means.shape[1], means.shape[1]))
        products[:, :funds, :funds] = _between(
            terms, np.exp(among), tilts[:, :, :year], cross[:year, :year]
        )
        carried = (
            terms.transpose(1, 0, 2, 3).reshape(year, count * funds, len(exponents))
            @ cross[:year, year]
        ).reshape(year, count, funds, len(exponents))
        carried = (carried * tilts[:, :, year].swapaxes(0, 1)[:, :, None]).sum(axis=0)
        products[:, :funds, funds:] = carried @ today.swapaxes(1, 2)
        products[:, funds:, :funds] = products[:, :funds, funds:].swapaxes(1, 2)
        products[:, funds:, funds:] = today @ cross[year, year] @ today.swapaxes(1, 2)
        covariances = products - means[..., None] * means[:, None]
        if year == 0:
            means[:, 0] = self.case.plan._opening_assets
        return means, covariances

    def _finished(self, year: int, parts: Sequence[tuple[Array, Array]]) -> dict[str, Polynomial]:
        unit = self.schedule.unit[year]
        means, covariances = (np.concatenate(column) for column in zip(*parts, strict=True))
        amounts = range(5) if self.with_rate else (FUND, COST, LIABILITY)
        by_amount, pairs = {}, {}
        for row, first in enumerate(amounts):
            by_amount[first] = means[:, row].reshape(self.shape) * unit
            for column, second in enumerate(amounts):
                pairs[first, second] = covariances[:, row, column].reshape(self.shape) * unit**2
        known, share = self._known
        line = (known[:, year] * unit, share[:, 0], self._factor[:, year])
        constant, share, factor = (part.reshape(self.shape) for part in line)
        return polynomials(by_amount, pairs, (constant, share, factor), self.with_rate)


def _between(terms: Array, among: Array, tilts: Array, cross: Array) -> Array:
    """The mean products of the funds, from their terms by policy, year, fund and exponent."""
    count, years, funds, exponents = terms.shape
    if len(among) == 1:
        both = tilts[0].swapaxes(0, 1)[..., None] * cross * tilts[0][:, :, None]
        whole = (among[0][..., None, None] * both).swapaxes(1, 2).reshape((years * exponents,) * 2)
        flat = terms.swapaxes(1, 2).reshape(count, funds, years * exponents)
        weighted = (flat.reshape(count * funds, years * exponents) @ whole).reshape(flat.shape)
        return np.asarray(weighted @ flat.swapaxes(1, 2))
    half = np.zeros((count, funds, funds))
    by_year = np.ascontiguousarray(terms.transpose(1, 2, 0, 3))
    for late in range(years):
        early = slice(late + 1)
        first = by_year[early] * tilts[:, late, early].swapaxes(0, 1)[:, None]
        carried = (first.reshape(late + 1, -1, exponents) @ cross[early, late]).reshape(first.shape)
        weights = tilts[:, early, late] * among[:, early, late, None]
        weights[:, late] /= 2  # Each pair of years is taken both ways.
        summed = np.einsum("sfpb,psb->pfb", carried, weights)
        half += summed @ terms[:, late].swapaxes(1, 2)
    return half + half.swapaxes(1, 2)
