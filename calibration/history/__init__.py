"""Histories of returns, prices and yields."""

from ._growth import GROWTH_FACTORS, stays_near_one
from ._history import History, read_history
from ._history_file import HistoryFile
from ._series import read_series
from ._units import IN_WORDS

__all__ = [
    "GROWTH_FACTORS",
    "IN_WORDS",
    "History",
    "HistoryFile",
    "read_history",
    "read_series",
    "stays_near_one",
]
