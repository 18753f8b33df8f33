"""From users' files to models."""

from ._fit import Fit, fit_returns
from ._fund_fit import FundFit, fit_fund
from ._history import History, read_history
from ._history_file import HistoryFile
from ._life import LifeTableReading, read_life_table
from ._life_file import LifeTableFile
from ._members import MemberFile, MemberGrids, read_members
from ._plan_years import ByYearFile, read_by_year
from ._scenarios import ScenarioFile, read_scenarios

__all__ = [
    "ByYearFile",
    "Fit",
    "FundFit",
    "History",
    "HistoryFile",
    "LifeTableFile",
    "LifeTableReading",
    "MemberFile",
    "MemberGrids",
    "ScenarioFile",
    "fit_fund",
    "fit_returns",
    "read_by_year",
    "read_history",
    "read_life_table",
    "read_members",
    "read_scenarios",
]
