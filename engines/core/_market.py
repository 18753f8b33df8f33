"""How a liability at market rates, and the assets, respond to the state of the return model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models.economy import SeriesSpace, StateSpace
from ...models.plan import ByTerm
from ...models.values import Array


@dataclass(frozen=True, eq=False)
class RateExposure:
    """A payment due in n years is worth exp(−b(n)·x) times its value at the anchor."""

    space: StateSpace
    curve: str

    @property
    def loading(self) -> Array:
        assert self.space.market_rate
        return self.space.market_rate.loading

    def exponents(self, terms: ByTerm) -> Array:
        """b, by term and state."""
        count = terms.liability.shape[-1]
        yearly = np.tile(self.loading, (count, 1))
        if self.curve == "expected":
            for term in range(1, count):
                yearly[term] = yearly[term - 1] @ self.space.transition
        return np.asarray(yearly.cumsum(axis=0) - (1 - terms.delay) * yearly)

    @property
    def directions(self) -> Array:
        """Rows that span every b(n)."""
        count = self.space.states if self.curve == "expected" else 1
        powers = (np.linalg.matrix_power(self.space.transition, k) for k in range(count))
        return np.array([self.loading @ power for power in powers])

    @cached_property
    def surprise(self) -> Array:
        """The shocks that are expected when the rate ends a year 1 above its forecast."""
        shocks = self.loading @ self.space.state_shocks
        return np.asarray(shocks / (shocks @ shocks or 1.0))

    @property
    def state_response(self) -> Array:
        if not self.surprise.any():
            return np.asarray(self.loading / (self.loading @ self.loading))
        return self.space.state_shocks @ self.surprise

    @property
    def asset_responses(self) -> Array:
        """Each asset's log return for a surprise of 1 in the rate."""
        if isinstance(self.space, SeriesSpace) and self.space.responses is not None:
            return self.space.responses[:, 0]
        return self.space.asset_shocks @ self.surprise

    @property
    def inflation_responses(self) -> Array:
        """Each asset's log return for a surprise of 1 in expected inflation."""
        if isinstance(self.space, SeriesSpace) and self.space.responses is not None:
            return self.space.responses[:, 1]
        return np.zeros(len(self.space.means))

    def carry(self, terms: ByTerm, year: int, moved: Array) -> float:
        """What a state that has moved, and stays, multiplies that year's interest by."""
        values = (terms.liability + terms.normal_cost)[year, 1:]
        factors = np.exp(-self.exponents(terms) @ moved)
        return float(values @ factors[:-1] / (values @ factors[1:])) if values.any() else 1.0

    def hedge_ratio(self, terms: ByTerm, assets: Array | float, weights: Array) -> Array:
        """What a surprise in the rate does to today's assets, as a share of what it does to the
        liability."""
        lost = terms.liability[..., 0, :] @ (self.exponents(terms) @ self.state_response)
        offset = -assets * (weights @ self.asset_responses)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.where(lost != 0, offset / lost, 0.0) + 0.0)
