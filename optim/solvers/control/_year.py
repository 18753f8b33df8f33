"""One year from each point: where the fund goes, and what a rule costs in the long run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ....models.values import Array
from ._grid import Points


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  Its library must be loaded before it can be found.
    from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

    return ThreadpoolController()


@contextmanager
def solving() -> Iterator[None]:
    """On a busy machine, threads make these small systems ten times as slow."""
    with _libraries().limit(limits=1), np.errstate(all="ignore"):
        yield


@dataclass(frozen=True)
class Actions:
    """By state and fund."""

    invested: Array
    """The fund after the year's cash flows."""
    mixes: Array


class Year:
    """Its arrays are by state, fund, the state's shock, and the assets' own."""

    def __init__(self, points: Points, actions: Actions) -> None:
        grid, mixes = points.grid, actions.mixes
        self.points, self.actions, target = points, actions, grid.target
        self.own_deviation = np.sqrt(((mixes @ target.own_covariance) * mixes).sum(axis=-1).clip(0))
        logs = target.mean_log(mixes, points.states[:, None])[..., None]
        logs = logs + (mixes @ target.with_state)[..., None] * grid.state_shocks
        own = self.own_deviation[..., None] * grid.own_shocks
        self.growth: Array = np.exp(logs)[..., None] * np.exp(own)[..., None, :]
        self.funds: Array = actions.invested[..., None, None] * self.growth
        self._below = grid.funds[1:-1].searchsorted(self.funds)
        self._past = self.funds - grid.funds[self._below]
        self._latest: tuple[Array, list[Array]] | None = None

    def _pieces(self, values: Array) -> list[Array]:
        """At each next fund, the coefficients of the cubic that it falls on."""
        if self._latest is None or self._latest[0] is not values:
            self._latest = values, self._cubics(values)
        return self._latest[1]

    def _cubics(self, values: Array) -> list[Array]:
        grid = self.points.grid
        later = self.points.next_states @ values
        slopes, widths = later @ grid.slopes.T, grid.widths
        chords = (later[..., 1:] - later[..., :-1]) / widths
        bend = (3 * chords - 2 * slopes[..., :-1] - slopes[..., 1:]) / widths
        twist = (slopes[..., :-1] + slopes[..., 1:] - 2 * chords) / widths**2
        rows = np.arange(later[..., 0].size).reshape(len(later), 1, -1, 1)
        places = rows * len(widths) + self._below
        return [part.take(places) for part in (later[..., :-1], slopes[..., :-1], bend, twist)]

    def expected(self, values: Array) -> Array:
        """Of next year's values, which are given by the grid's state and fund."""
        level, slope, bend, twist = self._pieces(values)
        past = self._past
        return self.mean(level + past * (slope + past * (bend + past * twist)))

    def derivatives(self, values: Array) -> tuple[Array, Array]:
        """Their first and second, at each next fund."""
        _, slope, bend, twist = self._pieces(values)
        turn = 3 * twist * self._past
        return slope + self._past * (2 * bend + turn), 2 * (bend + turn)

    def mean(self, amounts: Array) -> Array:
        return np.asarray(
            amounts.reshape(*amounts.shape[:2], -1) @ self.points.grid.chances.ravel()
        )

    def matrix(self) -> Array:
        """`expected`, from values by node to those by point."""
        grid = self.points.grid
        count, widths = len(grid.funds), grid.widths[self._below]
        along = self._past / widths
        rise = along**2 * (3 - 2 * along)
        shape = (*self.funds.shape[:3], count)
        places = (
            np.arange(self.funds[..., 0].size).reshape(*shape[:3], 1) * count + self._below
        ).ravel()

        def spread(below: Array, above: Array) -> Array:
            size = int(np.prod(shape))
            weights = np.bincount(places, (below * grid.chances).ravel(), size)
            weights += np.bincount(places + 1, (above * grid.chances).ravel(), size)
            return np.asarray(weights.reshape(-1, count))

        by_slope = spread(self._past * (1 - along) ** 2, self._past * along * (along - 1))
        by_fund = (spread(1 - rise, rise) + by_slope @ grid.slopes).reshape(shape)
        whole = self.points.next_states.swapaxes(1, 2)[:, None] @ by_fund
        return np.asarray(whole.reshape(shape[0] * shape[1], -1))


class LongRun:
    """What a rule, given at the grid's own points, leads to."""

    def __init__(self, year: Year) -> None:
        from scipy.linalg import get_lapack_funcs, lu_solve

        self.year, points, actions = year, year.points, year.actions
        target = points.grid.target
        costs = target.costs(points.funds, actions.invested)
        centre = len(points.states) // 2 * len(points.funds) + int(
            points.funds.searchsorted(target.mean_fund)
        )
        # Values are relative to the centre's, whose place the average takes.
        system = np.eye(costs[0].size) - self.year.matrix()
        system[:, centre] = 1
        # A rule that cannot be valued gives figures that are not finite, and no warning.
        factor: Any = get_lapack_funcs("getrf", (system,))
        factors = factor(system)[:2]
        solved = lu_solve(factors, costs.reshape(len(costs), -1).T, check_finite=False).T
        self.averages: Array = solved[:, centre].copy()
        """Of each cost."""
        solved[:, centre] = 0
        self.values: Array = solved.reshape(costs.shape)
        """For each cost, what starting from a point adds to its total over all years."""
        unit = np.eye(1, len(system), centre)[0]
        shares = lu_solve(factors, unit, trans=1, check_finite=False)
        self.shares: Array = shares.reshape(costs.shape[1:])
        """The weight of each point in a long-run average."""

    def averages_near(self, year: Year) -> Array:
        """Those of a rule that differs a little, to first order."""
        costs = year.points.grid.target.costs(year.points.funds, year.actions.invested)
        gains = costs + np.array([year.expected(one) for one in self.values]) - self.values
        return np.asarray((gains * self.shares).sum(axis=(1, 2)))
