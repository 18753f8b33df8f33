"""Exact long-run moments when each year's loss is paid off as a layer, under iid returns.

With s(j) = ä(M − j)/ä(M) the share of a layer that is left after j years, and e the excess return
(r − i)/(1 + i), the loss is L(t) = e(t)·(Σ_{j≥1} s(j)·L(t − j) − AL). So the losses are an
autoregression with coefficients E e·s(j) and uncorrelated noise. Where the mean return is the
valuation rate they are uncorrelated, and this is the formula of Dufresne (1989).
"""

import math
from collections.abc import Mapping
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ...models.values import Array
from ..core import INSTABILITY, Case, LinearRule, Profile, layer_shares

LONGEST_LAYER = 200


def _unit_autocovariances(coefficients: Array, count: int) -> Array:
    """Of an autoregression with noise of variance 1, from the Yule–Walker equations."""
    order = len(coefficients)
    found: Array = np.eye(1, max(count, order + 1))[0]
    if np.abs(coefficients).max(initial=0) > 1e-15:
        rows, lags = np.arange(order + 1)[:, None], np.arange(1, order + 1)
        system = np.eye(order + 1)
        np.subtract.at(system, (rows, np.abs(rows - lags)), coefficients)
        found[: order + 1] = np.linalg.solve(system, found[: order + 1])
        for lag in range(order + 1, count):
            found[lag] = coefficients @ found[lag - 1 : lag - order - 1 : -1]
    return found


def _filtered(shares: Array, autocovariances: Array, lag: int = 0) -> float:
    """The autocovariance of Σ shares(j)·L(t − j)."""
    apart = np.abs(lag + np.arange(1 - len(shares), len(shares)))
    return (
        float(np.correlate(shares, shares, "full") @ autocovariances[apart]) if len(shares) else 0.0
    )


def one_policy(
    period: float, force: float, excess: float, risk: float, lags: int = 0
) -> tuple[float, Array, Array]:
    """ln of the feedback that must stay below 1; then, for a liability of 1, the means of the
    deficit and of its payment, and their autocovariances by lag."""
    left, paid = layer_shares(period, force)
    drift = excess * left[1:].sum()
    if drift >= 1:
        return 1 + math.log(drift), np.full(2, np.inf), np.full((lags + 1, 2), np.inf)
    unit = _unit_autocovariances(excess * left[1:], len(left) + lags)
    feedback, exposure = risk * _filtered(left[1:], unit), 1 / (1 - drift)
    means = -excess * exposure * np.array([left.sum(), paid.sum()])
    if feedback >= 1:
        return math.log(feedback), means, np.full((lags + 1, 2), np.inf)
    covariances = [
        [_filtered(shares, unit, lag) for shares in (left, paid)] for lag in range(lags + 1)
    ]
    noise = risk * exposure**2 / (1 - feedback)
    return math.log(max(feedback, 1e-300)), means, noise * np.array(covariances)


def _longest(force: float, excess: float, risk: float) -> float:
    """The period at which the variance stops being finite; with no risk, the mean."""
    from scipy.optimize import brentq

    def beyond(period: float) -> float:
        if risk:
            return math.tanh(one_policy(period, force, excess, risk)[0])
        return float(excess * layer_shares(period, force)[0][1:].sum() - 1)

    # Where the losses are uncorrelated or only their mean matters, long periods cost nothing.
    longest = 4000 if not risk or abs(excess) < 1e-15 else 1000
    longest = min(longest, int(600 / abs(force))) if force else longest
    for low, high in ((1, 64), (64, 256), (256, longest)):
        if low < high and beyond(high) > 0:
            return float(brentq(beyond, low, high, xtol=1e-11))
    return math.inf


def terms_of(case: Case, linear: LinearRule) -> list[Array]:
    """The period, the net force of interest, and the mean and variance of e."""
    space, basis = case.space, linear.basis
    variance = space.variance_log(linear.weights)
    log_mean = space.mean_log(linear.weights) + variance / 2 - np.log1p(basis.valuation_rate)
    risk = np.exp(2 * log_mean) * np.expm1(variance)
    return list(
        np.broadcast_arrays(
            linear.values["spread_period"], basis.net_force, np.expm1(log_mean), risk
        )
    )


def losses_profile(case: Case, chosen: Mapping[str, ArrayLike]) -> Profile:
    linear = case.linear_rule(chosen)
    terms, liability = terms_of(case, linear), linear.basis.liability
    policies = list(zip(*(term.ravel().tolist() for term in terms), strict=True))
    found = [one_policy(*policy) for policy in policies]
    shape = terms[0].shape
    means = np.array([mean for _, mean, _ in found]).T.reshape(2, *shape) * liability
    variances = np.array([lagged[0] for *_, lagged in found]).T.reshape(2, *shape) * liability**2
    moments = {
        "mean_fund": (np.where(np.isfinite(means[0]), liability - means[0], np.inf),),
        "var_fund": (variances[0],),
        "mean_contribution": (linear.basis.normal_cost + means[1],),
        "var_contribution": (variances[1],),
    }

    @cache  # Each is a root search, so it is found only if it is read.
    def limits(with_risk: bool) -> Array:
        wanted = [(force, excess, risk * with_risk) for _, force, excess, risk in policies]
        by_terms = {one: _longest(*one) for one in set(wanted)}
        return np.array([by_terms[one] for one in wanted]).reshape(shape)

    values = linear.values | {
        "liability": liability,
        INSTABILITY: np.reshape([f[0] for f in found], shape),
    }
    lazy = {
        "max_spread_period": partial(limits, True),
        "max_spread_period_mean": partial(limits, False),
    }
    return Profile(
        values, dict(moments), np.broadcast_shapes(*(v.shape for v in values.values())), lazy
    )
