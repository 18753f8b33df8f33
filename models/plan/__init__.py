"""A plan's figures, as they are given or as they are valued from its members."""

from ..indexation import LONGEST_TERM
from ..members import member_fault
from ._bases import LONGEST_BASE, AmortizationBase
from ._by_year import ByYear, Schedule
from ._cash_flow_plan import CashFlowPlan
from ._figures import Basis, PlanFigures
from ._given import GivenFigures
from ._member_plan import MemberPlan
from ._model_plan import model_plan, model_plan_keys
from ._oddities import about_drift
from ._opening import deferred_by_year, deferred_today
from ._plan import Plan, figures_of
from ._published import Published
from ._stated_at import StatedAt
from ._terms import ByTerm, MarketValuation
from ._valued_plan import ValuedPlan

__all__ = [
    "LONGEST_BASE",
    "LONGEST_TERM",
    "AmortizationBase",
    "Basis",
    "ByTerm",
    "ByYear",
    "CashFlowPlan",
    "GivenFigures",
    "MarketValuation",
    "MemberPlan",
    "Plan",
    "PlanFigures",
    "Published",
    "Schedule",
    "StatedAt",
    "ValuedPlan",
    "about_drift",
    "deferred_by_year",
    "deferred_today",
    "figures_of",
    "member_fault",
    "model_plan",
    "model_plan_keys",
]
