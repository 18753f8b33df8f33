"""Figures by year or by term, whether they run down or across, and their units."""

from ._cash_flows import CashFlowFile, read_cash_flows
from ._curve import SpotRateFile, read_spot_rates
from ._periods import (
    PERIOD_NAMES,
    Periods,
    names_periods,
    period_column,
    read_periods,
    warn_of_part_year,
)
from ._plan_years import ByYearFile, read_by_year
from ._tranches import read_tranches

__all__ = [
    "PERIOD_NAMES",
    "ByYearFile",
    "CashFlowFile",
    "Periods",
    "SpotRateFile",
    "names_periods",
    "period_column",
    "read_by_year",
    "read_cash_flows",
    "read_periods",
    "read_spot_rates",
    "read_tranches",
    "warn_of_part_year",
]
