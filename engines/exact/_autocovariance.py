"""Long-run autocovariances of the fund and the contribution, with no truncated sum.

F(t + h) is F(t) and the later inflows, each times a lognormal exp(X) that depends on the past only
through u·x(t). And E[exp(X)·g] = E[exp(X)]·Eᵘ[g], where Eᵘ shifts the mean of every Gaussian by
its covariance with u·x(t). So the same sums serve, with their terms tilted.
"""

import numpy as np

from ...models.values import Array
from ..core import Case
from ._any_state import any_state_sums, orbit
from ._long_run import batch_growth
from ._sums import COV_0Y, COV_01, COV_1Y, MEAN_0, MEAN_1, VAR_0, VAR_1


def long_run_autocovariances(case: Case, lags: int) -> Array:
    """For one stable policy, a row for each lag from 0, with F's and then C's."""
    space, linear = case.space, case.linear_rule({})
    growth, weights = batch_growth(space, linear)[0], linear.weights[None]
    k1, k2 = float(linear.values["spread_factor"]), float(linear.values.get("rate_gain", 0))
    eta = (
        np.exp(linear.values["reference_rate"] - space.short_rate.mean) if space.short_rate else 1.0
    )
    plain, gain = float(linear.inflow) - k2, k2 * float(eta)
    rate_carried = space.state_covariance @ space.rate_loading
    mean_y = np.exp(space.rate_variance / 2)

    def tilted(tilts: Array) -> tuple[Array, Array, Array]:
        """Eᵘ F; then for W = F and W = C, Eᵘ W less a constant, and Covᵘ(F, W)."""
        same = np.zeros(len(tilts), dtype=int)
        sums = any_state_sums(space, weights, growth[same], True, tilts)
        shift = np.exp(-tilts @ rate_carried)
        fund = plain * sums[MEAN_0] + gain * sums[MEAN_1]
        variance = plain**2 * sums[VAR_0] + 2 * plain * gain * sums[COV_01] + gain**2 * sums[VAR_1]
        with_y = shift * (plain * sums[COV_0Y] + gain * sums[COV_1Y])
        means = np.column_stack([fund, gain * mean_y * shift - k1 * fund])
        return fund, means, np.column_stack([variance, gain * with_y - k1 * variance])

    # Row j of each: how S(j), the sum of the next j log returns, and ỹ(t + j) load on x(t).
    loadings = orbit(space.transition.T, weights @ space.state_loadings, lags + 1)[0]
    summed, rates = (
        loadings.cumsum(axis=0) - loadings,
        orbit(space.transition.T, space.rate_loading[None], lags + 1)[0],
    )
    lagged = np.append(
        space.variance_log(weights) / 2, loadings @ (weights @ space.state_return_covariance)[0]
    )
    log_means = np.append(0, (growth.mean_log + lagged.cumsum()[:lags]).cumsum())  # ln E exp(S(j))
    with_rate = summed @ rate_carried

    base, found = tilted(np.zeros((1, space.states)))[1], []
    for lag in range(lags + 1):
        since = np.arange(lag)
        ages, tilts = lag - since, summed[lag] - summed[since]
        fund, means, covariances = tilted(
            np.vstack([summed[lag], -rates[lag], tilts, tilts - rates[since]])
        )
        moved, kept = means - base, (1 - k1) ** (ages - 1) * np.exp(log_means[ages])
        inflows = np.concatenate([plain * kept, gain * kept * mean_y * np.exp(-with_rate[ages])])
        carried = (1 - k1) ** lag * np.exp(log_means[lag]) * (covariances[0] + fund[0] * moved[0])
        with_fund = carried + inflows @ moved[2:]
        found.append([with_fund[0], gain * mean_y * moved[1, 1] - k1 * with_fund[1]])
    return np.array(found)
