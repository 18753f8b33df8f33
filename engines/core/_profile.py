"""Moments as polynomials in the rate gain k2: the means are linear, the variances quadratic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.values import Array
from ._outcome import Outcome

Polynomial = tuple[Array, ...]
"""Coefficients, the constant first."""


@dataclass(frozen=True)
class Profile:
    """The outcome of a batch of policies, at every rate gain at once."""

    values: dict[str, Array]
    """What does not depend on the rate gain."""
    moments: dict[str, Polynomial]
    shape: tuple[int, ...]
    costly: Mapping[str, Callable[[], Array]] = field(default_factory=dict)
    """Values that are worked out only if they are read."""

    def at(self, rate_gain: ArrayLike | None = None) -> Outcome:
        """The outcome at the batch's own rate gain, or at others, which broadcast against it."""
        values: dict[str, Any] = {**self.values, **self.costly}
        if rate_gain is not None:
            values["rate_gain"] = np.asarray(rate_gain, dtype=float)
        gain = values.get("rate_gain", np.zeros(()))
        for name, coefficients in self.moments.items():
            values[name] = partial(_moment, name, coefficients, gain)
        return Outcome(values, np.broadcast_shapes(self.shape, gain.shape))

    def value(self, name: str) -> Array:
        return self.values[name] if name in self.values else self.costly[name]()

    def best_gain(self, variance: str) -> Array:
        """The rate gain at which a variance is least: k2f or k2c. It is 0 where none is."""
        _, slope, curvature = self.moments[variance]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(curvature > 0, -slope / (2 * curvature), 0.0)


def _moment(name: str, coefficients: Polynomial, gain: Array) -> Array:
    moment = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        moment = moment * gain + coefficient
    # Rounding can take a variance of zero just below it.
    return np.maximum(moment, 0) if name.startswith("var_") else moment
