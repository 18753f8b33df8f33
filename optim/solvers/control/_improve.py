"""Better actions at each point, for given values of next year's."""

import numpy as np

from ....models.values import Array
from ._mixes import Mixes
from ._target import CONTRIBUTION
from ._year import Actions, Year

_SHORTER_STEPS = (0.4, 0.1, 0.0)


def improved(year: Year, values: Array, prices: Array, mixes: Mixes, steps: int = 2) -> Year:
    for _ in range(steps):
        full = _newton_step(year, values, prices, mixes)
        # With the mix held the values are all but quadratic, and a full step is right.
        year = Year(year.points, full) if mixes.is_held else _no_worse(year, full, values, prices)
    return year


def _no_worse(year: Year, full: Actions, values: Array, prices: Array) -> Year:
    """Shorten the change of mix at the points where it overshoots."""

    def worth(one: Year) -> Array:
        costs = one.points.grid.target.costs(one.points.funds, one.actions.invested)
        return np.asarray((costs[:-1].T @ prices).T + costs[-1] + one.expected(values))

    before, known = worth(year), year.actions
    limit, lengths = before + 1e-9 * (1 + np.abs(before)), np.ones(before.shape)
    trial = Year(year.points, full)
    for length in _SHORTER_STEPS:
        is_worse = ~(worth(trial) <= limit)
        if not is_worse.any():
            break
        lengths[is_worse] = length
        mixes = known.mixes + lengths[..., None] * (full.mixes - known.mixes)
        trial = Year(year.points, Actions(full.invested, mixes))
    return trial


def _newton_step(year: Year, values: Array, prices: Array, mixes: Mixes) -> Actions:
    """At each point, in what is invested and in the mix."""
    points, actions = year.points, year.actions
    grid, target = points.grid, points.grid.target
    slope, bend = year.derivatives(values)
    slope, bend = slope * year.growth, bend * year.growth**2
    level, curvature = year.mean(slope), year.mean(bend)
    paid = target.costs(points.funds, actions.invested)[CONTRIBUTION]
    rise = (2 * paid + prices[CONTRIBUTION]) / target.sd_contribution + level
    invested = actions.invested - rise / (2 / target.sd_contribution**2 + curvature.clip(0))
    if mixes.is_held:
        return Actions(invested.clip(0), actions.mixes)

    # Each of these is divided by the amount invested, so that it has a limit at 0.
    curvature = curvature * actions.invested
    # The same from slopes alone, which agrees with the quadrature however the spline bends.
    is_risky = year.own_deviation > 1e-4
    from_slopes = year.mean(slope * grid.own_shocks) / np.where(is_risky, year.own_deviation, 1)
    curvature = np.where(is_risky, from_slopes - level, curvature)
    gradient = level[..., None] * target.mean_log_slopes(actions.mixes)
    gradient += year.mean(slope * grid.state_shocks[:, None])[..., None] * target.with_state
    gradient += (curvature + level)[..., None] * (actions.mixes @ target.own_covariance)
    if not target.is_rebalanced:
        curvature = curvature + level
    curvature = np.maximum(curvature, 1e-6 * np.abs(level) + 1e-100)
    means = target.mean_log_slopes(0 * target.mix)
    square = target.covariance + np.outer(means - means.mean(), means - means.mean())
    linear = gradient / curvature[..., None] - actions.mixes @ square
    return Actions(invested.clip(0), mixes.least(linear, square))
