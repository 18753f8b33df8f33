"""From users' files to models."""

from ._fit import Fit, fit_returns
from ._history import History, read_history
from ._history_file import HistoryFile

__all__ = ["Fit", "History", "HistoryFile", "fit_returns", "read_history"]
