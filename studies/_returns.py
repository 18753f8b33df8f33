"""The [returns] table: figures as they are given, or fitted to the user's history."""

from dataclasses import dataclass
from pathlib import Path

from ..calibration import Fit, HistoryFile, fit_returns, read_history
from ..models import InputError, ReturnModel
from ..models._errors import suggest
from ._tables import RETURN_MODELS, Table, build, choose


@dataclass(frozen=True)
class ResolvedReturns:
    model: ReturnModel
    table: Table
    """The table with fitted figures in place of any history, so that it needs no file."""
    fit: Fit | None = None


def resolve_returns(table: Table, folder: Path) -> ResolvedReturns:
    kind = choose(RETURN_MODELS, table, "returns.model")
    for key, value in table.items():
        if key != "history" and key not in kind.model_fields:
            remedy = suggest(key, [*kind.model_fields, "history"])
            raise InputError("unknown key", remedy, f"returns.{key}", value)
    if "history" not in table:
        return ResolvedReturns(build(kind, table, "returns"), table)
    for key in [key for key in table if key not in ("model", "history")]:
        problem = "the history is fitted, so this figure would be ignored"
        raise InputError(problem, "Remove it, or remove history", f"returns.{key}", table[key])
    if not isinstance(table["history"], dict):
        remedy = 'Write history = { file = "returns.csv", columns = { equity = "its header" } }'
        raise InputError("not a table", remedy, "returns.history", table["history"])
    source = build(HistoryFile, table["history"], "returns.history")
    try:
        fit = fit_returns(read_history(source, folder), table["model"])
    except InputError as error:
        raise error.under("returns.history") from None
    return ResolvedReturns(fit.returns, fit.table, fit)
