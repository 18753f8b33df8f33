"""The [returns] table: figures as they are given, or made from the user's files."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from ...calibration import HistoryFile, ScenarioFile, fit_returns, read_history
from ...calibration.assumptions import (
    AssumptionsFile,
    CorrelationFile,
    read_assumptions,
    read_correlations,
    wanted_assets,
)
from ...calibration.fits import FIT_OPTIONS, check_options
from ...calibration.scenarios import read_for_liability
from ...models import AssetReturns, InputError, MarketValuation, ReturnModel
from ...models.values import NoSuchCaseError, placed_under, show, suggest
from ..file import RETURN_MODELS, Table, build, choose, keyed
from ._inputs import Inputs

_FIT_KEYS = {key for keys in FIT_OPTIONS.values() for key in keys}
_ASSUMPTION_KEYS = ("assumptions", "correlation_matrix", "use")


@dataclass(frozen=True)
class ResolvedReturns:
    model: ReturnModel
    table: Table
    """The table with figures in place of any history or assumptions, so that it needs no file."""


def resolve_returns(
    table: Table, inputs: Inputs, market: MarketValuation | None = None, inflation: Any = None
) -> ResolvedReturns:
    """The plan's ``market`` and the table [inflation] may name a file's columns."""
    realised = inflation.get("series") if isinstance(inflation, dict) else None
    if given := [key for key in _ASSUMPTION_KEYS if key in table]:
        if table.get("model") != "assets":
            problem = 'only model = "assets" reads this'
            raise InputError(
                problem, 'Set model = "assets"', f"returns.{given[0]}", table[given[0]]
            )
        return _from_assumptions(table, inputs)
    if table.get("model") == "scenarios" and "assets" not in table:
        model = _from_scenarios(table, inputs, market, realised)
        return ResolvedReturns(model, inputs.with_full_paths(table))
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
            known = [*kind.model_fields, "history", *not_fitted]
            if kind is AssetReturns:
                known += _ASSUMPTION_KEYS
            remedy = suggest(key, dict.fromkeys(known))
            raise InputError("unknown key", remedy, f"returns.{key}", value)
    if "history" not in table:
        return ResolvedReturns(build(kind, table, "returns"), table)
    for key, value in table.items():
        if key not in ("model", "history", *not_fitted):
            problem = "the history is fitted, so this figure would be ignored"
            remedy = "Remove it, or remove history"
            if key == "factors":
                remedy = 'To fit a yield, put factors = { yield = "its header" } inside history'
            raise InputError(problem, remedy, f"returns.{key}", value)
    if not isinstance(table["history"], dict):
        remedy = 'Write history = { file = "returns.csv", columns = { equity = "its header" } }'
        raise InputError("not a table", remedy, "returns.history", table["history"])
    table = table | {"history": _marking_inflation(table["history"], realised)}
    source = build(HistoryFile, table["history"], "returns.history")
    options = {key: table[key] for key in not_fitted if key in table}
    with keyed("returns.history"):
        history = inputs.once(
            "history", table["history"], lambda: read_history(source, inputs.folder)
        )
    try:
        fit = inputs.once("fit", table, lambda: fit_returns(history, table["model"], **options))
    except InputError as error:
        raise placed_under(
            error, "returns" if error.key in not_fitted else "returns.history"
        ) from None
    return ResolvedReturns(fit.returns, fit.table)


def _marking_inflation(keys: Table, realised: Any) -> Table:
    """Say which factor is realised inflation, since it is not read as a rate is."""
    factors = keys.get("factors")
    if not isinstance(factors, dict):
        return keys
    if isinstance(realised, str) and realised in factors:
        if keys.get("inflation_factor", realised) != realised:
            problem = "the file's inflation_factor is another"
            raise InputError(problem, "Remove that key", "inflation.series", realised)
        return keys | {"inflation_factor": realised}
    return keys


def _from_scenarios(
    table: Table, inputs: Inputs, market: MarketValuation | None, realised: str | None
) -> ReturnModel:
    keys = {key: value for key, value in table.items() if key != "model"}
    rate, expected = (market.series, market.inflation_series) if market else (None, None)
    follows_short_rate = bool(
        market and rate in (None, "short_rate") and "short_rate_column" in keys
    )
    named = {
        "plan.market.series": None if follows_short_rate else rate,
        "plan.market.inflation_series": expected,
        "inflation.series": realised,
    }
    factors = keys.get("factors", {})
    headers = {}  # A series that is no factor's name is taken for a header.
    if isinstance(factors, dict):
        headers = {name: key for key, name in named.items() if name and name not in factors}
    if headers:
        others = {name: text for name, text in factors.items() if text not in list(headers)}
        keys["factors"] = others | {name: name for name in headers}
    keys = _marking_inflation(keys, realised)
    source = build(ScenarioFile, keys, "returns")
    try:
        returns = inputs.once(
            "scenarios",
            keys | {"follows_short_rate": follows_short_rate},
            lambda: read_for_liability(source, inputs.folder, follows_short_rate),
        ).returns
    except InputError as error:
        header = error.key.removeprefix("factors.")
        if header == error.key or header not in headers:
            raise placed_under(error, "returns") from None
        remedy = suggest(header, factors) if factors and error.value == header else error.remedy
        raise InputError(error.problem, remedy, headers[header], header) from None
    for key, name in named.items():
        is_read_as_rate = key != "inflation.series" and name == source.realised
        if name and is_read_as_rate and returns.factors[name].shape == returns.shape:
            problem = "this is realised inflation, which is not known at the start of its year"
            remedy = "Name another column, or give last year's rate in a period 0 of a yearly file"
            raise InputError(problem, remedy, key, name)
    return returns


def _from_assumptions(table: Table, inputs: Inputs) -> ResolvedReturns:
    """Figures that are typed beside the files take the place of those that are read."""
    known = [*AssetReturns.model_fields, *_ASSUMPTION_KEYS]
    for key, value in table.items():
        if key == "history":
            problem = "the figures come from a history or from assumptions, not both"
            remedy = f"Remove it, or remove {', '.join(k for k in _ASSUMPTION_KEYS if k in table)}"
            raise InputError(problem, remedy, "returns.history", value)
        if key not in known:
            remedy = suggest(key, known)
            if key in AssumptionsFile.model_fields:
                remedy = f"Put it beside the path: assumptions = {{ file = ..., {key} = ... }}"
            raise InputError("unknown key", remedy, f"returns.{key}", value)
    assets, labels, all_labels = _assets(table, inputs)
    pairs = _correlations(table, labels, all_labels, inputs)
    figures = {"model": "assets", "assets": assets, "correlations": pairs}
    try:
        return ResolvedReturns(build(AssetReturns, figures, "returns"), figures)
    except NoSuchCaseError as error:
        if "correlation_matrix" not in table:
            raise
        key = "returns.correlation_matrix"
        remedy = "Check those correlations against their source"
        if "assumptions" in table:
            remedy += ", or list the assets that you want in returns.use, without the one at fault"
        raise NoSuchCaseError(error.problem, remedy, key, table["correlation_matrix"]) from None


def _assets(table: Table, inputs: Inputs) -> tuple[Table, dict[str, str], list[str]]:
    """The assets' figures, the names to look for in a matrix, and all the names beside those."""
    typed = table.get("assets", {})
    if not isinstance(typed, Mapping):
        remedy = 'Write assets.NAME = { mean = "7%" }. To choose among the assets, write use'
        raise InputError("not a table", remedy, "returns.assets", typed)
    if "assumptions" not in table:
        if "use" in table or not typed:
            remedy = "Add the file of expected returns and volatilities; or give assets, and no use"
            raise InputError("this is missing", remedy, "returns.assumptions")
        return dict(typed), {name: name for name in typed}, list(typed)
    with keyed("returns.use"):
        wanted = wanted_assets(table["use"]) if "use" in table else None
    with _file_at(table, "assumptions") as keys:
        source = AssumptionsFile(**keys)
        read = inputs.once(
            "assumptions",
            [inputs.with_full_paths(keys), list((wanted or {}).items())],
            lambda: read_assumptions(source, wanted, inputs.folder),
        )
    assets: Table = dict(read.assets)
    for name, figures in typed.items():
        key = f"returns.assets.{name}"
        if name not in assets:
            problem = "no asset of this name was read from the assumptions"
            raise InputError(problem, suggest(name, assets), key, figures)
        if not isinstance(figures, Mapping):
            raise InputError("not a table", 'Write { mean = "7%" }, say', key, figures)
        assets[name] = {**assets[name], **figures}
    return assets, read.labels, read.all_labels


def _correlations(
    table: Table, labels: dict[str, str], all_labels: list[str], inputs: Inputs
) -> list[Any]:
    typed = table.get("correlations", [])
    if not isinstance(typed, list | tuple):
        remedy = 'Name each pair to change, as in correlations = [["equity", "bond", 0.2]]'
        raise InputError("not a list of pairs", remedy, "returns.correlations", typed)
    if "correlation_matrix" not in table:
        if "correlations" not in table and len(labels) > 1:
            raise InputError(
                "this is missing, and assets are seldom independent",
                "Add the file of correlations, which may be the same file; or type them in as "
                "returns.correlations, where [] says that there are none",
                "returns.correlation_matrix",
            )
        return list(typed)
    with _file_at(table, "correlation_matrix") as keys:
        source = CorrelationFile(**keys)
        read = inputs.once(
            "correlations",
            [inputs.with_full_paths(keys), list(labels.items()), all_labels],
            lambda: read_correlations(source, labels, all_labels, inputs.folder),
        )
    replaced = [pair[:2] for pair in typed if isinstance(pair, list | tuple)]
    named = {frozenset(map(str, pair)) for pair in replaced}
    # Typed pairs come first, so that an error gives their place in the study.
    return [*typed, *(list(pair) for pair in read.pairs if frozenset(pair[:2]) not in named)]


@contextmanager
def _file_at(table: Table, name: str) -> Iterator[Table]:
    """The keys of a file that is given as a path or as a table; and errors placed under it."""
    given = table[name]
    is_path = isinstance(given, str | PurePath)
    if not is_path and not isinstance(given, Mapping):
        remedy = 'Write its path in quotes, or { file = "its path" }'
        raise InputError("neither a path nor a table", remedy, f"returns.{name}", given)
    try:
        yield {"file": str(given)} if is_path else {str(k): v for k, v in given.items()}
    except InputError as error:
        if error.key == "use":
            raise placed_under(error, "returns") from None
        remedy = error.remedy
        if is_path and error.key not in ("", "file") and not remedy.endswith("?"):
            example = f"{name} = {{ file = {show(str(given))}, {error.key} = ... }}"
            remedy += f". That key goes beside the path, as in {example}"
        raise placed_under(
            InputError(error.problem, remedy, error.key, error.value), f"returns.{name}"
        ) from None


def changes_the_fit(keys: Iterable[str]) -> bool:
    """Other keys under ``returns`` change the figures that were fitted or read."""
    sources = ("history", "model", "order", "persistence", *_ASSUMPTION_KEYS)
    return any(key.startswith(f"returns.{source}") for key in keys for source in sources)
