"""Funding policies, and the settings of a projection."""

from ._policy import (
    WEIGHT_PREFIX,
    WEIGHT_SUM_TOLERANCE,
    AggregatePolicy,
    Policy,
    SpreadPolicy,
    split_weights,
    weight_limits,
)
from ._projection import MOST_YEARS, Horizon, Recovery, Seed, Simulation, read_level
from ._rule_keys import IDLE_RULES, read_payroll_share

__all__ = [
    "IDLE_RULES",
    "MOST_YEARS",
    "WEIGHT_PREFIX",
    "WEIGHT_SUM_TOLERANCE",
    "AggregatePolicy",
    "Horizon",
    "Policy",
    "Recovery",
    "Seed",
    "Simulation",
    "SpreadPolicy",
    "read_level",
    "read_payroll_share",
    "split_weights",
    "weight_limits",
]
