"""Finding named figures in a table whose years run down or across."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Self

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import (
    Cell,
    Column,
    Grid,
    Table,
    TableFile,
    as_in_file,
    bare_name,
    choose_block,
    find_headers,
    find_table,
    find_tables,
    is_figure,
    is_word,
    note,
    rows_stacked_on,
    stated_months,
    stated_multiple,
    tidy,
    warn,
)
from ._periods import PERIOD_NAMES, names_periods, period_column, read_periods, time_order

_LABEL_COLUMNS = 4
_EACH_ONCE = "Give each year once, with none left out; where picks one plan of several"


@dataclass(frozen=True)
class Figure:
    """Something to look for. Its own name is tried first, with or without units."""

    name: str
    other_names: str = "(?!)"
    """A pattern for the whole of a header, in lower case and without its units."""
    is_needed: bool = True
    headers: Sequence[str] | None = None
    """Those that the user gave, if any. With an empty list the figure is not looked for."""


@dataclass(frozen=True, kw_only=True)
class YearlyTable(Table):
    """A yearly table has a row for each period, earliest first, however the file has it."""

    caption: str
    """The words above and below the table may state its units."""
    figures: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """These are the columns of each figure that was found."""
    labels: Sequence[str] = ()
    """Each row has its period's label, if the table has periods."""
    is_step_stated: bool = False
    period_places: Sequence[int] = ()
    step: int = 12
    """This many months pass from one row to the next."""

    def heading(self, column: Column) -> str:
        """Return all that is written over one column alone, or over its group."""
        grid, place = self.grid, self.place(column)
        parts = [grid.cell(row, place) for row in (self.header_row, *self.subheader_rows)]
        for row in rows_stacked_on(grid, self.header_row):
            start = place if grid.is_turned else 1  # The first cell alone is a title.
            parts += [cell for cell in grid.rows[row][start : place + 1] if cell != ""][-1:]
        return " ".join(tidy(part) for part in parts if part != "")

    def ignored(self, headers: Sequence[str], used: Collection[int]) -> set[int]:
        """Return the places of the columns to ignore, none of which may be used."""
        places = {self.place(header, "ignore") for header in headers}
        for place in places.intersection(used):
            problem = f"{self.name(place)} cannot be both read and ignored"
            raise InputError(problem, "Remove it from this list", "ignore", headers)
        return places

    def with_stated_step(self, text: str) -> Self:
        """Give rows that are only counted, or have no labels, the period that a text names."""
        return self if self.is_step_stated else replace(self, step=stated_months(text) or 12)

    def per_row(self, place: int, values: Array) -> Array:
        """Return what is paid from one row to the next, whatever period the header names."""
        months, period = stated_months(self.heading(place)), PERIOD_NAMES[self.step]
        header = show(self.headers[place])
        if months is None and (stated_months(self.caption) or 12) < self.step:
            text = f"Despite the title of {self.title}, {header} was read as the whole {period}'s."
            warn("unclear-period", f"{text} Put (monthly), (quarterly) or (yearly) in its header.")
        if months is None or months == self.step:
            return values
        note(f"{header} is for one {PERIOD_NAMES[months]}, and was scaled to the {period}.")
        return values * self.step / months


def find_yearly_table(
    grids: Sequence[Grid],
    source: TableFile,
    figures: Sequence[Figure],
    year_header: str | None = None,
    prefers_across: bool = False,
) -> YearlyTable:
    """Return the table that has the needed figures. Errors name each as ``columns.NAME``."""
    turnings = [pair for grid in grids for pair in _turnings(grid, figures, prefers_across)]
    across = [grid for grid, _ in turnings]
    down_count, headers = _best_headers(grids, figures)
    across_count, across_headers = _best_headers(across, figures)
    if across_count > down_count or (prefers_across and across_count > 0):
        grids, headers = across, across_headers
    elif year_header:
        headers["columns.year"] = year_header
    with as_in_file(grids[0]):
        try:
            table = _without_row_of_units(_choose_table(grids, headers, source))
        except InputError as error:
            name = error.key.removeprefix("columns.")
            if not any(figure.name == name and figure.headers is None for figure in figures):
                raise
            remedy = f'Set columns = {{ {name} = "its header" }}, or list several headers to add up'
            remedy += f". {error.remedy}"
            raise InputError(error.problem, remedy, error.key, error.value) from None
        captions = (caption for grid, caption in turnings if grid is table.grid)
        caption = next(captions, table.grid.caption(table.header_row, table.rows[-1]))
        places = {figure.name: own for figure in figures if (own := _places(table, figure))}
        return _in_order(YearlyTable.of(table, caption=caption, figures=places), year_header)


def _choose_table(grids: Sequence[Grid], headers: Mapping[str, str], source: TableFile) -> Table:
    """Tables that run across are a grid each, though they may share a sheet."""
    whole = [grid for grid in grids if grid.is_turned and find_headers(grid, [*headers.values()])]
    if len(whole) < 2 or len({grid.sheet for grid in whole}) > 1:
        return find_table(grids, source, headers)
    tables = [table for grid in whole for table in find_tables([grid], source, headers)]
    return choose_block(tables, source.block, ", counting from the top")


def is_unit(cell: Cell) -> bool:
    """Return whether a cell is a unit such as "$000", which could be read as the number 0."""
    return not re.search("[1-9]", tidy(cell)) and stated_multiple(tidy(cell)) is not None


def _without_row_of_units(table: Table) -> Table:
    """Under a header, "$000" is a unit, though it can be read as the number 0."""
    first, *rest = table.rows
    if not rest or not any(map(is_unit, table.grid.rows[first])):
        return table
    return replace(table, rows=rest, subheader_rows=[*table.subheader_rows, first])


def _turnings(
    grid: Grid, figures: Sequence[Figure], keeps_sparse_rows: bool
) -> Iterator[tuple[Grid, str]]:
    """Yield each run of rows that could be a table with its years across, turned, and its title."""
    rows = range(len(grid.top_rows))
    filled = [row for row in rows if sum(map(is_figure, grid.rows[row])) >= 2]
    tops = [row for row in rows if _holds_periods(grid, row, figures)]
    # Of a line of years over a line of dates or counts, the first begins the table.
    tops = [row for row in tops if row - 1 not in tops] or filled[:1]
    for top, stop in zip(tops, [*tops[1:], len(rows)], strict=False):
        body = [row for row in filled if top < row < stop]
        if keeps_sparse_rows:  # A row with a single figure may still be a part of the whole.
            joined = takewhile(lambda row: not grid.is_blank(row), range(top + 1, stop))
            sparse = [row for row in joined if any(map(is_figure, grid.rows[row][1:]))]
            body = sorted({*body, *sparse})
        if top == tops[0]:
            body = [row for row in filled if row < top and is_word(grid.cell(row, 0))] + body
        if body:
            yield grid.turned([top, *body]), grid.caption(top, max(body))


def _holds_periods(grid: Grid, row: int, figures: Sequence[Figure]) -> bool:
    cells = [tidy(cell) for cell in grid.rows[row]]
    labels = [cell for cell in cells[1:] if re.search(r"\d", cell) and not is_unit(cell)]
    if len(labels) < 2 or any(_matches(cells[:_LABEL_COLUMNS], figure) for figure in figures):
        return False
    periods = read_periods(labels, cells[0])
    if periods is None:
        return False
    steps = np.abs(np.diff(periods.months))
    is_even = bool((steps == steps[0]).all() and 0 < steps[0] <= 12)
    return names_periods(cells[0]) or (is_even and (periods.is_dated or row == 0 or not cells[0]))


def _matches(cells: Sequence[str], figure: Figure) -> list[int]:
    """Return the places of the headers that fit a figure most closely."""
    if figure.headers is not None:
        given = {header.casefold() for header in figure.headers}
        return [place for place, cell in enumerate(cells) if cell.casefold() in given]
    name = figure.name.replace("_", "")
    exact = [k for k, cell in enumerate(cells) if re.sub("[ _]", "", cell.casefold()) == name]
    if exact:
        return exact
    bare = {place: bare_name(cell) for place, cell in enumerate(cells) if is_word(cell)}
    own = [place for place, text in bare.items() if text.replace(" ", "") == name]
    return own or [place for place, text in bare.items() if re.fullmatch(figure.other_names, text)]


def _best_headers(grids: Sequence[Grid], figures: Sequence[Figure]) -> tuple[int, dict[str, str]]:
    """Return how many needed figures the likeliest header row has, and a header for each."""
    wanted = [figure for figure in figures if figure.is_needed or figure.headers]
    rows = ([tidy(cell) for cell in row] for grid in grids for row in grid.top_rows)
    found = ({f.name: row[at[0]] for f in wanted if (at := _matches(row, f))} for row in rows)
    best = max(found, key=len, default={})
    given = {figure.name: figure.headers[0] for figure in wanted if figure.headers}
    headers = {figure.name: figure.name.replace("_", " ") for figure in wanted} | best | given
    return len(best), {f"columns.{name}": header for name, header in headers.items()}


def _places(table: Table, figure: Figure) -> list[int]:
    key = f"columns.{figure.name}"
    if figure.headers is not None:
        places = [table.place(header, key) for header in figure.headers]
        if len(set(places)) < len(places):
            raise InputError("a column is named twice", "Name each once", key, figure.headers)
        return places
    places = _matches(table.headers, figure)
    if len(places) > 1:
        names = list(map(table.key_of, places))
        problem = f"{table.title} has several columns that could be this: {show(names)}"
        remedy = f"Name one, as in columns = {show({figure.name: names[0]})}, or list those to add"
        raise InputError(problem, remedy, key)
    if not places and figure.is_needed:
        return [table.place(figure.name.replace("_", " "), key)]
    return places


def _in_order(found: YearlyTable, year_header: str | None) -> YearlyTable:
    taken = {place for places in found.figures.values() for place in places}
    place = found.place(year_header, "columns.year") if year_header else _period_place(found, taken)
    if place is None:
        return found
    periods = period_column(found, place, taken, "file")
    order = time_order(found, place, periods.months, _EACH_ONCE)
    named = [k for k, header in enumerate(found.headers) if names_periods(header)]
    return replace(
        found.take(order),
        labels=[periods.labels[index] for index in order],
        is_step_stated=periods.is_stated,
        period_places=[place, *(k for k in named if k not in taken)],
        step=periods.step(found.title, _EACH_ONCE, "file"),
    )


def _period_place(table: Table, taken: set[int]) -> int | None:
    """Return the column of years, whatever its name: to miss it could run the plan backwards."""
    others = {k: header for k, header in enumerate(table.headers) if k not in taken}
    named = [place for place, header in others.items() if names_periods(header)]
    for place in [*named, *others]:
        periods = read_periods(table.text(place), others[place])
        if periods is None:
            continue
        steps = np.diff(np.sort(periods.months))
        is_steady = len(set(steps)) == 1 and 0 < steps[0] <= 12
        says_year = periods.is_dated and re.search(r"year|date", others[place], re.IGNORECASE)
        if place in named and (is_steady or periods.is_stated or place == 0):
            return place
        if says_year or (is_steady and (periods.is_dated or (table.grid.is_turned and place == 0))):
            return place
    return next((place for place in named if table.has_figures(place)), None)
