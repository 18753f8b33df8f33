"""Between the spread period M and the spread factor k1 = 1/ä(M)."""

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
