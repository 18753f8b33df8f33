"""Estimates from a sample of paths. Each takes the metric's arguments after the sample."""

import math

import numpy as np

from ...engines.core import Estimate
from ...models.values import Array, read_share, within
from ..sums import Argument

SHARE_BELOW = Argument(within(read_share, 0, 1, strictly=True), "0.05")
"""The argument of every quantile: the share of the paths that lie below it."""


def mean_of(values: Array, *_: float) -> Estimate:
    mean = float(values.mean())
    return mean, values - mean


def variance_of(values: Array) -> Estimate:
    squares = (values - values[0] - (values - values[0]).mean()) ** 2
    variance = float(squares.sum() / (len(values) - 1))
    return variance, squares - variance


def root_of(variance: Estimate) -> Estimate:
    deviation = math.sqrt(max(variance[0], 0))
    return deviation, variance[1] / (2 * deviation) if deviation else 0 * variance[1]


def quantile_of(values: Array, share: float) -> Estimate:
    reach = 2 * math.sqrt(share * (1 - share) / len(values))
    shares = [max(share - reach, 0), share, min(share + reach, 1)]
    low, middle, high = np.quantile(values, shares)
    below = np.zeros(len(values), dtype=bool)
    below[np.argsort(values, kind="stable")[: math.ceil(share * len(values))]] = True
    influence = (share - below) * (high - low) / (shares[2] - shares[0])
    return _on_tail((float(middle), influence), min(share, 1 - share))


def cvar_of(values: Array, level: float) -> Estimate:
    """Rockafellar and Uryasev's form, which splits the path that straddles the tail's edge."""
    edge = np.quantile(values, level, method="inverted_cdf")
    return _on_tail(mean_of(edge + np.maximum(values - edge, 0) / (1 - level)), 1 - level)


def _on_tail(estimate: Estimate, share: float) -> Estimate:
    """A tail of one path or less shows no spread, so its error is not known."""
    value, influence = estimate
    if share * len(influence) <= 1 + 1e-9:
        return value, np.full(len(influence), np.nan)
    return estimate


def pooled_deviation_of(sums: Array) -> Estimate:
    """From the mean and the mean square along each path."""
    (mean, mean_error), (square, square_error) = mean_of(sums[0]), mean_of(sums[1])
    return root_of((square - mean**2, square_error - 2 * mean * mean_error))


def deviation_of(values: Array) -> Estimate:
    return root_of(variance_of(values))


def variation_of(values: Array) -> Estimate:
    """The standard deviation over the size of the mean."""
    (mean, mean_error), (deviation, error) = mean_of(values), deviation_of(values)
    size = np.float64(abs(mean))
    return deviation / size, (error - deviation * mean_error / np.float64(mean)) / size
