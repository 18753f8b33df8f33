"""The model plan of Huang & Cairns, "On the control of defined-benefit pension plans"."""

from typing import Any

from ..members import Members, Scheme
from ..values import Range
from ._member_plan import MemberPlan

_ENTRY_AGE, _RETIREMENT_AGE = 25, 65


def model_plan_keys() -> dict[str, Any]:
    ages = range(_ENTRY_AGE, _RETIREMENT_AGE + 1)
    return {
        "members": Members(
            age=ages, service=[age - _ENTRY_AGE for age in ages], salary=[1] * len(ages)
        ),
        "scheme": Scheme(
            accrual=1, benefit="lump-sum", retirement_age=_RETIREMENT_AGE, salary_growth=0
        ),
        "cost_method": "projected-unit-credit",
        "membership": "stationary",
    }


def model_plan(valuation_rate: float | Range) -> MemberPlan:
    """One member at each age from 25 to 65, who earns a lump sum of 1 for each year served.

    Args:
        valuation_rate: The yearly discount rate, as a fraction; or a `Range` to search.

    Returns:
        A stationary plan, valued by the projected unit credit method, in units of one salary.

    Example:
        >>> round(model_plan(0.02).liability, 2)
        644.87
    """
    return MemberPlan(valuation_rate=valuation_rate, **model_plan_keys())
