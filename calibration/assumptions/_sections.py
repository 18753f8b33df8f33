"""The tables of a file whose rows are named, and whose headers are not known beforehand."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...models import InputError
from ...models.values import show, suggest
from ..tables import (
    Cell,
    Column,
    Grid,
    Table,
    TableFile,
    choose_block,
    is_missing,
    is_word,
    matching_columns,
    narrow_tables,
    open_grids,
    parse_number,
    tidy,
    with_marks,
)
from ._names import as_written

_MOST_ROWS, _MOST_COLUMNS = 5000, 500
_MOST_HEADER_ROWS = 3
_YEAR = re.compile(r"(19|20)\d\d")
_SAYS_NAME = re.compile(r"asset|class|name|strateg", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Section(Table):
    """A section is rows of figures, under any number of rows of words."""

    header_rows: Sequence[int]

    @cached_property
    def width(self) -> int:
        return max(len(self.grid.rows[row]) for row in (*self.header_rows, *self.rows))

    @cached_property
    def headings(self) -> list[str]:
        """All that is written over each column. A group's name carries rightwards."""
        parts: list[list[str]] = [[] for _ in range(self.width)]
        for index, row in enumerate(self.header_rows):
            group = ""
            for place in range(self.width):
                own = as_written(self.grid.cell(row, place))
                below = (self.grid.cell(r, place) for r in self.header_rows[index + 1 :])
                if own:
                    parts[place].append(own)
                    if place in self.figures or not self.words(place):
                        group = own
                elif group and not parts[place] and any(cell != "" for cell in below):
                    parts[place].append(group)
        return [" ".join(words) for words in parts]

    @cached_property
    def figures(self) -> list[int]:
        """These are the columns that hold a number."""
        return [place for place in range(self.width) if any(map(parse_number, self.cells(place)))]

    def words(self, place: int) -> set[Cell]:
        return set(filter(is_word, {self.grid.cell(row, place) for row in self.rows}))

    def matching(self, header: str) -> list[int]:
        """The columns that a header in a study could mean."""
        wanted = tidy(header).casefold()
        if found := [k for k, text in enumerate(self.headings) if text.casefold() == wanted]:
            return found
        for row in reversed(self.header_rows or [-1]):
            if found := matching_columns(self.grid, row, header):
                return found
        return []

    def place(self, column: Column, key: str = "columns") -> int:
        if isinstance(column, int):
            return column
        if not (found := self.matching(column)):
            remedy = suggest(column, filter(None, self.headings))
            raise InputError(f"{self.title} has no such column", remedy, key, column)
        if len(found) > 1:
            problem = f"{len(found)} columns of {self.title} have this name"
            raise InputError(problem, f"Write {self.choices(found)}", key, column)
        return found[0]

    def name_of(self, place: int) -> str:
        """What a study may call a column."""
        heading = self.headings[place]
        is_unique = 0 < len(heading) < 100 and self.matching(heading) == [place]
        return heading if is_unique else f"#{place + 1}"

    def choices(self, places: Sequence[int]) -> str:
        return " or ".join(show(self.name_of(place)) for place in places[:10])

    def name_column(self, header: str | None) -> int | None:
        """A column of groups, such as "Fixed income", has fewer different words than the names."""
        if header is not None:
            return self.place(header, "columns.asset")
        counts = [len(self.words(place)) for place in range(self.width)]
        full = [place for place, count in enumerate(counts) if count >= max(0.8 * max(counts), 1)]
        named = [place for place in full if _SAYS_NAME.search(self.headings[place])]
        return max(named or full, key=counts.__getitem__, default=None)

    def is_continued_by(self, other: "Section") -> bool:
        """As when the headers are repeated for each page, or for each group of assets."""
        side = self.name_column(None)
        if other.grid is not self.grid or side is None or self.words(side) & other.words(side):
            return False
        return self.headings[side + 1 :] == other.headings[side + 1 :]


def read_sections(source: TableFile, folder: Path, expected: Sequence[str]) -> list[Section]:
    """``expected`` are words that the file should hold, which help to find its encoding."""
    grids = open_grids(source, folder, expected)
    small = [
        grid
        for grid in grids
        if len(grid.rows) <= _MOST_ROWS or not any(map(any, grid.rows[_MOST_ROWS:]))
        if not any(any(cells[_MOST_COLUMNS:]) for cells in grid.rows)
    ]
    if grids and not small:
        problem = f"{grids[0].title} has over {_MOST_ROWS:,} rows or {_MOST_COLUMNS} columns"
        raise InputError(problem, "Save only the table that is needed", "file")
    return [with_marks(section, source) for grid in small for section in _sections(grid)]


def choose_section(sections: Sequence[Section], source: TableFile) -> Section:
    """Return the section that ``sheet`` and ``block`` name, with the rows that ``where`` keeps."""
    return narrow_tables([choose_block(sections, source.block)], source)[0]


def sizes_of(cells: Iterable[Cell]) -> list[float]:
    """Return the size of each number, under the decimal mark that makes it smaller."""
    numbers = filter(None, map(parse_number, cells))
    return [min(abs(value) for value in number[:2] if value is not None) for number in numbers]


def _sections(grid: Grid) -> Iterator[Section]:
    header: list[int] = []
    rows: list[int] = []
    above: list[int] = []
    for row, cells in enumerate(grid.rows):
        if grid.is_blank(row):
            continue
        follows_figures = bool(rows) and rows[-1] == row - 1
        if _has_figures(cells) and (follows_figures or not _counts_columns(cells)):
            if new_header := _header_among(grid, above):
                if rows:
                    yield Section(grid, max(header, default=-1), rows, {}, header_rows=header)
                header, rows = new_header, []
            rows.append(row)
            above = []
        elif follows_figures and _is_row_of_gaps(grid, row, header):
            rows.append(row)
        else:
            above.append(row)
    if rows:
        yield Section(grid, max(header, default=-1), rows, {}, header_rows=header)


def _has_figures(cells: Sequence[Cell]) -> bool:
    """Years do not count, since they head columns."""
    return any(parse_number(cell) and not _YEAR.fullmatch(tidy(cell)) for cell in cells)


def _counts_columns(cells: Sequence[Cell]) -> bool:
    numbers = [tidy(cell).strip("()") for cell in cells if parse_number(cell)]
    return len(numbers) > 2 and numbers == [str(k + 1) for k in range(len(numbers))]


def _is_row_of_gaps(grid: Grid, row: int, header: Sequence[int]) -> bool:
    """A name with "n/a" or "tbd" for each figure, as opposed to a title or the next header."""
    filled = grid.filled(row)
    repeats = any(grid.cell(top, 0) == grid.cell(row, 0) for top in header)
    is_gap = len(set(filled[1:])) == 1 or any(map(is_missing, filled[1:]))
    return len(set(filled)) > 1 and is_gap and not repeats


def _header_among(grid: Grid, rows: Sequence[int]) -> list[int]:
    """The last run of rows that name columns. A lone cell at the left is a title or a group."""

    def named(row: int) -> list[int]:
        return [k for k, cell in enumerate(grid.rows[row]) if is_word(cell) or parse_number(cell)]

    wide = [row for row in rows if len({grid.cell(row, k) for k in named(row)}) > 1]
    if not wide:
        return []
    left = min(named(row)[0] for row in wide)
    inner = {row for row in rows if max(named(row), default=0) > left}
    header = [wide[-1]]
    while header[-1] + 1 in inner:
        header.append(header[-1] + 1)
    while header[0] - 1 in inner and not _is_caption(grid, header[0] - 1):
        header.insert(0, header[0] - 1)
    return header[-_MOST_HEADER_ROWS:]


def _is_caption(grid: Grid, row: int) -> bool:
    """Such as "Source:" and its value."""
    return tidy(grid.cell(row, 0)).endswith(":")
