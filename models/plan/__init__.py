"""A plan's figures, as they are given or as they are valued from its members."""

from ._bases import AmortizationBase
from ._by_year import ByYear, Schedule
from ._member_plan import MemberPlan
from ._members import Members, Scheme, member_fault
from ._model_plan import model_plan, model_plan_keys
from ._plan import Basis, Plan

__all__ = [
    "AmortizationBase",
    "Basis",
    "ByYear",
    "MemberPlan",
    "Members",
    "Plan",
    "Schedule",
    "Scheme",
    "member_fault",
    "model_plan",
    "model_plan_keys",
]
