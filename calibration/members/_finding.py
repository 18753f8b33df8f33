"""Finding a list or a grid in a file, with every row under its header and all its titles."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...models import InputError
from ..tables import (
    Cell,
    Column,
    Grid,
    Table,
    check_one_sheet,
    check_widths,
    choose_block,
    find_headers,
    is_error,
    is_figure,
    is_word,
    matching_columns,
    narrow_tables,
    not_found,
    only_column,
    open_grids,
    parse_number,
    position_of,
    read_label,
    spell_rows,
    tidy,
    warn,
)
from ._source import GridFile, MemberTable
from ._units import Labels

_MOST_TITLES = 8
_MOST_SUBHEADERS = 4
_LIKE_A_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_MAY_BE_AGE = re.compile(r"age|birth|born|d\.?o\.?b", re.IGNORECASE)
_NEW_PAGE = re.compile(r"\b(page \d|continued|cont'd)", re.IGNORECASE)
_PlaceOfAges = Callable[[Sequence[Cell]], int | None]
_HEADER_ROW = tuple[int, int]
"""Its row, and the column of ages or of dates of birth."""


def is_age(cell: Cell) -> bool:
    """Return whether a cell could give an age: a number, a band or a date."""
    if not isinstance(cell, str) or _LIKE_A_DATE.fullmatch(cell):
        return True
    return is_figure(cell) or read_label(cell) is not None


@dataclass(frozen=True, kw_only=True)
class Found(Table):
    """A table of members keeps its totals, its titles, and any rows that lack an age."""

    age_place: int
    titles: list[str]
    """The lines above and below it, and the sheet's name."""
    lines: dict[int, str]
    """The rows of one cell from its header down, by their index in the grid."""
    over: Sequence[int]
    """The rows above the header that are part of it."""
    summed: frozenset[str] = frozenset()
    """The table's last total adds up the columns of these roles just as they are written."""

    def header_cells(self, place: int) -> list[Cell]:
        """Return what stands over a column, from the top, merged cells included."""
        cells = []
        for row in (*self.over, self.header_row, *self.subheader_rows):
            spans = (span for span in self.grid.merged if span[0] == row)
            start = next((left for _, left, _, right in spans if left < place <= right), place)
            if row >= 0:
                cells.append(self.grid.cell(row, start))
        return [cell for cell in cells if cell != ""]

    def heading(self, column: Column) -> str:
        return " ".join(map(tidy, self.header_cells(self.place(column))))

    def labels(self, place: int) -> Labels:
        heading = self.heading(place)
        lines = (
            [tidy(c) for c in self.grid.rows[row][: place + 1] if c != ""] for row in self.over
        )
        beside = " ".join(names[-1] for names in lines if names and names[-1] not in heading)
        return Labels(self.name(place), heading, self.titles, beside)

    def rows_naming(self, name: str) -> list[int]:
        """Return the rows that have this name, of the header and of those just under it."""
        rows = (self.header_row, *self.subheader_rows)
        return [row for row in rows if matching_columns(self.grid, row, name)]

    def place(self, column: Column, key: str = "columns") -> int:
        if isinstance(column, int) or column in self.places or not self.rows_naming(column):
            return super().place(column, key)
        row = self.rows_naming(column)[0]
        return only_column(self.grid, row, column, matching_columns(self.grid, row, column), key)


def find_members(
    source: MemberTable,
    folder: Path,
    names: Mapping[str, str],
    age_key: str,
    place_of_ages: _PlaceOfAges,
    is_wanted: Callable[[Found], bool] = lambda found: True,
) -> Found:
    """Return the one table that fits. Its rows still include totals, and any that lack an age.

    ``names`` are the headers that the study gives, by their keys. Unless ``age_key`` is among
    those, a header is a row in which ``place_of_ages`` finds a column.
    """
    is_grid, age = isinstance(source, GridFile), names.get(age_key)
    names = {**names, **{f"where.{name}": name for name in source.where}}
    grids = [
        g.showing_errors() for g in open_grids(source, folder, [age or "age", *names.values()])
    ]
    headed = [(grid, _header_rows(grid, age, age_key, place_of_ages)) for grid in grids]
    candidates = [one for grid, headers in headed for one in _tables(grid, headers, is_grid)]
    if not candidates and is_grid and age is None:
        candidates = [one for grid in grids for one in _tables(grid, _over_ages(grid, 0), is_grid)]
    if not candidates:
        for grid, headers in headed:
            if headers:
                problem = (
                    f"row {grid.row_numbers[headers[0][0]]} of {grid.title} has no ages under it"
                )
                raise InputError(problem, "Give each member a row, with an age", "file")
        raise not_found(grids, {age or "age": age_key})
    wanted = list(filter(is_wanted, candidates))
    having = [one for one in candidates if all(map(one.rows_naming, names.values()))]
    # If none has every name, placing the names in the likeliest says which is absent.
    fitting = list(filter(is_wanted, having)) or having or (wanted or candidates)[:1]
    unread = [one for one in wanted if not any(one is other for other in fitting)]
    more = ""
    if not is_grid:
        more = ". Give any other that lists members as pensioners or deferred, with the same file"
    check_one_sheet([one.grid for one in fitting], more)
    if not is_grid and source.block is None:
        fitting = _join_pages(fitting)
    for index, one in enumerate(fitting):
        places = {name: one.place(name, key) for key, name in names.items()}
        fitting[index] = replace(one, places=places | {f"#{one.age_place + 1}": one.age_place})
    found = choose_block(narrow_tables(fitting, source), source.block, more)
    if unread and not is_grid and source.sheet is None:
        warn(
            "row-left-out",
            f"There seem to be more members in {unread[0].row_name(0)} and below, which lack a "
            f"column that was named and were not read{more}.",
        )
    grid = found.grid
    empty = [row for row in range(found.rows[0], found.rows[-1]) if grid.is_blank(row)]
    if empty and grid.errors is None:
        warn(
            "row-left-out",
            f"In {found.title}, {spell_rows(grid, empty)} may be empty or may hold errors such "
            "as #REF!, which this kind of workbook does not show. Save it as .xlsx.",
        )
    short_rows = check_widths(grid, found.header_row, found.rows)
    return replace(found, warnings=(*short_rows, *found.warnings))


def _header_rows(grid: Grid, name: str | None, key: str, find: _PlaceOfAges) -> list[_HEADER_ROW]:
    if name is not None:
        if (place := position_of(name)) is not None:
            return _over_ages(grid, place)
        headers = find_headers(grid, [name])
        return [(row, only_column(grid, row, name, places[name], key)) for row, places in headers]
    cells = {cell for row in grid.rows for cell in row if isinstance(cell, str)}
    hits = {cell for cell in cells if _MAY_BE_AGE.search(cell) and find([cell]) is not None}
    found: list[_HEADER_ROW] = []
    for row, line in enumerate(grid.rows):
        if hits.isdisjoint(line) or (place := find(line)) is None:
            continue
        if not found or not is_age(grid.cell(row, found[-1][1])):  # A member may be named Born.
            found.append((row, place))
    return found


def _over_ages(grid: Grid, place: int) -> list[_HEADER_ROW]:
    """Return the row over the first age in a column, which is -1 at the top of the file."""
    above = -1
    for row in filter(grid.filled, range(len(grid.rows))):
        if is_age(grid.cell(row, place)) and len(grid.filled(row)) > 1:
            return [(above, place)]
        above = row
    return []


def _line(grid: Grid, row: int) -> str:
    return " ".join(map(tidy, grid.filled(row)))


def _tables(grid: Grid, headers: Sequence[_HEADER_ROW], is_grid: bool) -> Iterator[Found]:
    stops = [*(row for row, _ in headers[1:]), len(grid.rows)]
    free_from = 0
    for (top, place), stop in zip(headers, stops, strict=False):
        rows = [row for row in range(top + 1, stop) if not grid.is_blank(row)]
        cells = dict(zip(rows, Table(grid, top, rows, {}).cells(place), strict=True))
        if not (ages := set(filter(is_age, set(cells.values())))):
            continue
        first = next(row for row in rows if cells[row] in ages)
        ageless = [row for row in rows if cells[row] not in ages]
        end = next((r for r in ageless if r > first and _starts_table(grid, r, place)), stop)
        worded = (r for r in ageless if r < end and _is_line(grid, r, top, place, r < first))
        lines = {row: _line(grid, row) for row in worded}
        leading = [row for row in ageless if row < first and row not in lines]
        under = [row for row in leading if _is_subheader(grid, row, top, is_grid)]
        kept = sorted({row for row in rows if row < end}.difference(lines, under))
        over = _rows_over(grid, top, free_from)
        above = [row for row in range(free_from, top) if row not in over and not grid.is_blank(row)]
        outside = [row for row in lines if row < first or (row > kept[-1] and stop == stops[-1])]
        titles = [_line(grid, row) for row in (*above[-_MOST_TITLES:], *outside[:_MOST_TITLES])]
        table = Table(grid, top, kept, {}, under[:_MOST_SUBHEADERS])
        titles.append(grid.sheet or "")
        found = Found.of(table, age_place=place, titles=titles, lines=lines, over=over)
        following = [row for row in rows if row >= end]
        if words := [*lines, *following]:
            found = found.noting(f"Left out of {grid.title}: {spell_rows(grid, words)}.")
        if any(is_figure(cell) for row in following for cell in grid.rows[row]):
            said = f"Another table of {grid.title} was left out: {spell_rows(grid, following)}."
            found = found.warning("row-left-out", f"{said} If it lists members, give it ages.")
        free_from = kept[-1] + 1
        yield found


def _is_line(grid: Grid, row: int, header: int, age_place: int, is_at_top: bool) -> bool:
    """Return whether a row is one cell of words: a title, a section's name or a footnote."""
    filled = [(place, cell) for place, cell in enumerate(grid.rows[row]) if cell != ""]
    if len(filled) != 1 or not is_word(filled[0][1]) or is_error(filled[0][1]):
        return False
    return not is_at_top or filled[0][0] <= age_place or row > header + _MOST_SUBHEADERS


def _is_subheader(grid: Grid, row: int, header: int, is_grid: bool) -> bool:
    cells = grid.filled(row)
    if any(map(is_error, cells)):
        return False
    if is_grid and not any(map(read_label, grid.filled(header))):
        lows = [label.low for cell in cells if (label := read_label(cell))]
        return lows == sorted(lows)  # The bands, under a header such as "Years of service".
    numbers = (parse_number(cell) for cell in cells if is_figure(cell))
    return all(number and not number.with_point for number in numbers)  # "($000)" looks like 0.


def _rows_over(grid: Grid, header: int, free_from: int) -> list[int]:
    """The rows just above a header that name its columns, and are not titles."""
    rows: list[int] = []
    for row in range(header - 1, max(header - 3, free_from - 1), -1):
        filled = [place for place, cell in enumerate(grid.rows[row]) if cell != ""]
        if not filled:
            break
        text = tidy(grid.rows[row][filled[0]])
        left = next((place for place, cell in enumerate(grid.rows[header]) if cell != ""), 0)
        signs_of_title = (len(filled) == 1, filled[0] <= left, len(text.split()) > 3)
        if sum(signs_of_title) > 1 or re.search(r":$|^(units?|notes?)$", text, re.IGNORECASE):
            break
        rows.insert(0, row)
    return rows


def _starts_table(grid: Grid, row: int, age_place: int) -> bool:
    """Return whether this is the header of a different table further down."""
    cells = grid.filled(row)
    if len(cells) < 2 or any(map(is_figure, cells)) or any(map(is_error, cells)):
        return False
    return len(grid.filled(row - 1)) <= 1 and is_word(grid.cell(row, age_place))


def _join_pages(tables: Sequence[Found]) -> list[Found]:
    """A list that repeats its header on each page is one list."""
    joined = [tables[0]]
    for one in tables[1:]:
        last, grid = joined[-1], one.grid
        tops = (last.header_row, one.header_row)
        between = range(last.rows[-1] + 1, tops[1])
        lines = {_line(grid, row) for row in between} - {"", *last.titles}
        if grid.rows[tops[0]] != grid.rows[tops[1]] or not all(map(_NEW_PAGE.search, lines)):
            joined.append(one)
            continue
        rows, warnings = [*last.rows, *one.rows], last.warnings + one.warnings
        joined[-1] = replace(last, rows=rows, lines=last.lines | one.lines, warnings=warnings)
        joined[-1] = joined[-1].warning(
            "repeated-members",
            f"The header of {grid.title} is repeated, and all the rows were read as one list. If "
            "they are different lists, choose one with block, counted from 1.",
        )
    return joined
