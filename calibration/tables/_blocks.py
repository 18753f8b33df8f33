"""Which rows under a header are the table, and which are notes, totals or another table."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from ...models import InputError
from ...models.values import Caution, show
from . import _vocabulary as vocabulary
from ._cells import is_figure, is_missing, is_word, text_of, tidy
from ._dates import parse_date
from ._grid import Grid
from ._headers import Header

_SPAN_OF_YEARS = re.compile(r"\d{4}\D+\d{4}")
_SAMPLE_ROWS = 200
_MOST_RANGES = 4
_MOST_SUBTOTALS = 12


@dataclass(frozen=True)
class Block:
    """A header and its rows, as indices into the grid."""

    header: Header
    rows: Sequence[int]
    label_column: int | None
    """The column that marks a row as data: the dates, or else the first column of figures."""


def find_block(grid: Grid, header: Header, stop: int, label_column: int | None = None) -> Block:
    """Return the rows of figures between a header and row ``stop``."""
    wanted = list(header.columns.values())
    rows = [row for row in range(header.row + 1, stop) if not grid.is_blank(row)]
    if label_column is None:
        label_column = _label_column(grid, rows, wanted)
    if label_column is None:
        if _is_all_text(grid, rows, wanted):
            return Block(header, rows, None)
        return Block(header, [], None)
    labelled = {row for row in rows if _is_labelled(grid, row, label_column)}
    first = min(labelled, default=stop)
    ends = (row for row in rows if row > first and row not in labelled)
    stop = next((row for row in ends if _starts_table(grid, row, header, label_column)), stop)
    labelled = {row for row in labelled if row < stop}
    if not labelled:
        return Block(header, [], label_column)

    def continues(row: int) -> bool:
        """A row whose label is missing, or mistyped beside other figures, is still data."""
        if not header.row < row < stop or is_summary(grid, row):
            return False
        figures = [is_figure(grid.cell(row, column)) for column in wanted]
        label = grid.cell(row, label_column)
        if is_missing(label):
            return any(figures)
        return label_column in wanted and any(map(is_figure, grid.rows[row]))

    last = max(labelled)
    while continues(first - 1):
        first -= 1
    while continues(last + 1):
        last += 1
    inside = [row for row in rows if first <= row <= last]
    kept = [row for row in inside if row in labelled or not _is_remark(grid, row, wanted)]
    return Block(header, kept, label_column)


def check_widths(grid: Grid, top: int, rows: Sequence[int]) -> list[str]:
    """Refuse rows that have spilled past the header, and warn of those that fall short."""
    if grid.separator is None or top < 0:
        return []
    width = len(grid.rows[top])
    for row in rows:
        if any(map(is_figure, grid.rows[row][width:])):
            raise InputError(
                f"row {grid.row_numbers[row]} has {len(grid.rows[row])} cells but the header has "
                f"{width}, so its values cannot be matched to columns",
                "Give every column a header, and put quotes round any cell that holds the "
                'separator, as in "1,234"',
                "file",
                grid.file,
            )
    short = [row for row in rows if len(grid.rows[row]) < width]
    if not short or len(short) == len(rows):
        return []
    warning = (
        f"{grid.title} has fewer cells than headers in {spell_rows(grid, short)}; "
        "the last columns were taken to be the empty ones."
    )
    return [Caution("short-rows", warning)]


def describe_left_out(grid: Grid, rows: Sequence[int], block: Block) -> tuple[list[str], list[str]]:
    """Return a note on the rows that are not read, and a warning for any that may be data."""
    if not rows:
        return [], []
    start = next(text_of(cell) for cell in grid.rows[rows[0]] if cell != "")
    notes = [f"Left out as no part of the table: {spell_rows(grid, rows)}, from {show(start)}."]
    warnings: list[str] = []
    above = [row for row in rows if row < block.rows[0]]
    below = [row for row in rows if row > block.rows[-1]]
    for row in above[-1:] + below[:1]:
        label = tidy(grid.cell(row, block.label_column or 0))
        has_figure = any(is_figure(grid.cell(row, c)) for c in block.header.columns.values())
        explained = not label or is_summary(grid, row) or _SPAN_OF_YEARS.search(label)
        is_metadata = row in above and not any(map(str.isdigit, label))
        neighbour = block.rows[0] if row in above else block.rows[-1]
        figures, usual = (sum(map(is_figure, grid.rows[one])) for one in (row, neighbour))
        lacks_only_label = (
            row == neighbour + 1
            and figures >= max(usual - 1, 2)
            and is_missing(grid.cell(row, block.label_column or 0))
            and not is_summary(grid, row)
        )
        if lacks_only_label or (has_figure and not explained and not is_metadata):
            warning = (
                f"Row {grid.row_numbers[row]} of {grid.title} was left out, because "
                f"{show(label)} is not a plain date or number."
            )
            warnings.append(Caution("row-left-out", warning))
    return notes, warnings


def describe_error_rows(grid: Grid, block: Block) -> list[str]:
    """A row of nothing but errors looks empty, and would otherwise go unmentioned."""
    near = range(block.header.row + 1, min(block.rows[-1] + 2, len(grid.rows)))
    lost = {row: text for row, _, text in grid.errors or () if row in near and grid.is_blank(row)}
    if not lost:
        return []
    warning = (
        f"Left out of {grid.title}, for holding only errors such as {lost[min(lost)]}: "
        f"{spell_rows(grid, list(lost))}."
    )
    return [Caution("row-left-out", warning)]


def runs_of_total(row: int, marks: Sequence[int], size: int) -> list[range]:
    """Return the rows that a total may cover: back to one of ``marks``, on to one, or all."""
    index = bisect_left(marks, row)
    earlier = marks[max(index - _MOST_SUBTOTALS, 0) : index]
    stop = next((mark for mark in marks[index : index + 2] if mark > row), size)
    return [*(range(start, row) for start in (*earlier[::-1], 0)), range(row, stop), range(size)]


def spell_rows(grid: Grid, rows: Sequence[int]) -> str:
    """Return row numbers as ranges that run on over blank rows: "rows 3 to 9, 12"."""
    ranges: list[list[int]] = []
    for row in sorted(rows):
        if ranges and all(map(grid.is_blank, range(ranges[-1][1] + 1, row))):
            ranges[-1][1] = row
        else:
            ranges.append([row, row])
    numbers = grid.row_numbers
    parts = [f"{numbers[a]}" if a == b else f"{numbers[a]} to {numbers[b]}" for a, b in ranges]
    if len(rows) == 1:
        return f"row {parts[0]}"
    listed = ", ".join(parts[:_MOST_RANGES])
    if len(parts) > _MOST_RANGES:
        listed += " and others"
    return f"rows {listed}"


def _label_column(grid: Grid, rows: Sequence[int], wanted: Sequence[int]) -> int | None:
    sample = rows[:_SAMPLE_ROWS]
    counts = [
        sum(is_figure(grid.cell(row, column)) for row in sample)
        for column in range(max(wanted) + 1)
    ]
    most = max(counts)
    if not most:
        return next((c for c in wanted if any(is_figure(grid.cell(r, c)) for r in rows)), None)
    filled = [column for column, count in enumerate(counts) if 5 * count >= 2 * most]
    dates = {c: sum(bool(parse_date(text_of(grid.cell(r, c)))) for r in sample) for c in filled}
    dated = [column for column in filled if dates[column] >= 0.9 * counts[column]]
    return max(dated, key=dates.__getitem__, default=filled[0])


def _is_all_text(grid: Grid, rows: Sequence[int], wanted: Sequence[int]) -> bool:
    return any(is_word(grid.cell(row, column)) for row in rows for column in wanted)


def _is_labelled(grid: Grid, row: int, label_column: int) -> bool:
    return is_figure(grid.cell(row, label_column)) and not (label_column and is_summary(grid, row))


def is_summary(grid: Grid, row: int) -> bool:
    first = next((cell for cell in grid.rows[row] if cell != ""), "")
    return isinstance(first, str) and re.match(vocabulary.SUMMARY, first, re.I) is not None


def _is_remark(grid: Grid, row: int, wanted: Sequence[int]) -> bool:
    """Return whether a row is a subtotal or words. A word in a wanted column may be a slip."""
    if is_summary(grid, row):
        return True
    if any(map(is_figure, grid.rows[row])):
        return False
    first = next(column for column, cell in enumerate(grid.rows[row]) if cell != "")
    return first not in wanted or text_of(grid.cell(row, first)).startswith("# ")


def _starts_table(grid: Grid, row: int, header: Header, label_column: int) -> bool:
    """Return whether this is the header of a different table further down."""
    cells = grid.rows[row]
    if any(map(is_figure, cells)):
        return False
    if label_column in header.columns.values() and is_summary(grid, row):
        return True  # A lone "Average", with its figure on the next row.
    label = tidy(grid.cell(row, label_column)).casefold()
    if header.row >= 0 and label and label == tidy(grid.cell(header.row, label_column)).casefold():
        return True
    most_above = 1 if len(cells) > 1 else 0  # Over a header of several cells there may be a title.
    set_apart = sum(cell != "" for cell in grid.rows[row - 1]) <= most_above
    columns = {label_column, *header.columns.values()} - {0}
    return set_apart and any(is_word(grid.cell(row, column)) for column in columns)
