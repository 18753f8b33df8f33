"""Histories of returns, prices and yields."""

from ._growth import GROWTH_FACTORS, not_returns, stays_near_one
from ._history import History, read_history
from ._history_file import HistoryFile
from ._inflation import check_price_index, is_price_index, names_inflation, realised_factor
from ._inflation_file import InflationFile, read_inflation_history
from ._rates import Written, falls_with, headed_timing, read_rates
from ._series import read_series
from ._units import warn_of_logarithms

__all__ = [
    "GROWTH_FACTORS",
    "History",
    "HistoryFile",
    "InflationFile",
    "Written",
    "check_price_index",
    "falls_with",
    "headed_timing",
    "is_price_index",
    "names_inflation",
    "not_returns",
    "read_history",
    "read_inflation_history",
    "read_rates",
    "read_series",
    "realised_factor",
    "stays_near_one",
    "warn_of_logarithms",
]
