"""Scenarios in a long table: a row for each period of each scenario."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import Array, show
from ..flows import PERIOD_NAMES, Periods, names_periods, period_column
from ..tables import (
    Grid,
    Table,
    bare_name,
    find_table,
    is_figure,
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
    """The table, and the source with the headers that its scenarios and periods have there."""
    source = _with_usual_headers(grids, source)
    keys = {"scenario_column": source.scenario_column, "year_column": source.year_column}
    return find_table(grids, source, named_series(source) | keys), source


def _with_usual_headers(grids: Sequence[Grid], source: ScenarioFile) -> ScenarioFile:
    rows = [
        [tidy(cell) for cell in row if is_word(cell)] for grid in grids for row in grid.top_rows
    ]
    for words in rows:
        scenarios = _candidates(words, source.scenario_column, "scenario")
        periods = _candidates(words, source.year_column, "year")
        if len(scenarios) == 1 and periods:
            return source.replace(scenario_column=scenarios[0], year_column=periods[0])
    return source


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
    with_returns = _periods_with_returns(table, series, order, source)
    paths = {
        key: Paths(
            _full(table, header, order[:, with_returns] if is_asset(key) else order),
            table.name(header),
            table.heading(header),
            table.has_percent_signs(header),
            table.grid.sheet is not None,
            title,
            starts_earlier=with_returns.start > 0,
        )
        for key, header in series.items()
    }
    used = [*labels, *series.values()]
    table.report()
    table.note_unused(table.other_columns(used).values())
    for place in table.other_columns(used):
        warn_of_weights(table, place)
    if with_returns != slice(0, order.shape[1]):
        which = "first" if with_returns.start else "last"
        note(f"The {which} period of {table.title} has no returns, and so is only a date.")
    return WrittenScenarios(paths, table.title, periods, step, False)


def _periods_with_returns(
    table: Table, series: Mapping[str, str], order: NDArray[np.intp], source: ScenarioFile
) -> slice:
    """A first or a last period may hold only the rates at its date."""
    count = order.shape[1]
    assets = [header for key, header in series.items() if is_asset(key)]

    def is_blank(period: int) -> bool:
        rows = table.take(order[:, period].tolist())
        return all(all(map(is_missing, rows.text(header))) for header in assets)

    if count > 1 and source.values != "prices":
        if is_blank(0):
            return slice(1, count)
        if is_blank(-1):
            return slice(0, count - 1)
    return slice(0, count)


def _full(table: Table, header: str, order: NDArray[np.intp]) -> Array:
    values = table.numbers(header)[order]
    if np.isnan(values).any():
        table.take(np.sort(order, axis=None).tolist()).full_numbers(header)  # It names the row.
    return values


def is_weight(header: str) -> bool:
    return _WEIGHT.fullmatch(bare_name(header)) is not None


def warn_of_weights(table: Table, place: int) -> None:
    if not is_weight(table.headers[place]) or len(set(table.text(place))) == 1:
        return
    warning = (
        f"The weights in {table.name(place)} were not used: every scenario counts equally. To "
        "weight them, repeat each in proportion, under a new name."
    )
    warn("scenario-weights", warning)


def _rows_to_try(table: Table) -> list[int]:
    """Not the last alone, which may hold only rates."""
    return [*table.rows[:2], *table.rows[-2:]]


def _only_asset(table: Table, used: Sequence[str]) -> str:
    headers = [
        header
        for place, header in table.other_columns(used).items()
        if any(is_figure(table.grid.cell(row, place)) for row in _rows_to_try(table))
        and not names_periods(header)
        and not is_weight(header)
    ]
    if len(headers) == 1:
        return headers[0]
    example = {re.sub(r"\W+", "_", bare_name(header)) or ONLY_ASSET: header for header in headers}
    raise InputError(
        f"{table.title} has {len(headers)} columns that could hold returns",
        f"Name the assets, as in columns = {show(example or {'equity': 'Equity'})}, and any short "
        f"rate as {SHORT_RATE}",
        "columns",
    )


def _grid_of_rows(
    table: Table, source: ScenarioFile, periods: Periods, step: int
) -> NDArray[np.intp]:
    """For each scenario, in the file's order, its row for each period."""
    names = table.text(source.scenario_column)
    positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
    if "" in positions:
        problem = f"row {table.row_numbers[names.index('')]} of {table.title} names no scenario"
        raise InputError(problem, "Name it on every row", "scenario_column", source.scenario_column)
    _, first_row, period_of = np.unique(periods.months, return_index=True, return_inverse=True)
    length = len(first_row)
    cells = np.array([positions[name] for name in names]) * length + period_of
    present, counts = np.unique(cells, return_counts=True)
    if len(cells) == len(positions) * length and counts.max() == 1:
        return np.argsort(cells).reshape(len(positions), length)
    period = PERIOD_NAMES[step]
    remedy = f"Give every scenario the same {period}s, once each"
    if counts.max() > 1:
        cell = int(present[counts.argmax()])
        fault = "twice"
        remedy += "; where picks one set of several"
    else:
        displaced = np.flatnonzero(present != np.arange(len(present)))
        cell = int(min(displaced, default=len(present)))
        fault = "not at all"
    scenario = list(positions)[cell // length]
    label = periods.labels[first_row[cell % length]]
    problem = f"{table.title} gives {period} {label} of scenario {show(scenario)} {fault}"
    raise InputError(problem, remedy, "file")
