"""Funding policies, and the settings of a projection."""

from ._own_rule import Decision, Rule, State, own_values, rules_by_name
from ._policy import (
    WEIGHT_PREFIX,
    WEIGHT_SUM_TOLERANCE,
    AggregatePolicy,
    Policy,
    SpreadPolicy,
    rule_keys,
    split_weights,
    weight_limits,
)
from ._projection import MOST_YEARS, Horizon, Recovery, Seed, Simulation, read_level
from ._rule_keys import read_payroll_share

__all__ = [
    "MOST_YEARS",
    "WEIGHT_PREFIX",
    "WEIGHT_SUM_TOLERANCE",
    "AggregatePolicy",
    "Decision",
    "Horizon",
    "Policy",
    "Recovery",
    "Rule",
    "Seed",
    "Simulation",
    "SpreadPolicy",
    "State",
    "own_values",
    "read_level",
    "read_payroll_share",
    "rule_keys",
    "rules_by_name",
    "split_weights",
    "weight_limits",
]
