"""The model plan of Huang & Cairns, "On the control of defined-benefit pension plans"."""

from ._numbers import read_at, read_rate
from ._plan import Plan

_ENTRY_AGE, _RETIREMENT_AGE = 25, 65


def model_plan(valuation_rate: float) -> Plan:
    """One member at each age from 25 to 65, who earns a lump sum of 1 for each year served.

    >>> round(model_plan(0.02).liability, 2)
    644.87
    """
    rate = read_at("valuation_rate", valuation_rate, read_rate) or 0.0
    career = _RETIREMENT_AGE - _ENTRY_AGE
    liability = sum(service / (1 + rate) ** (career - service) for service in range(career + 1))
    return Plan(liability=liability, benefits=career, valuation_rate=rate)
