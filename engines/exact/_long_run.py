"""Exact long-run moments of the fund and the contribution."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ...models.economy import StateSpace
from ...models.values import Array
from ..core import INSTABILITY, Case, LinearRule, Polynomial, Profile, longest_period
from . import _one_state
from ._any_state import any_state_sums
from ._market_long_run import market_moments
from ._sums import Growth, independent_sums, row_count

# Batches are cut so that the working arrays stay in the processor's cache.
_SERIES_BATCH = 4096
_CONVOLUTION_CELLS = 60_000
# Stands for ln 0 at M = 1, so that its product with a zero exponent is 0.
_LOG_ZERO = -600.0


def long_run_profile(case: Case, chosen: Mapping[str, ArrayLike]) -> Profile:
    """The long-run moments of a batch of policies, as polynomials in the rate gain."""
    linear = case.linear_rule(chosen)
    space, values = case.space, dict(linear.values)
    with_rate = case.uses_rate(chosen)
    growth, shape = batch_growth(space, linear)
    with np.errstate(all="ignore"):  # Unstable policies give nonsense here, replaced below.
        if case.exposure:
            moments = market_moments(case, linear, growth, shape, with_rate)
        else:
            weights = np.broadcast_to(linear.weights, (*shape, len(space.means)))
            sums = _sums(space, weights.reshape(-1, len(space.means)), growth, with_rate)
            moments = _moments(space, linear, sums.reshape(len(sums), *shape))

    mean_ratio = growth.log_mean_ratio.reshape(shape)
    square_ratio = values[INSTABILITY] = growth.log_square_ratio.reshape(shape)
    if not (square_ratio < 0).all():
        for name, coefficients in moments.items():
            if name.endswith("_liability"):
                continue
            finite = (square_ratio if name.startswith("var_") else mean_ratio) < 0
            moments[name] = tuple(
                np.where(finite, coefficient, 0.0 if power else np.inf)
                for power, coefficient in enumerate(coefficients)
            )
    values["liability"] = linear.basis.liability
    if case.exposure:
        values["liability"] = moments["mean_liability"][0]
        values["hedge_ratio"] = case.hedge_ratio(linear, from_today=False)
    fixed = (value.shape for name, value in values.items() if name != "rate_gain")
    return Profile(values, moments, np.broadcast_shapes(*fixed), stability_limits(space, linear))


def stability_limits(space: StateSpace, linear: LinearRule) -> dict[str, Callable[[], Array]]:
    """M2 and M1, which few questions read."""

    def limit(share: float) -> Array:
        mean_log = space.mean_log(linear.weights) - math.log1p(linear.basis.growth)
        variance = space.long_run_variance(linear.weights)
        return longest_period(mean_log + share * variance, linear.payment_force)

    return {"max_spread_period": partial(limit, 1), "max_spread_period_mean": partial(limit, 0.5)}


def batch_growth(space: StateSpace, linear: LinearRule) -> tuple[Growth, tuple[int, ...]]:
    """The growth of the sums for each policy, flattened, and the shape to restore."""
    with np.errstate(divide="ignore"):
        log_retained = np.maximum(np.log1p(-linear.values["spread_factor"]), _LOG_ZERO)
    parts = np.broadcast_arrays(
        space.mean_log(linear.weights) - math.log1p(linear.basis.growth),
        space.long_run_variance(linear.weights),
        log_retained,
    )
    return Growth(*(part.ravel() for part in parts)), parts[0].shape


def _sums(space: StateSpace, weights: Array, growth: Growth, with_rate: bool) -> Array:
    if space.states == 0:
        return independent_sums(growth)
    sums = np.empty((row_count(with_rate), len(weights)))
    done = growth.log_mean_ratio >= 0
    sums[:, done] = np.inf
    if _one_state.applies(space):
        for start in range(0, len(weights), _SERIES_BATCH):
            part = slice(start, start + _SERIES_BATCH)
            sums[:, part], sound = _one_state.one_state_sums(
                space, weights[part], growth[part], with_rate
            )
            done[part] |= sound
    if not done.all():
        left = np.flatnonzero(~done)
        size = max(1, _CONVOLUTION_CELLS // space.memory)
        for start in range(0, len(left), size):
            rows = left[start : start + size]
            sums[:, rows] = any_state_sums(space, weights[rows], growth[rows], with_rate)
    return sums


def _moments(space: StateSpace, linear: LinearRule, sums: Array) -> dict[str, Polynomial]:
    """From F = R·F₀ + k2·(η·F₁ − F₀) and C = R + B − k1·F + k2·(η·Y − 1), with η = exp(y′ − ȳ)."""
    inflow, k1 = linear.inflow, linear.values["spread_factor"]
    mean_0, var_0, *rate_sums = sums
    mean_fund, var_fund = inflow * mean_0, inflow**2 * var_0
    mean_contribution = inflow + linear.basis.benefits - k1 * mean_fund
    if not rate_sums or space.short_rate is None:
        return {
            "mean_fund": (mean_fund,),
            "var_fund": (var_fund,),
            "mean_contribution": (mean_contribution,),
            "var_contribution": (k1**2 * var_fund,),
        }
    mean_1, cov_01, var_1, cov_0y, cov_1y = rate_sums
    offset = linear.values["reference_rate"] - space.short_rate.mean
    eta, rate_variance = np.exp(offset), space.rate_variance
    mean_gain = eta * mean_1 - mean_0
    slope = 2 * inflow * (eta * cov_01 - var_0)
    curvature = eta**2 * var_1 - 2 * eta * cov_01 + var_0
    var_y = eta**2 * math.exp(rate_variance) * math.expm1(rate_variance)
    return {
        "mean_fund": (mean_fund, mean_gain),
        "var_fund": (var_fund, slope, curvature),
        "mean_contribution": (
            mean_contribution,
            np.expm1(offset + rate_variance / 2) - k1 * mean_gain,
        ),
        "var_contribution": (
            k1**2 * var_fund,
            k1**2 * slope - 2 * k1 * inflow * eta * cov_0y,
            k1**2 * curvature - 2 * k1 * eta * (eta * cov_1y - cov_0y) + var_y,
        ),
    }
