"""Finding named figures in a table whose years run down or across."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import (
    Grid,
    Table,
    TableFile,
    choose_block,
    find_tables,
    is_figure,
    is_word,
    matching_columns,
    read_grids,
    rows_stacked_on,
    stated_multiple,
    tidy,
)
from ._across import across_error, across_words, turned
from ._headings import bare_name, title_of
from ._periods import Periods, names_periods, period_column, read_periods

_ROWS_SEARCHED = 200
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


@dataclass(frozen=True)
class YearlyTable:
    """A table with a row for each period, earliest first, however the file has it."""

    table: Table
    places: Mapping[str, Sequence[int]]
    """The columns of each figure that was found."""
    title: str
    """The words above and below the table, which may state its units."""
    is_across: bool
    periods: Periods | None = None
    period_places: Sequence[int] = ()
    step: int = 12
    """The months from one row to the next."""

    def heading(self, place: int) -> str:
        """All that is written over one column alone, or over a group that it belongs to."""
        grid, top = self.table.grid, self.table.header_row
        parts = [grid.cell(row, place) for row in (top, *self.table.subheader_rows)]
        for row in rows_stacked_on(grid, top):
            cells = grid.rows[row]
            if not self.is_across and not any(cell != "" for cell in cells[1:]):
                continue  # A title.
            if self.is_across:
                parts.append(grid.cell(row, place))
            else:
                parts.append(next((c for c in reversed(cells[1 : place + 1]) if c != ""), ""))
        return " ".join(tidy(part) for part in parts if part != "")

    def worded(self, text: str) -> str:
        """A remark on ``table``, with rows and columns as they are in the file."""
        if self.is_across:
            return across_words(text, self.table.grid.file)
        return text

    @contextmanager
    def wording_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.is_across:
                raise across_error(error, self.table.grid.file) from None
            raise


def read_yearly_table(
    source: TableFile, folder: Path, figures: Sequence[Figure], year_header: str | None = None
) -> YearlyTable:
    """The table that has the needed figures. Errors name each as ``columns.NAME``."""
    expected = [header for figure in figures for header in figure.headers or ()]
    expected += [text for text in (*source.where, *source.where.values()) if isinstance(text, str)]
    grids = read_grids(source._path(folder), source.sheet, source.encoding, expected)
    return find_yearly_table(grids, source, figures, year_header)


def find_yearly_table(
    grids: Sequence[Grid],
    source: TableFile,
    figures: Sequence[Figure],
    year_header: str | None = None,
    prefers_across: bool = False,
) -> YearlyTable:
    """`read_yearly_table`, for an open file. One figure alone cannot show which way it runs."""
    turnings = (pair for grid in grids for pair in _turnings(grid, figures, prefers_across))
    across = {id(one): (one, title) for one, title in turnings}
    turned_grids = [grid for grid, _ in across.values()]
    down_count, headers = _best_headers(grids, figures)
    across_count, across_headers = _best_headers(turned_grids, figures)
    is_across = across_count > down_count or (prefers_across and across_count > 0)
    if is_across:
        grids, headers = turned_grids, across_headers
    elif year_header:
        headers["columns.year"] = year_header
    try:
        table = _choose_table(grids, headers, source, is_across)
    except InputError as error:
        if is_across:
            error = across_error(error, grids[0].file)
        raise _with_remedy(error, figures) from None
    table = _without_row_of_units(table)
    if is_across:
        title = across[id(table.grid)][1]
    else:
        title = title_of(table.grid, table.header_row, table.rows[-1])
    found = YearlyTable(table, {}, title, is_across)
    with found.wording_errors():
        places = {figure.name: _places(table, figure) for figure in figures}
        found = replace(found, places={name: own for name, own in places.items() if own})
        return _in_order(found, year_header)


def _choose_table(
    grids: Sequence[Grid], headers: Mapping[str, str], source: TableFile, is_across: bool
) -> Table:
    def tables_of(some: Sequence[Grid]) -> list[Table]:
        return find_tables(
            some,
            columns=headers,
            where=source.where,
            decimal_mark=source.decimal_mark,
            missing=source.missing,
        )

    whole = [grid for grid in grids if is_across and _has_all(grid, list(headers.values()))]
    if len(whole) > 1 and len({grid.sheet for grid in whole}) == 1:
        tables = [table for grid in whole for table in tables_of([grid])]
        if source.block is None:
            problem = f"{whole[0].title} has {len(tables)} tables with these figures"
            raise InputError(problem, "Set block = 1 for the top one, and so on", "block")
        return choose_block(tables, source.block)
    return choose_block(tables_of(grids), source.block)


def _is_unit(text: str) -> bool:
    return stated_multiple(text) is not None and re.search(r"[1-9]", text) is None


def _without_row_of_units(table: Table) -> Table:
    """Under a header, "$000" is a unit, though it can be read as the number 0."""
    first, *rest = table.rows
    if not rest or not any(_is_unit(tidy(cell)) for cell in table.grid.rows[first]):
        return table
    return replace(table, rows=rest, subheader_rows=[*table.subheader_rows, first])


def _has_all(grid: Grid, headers: Sequence[str]) -> bool:
    rows = range(min(len(grid.rows), _LABEL_COLUMNS))
    return any(all(matching_columns(grid, row, header) for header in headers) for row in rows)


def _with_remedy(error: InputError, figures: Sequence[Figure]) -> InputError:
    """A figure that was not found under any name is one that the user has to name."""
    for figure in figures:
        if error.key == f"columns.{figure.name}" and figure.headers is None:
            remedy = (
                f'Name it, as in columns = {{ {figure.name} = "its header" }}, or list several '
                f"headers to add up. {error.remedy}"
            )
            return InputError(error.problem, remedy, error.key, error.value)
    return error


def _turnings(
    grid: Grid, figures: Sequence[Figure], keeps_sparse_rows: bool
) -> Iterator[tuple[Grid, str]]:
    """Each run of rows that could be a table with its years across, turned, and its title."""
    rows = range(min(len(grid.rows), _ROWS_SEARCHED))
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
            yield turned(grid, [top, *body]), title_of(grid, top, max(body))


def _holds_periods(grid: Grid, row: int, figures: Sequence[Figure]) -> bool:
    cells = [tidy(cell) for cell in grid.rows[row]]
    labels = [cell for cell in cells[1:] if re.search(r"\d", cell) and not _is_unit(cell)]
    if len(labels) < 2 or any(_matches(cells[:_LABEL_COLUMNS], figure) for figure in figures):
        return False
    periods = read_periods(labels, cells[0])
    if periods is None:
        return False
    steps = np.abs(np.diff(periods.months))
    is_even = bool((steps == steps[0]).all() and 0 < steps[0] <= 12)
    return names_periods(cells[0]) or (is_even and (periods.is_dated or row == 0 or not cells[0]))


def _matches(cells: Sequence[str], figure: Figure) -> list[int]:
    """The places of the headers that fit a figure most closely."""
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
    """How many of the needed figures the likeliest header row has, and a header for each."""
    wanted = [figure for figure in figures if figure.is_needed or figure.headers]
    most, best = 0, {}
    for grid in grids:
        for row in grid.rows[:_ROWS_SEARCHED]:
            cells = [tidy(cell) for cell in row]
            found = {f.name: cells[at[0]] for f in wanted if (at := _matches(cells, f))}
            if len(found) > most:
                most, best = len(found), found
    headers = {}
    for figure in wanted:
        default = best.get(figure.name, figure.name.replace("_", " "))
        headers[f"columns.{figure.name}"] = (figure.headers or [default])[0]
    return most, headers


def _places(table: Table, figure: Figure) -> list[int]:
    key = f"columns.{figure.name}"
    if figure.headers is not None:
        places = [table.place(header, key) for header in figure.headers]
        if len(set(places)) < len(places):
            raise InputError("a column is named twice", "Name each once", key, figure.headers)
        return places
    places = _matches(table.headers, figure)
    if len(places) > 1:
        names = [table.headers[place] for place in places]
        if len(set(names)) < len(names):
            names = [f"#{place + 1}" for place in places]
        problem = f"{table.title} has several columns that could be this: {show(names)}"
        remedy = f"Name one, as in columns = {show({figure.name: names[0]})}, or list those to add"
        raise InputError(problem, remedy, key)
    if not places and figure.is_needed:
        return [table.place(figure.name.replace("_", " "), key)]
    return places


def _in_order(found: YearlyTable, year_header: str | None) -> YearlyTable:
    table = found.table
    taken = {place for places in found.places.values() for place in places}
    if year_header:
        place: int | None = table.place(year_header, "columns.year")
    else:
        place = _period_place(table, taken, found.is_across)
    if place is None:
        return found
    periods = period_column(table, place, taken, "file")
    step = periods.step(table.title, _EACH_ONCE, "file")
    order = np.argsort(periods.months, kind="stable")
    labels = [periods.labels[index] for index in order]
    if (repeats := np.diff(periods.months[order]) == 0).any():
        at = int(repeats.argmax())
        problem = f"in {table.title}, {labels[at]} is followed by {labels[at + 1]}"
        raise InputError(problem, _EACH_ONCE, "file")
    named = [k for k, header in enumerate(table.headers) if names_periods(header)]
    return replace(
        found,
        table=table.take(order.tolist()),
        periods=replace(periods, labels=labels, months=periods.months[order]),
        period_places=[place, *(k for k in named if k not in taken)],
        step=step,
    )


def _period_place(table: Table, taken: set[int], is_across: bool) -> int | None:
    """The column of years, whatever it is called: to miss it could run the plan backwards."""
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
        if says_year or (is_steady and (periods.is_dated or (is_across and place == 0))):
            return place
    return next((place for place in named if any(map(is_figure, table.cells(place)))), None)
