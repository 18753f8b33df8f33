"""The moments that a rule must match, and the year in which it acts. The liability is 1."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....models.economy import StateSpace
from ....models.values import Array

CONTRIBUTION, FUND, FUND_SQUARED, CONTRIBUTION_SQUARED = range(4)
"""The yearly costs. Each amount is measured from the target's mean, in the target's deviations."""


@dataclass(frozen=True, eq=False)
class Target:
    space: StateSpace
    growth: float
    benefits: float
    mean_fund: float
    sd_fund: float
    mean_contribution: float
    sd_contribution: float
    mix: Array
    """That of the policy whose moments these are."""

    def costs(self, fund: Array, invested: Array) -> Array:
        paid = (invested - fund + self.benefits - self.mean_contribution) / self.sd_contribution
        held = np.broadcast_to((fund - self.mean_fund) / self.sd_fund, paid.shape)
        return np.array([paid, held, held**2, paid**2])

    def moments(self, costs: Array) -> dict[str, float]:
        """From the long-run averages of the costs."""
        paid, held, held_squared, paid_squared = costs.tolist()
        return {
            "mean_fund": self.mean_fund + self.sd_fund * held,
            "var_fund": self.sd_fund**2 * max(held_squared - held**2, 0.0),
            "mean_contribution": self.mean_contribution + self.sd_contribution * paid,
            "var_contribution": self.sd_contribution**2 * max(paid_squared - paid**2, 0.0),
        }

    @cached_property
    def state_deviation(self) -> float:
        """0 where there is no state, or one that never moves."""
        return math.sqrt(self.space.state_covariance.sum())

    @cached_property
    def with_state(self) -> Array:
        """Each asset's log return for a surprise of one deviation in the state."""
        if not self.state_deviation:
            return np.zeros(len(self.mix))
        shocks = self.space.state_shocks[0]
        return np.asarray(self.space.asset_shocks @ shocks / np.linalg.norm(shocks))

    @cached_property
    def covariance(self) -> Array:
        return self.space.asset_shocks @ self.space.asset_shocks.T

    @cached_property
    def own_covariance(self) -> Array:
        """What that surprise leaves."""
        return self.covariance - np.outer(self.with_state, self.with_state)

    @property
    def is_rebalanced(self) -> bool:
        return self.space.rebalanced and len(self.mix) > 1

    def mean_log(self, mixes: Array, states: Array) -> Array:
        """Net of payroll growth. States are in deviations, and move every asset alike."""
        moved = self.space.state_loadings[0].sum() * self.state_deviation * states
        return np.asarray(self.space.mean_log(mixes) - math.log1p(self.growth) + moved)

    def mean_log_slopes(self, mixes: Array) -> Array:
        if not self.is_rebalanced:
            return self.space.means
        return self.space.means + np.diagonal(self.covariance) / 2 - mixes @ self.covariance
