"""The [returns] table: figures as they are given, or fitted to the user's history."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..calibration import Fit, HistoryFile, fit_returns, read_history
from ..models import InputError, ReturnModel
from ..models._errors import suggest
from ._inputs import Inputs
from ._tables import RETURN_MODELS, Table, build, choose, keyed


@dataclass(frozen=True)
class ResolvedReturns:
    model: ReturnModel
    table: Table
    """The table with fitted figures in place of any history, so that it needs no file."""
    fit: Fit | None = None


def resolve_returns(table: Table, inputs: Inputs) -> ResolvedReturns:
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
    with keyed("returns.history"):
        history = inputs.once(
            "history", table["history"], lambda: read_history(source, inputs.folder)
        )
        fit = inputs.once("fit", table, lambda: fit_returns(history, table["model"]))
    return ResolvedReturns(fit.returns, fit.table, fit)


def changes_the_fit(keys: Iterable[str]) -> bool:
    """Other keys under ``returns`` change the figures that were fitted."""
    return any(key.startswith(("returns.history", "returns.model")) for key in keys)


def with_full_path(table: Table, inputs: Inputs) -> Table:
    """The table with its history's file named so that it is found from any folder."""
    history = table.get("history")
    if not isinstance(history, dict) or not isinstance(history.get("file"), str):
        return table
    path = (inputs.folder / history["file"].replace("\\", "/")).absolute()
    return table | {"history": history | {"file": str(path)}}
