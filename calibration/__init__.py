"""From users' files to models."""

from ._fit import Fit, fit_returns
from ._history import History, read_history
from ._history_file import HistoryFile
from ._plan_years import ByYearFile, read_by_year
from ._scenarios import ScenarioFile, read_scenarios

__all__ = [
    "ByYearFile",
    "Fit",
    "History",
    "HistoryFile",
    "ScenarioFile",
    "fit_returns",
    "read_by_year",
    "read_history",
    "read_scenarios",
]
