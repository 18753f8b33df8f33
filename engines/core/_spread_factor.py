"""Between the spread period M and the spread factor k1 = 1/ä(M)."""

import math

import numpy as np

from ...models.values import Array


def spread_factor(period: Array, force: Array) -> tuple[Array, Array]:
    """k1, and k1 − d. The second is formed directly, since it vanishes at long periods."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        discount = -np.expm1(-force)
        factor = np.where(force == 0, 1 / period, discount / -np.expm1(-force * period))
        excess = np.where(force == 0, factor, discount / np.expm1(force * period))
    return np.minimum(factor, 1.0), excess


def spread_period(factor: Array, force: Array) -> Array:
    """The M with 1/ä(M) = ``factor``; infinite where no period pays so little."""
    discount = -np.expm1(-force)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        period = np.where(force == 0, 1 / factor, -np.log1p(-discount / factor) / force)
    return np.where(factor > np.maximum(discount, 0), period, np.inf)


def longest_period(log_growth: Array, force: Array) -> Array:
    """The M at which (1 − k1)·exp(``log_growth``) reaches 1; infinite if it never does."""
    # Returns equal to the valuation rate have no limit, which rounding would put at centuries.
    limited = log_growth > np.maximum(force, 0) + 1e-12
    return np.where(limited, spread_period(-np.expm1(-log_growth), force), np.inf)


def layer_shares(period: float, force: float) -> tuple[Array, Array]:
    """For each year of a layer of 1, what is left of it and what is paid; the last payment is a
    part one if the period is not whole."""
    terms = period - np.arange(math.ceil(period))
    left = spread_factor(np.asarray(period), np.asarray(force))[0] * _annuity(terms, force)
    return left, left - math.exp(-force) * np.append(left[1:], 0)


def _annuity(terms: Array, force: float) -> Array:
    return terms if force == 0 else np.expm1(-force * terms) / math.expm1(-force)


def instalment(terms: Array, ages: np.ndarray, force: float) -> Array:
    """The payment, at each age, on a debt of 1 that is paid off over each term."""
    covered = (terms - ages).clip(0, 1)
    if force == 0:
        return np.asarray(covered / terms)
    with np.errstate(over="ignore"):
        return np.asarray(np.expm1(-force * covered) / np.expm1(-force * terms))
