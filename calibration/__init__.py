"""From users' files to models."""

from .bases import BasesFile, read_bases
from .fits import Fit, FundFit, fit_fund, fit_inflation, fit_returns
from .flows import (
    ByYearFile,
    CashFlowFile,
    SpotRateFile,
    read_by_year,
    read_cash_flows,
    read_spot_rates,
)
from .history import History, HistoryFile, InflationFile, read_history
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
    "CashFlowFile",
    "Fit",
    "FundFit",
    "History",
    "HistoryFile",
    "InflationFile",
    "LifeTableFile",
    "LifeTableReading",
    "MemberFile",
    "MemberGrids",
    "MemberLists",
    "ScenarioFile",
    "SpotRateFile",
    "fit_fund",
    "fit_inflation",
    "fit_returns",
    "read_bases",
    "read_by_year",
    "read_cash_flows",
    "read_history",
    "read_life_table",
    "read_members",
    "read_scenarios",
    "read_spot_rates",
]
