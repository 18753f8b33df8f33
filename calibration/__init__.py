"""From users' files to models."""

from .bases import BasesFile, read_bases
from .fits import Fit, FundFit, fit_fund, fit_returns
from .flows import ByYearFile, read_by_year
from .history import History, HistoryFile, read_history
from .life import LifeTableFile, LifeTableReading, read_life_table
from .members import (
    MemberFile,
    MemberGrids,
    MemberLists,
    read_members,
)
from .scenarios import ScenarioFile, read_scenarios

__all__ = [
    "BasesFile",
    "ByYearFile",
    "Fit",
    "FundFit",
    "History",
    "HistoryFile",
    "LifeTableFile",
    "LifeTableReading",
    "MemberFile",
    "MemberGrids",
    "MemberLists",
    "ScenarioFile",
    "fit_fund",
    "fit_returns",
    "read_bases",
    "read_by_year",
    "read_history",
    "read_life_table",
    "read_members",
    "read_scenarios",
]
