"""Finding a list or a grid in a file, with every row under its header and all its titles."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...models import InputError
from ..tables import (
    Cell,
    Column,
    Grid,
    Reading,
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
    pass_on,
    position_of,
    read_label,
    spell_rows,
    tidy,
    warn,
)
from ._source import MemberTable
from ._units import Labels

_MOST_TITLES = 8
_MOST_SUBHEADERS = 4
_LIKE_A_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_MAY_BE_AGE = re.compile(r"age|birth|born|d\.?o\.?b", re.IGNORECASE)
_NEW_PAGE = re.compile(r"\b(page \d|continued|cont'd)", re.IGNORECASE)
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
        grid = self.grid
        cells = []
        for row in (*self.over, self.header_row, *self.subheader_rows):
            spans = (
                left for top, left, _, right in grid.merged if top == row and left < place <= right
            )
            if row >= 0:
                cells.append(grid.cell(row, next(spans, place)))
        return [cell for cell in cells if cell != ""]

    def heading(self, column: Column) -> str:
        return " ".join(map(tidy, self.header_cells(self.place(column))))

    def labels(self, place: int) -> Labels:
        grid, heading = self.grid, self.heading(place)
        beside = ""
        for row in self.over:
            names = [tidy(cell) for cell in grid.rows[row][: place + 1] if cell != ""]
            if names and names[-1] not in heading:
                beside += f" {names[-1]}"
        return Labels(self.name(place), heading, self.titles, beside)

    def place(self, column: Column, key: str = "columns") -> int:
        """Return the place of a column, whose name may also stand under the header row."""
        if isinstance(column, str) and column not in self.places:
            for row in (self.header_row, *self.subheader_rows):
                if places := matching_columns(self.grid, row, column):
                    return only_column(self.grid, row, column, places, key)
        return super().place(column, key)


@dataclass(frozen=True)
class Search:
    """What marks the header of a list or of a grid."""

    age_key: str
    age_name: str | None
    """The header of the ages, if the study gives it."""
    age_place: Callable[[Sequence[Cell]], int | None]
    """Otherwise, the column of the ages if this row is a header."""
    others: Mapping[str, str] = field(default_factory=dict)
    """Further headers that the table must have, by their keys."""
    is_wanted: Callable[[Found], bool] = lambda found: True
    is_grid: bool = False


def find_members(source: MemberTable, folder: Path, search: Search) -> Found:
    """Return the one table that fits. Its rows still include totals, and any that lack an age."""
    names = {**search.others, **{f"where.{name}": name for name in source.where}}
    grids = open_grids(source, folder, [search.age_name or "age", *names.values()])
    grids = [grid.showing_errors() for grid in grids]
    candidates = [
        one for grid in grids for one in _tables(grid, _header_rows(grid, search), search)
    ]
    if not candidates and search.is_grid and search.age_name is None:
        candidates = [one for grid in grids for one in _tables(grid, _over_ages(grid, 0), search)]
    if not candidates:
        raise _none_found(grids, search)
    wanted = [one for one in candidates if search.is_wanted(one)]
    fitting = _having(wanted, names) or _having(candidates, names)
    if not fitting:
        for key, name in names.items():
            (wanted or candidates)[0].place(name, key)
    more = ""
    if not search.is_grid:
        more = ". Give any other that lists members as pensioners or deferred, with the same file"
    check_one_sheet([one.grid for one in fitting], more)
    unread = [one for one in wanted if not any(one is other for other in fitting)]
    if not search.is_grid and source.block is None:
        fitting = _join_pages(fitting)
    named = [_with_places(one, names) for one in fitting]
    found = choose_block(narrow_tables(named, source), source.block, more)
    if unread and not search.is_grid and source.sheet is None:
        other = unread[0]
        warn(
            "row-left-out",
            f"There seem to be more members in {other.title}, {spell_rows(other.grid, other.rows)}"
            f", which lack a column that was named and were not read{more}.",
        )
    return found


def _none_found(grids: Sequence[Grid], search: Search) -> InputError:
    name = search.age_name or "age"
    for grid in grids:
        for row, _ in _header_rows(grid, search):
            problem = f"there are no ages under the header in row {grid.row_numbers[row]} of "
            return InputError(problem + grid.title, "Give each member a row, with an age", "file")
    return not_found(grids, {name: search.age_key})


def _having(candidates: Sequence[Found], names: Mapping[str, str]) -> list[Found]:
    def has(table: Table, name: str) -> bool:
        rows = (table.header_row, *table.subheader_rows)
        return any(matching_columns(table.grid, row, name) for row in rows)

    return [one for one in candidates if all(has(one, name) for name in names.values())]


def _with_places(found: Found, names: Mapping[str, str]) -> Found:
    places = {name: found.place(name, key) for key, name in names.items()}
    return replace(found, places=places | {f"#{found.age_place + 1}": found.age_place})


def _header_rows(grid: Grid, search: Search) -> list[_HEADER_ROW]:
    if (name := search.age_name) is not None:
        if (place := position_of(name)) is not None:
            return _over_ages(grid, place)
        return [
            (row, only_column(grid, row, name, places[name], search.age_key))
            for row, places in find_headers(grid, [name])
        ]
    cells = {cell for row in grid.rows for cell in row if isinstance(cell, str)}
    hits = set(filter(_MAY_BE_AGE.search, cells))
    hits = {cell for cell in hits if search.age_place([cell]) is not None}
    found: list[_HEADER_ROW] = []
    for row, line in enumerate(grid.rows):
        if hits.isdisjoint(line) or (place := search.age_place(line)) is None:
            continue
        is_member = bool(found) and is_age(grid.cell(row, found[-1][1]))  # Who is named Born.
        if not is_member:
            found.append((row, place))
    return found


def _over_ages(grid: Grid, place: int) -> list[_HEADER_ROW]:
    """The row over the first age in a column, or -1 if there is none."""
    for row in range(len(grid.rows)):
        if is_age(grid.cell(row, place)) and len(grid.filled(row)) > 1:
            above = (other for other in range(row - 1, -1, -1) if not grid.is_blank(other))
            return [(next(above, -1), place)]
    return []


def _line(grid: Grid, row: int) -> str:
    return " ".join(map(tidy, grid.filled(row)))


def _tables(grid: Grid, headers: Sequence[_HEADER_ROW], search: Search) -> Iterator[Found]:
    stops = [*(row for row, _ in headers[1:]), len(grid.rows)]
    free_from = 0
    for (top, place), stop in zip(headers, stops, strict=False):
        rows = [row for row in range(top + 1, stop) if not grid.is_blank(row)]
        cells = Table(grid, top, rows, {}).cells(place)
        ages = set(filter(is_age, set(cells)))
        ageless = [row for row, cell in zip(rows, cells, strict=True) if cell not in ages]
        first = next((row for row, cell in zip(rows, cells, strict=True) if cell in ages), None)
        if first is None:
            continue
        end = next(
            (row for row in ageless if row > first and _starts_table(grid, row, place)), stop
        )
        lines = {
            row: _line(grid, row)
            for row in ageless
            if row < end and _is_line(grid, row, top, place, is_at_top=row < first)
        }
        leading = [row for row in ageless if row < first and row not in lines]
        under = [row for row in leading if _is_subheader(grid, row, top, search.is_grid)]
        skipped = {*lines, *under}
        kept = [row for row in rows if row < end and row not in skipped]
        over = _rows_over(grid, top, free_from)
        above = [row for row in range(free_from, top) if row not in over and not grid.is_blank(row)]
        outside = [row for row in lines if row < first or (row > kept[-1] and stop == stops[-1])]
        titles = [_line(grid, row) for row in (*above[-_MOST_TITLES:], *outside[:_MOST_TITLES])]
        table = Table(grid, top, kept, {}, under[:_MOST_SUBHEADERS])
        titles.append(grid.sheet or "")
        found = Found.of(table, age_place=place, titles=titles, lines=lines, over=over)
        if lines:
            found = found.noting(
                f"Left out of {grid.title} as words: {spell_rows(grid, list(lines))}."
            )
        free_from = kept[-1] + 1
        yield _saying_what_follows(found, [row for row in rows if row >= end])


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
        is_title = len(filled) == 1 and (filled[0] <= left or len(text.split()) > 3)
        is_sentence = filled[0] <= left and len(text.split()) > 3
        if is_title or is_sentence or re.search(r":$|^(units?|notes?)$", text, re.IGNORECASE):
            break
        rows.insert(0, row)
    return rows


def _starts_table(grid: Grid, row: int, age_place: int) -> bool:
    """Return whether this is the header of a different table further down."""
    cells = grid.filled(row)
    if len(cells) < 2 or any(map(is_figure, cells)) or any(map(is_error, cells)):
        return False
    return len(grid.filled(row - 1)) <= 1 and is_word(grid.cell(row, age_place))


def _saying_what_follows(found: Found, rows: Sequence[int]) -> Found:
    if not rows:
        return found
    grid = found.grid
    said = f"Another table of {grid.title} was left out: {spell_rows(grid, rows)}."
    if any(is_figure(cell) for row in rows for cell in grid.rows[row]):
        return found.warning(
            "row-left-out", f"{said} If it lists members, give it a column of ages."
        )
    return found.noting(said)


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
        joined[-1] = replace(
            last, rows=rows, lines=last.lines | one.lines, warnings=warnings
        ).warning(
            "repeated-members",
            f"The header of {grid.title} is repeated, and all the rows were read as one list. If "
            "they are different lists, choose one with block, counted from 1.",
        )
    return joined


def check_rows(found: Found) -> None:
    """Say what is amiss with the shape of the rows that were kept."""
    grid = found.grid
    pass_on(Reading(warnings=tuple(check_widths(grid, found.header_row, found.rows))))
    if grid.errors is None:
        inside = range(found.rows[0], found.rows[-1])
        if empty := [row for row in inside if grid.is_blank(row)]:
            warn(
                "row-left-out",
                f"In {found.title}, {spell_rows(grid, empty)} may be empty or may hold errors such "
                "as #REF!, which this kind of workbook does not show. Save it as .xlsx.",
            )
