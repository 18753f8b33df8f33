"""Any table file as plain rows of cells, with the file's own row numbers."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Self

from ...models import InputError
from ...models.values import show
from ._aligned import split_aligned
from ._cells import Cell, is_figure, is_word, tidy
from ._limits import MOST_BYTES, MOST_CELLS, MOST_ROWS
from ._text import decode, read_bytes
from ._workbook import is_workbook, read_sheets

_SPACES = " "
_ONE_COLUMN = "\x1f"  # A separator that decoded text never holds.
_ROWS_SEARCHED = 200
_MOST_TITLE_ROWS = 8
_SAMPLE_LINES = 300
_LONGEST_LINE = 1_000_000
_WORD = re.compile(r'"[^"]*"|[^ \t]+')
_PADDED_COMMA = re.compile(r" ,|,(?! \d{4}\s)\s")  # But not the comma of "May 31, 2020".


@dataclass(frozen=True)
class Grid:
    """A text file, or one sheet of a workbook. Rows may differ in length."""

    file: str
    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]
    sheet: str | None = None
    separator: str | None = None
    merged: Sequence[tuple[int, int, int, int]] = ()
    """The top, left, bottom and right of each merged cell. Only its first cell has the value."""
    errors: Sequence[tuple[int, int, str]] | None = ()
    """The row, column and text of each error, which is empty in `rows`. None if not known."""
    from_1904: bool = False
    """Whether day numbers count from 1904, as in old workbooks from a Mac."""
    is_turned: bool = False
    """Its rows are the file's columns, which `row_numbers` then counts."""
    is_hidden: bool = False

    @property
    def title(self) -> str:
        if self.sheet is None:
            return self.file
        return f"{self.file}, sheet {show(self.sheet)}"

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def is_blank(self, row: int) -> bool:
        return self.rows[row].count("") == len(self.rows[row])

    def filled(self, row: int) -> list[Cell]:
        return [cell for cell in self.rows[row] if cell != ""]

    @property
    def top_rows(self) -> Sequence[Sequence[Cell]]:
        """A header that has no known name is looked for in these rows only."""
        return self.rows[:_ROWS_SEARCHED]

    def turned(self, rows: Sequence[int]) -> "Grid":
        """Return these rows as columns, so that a table that runs across can be read down."""
        columns = list(zip_longest(*(self.rows[row] for row in rows), fillvalue=""))
        numbers = range(1, len(columns) + 1)
        return Grid(self.file, columns, numbers, self.sheet, self.separator, is_turned=True)

    def caption(self, top: int, bottom: int | None = None) -> str:
        """Return the lines of words above row ``top``, and those below row ``bottom``."""
        rows = list(range(max(top - _MOST_TITLE_ROWS, 0), top))
        if bottom is not None:
            rows += range(bottom + 1, min(bottom + 1 + _MOST_TITLE_ROWS, len(self.rows)))
        lines = []
        for row in rows:
            cells = list(dict.fromkeys(tidy(cell) for cell in self.rows[row] if cell != ""))
            if 0 < len(cells) <= 2:
                lines.append(",".join(cells))
        return "; ".join(lines)

    @cached_property
    def covered(self) -> dict[int, dict[int, int]]:
        """By column and row, the row at which the merged cell that covers it starts."""
        tops: dict[int, dict[int, int]] = {}
        for top, left, bottom, _ in self.merged:
            for row in range(top + 1, min(bottom + 1, len(self.rows))):
                tops.setdefault(left, {})[row] = top
        return tops

    def showing_errors(self) -> Self:
        """Return the grid with each error written out, as it would be in a CSV file."""
        if not self.errors:
            return self
        rows = [list(row) for row in self.rows]
        for row, column, text in self.errors:
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        return replace(self, rows=rows, errors=())


def read_grids(
    path: Path, sheet: str | None, encoding: str | None, expected: Sequence[str]
) -> list[Grid]:
    """Return the text file's one grid, the named sheet, or every sheet."""
    data = read_bytes(path, limit=MOST_BYTES, key="file")
    if is_workbook(data):
        if encoding is not None:
            problem = f"{path.name} is a workbook, which knows its own encoding"
            raise InputError(problem, "Remove this key", "encoding", encoding)
        return [
            Grid(path.name, row_numbers=range(1, len(found["rows"]) + 1), sheet=name, **found)
            for name, found in read_sheets(data, path.name, sheet).items()
        ]
    text = decode(data, path.name, encoding, expected, key="file")
    _check_text(text, path.name)
    if sheet is not None:
        problem = f"{path.name} is a text file, which has no sheets"
        raise InputError(problem, "Remove this key", "sheet", sheet)
    return [_split(text, path.name)]


def _check_text(text: str, name: str) -> None:
    if not text or text.isspace():
        raise InputError("the file is empty", "Save the table to it again", "file", name)
    if re.match(r"\s*(<[?!]|<html|<table|%PDF|[{\[]\s*[{\"])", text[:1000], re.IGNORECASE):
        problem = "this is a web page, XML, JSON or PDF, whatever its name says"
        raise InputError(problem, "Save the table as CSV or .xlsx", "file", name)
    if text.count("\n") > MOST_ROWS or max(map(text.count, ",;\t|")) > MOST_CELLS:
        problem = f"the file has over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        raise InputError(problem, "Save only the part that is needed", "file", name)


def _split(text: str, name: str) -> Grid:
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        problem = f"a line has over {_LONGEST_LINE:,} characters"
        raise InputError(problem, "Save the table with one row on each line", "file", name)
    separator = _find_separator(lines)
    if separator == _SPACES or (separator == "\t" and _is_padded_with_tabs(lines)):
        return Grid(name, split_aligned(lines), range(1, len(lines) + 1), separator=_SPACES)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[Cell]] = []
    starts = [1]
    try:
        for row in reader:
            if reader.line_num > starts[-1] and _swallows_rows(row, separator):
                raise csv.Error
            rows.append([cell.strip() for cell in row])
            starts.append(reader.line_num + 1)
    except csv.Error:
        problem = f"row {starts[-1]} has a quotation mark that is not closed, or an overlong cell"
        raise InputError(problem, "Correct that row", "file", name) from None
    return Grid(name, rows, starts[:-1], separator=separator)


def _swallows_rows(row: Sequence[str], separator: str) -> bool:
    """A quoted cell may run over lines, but not over lines that are rows of figures."""
    inner = (line.split(separator) for cell in row for line in cell.split("\n")[1:])
    return any(len(parts) > 1 and sum(map(is_figure, parts)) > 1 for parts in inner)


def _is_padded_with_tabs(lines: Sequence[str]) -> bool:
    """Return whether runs of tabs line the columns up, and so are not empty cells."""
    rows = [line.rstrip().split("\t") for line in lines[:_SAMPLE_LINES] if "\t" in line.strip()]
    filled = {sum(bool(cell.strip()) for cell in row) for row in rows}
    return len(filled) == 1 and len(set(map(len, rows))) > 1


def _find_separator(lines: Sequence[str]) -> str:
    """Return the separator that cuts the most whole numbers and dates out of a sample of lines."""
    filled = [line[:5000] for line in lines if line.strip()]
    sample = filled[:: len(filled) // _SAMPLE_LINES + 1]
    sample = [line for line in sample if re.search(r"\d", line)] or sample
    worded = [line for line in filled[:_SAMPLE_LINES] if is_word(line.strip('" '))]
    whole = sum(is_figure(line.strip('" ')) for line in sample)
    if 2 * whole > len(sample) and worded and not re.search(r"[,;\t|]|\S  +\S", worded[-1]):
        return _ONE_COLUMN  # So "1,5" under a lone header is one number.
    scores = {}
    for separator in "\t;|,":
        rows = [next(csv.reader([line], delimiter=separator)) for line in sample]
        rows = [row for row in rows if len(row) > 1]
        if figures := sum(is_figure(cell.strip()) for row in rows for cell in row):
            scores[separator] = figures
        elif 2 * len(rows) > len(sample):
            scores[separator] = 0
    if not any(2 * scores.get(separator, 0) > len(sample) for separator in "\t;|"):
        words = [_WORD.findall(line) for line in sample if not _PADDED_COMMA.search(line)]
        spaced = [row for row in words if len(row) > 1]
        scores[_SPACES] = sum(is_figure(word.strip('"')) for row in spaced for word in row)
        if not scores[_SPACES]:
            del scores[_SPACES]
    return max(scores, key=scores.__getitem__, default=_ONE_COLUMN)
