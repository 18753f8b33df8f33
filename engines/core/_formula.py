"""An exact metric as a function of the rate gain k2, and the yearly moments that it is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from ...models.values import Array
from ._figures import Figures

Polynomial = tuple[Array, ...]
"""Coefficients, the constant first."""


def value_at(coefficients: Polynomial, gain: Array) -> Array:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * gain + coefficient
    return value


def variance_at(coefficients: Polynomial, gain: Array) -> Array:
    """Rounding can take a variance of zero just below it."""
    return np.maximum(value_at(coefficients, gain), 0)


def weighted_sum(terms: Iterable[tuple[Any, Polynomial]]) -> Polynomial:
    total: Polynomial = ()
    for weight, term in terms:
        total = tuple(a + weight * b for a, b in zip_longest(total, term, fillvalue=np.zeros(())))
    return total


@dataclass(frozen=True)
class Formula:
    """For a batch of policies. A solver finds the best gain in closed form where it can."""

    at: Callable[[Array], Array]
    polynomial: Polynomial | None = None
    """Its coefficients, if it has any."""
    square: Polynomial | None = None
    """For a standard deviation, those of its variance."""

    @classmethod
    def of(cls, coefficients: Polynomial) -> "Formula":
        return cls(partial(value_at, coefficients), coefficients)


@dataclass(frozen=True)
class Course:
    """What the exact engine knows of a batch of policies in each year, as `Paths` are what a
    simulation knows."""

    figures: Figures
    moments: Callable[[int], Mapping[str, Polynomial]]
    """From a year, the mean and the variance of the fund and of the contribution."""
    compound_return: Callable[[], Array]
