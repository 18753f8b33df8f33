"""Where each asset's row and column are, in a table that holds a correlation matrix."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isclose

from ...models import InputError
from ...models.values import show
from ..tables import Cell, is_missing, is_word, parse_number
from ._names import as_written, matches
from ._sections import Section


@dataclass(frozen=True)
class Line:
    """One asset. A triangle without its diagonal leaves one without a row, and one a column."""

    name: str
    row: int | None
    column: int | None


@dataclass(frozen=True)
class Layout:
    section: Section
    lines: Sequence[Line]
    is_by_order: bool = False
    """Whether only the rows or only the columns are named, so that the diagonal pairs them."""

    def cell(self, down: Line, across: Line) -> Cell:
        if down.row is None or across.column is None:
            return ""
        return self.section.grid.cell(down.row, across.column)

    @property
    def has_ones(self) -> bool:
        """On its diagonal, as a matrix of covariances has not."""
        return any(scale_of(self.cell(line, line)) for line in self.lines)


def scale_of(cell: Cell) -> int | None:
    """Return 1 or 100, if the cell can be an asset's correlation with itself."""
    if (number := parse_number(cell)) is None:
        return None
    scales = (100,) if number.percent else (1, 100)
    return next((s for s in scales for value in number[:2] if isclose(value or 0, s)), None)


def find_layout(section: Section, name_header: str | None) -> Layout | None:
    if name_header is not None and not section.matching(name_header):
        return None
    grid, side = section.grid, section.name_column(name_header)
    if side is None:
        return _named_across(section)
    rows = [row for row in section.rows if is_word(grid.cell(row, side))]
    names = [as_written(grid.cell(row, side)) for row in rows]
    headers = [_header_names(section, row, side) for row in section.header_rows]
    if len(headers) > 1:  # A long name may be broken over the rows.
        headers.append({k: text for k, text in enumerate(section.headings) if text and k != side})
    texts = max(
        headers, key=lambda one: sum(bool(matches(t, names)) for t in one.values()), default={}
    )
    named = {place: matches(text, names) for place, text in texts.items()}
    columns = {found[0]: place for place, found in named.items() if len(found) == 1}
    start = _diagonal_start(section, rows) if len(columns) < len(rows) else None
    if start is not None and all(place == start + k for k, place in columns.items()):
        lines = [Line(names[k], row, start + k) for k, row in enumerate(rows)]
        return Layout(section, lines, is_by_order=True)
    if not any(named.values()):
        return None
    lines = [Line(names[k], row, columns.get(k)) for k, row in enumerate(rows)]
    for place, found in named.items():
        if len(found) != 1 or columns[found[0]] != place:
            lines.append(Line(texts[place], None, place))
    return Layout(section, lines)


def _header_names(section: Section, row: int, side: int) -> dict[int, str]:
    cells = section.grid.rows[row]
    names = {place: as_written(cell) for place, cell in enumerate(cells) if is_word(cell)}
    # R writes no header over the names, so the others stand one place too far left.
    if section.grid.separator and side == 0 and len(names) == len(cells) == section.width - 1:
        return {place + 1: name for place, name in names.items()}
    return {place: name for place, name in names.items() if place != side}


def _named_across(section: Section) -> Layout | None:
    start = _diagonal_start(section, section.rows)
    if start is None or not section.header_rows:
        return None
    names = [section.grid.cell(section.header_row, start + k) for k in range(len(section))]
    if not all(map(is_word, names)):
        return None
    lines = [Line(as_written(names[k]), row, start + k) for k, row in enumerate(section.rows)]
    return Layout(section, lines, is_by_order=True)


def _diagonal_start(section: Section, rows: Sequence[int]) -> int | None:
    """The column from which a line of ones runs down and to the right."""
    if len(rows) < 2:
        return None
    for start in range(section.width - len(rows) + 1):
        if all(scale_of(section.grid.cell(row, start + k)) for k, row in enumerate(rows)):
            return start
    return None


def diagonal_scale(layout: Layout, lines: Sequence[Line]) -> int | None:
    """What these assets have on the diagonal: 1, 100, or None if it is left empty."""
    filled = [line for line in lines if not is_missing(layout.cell(line, line))]
    for line in filled:
        if scale_of(cell := layout.cell(line, line)) is None:
            problem = f"{show(line.name)} has a correlation of {show(cell)} with itself"
            remedy = "Give correlations, not covariances, each under its own asset's name"
            raise InputError(f"in {layout.section.title}, {problem}", remedy, "file")
    return max((scale_of(layout.cell(line, line)) or 1 for line in filled), default=None)
