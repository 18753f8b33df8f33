"""The peaks of an ARMA likelihood, which has several wherever roots nearly cancel."""

from typing import NamedTuple

import numpy as np

from ...models.values import Array

_EDGE = 0.9999
_SCREENED = 64
_RIDGE = (-0.95, -0.7, 0.0, 0.7, 0.95)
_APART = 0.4
_FAILED = 1e10


class Arma(NamedTuple):
    """A fit to a series of mean 0 and variance 1."""

    bic: float
    mean: float
    ar: Array
    ma: Array
    innovation_variance: float


def local_optima(series: Array, p: int, q: int) -> list[Arma]:
    """Where a climb ends from each of several starts. The same series gives the same ones."""
    from scipy.optimize import minimize

    def fit_at(partials: Array) -> Arma:
        return profile_fit(series, _coefficients(partials[:p]), -_coefficients(partials[p:]))

    def bic(partials: Array) -> float:
        try:
            value = fit_at(partials).bic
        except np.linalg.LinAlgError:
            return _FAILED
        return value if np.isfinite(value) else _FAILED

    with np.errstate(all="ignore"):
        points = _spread_points(p + q)
        starts = _best_apart(points[np.argsort([bic(point) for point in points])], 1 + p + q)
        if p and q:  # Equal first roots cancel, and peaks lie to either side of that ridge.
            firsts = np.isin(np.arange(p + q), (0, p))
            starts += [root * firsts for root in _RIDGE]
        bounds = [(-_EDGE, _EDGE)] * (p + q)
        ends = [minimize(bic, start, method="L-BFGS-B", bounds=bounds) for start in starts]
        return [fit_at(end.x) for end in ends if end.fun < _FAILED]


def _spread_points(size: int) -> Array:
    """Partial autocorrelations, more of them near ±1, where the peaks are narrow."""
    angles = np.random.default_rng(0).uniform(0, np.pi, (_SCREENED * min(size, 4), size))
    points: Array = 0.99 * np.cos(angles)
    return points


def _best_apart(ranked: Array, count: int) -> list[Array]:
    chosen: list[Array] = []
    for point in ranked:
        if len(chosen) < count and all(np.abs(point - other).max() > _APART for other in chosen):
            chosen.append(point)
    return chosen


def _coefficients(partials: Array) -> Array:
    """The stationary autoregression with these partial autocorrelations (Durbin and Levinson)."""
    coefficients = np.array(partials)
    for lag in range(1, len(partials)):
        coefficients[:lag] -= partials[lag] * coefficients[:lag][::-1]
    return coefficients


def profile_fit(series: Array, ar: Array, ma: Array) -> Arma:
    """The exact likelihood at these coefficients, with the best mean and variance for them.

    Filtering from rest gives the innovations plus an echo of the unknown first state. That state
    is Gaussian, so it is integrated out. This is many times quicker than a Kalman filter's set-up.
    """
    from scipy.signal import lfilter

    years, size = len(series), max(len(ar), len(ma))
    transition = np.eye(size, k=1)
    transition[: len(ar), 0] = ar
    loading = transition[:, 0].copy()
    loading[: len(ma)] += ma
    squared = np.einsum("ij,kl->ikjl", transition, transition).reshape(size**2, size**2)
    shocks = np.outer(loading, loading).ravel()
    state = np.linalg.solve(np.eye(size**2) - squared, shocks).reshape(size, size)
    inputs = np.zeros((2 + size, years))
    inputs[0], inputs[1] = series, 1.0
    for lag, coefficient in enumerate(ar, 1):
        inputs[0, lag:] -= coefficient * series[:-lag]
        inputs[1, lag:] -= coefficient
    inputs[2:, :size] = np.eye(size)
    filtered = lfilter([1.0], np.concatenate([[1.0], ma]), inputs)
    products = filtered @ filtered.T
    inflation = np.eye(size) + state @ products[2:, 2:]
    explained = products[:2, 2:] @ np.linalg.solve(inflation, state @ products[2:, :2])
    sums = products[:2, :2] - explained
    mean = sums[0, 1] / sums[1, 1]
    variance = (sums[0, 0] - mean * sums[0, 1]) / years
    deviance = years * (np.log(2 * np.pi * variance) + 1) + np.log(np.linalg.det(inflation))
    bic = deviance + (len(ar) + len(ma) + 2) * np.log(years)
    return Arma(float(bic), float(mean), ar, ma, float(variance))
