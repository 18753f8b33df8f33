"""Funding policies, and the settings of a projection."""

from ._glide_path import glide_mixes
from ._nested import inner_values
from ._own_rule import (
    Decision,
    Rule,
    State,
    as_recorded,
    is_rule_record,
    own_values,
    rules_by_name,
    with_own_values,
)
from ._policy import (
    RAMPS,
    AggregatePolicy,
    FixedPolicy,
    Policy,
    SpreadPolicy,
    TablePolicy,
)
from ._projection import MOST_YEARS, Horizon, Recovery, Seed, Simulation, read_level
from ._risk_sharing import Cola, CostSharing
from ._rule_keys import NORMAL_COST, read_payroll_share
from ._settings import (
    RULE_KEYS,
    WEIGHT_PREFIX,
    in_turn,
    linear_settings,
    rule_keys,
    rule_numbers,
    rule_values,
    split_weights,
    with_settings,
    without_rules,
)
from ._stress_path import StressPath, assets_named, check_length, path_returns
from ._weights import WEIGHT_SUM_TOLERANCE, SearchableWeight, weight_limits

__all__ = [
    "MOST_YEARS",
    "NORMAL_COST",
    "RAMPS",
    "RULE_KEYS",
    "WEIGHT_PREFIX",
    "WEIGHT_SUM_TOLERANCE",
    "AggregatePolicy",
    "Cola",
    "CostSharing",
    "Decision",
    "FixedPolicy",
    "Horizon",
    "Policy",
    "Recovery",
    "Rule",
    "SearchableWeight",
    "Seed",
    "Simulation",
    "SpreadPolicy",
    "State",
    "StressPath",
    "TablePolicy",
    "as_recorded",
    "assets_named",
    "check_length",
    "glide_mixes",
    "in_turn",
    "inner_values",
    "is_rule_record",
    "linear_settings",
    "own_values",
    "path_returns",
    "read_level",
    "read_payroll_share",
    "rule_keys",
    "rule_numbers",
    "rule_values",
    "rules_by_name",
    "split_weights",
    "weight_limits",
    "with_own_values",
    "with_settings",
    "without_rules",
]
