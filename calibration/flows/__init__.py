"""Figures by year or by term, whether they run down or across, and their units."""

from ._across import across_error, across_words, turned
from ._cash_flows import CashFlowFile, read_cash_flows
from ._curve import SpotRateFile, read_spot_rates
from ._headings import bare_name, says_percent, says_yearly_rate, stated_months, title_of
from ._periods import PERIOD_NAMES, Periods, names_periods, period_column, read_periods
from ._plan_years import ByYearFile, read_by_year
from ._yearly_table import Figure, YearlyTable, read_yearly_table

__all__ = [
    "PERIOD_NAMES",
    "ByYearFile",
    "CashFlowFile",
    "Figure",
    "Periods",
    "SpotRateFile",
    "YearlyTable",
    "across_error",
    "across_words",
    "bare_name",
    "names_periods",
    "period_column",
    "read_by_year",
    "read_cash_flows",
    "read_periods",
    "read_spot_rates",
    "read_yearly_table",
    "says_percent",
    "says_yearly_rate",
    "stated_months",
    "title_of",
    "turned",
]
