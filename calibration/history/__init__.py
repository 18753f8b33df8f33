"""Histories and scenarios of returns."""

from ._history import History, read_history
from ._history_file import HistoryFile
from ._scenarios import ScenarioFile, read_scenarios
from ._series import read_series

__all__ = [
    "History",
    "HistoryFile",
    "ScenarioFile",
    "read_history",
    "read_scenarios",
    "read_series",
]
