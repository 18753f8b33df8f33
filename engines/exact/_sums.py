"""The lognormal sums from which the fund is made, and their moments.

With Q = 1 − k1, S(n) the sum of the last n log returns, and ỹ the short rate less its mean::

    F₀ = Σ_{n≥1} Q^(n−1)·exp(S(n))        F₁ = Σ_{n≥1} Q^(n−1)·exp(S(n) − ỹ(t−n))

F₀ is the fund that 1 a year builds up, and F₁ the one that Y = exp(−ỹ) a year does.
"""

from dataclasses import dataclass

import numpy as np

from ...models.values import Array

# The rows of the array that each method returns. Without a rate term it has the first two.
MEAN_0, VAR_0, MEAN_1, COV_01, VAR_1, COV_0Y, COV_1Y = range(7)


def row_count(with_rate: bool) -> int:
    return 7 if with_rate else 2


@dataclass(frozen=True)
class Growth:
    """How fast the terms of the sums grow in the end, for a flat batch of policies."""

    mean_log: Array
    """θ, the mean log return net of payroll growth."""
    long_run_variance: Array
    """L."""
    log_retained: Array
    """ln Q."""

    @property
    def log_mean_ratio(self) -> Array:
        """ln z = ln Q + θ + L/2. The mean is finite where this is negative."""
        return self.log_retained + self.mean_log + self.long_run_variance / 2

    @property
    def log_square_ratio(self) -> Array:
        """ln q² = 2(ln Q + θ + L). The variance is finite where this is negative."""
        return 2 * (self.log_retained + self.mean_log + self.long_run_variance)

    @property
    def yearly(self) -> Array:
        """c = exp(θ + L/2)."""
        return np.exp(self.mean_log + self.long_run_variance / 2)

    def __getitem__(self, rows: slice | np.ndarray) -> "Growth":
        return Growth(self.mean_log[rows], self.long_run_variance[rows], self.log_retained[rows])


def independent_sums(growth: Growth) -> Array:
    """Dufresne's closed form, for returns with no state."""
    mean = growth.yearly / -np.expm1(growth.log_mean_ratio)
    spread = np.expm1(growth.long_run_variance) / -np.expm1(growth.log_square_ratio)
    return np.stack([mean, mean**2 * spread])
