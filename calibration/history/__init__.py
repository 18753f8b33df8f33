"""Histories of returns, prices and yields."""

from ._growth import GROWTH_FACTORS, not_returns, stays_near_one
from ._history import History, read_history
from ._history_file import HistoryFile
from ._rates import Written, falls_with, headed_timing, read_rates
from ._series import read_series
from ._units import warn_of_logarithms

__all__ = [
    "GROWTH_FACTORS",
    "History",
    "HistoryFile",
    "Written",
    "falls_with",
    "headed_timing",
    "not_returns",
    "read_history",
    "read_rates",
    "read_series",
    "stays_near_one",
    "warn_of_logarithms",
]
