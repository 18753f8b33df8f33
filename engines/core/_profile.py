"""Moments as polynomials in the rate gain k2: the means are linear, the variances quadratic."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models.values import Array
from ._formula import Formula, Polynomial, value_at, variance_at
from ._measure import Measure
from ._outcome import Outcome, scenario_of, workings


@dataclass(frozen=True)
class Profile:
    """The outcome of a batch of policies, at every rate gain at once."""

    values: dict[str, Array]
    """What does not depend on the rate gain."""
    moments: dict[str, Polynomial]
    shape: tuple[int, ...]
    costly: Mapping[str, Callable[[], Array]] = field(default_factory=dict)
    """Values that are worked out only if they are read."""
    formulas: tuple[Callable[[Measure], Formula], ...] = ()
    """For each scenario, what gives any other exact metric."""
    own_gains: tuple[Array, ...] = ()
    """Each scenario's rate gain, if they are fixed at different values."""

    def at(self, rate_gain: ArrayLike | None = None) -> Outcome:
        """The outcome at the batch's own rate gain, or at others, which broadcast against it."""
        values: dict[str, Any] = {**self.values, **self.costly}
        if rate_gain is not None:
            values["rate_gain"] = np.asarray(rate_gain, dtype=float)
        gain = values.get("rate_gain", np.zeros(()))
        own = self.own_gains if rate_gain is None else ()
        for name, coefficients in self.moments.items():
            at = variance_at if name.startswith("var_") else value_at
            values[name] = partial(at, coefficients, own[scenario_of(name)] if own else gain)
        outcome = Outcome(values, np.broadcast_shapes(self.shape, gain.shape))
        workings(outcome).derivers = tuple(
            partial(_derive, find, own[index] if own else gain)
            for index, find in enumerate(self.formulas)
        )
        return outcome

    def polynomial(self, name: str, metric: Measure | None) -> Polynomial | None:
        """That of a metric, if it is one. The name may be marked with a scenario."""
        if name in self.moments:
            return self.moments[name]
        return self.formulas[scenario_of(name)](metric).polynomial if metric else None

    def variance(self, name: str, metric: Measure | None) -> Polynomial | None:
        """That behind a standard deviation or a coefficient of variation."""
        if (own := f"var_{name.partition('_')[2]}") in self.moments:
            return self.moments[own]
        return self.formulas[scenario_of(name)](metric).square if metric else None

    def value(self, name: str) -> Array:
        return self.values[name] if name in self.values else self.costly[name]()

    def best_gain(self, variance: str) -> Array:
        """The rate gain at which a variance is least: k2f or k2c. It is 0 where none is."""
        _, slope, curvature = self.moments[variance]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(curvature > 0, -slope / (2 * curvature), 0.0)


def _derive(find: Callable[[Measure], Formula], gain: Array, metric: Measure) -> Array:
    with np.errstate(all="ignore"):
        value = find(metric).at(gain)
    return np.where(np.isnan(value), np.inf, value)  # It has overflowed.
