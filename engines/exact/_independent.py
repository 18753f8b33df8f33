"""Exact moments year by year, when each year's return is independent of the last.

With G the year's growth, H = √G for flows at mid-year and H = G for flows at the start, and the
net flow a − k·F, next year's fund is F·G + (a − k·F)·H. Its two moments follow from this year's.
"""

from typing import Any

import numpy as np

from ...models.values import Array
from ..rules import Line, Setup


class IndependentYears:
    """For a flat batch of policies. Arrays are by policy and then year."""

    def __init__(
        self, setup: Setup, weights: Array, line: Line, outgo: Array, timing: Array
    ) -> None:
        space, count = setup.case.space, len(setup.years)
        power = 0.5 if setup.case.is_mid_year else 1.0
        mean_log, variance = space.mean_log(weights), space.variance_log(weights)
        whole = np.exp(mean_log + variance / 2) * setup.deflator
        part = np.exp(power * mean_log + power**2 * variance / 2) * setup.deflator
        var_whole, var_part = whole**2 * np.expm1(variance), part**2 * np.expm1(power**2 * variance)
        shared = whole * part * np.expm1(power * variance)

        def spread_of(on_whole: Any, on_part: Any) -> Array:
            if power == 1:  # One term, which keeps its digits where the two nearly cancel.
                return np.asarray((on_whole + on_part) ** 2 * var_whole)
            mixed = 2 * on_whole * on_part * shared
            return np.asarray(on_whole**2 * var_whole + mixed + on_part**2 * var_part)

        self._unit, self._intercept = setup.schedule.unit, line.intercept * timing
        self._factor = line.factor * timing
        self._carried = whole[:, None] - self._factor * part[:, None]
        outgo = outgo * timing
        self._mean, self._variance = np.zeros((2, count, len(weights)))
        self._mean[0] = setup.case.figures.opening_assets
        with np.errstate(over="ignore", invalid="ignore"):
            for year in range(count - 1):
                mean, factor = self._mean[year], self._factor[:, year]
                flow = self._intercept[:, year] - outgo[:, year] - factor * mean
                kept = self._carried[:, year] ** 2 + spread_of(1, -factor)
                self._mean[year + 1] = mean * whole + flow * part
                self._variance[year + 1] = kept * self._variance[year] + spread_of(mean, flow)

    def moments(self, year: int) -> tuple[Array, Array]:
        """The means and the variances, by policy, amount and power of a rate gain, of which there
        is none."""
        mean, variance, factor = self._mean[year], self._variance[year], self._factor[:, year]
        means, products = np.zeros((len(mean), 2, 2)), np.zeros((len(mean), 2, 2, 2))
        with np.errstate(over="ignore", invalid="ignore"):
            means[:, :, 0] = np.column_stack([mean, self._intercept[:, year] - factor * mean])
            products[:, :, 0, 0] = np.column_stack([variance, factor**2 * variance])
            return means * self._unit[year], products * self._unit[year] ** 2

    def autocovariances(self, lags: int) -> Array:
        """For one policy."""
        earlier = -1 - np.arange(lags + 1)
        carried = np.append(1, np.cumprod(self._carried[0, earlier[1:]]))
        fund = carried * self._variance[earlier, 0] * self._unit[-1] * self._unit[earlier]
        return np.column_stack([fund, fund * self._factor[0, -1] * self._factor[0, earlier]])
