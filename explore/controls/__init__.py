"""The page's controls, and the changes that they make to a study."""

from ._assumptions import with_expected_return, with_true_discount_rate
from ._changes import changed, value_at, with_nothing_to_search, without
from ._control import Control
from ._controls import EXPECTED, LIMITS, PLAN, POLICY, RANGES, constraints_of, controls_of
from ._stress import ADDED_STRESS, EVERY_STRESS, with_standard_stresses

__all__ = [
    "ADDED_STRESS",
    "EVERY_STRESS",
    "EXPECTED",
    "LIMITS",
    "PLAN",
    "POLICY",
    "RANGES",
    "Control",
    "changed",
    "constraints_of",
    "controls_of",
    "value_at",
    "with_expected_return",
    "with_nothing_to_search",
    "with_standard_stresses",
    "with_true_discount_rate",
    "without",
]
