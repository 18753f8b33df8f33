"""The [returns] table: figures as they are given, or made from the user's files."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...calibration import HistoryFile, ScenarioFile, fit_returns, read_history, read_scenarios
from ...calibration.fits import FIT_OPTIONS, check_options
from ...models import InputError, ReturnModel
from ...models.values import suggest
from ..file import RETURN_MODELS, Table, build, choose, keyed
from ._inputs import Inputs

_FIT_KEYS = {key for keys in FIT_OPTIONS.values() for key in keys}


@dataclass(frozen=True)
class ResolvedReturns:
    model: ReturnModel
    table: Table
    """The table with fitted figures in place of any history, so that it needs no file."""


def resolve_returns(table: Table, inputs: Inputs) -> ResolvedReturns:
    if table.get("model") == "scenarios" and "assets" not in table:
        listed = build(ScenarioFile, {k: v for k, v in table.items() if k != "model"}, "returns")
        with keyed("returns"):
            read = inputs.once("scenarios", table, lambda: read_scenarios(listed, inputs.folder))
        return ResolvedReturns(read.returns, inputs.with_full_paths(table))
    kind = choose(RETURN_MODELS, table, "returns.model")
    not_fitted = FIT_OPTIONS.get(table["model"], ())
    for key, value in table.items():
        if key in _FIT_KEYS and key not in kind.model_fields:
            if "history" not in table:
                problem = "only a fit to a history reads this"
                raise InputError(problem, "Remove it, or add history", f"returns.{key}", value)
            with keyed("returns"):
                check_options(table["model"], {key: value})
        elif key != "history" and key not in kind.model_fields:
            remedy = suggest(key, dict.fromkeys([*kind.model_fields, "history", *not_fitted]))
            raise InputError("unknown key", remedy, f"returns.{key}", value)
    if "history" not in table:
        return ResolvedReturns(build(kind, table, "returns"), table)
    for key, value in table.items():
        if key not in ("model", "history", *not_fitted):
            problem = "the history is fitted, so this figure would be ignored"
            raise InputError(problem, "Remove it, or remove history", f"returns.{key}", value)
    if not isinstance(table["history"], dict):
        remedy = 'Write history = { file = "returns.csv", columns = { equity = "its header" } }'
        raise InputError("not a table", remedy, "returns.history", table["history"])
    source = build(HistoryFile, table["history"], "returns.history")
    options = {key: table[key] for key in not_fitted if key in table}
    with keyed("returns.history"):
        history = inputs.once(
            "history", table["history"], lambda: read_history(source, inputs.folder)
        )
    try:
        fit = inputs.once("fit", table, lambda: fit_returns(history, table["model"], **options))
    except InputError as error:
        raise error._under("returns" if error.key in not_fitted else "returns.history") from None
    return ResolvedReturns(fit.returns, fit.table)


def changes_the_fit(keys: Iterable[str]) -> bool:
    """Other keys under ``returns`` change the figures that were fitted."""
    return any(
        key.startswith(("returns.history", "returns.model", "returns.order")) for key in keys
    )
