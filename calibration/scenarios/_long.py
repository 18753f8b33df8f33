"""Scenarios in a long table: a row for each period of each scenario."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ..flows import PERIOD_NAMES, Periods, names_periods, period_column
from ..tables import (
    Grid,
    Table,
    bare_name,
    find_table,
    is_missing,
    is_word,
    needless,
    note,
    tidy,
    warn,
)
from ._file import (
    ONLY_ASSET,
    SCENARIO_WORDS,
    SHORT_RATE,
    Paths,
    ScenarioFile,
    WrittenScenarios,
    is_asset,
    named_series,
)

_SCENARIO = re.compile(rf"{SCENARIO_WORDS}(?: ?(?:id|no|nr|number|name))?")
_WEIGHT = re.compile(r"(?:scenario )?(?:weights?|prob|probability|likelihood)")


def find_long_table(grids: Sequence[Grid], source: ScenarioFile) -> tuple[Table, ScenarioFile]:
    """Return the table, and the source with the headers of its scenarios and periods."""
    for row in (row for grid in grids for row in grid.top_rows):
        words = [tidy(cell) for cell in row if is_word(cell)]
        scenarios = _candidates(words, source.scenario_column, "scenario")
        periods = _candidates(words, source.year_column, "year")
        if len(scenarios) == 1 and periods:
            source = source.replace(scenario_column=scenarios[0], year_column=periods[0])
            break
    keys = {"scenario_column": source.scenario_column, "year_column": source.year_column}
    return find_table(grids, source, named_series(source) | keys), source


def _candidates(words: Sequence[str], given: str, default: str) -> list[str]:
    if given != default or any(word.casefold() == default for word in words):
        return [given for word in words if word.casefold() == given.casefold()][:1]
    unnumbered = [word for word in words if not re.search(r"\d", word)]
    if default == "year":
        return [word for word in unnumbered if names_periods(word)]
    return [word for word in unnumbered if _SCENARIO.fullmatch(bare_name(word))]


def read_long(table: Table, source: ScenarioFile) -> WrittenScenarios:
    if source.scenarios_in:
        problem = f"{table.title} has a row for each period of each scenario"
        raise needless(problem, "scenarios_in", source.scenarios_in)
    series = named_series(source)
    labels = [source.scenario_column, source.year_column, *source.where]
    if not source.columns:
        series = {f"columns.{ONLY_ASSET}": _only_asset(table, [*labels, *series.values()])} | series
    taken = {table.place(header) for header in series.values()}
    periods = period_column(table, table.place(source.year_column), taken, "year_column")
    step = periods.step(table.title, "Give every period, with none left out", "year_column")
    order = _grid_of_rows(table, source, periods, step)
    title = table.grid.caption(table.header_row)
    table.report()
    paths, with_returns = {}, slice(0, None)
    if order.shape[1] > 1 and source.values != "prices":
        assets = [header for key, header in series.items() if is_asset(key)]
        with_returns = _periods_with_returns(table, assets, order)
    for key, header in series.items():
        spans = with_returns if is_asset(key) else slice(0, None)
        if key == f"factors.{source.realised}" and with_returns != spans:
            dates = table.take(order[:, 0 if with_returns.start else -1].tolist())
            if all(map(is_missing, dates.text(header))):  # A mere date has no inflation.
                spans = with_returns
        rows = order[:, spans]
        values = table.take(rows.ravel().tolist()).full_numbers(header).reshape(rows.shape)
        paths[key] = Paths.of(table, header, values, title, with_returns.start > spans.start)
    unused = table.other_columns([*labels, *series.values()])
    table.note_unused(unused.values())
    for place in unused:
        warn_of_weights(table, place)
    return WrittenScenarios(paths, table.title, periods, step, False)


def _periods_with_returns(table: Table, assets: Sequence[str], order: NDArray[np.intp]) -> slice:
    """A first or a last period may hold only the rates at its date."""
    for which, period, rest in (("first", 0, slice(1, None)), ("last", -1, slice(0, -1))):
        rows = table.take(order[:, period].tolist())
        if all(all(map(is_missing, rows.text(header))) for header in assets):
            note(f"The {which} period of {table.title} has no returns, and so is only a date.")
            return rest
    return slice(0, None)


def is_weight(header: str) -> bool:
    return _WEIGHT.fullmatch(bare_name(header)) is not None


def warn_of_weights(table: Table, place: int) -> None:
    if is_weight(table.headers[place]) and len(set(table.text(place))) > 1:
        problem = f"The weights in {table.name(place)} were not used: every scenario counts equally"
        warn("scenario-weights", f"{problem}. To weight them, repeat each under new names.")


def _only_asset(table: Table, used: Sequence[str]) -> str:
    ends = replace(table, rows=[*table.rows[:2], *table.rows[-2:]])  # The last may hold only rates.
    figures = [header for k, header in table.other_columns(used).items() if ends.has_figures(k)]
    headers = [header for header in figures if not (names_periods(header) or is_weight(header))]
    if len(headers) == 1:
        return headers[0]
    example = {re.sub(r"\W+", "_", bare_name(header)) or ONLY_ASSET: header for header in headers}
    problem = f"{table.title} has {len(headers)} columns that could hold returns"
    remedy = f"Name the assets, as in columns = {show(example or {'equity': 'Equity'})}"
    raise InputError(problem, f"{remedy}, and any short rate as {SHORT_RATE}", "columns")


def _grid_of_rows(
    table: Table, source: ScenarioFile, periods: Periods, step: int
) -> NDArray[np.intp]:
    """Return each scenario's row for each period, with the scenarios in the file's order."""
    names = table.text(source.scenario_column)
    positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
    if "" in positions:
        problem = f"row {table.row_numbers[names.index('')]} of {table.title} names no scenario"
        raise InputError(problem, "Name it on every row", "scenario_column", source.scenario_column)
    _, first_row, period_of = np.unique(periods.months, return_index=True, return_inverse=True)
    length = len(first_row)
    cells = np.array([positions[name] for name in names]) * length + period_of
    present, counts = np.unique(cells, return_counts=True)
    faults = np.flatnonzero((present != np.arange(len(present))) | (counts > 1))
    scenario, at = divmod(int(min(faults, default=len(present))), length)
    if scenario == len(positions):
        return np.argsort(cells).reshape(len(positions), length)
    fault = "not at all"
    if (counts > 1).any():  # A mistyped year leaves a gap too, but this is the row to mend.
        fault = "twice"
        scenario, at = divmod(int(present[counts.argmax()]), length)
    period, label = PERIOD_NAMES[step], periods.labels[first_row[at]]
    name = show(list(positions)[scenario])
    problem = f"{table.title} gives {period} {label} of scenario {name} {fault}"
    remedy = f"Give every scenario the same {period}s, once each; where picks one set of several"
    raise InputError(problem, remedy, "file")
