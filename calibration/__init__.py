"""From users' files to models."""

from ._history import History, read_history
from ._history_file import HistoryFile

__all__ = ["History", "HistoryFile", "read_history"]
