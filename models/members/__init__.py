"""A plan's members, the benefits that they are promised, and the value of those benefits."""

from ._earned import earned_by_year, earned_stationary
from ._in_payment import in_payment_by_year, in_payment_stationary
from ._members import Members, member_fault
from ._scheme import RATE_TABLES, Refund, Scheme, Tier, Unreduced
from ._valuation import (
    COST_METHODS,
    CostMethod,
    Factors,
    value_by_year,
    value_stationary,
    value_today,
)
from ._workforce import Workforce, workforce_of

__all__ = [
    "COST_METHODS",
    "RATE_TABLES",
    "CostMethod",
    "Factors",
    "Members",
    "Refund",
    "Scheme",
    "Tier",
    "Unreduced",
    "Workforce",
    "earned_by_year",
    "earned_stationary",
    "in_payment_by_year",
    "in_payment_stationary",
    "member_fault",
    "value_by_year",
    "value_stationary",
    "value_today",
    "workforce_of",
]
