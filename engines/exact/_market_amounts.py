"""At market rates, every amount is a sum of five, whose joint moments the two methods give.

They are the fund at a rate gain of 0; what a gain of 1 adds to it; the normal cost; the liability;
and the rate term itself, η·exp(−ỹ) − 1.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models.economy import StateSpace
from ...models.plan import ByTerm
from ...models.values import Array
from ..core import Polynomial, RateExposure

FUND, GAINED, COST, LIABILITY, RATE_TERM = range(5)
# A variance is a difference of second moments, whose rounding is about this share of them.
_ROUNDING = 2e-14

Sum = Mapping[int, Any]


def exponentials(exposure: RateExposure, terms: ByTerm, anchor: Array) -> tuple[Array, Array]:
    """Exponents b; and 1, the normal cost, the liability and exp(−ỹ) as sums of exp(−b·x).

    The sums' last three axes are the year, the function and the exponent.
    """
    space: StateSpace = exposure.space
    is_paid = (terms.liability != 0) | (terms.normal_cost != 0)
    is_paid = is_paid.reshape(-1, is_paid.shape[-1]).any(axis=0)
    own = exposure.exponents(terms)[is_paid]
    sums = np.zeros((*terms.liability.shape[:-1], 4, 2 + len(own)))
    one, cost, liability, y = np.moveaxis(sums, -2, 0)
    one[..., 0] = y[..., 1] = 1
    cost[..., 2:] = terms.normal_cost[..., is_paid] * np.exp(own @ anchor)
    liability[..., 2:] = terms.liability[..., is_paid] * np.exp(own @ anchor)
    return np.vstack([np.zeros(space.states), space.rate_loading, own]), sums


def polynomials(
    means: Mapping[int, Array],
    covariances: Mapping[tuple[int, int], Array],
    contribution: tuple[Any, Any, Any],
    with_rate: bool,
) -> dict[str, Polynomial]:
    """``contribution`` has C's constant, its share of the normal cost, and that of the deficit."""
    known, share, factor = contribution
    amounts: dict[str, tuple[Any, Sum, Sum]] = {
        "fund": (0.0, {FUND: 1}, {GAINED: 1}),
        "contribution": (
            known,
            {FUND: -factor, COST: share, LIABILITY: factor},
            {GAINED: -factor, RATE_TERM: 1},
        ),
        "surplus": (0.0, {FUND: 1, LIABILITY: -1}, {GAINED: 1}),
        "liability": (0.0, {LIABILITY: 1}, {}),
    }

    def mean(parts: Sum) -> Array:
        return np.asarray(sum(weight * means[k] for k, weight in parts.items()))

    def covariance(first: Sum, second: Sum) -> Array:
        pairs = [(j, k) for j in first for k in second]
        return np.asarray(
            sum(first[j] * second[k] * covariances[min(j, k), max(j, k)] for j, k in pairs)
        )

    moments: dict[str, Polynomial] = {}
    for name, (constant, plain, gained) in amounts.items():
        variance = covariance(plain, plain)
        size = sum(np.abs(weight * means[k]) for k, weight in plain.items())
        variance = np.where(np.abs(variance) < _ROUNDING * size**2, 0.0, variance)
        moments[f"mean_{name}"], moments[f"var_{name}"] = (constant + mean(plain),), (variance,)
        if with_rate and gained:
            moments[f"mean_{name}"] += (mean(gained),)
            moments[f"var_{name}"] += (2 * covariance(plain, gained), covariance(gained, gained))
    return {name: _or_infinite(coefficients) for name, coefficients in moments.items()}


def _or_infinite(coefficients: Polynomial) -> Polynomial:
    """A moment that has overflowed is infinite, and never a figure."""
    is_finite = np.isfinite(sum(coefficients))
    if is_finite.all():
        return coefficients
    return tuple(
        np.where(is_finite, part, 0.0 if power else np.inf)
        for power, part in enumerate(coefficients)
    )
