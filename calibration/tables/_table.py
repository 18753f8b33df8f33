"""A table that was found in a file: its columns as numbers or as text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ._cells import Cell, DecimalMark, Number, is_missing, parse_number, text_of, tidy
from ._dates import parse_date
from ._grid import Grid
from ._headers import matching_columns, not_found, only_column, rows_stacked_on

Column = str | int
"""A header, or a place in `Table.headers`."""

_ROWS_OF_EVIDENCE = 500
_WHOLE_HUNDREDS = re.compile(r"-?\d{3}")
_UNAMBIGUOUS = re.compile(r"[0-9]{1,20}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_OF_DAYS = re.compile(
    r"\b(dates?|datum|fecha|data|day|tag|jour|period|time|timestamp|month|quarter|year)\b|_date",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """The rows under one header. Every column of them can be read, wanted or not."""

    grid: Grid
    header_row: int
    rows: Sequence[int]
    """Indices into the grid; `row_numbers` are the file's own."""
    places: Mapping[str, int]
    subheader_rows: Sequence[int] = ()
    decimal_mark: DecimalMark | None = None
    missing: Sequence[str | float] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def title(self) -> str:
        """The file's name and the sheet, for messages."""
        return self.grid.title

    @property
    def row_numbers(self) -> list[int]:
        return [self.grid.row_numbers[row] for row in self.rows]

    @cached_property
    def headers(self) -> list[str]:
        """The name of every column; one without a name is called by its place, as "#1"."""
        width = max(len(self.grid.rows[row]) for row in (max(self.header_row, 0), *self.rows))
        return [self._header(place) for place in range(width)]

    def place(self, column: Column, key: str = "columns") -> int:
        if isinstance(column, int):
            return column
        if column in self.places:
            return self.places[column]
        if places := matching_columns(self.grid, self.header_row, column):
            return only_column(self.grid, self.header_row, column, places, key)
        raise not_found([self.grid], {column: key})

    def heading(self, column: Column) -> str:
        """All that is written over a column, which may state its units."""
        if self.header_row < 0:
            return ""
        above = reversed(rows_stacked_on(self.grid, self.header_row))
        rows = (*above, self.header_row, *self.subheader_rows)
        return tidy(" ".join(text_of(self.grid.cell(row, self.place(column))) for row in rows))

    def take(self, indices: Sequence[int]) -> Self:
        """The table with only some of its rows, counted from 0."""
        return replace(self, rows=[self.rows[index] for index in indices])

    def cells(self, column: Column) -> list[Cell]:
        """A merged cell gives its value to each of its rows."""
        place, rows = self.place(column), self.rows
        if tops := self.grid.covered.get(place):
            rows = [tops[row] if tops.get(row, -1) > self.header_row else row for row in rows]
        lines = map(self.grid.rows.__getitem__, rows)
        return [line[place] if place < len(line) else "" for line in lines]

    def text(self, column: Column) -> list[str]:
        cells = self.cells(column)
        if self.grid.from_1904 and _OF_DAYS.search(self._header(self.place(column))):
            cells = self._with_days_spelt(cells)
        tidied = {cell: tidy(cell) for cell in set(cells)}
        return [tidied[cell] for cell in cells]

    def _with_days_spelt(self, cells: list[Cell]) -> list[Cell]:
        """As text, a day number would be taken to count from 1900."""
        days = {cell for cell in cells if not isinstance(cell, str)}
        if not days or not 9999 < max(days) < 100_000 or min(days) < 0:
            return cells
        spelt: dict[Cell, Cell] = {day: self.grid.day_of(int(day)).isoformat() for day in days}
        return [spelt.get(cell, cell) for cell in cells]

    def has_percent_signs(self, column: Column) -> bool:
        texts = (tidy(cell) for cell in set(self.cells(column)) if re.search("[%％]", str(cell)))
        return any(map(parse_number, texts))

    def numbers(self, column: Column) -> NDArray[np.float64]:
        """The column's values, NaN where one is missing. A cell written "5%" gives 0.05."""
        if (plain := self._plain_numbers(column)) is not None:
            return plain
        written, parsed = self._as_written(column)
        marked = np.array([number is not None and number.percent for number in parsed], dtype=bool)
        written[self._stated_missing(column, written)] = np.nan
        bare = np.flatnonzero(~marked & (np.abs(written) > 0))
        if marked.any() and bare.size:
            raise self._bad_cell(
                column,
                int(bare[0]),
                "has no percent sign, though others in the column do",
                "Write them all the same way",
            )
        return np.where(marked, written / 100, written)

    def count_stated_missing(self, column: Column) -> int:
        """How many cells hold one of the values that were said to stand for missing."""
        return int(self._stated_missing(column, self._as_written(column)[0]).sum())

    def _plain_numbers(self, column: Column) -> NDArray[np.float64] | None:
        """A quick way through a long column that leaves no doubt."""
        if self.missing or self.decimal_mark == ",":
            return None
        cells = self.cells(column)
        texts = (cell for cell in set(cells) if isinstance(cell, str) and cell)
        if not all(map(_UNAMBIGUOUS.fullmatch, texts)):
            return None
        values = np.array([np.nan if cell == "" else float(cell) for cell in cells])
        return None if np.isinf(values).any() else values

    def _header(self, place: int) -> str:
        rows = (self.header_row, *rows_stacked_on(self.grid, self.header_row)[:1])
        names = [tidy(self.grid.cell(row, place)) for row in rows if row >= 0]
        if len(names) > 1 and sum(cell != "" for cell in self.grid.rows[rows[1]]) < 2:
            del names[1]  # A title, not a row of names.
        return next((name for name in names if name), f"#{place + 1}")

    def _stated_missing(self, column: Column, written: NDArray[np.float64]) -> NDArray[np.bool_]:
        if not self.missing:
            return np.zeros(len(self), dtype=bool)
        words = {tidy(value).casefold() for value in self.missing}
        parsed = [parse_number(value) for value in self.missing]
        values = [
            number.with_point for number in parsed if number and number.with_point is not None
        ]
        by_text = np.array([text.casefold() in words for text in self.text(column)], dtype=bool)
        return np.where(by_text, True, np.isin(written, values))

    def _as_written(self, column: Column) -> tuple[NDArray[np.float64], list[Number | None]]:
        cells = self.cells(column)
        words = {tidy(value).casefold() for value in self.missing if isinstance(value, str)}
        known = {
            cell: None if words and tidy(cell).casefold() in words else parse_number(cell)
            for cell in set(cells)
        }
        parsed = [known[cell] for cell in cells]
        mark = self.decimal_mark or self._find_decimal_mark(column, parsed)
        values = np.full(len(cells), np.nan)
        for index, (cell, number) in enumerate(zip(cells, parsed, strict=True)):
            if number is None:
                if cell != "" and not is_missing(cell) and tidy(cell).casefold() not in words:
                    remedy = f"Correct it; or, if it means no value, set missing = [{show(cell)}]"
                    raise self._bad_cell(column, index, "is not a number", remedy, "missing")
            elif (value := number.value(mark)) is None:
                problem = f"is not a number where the decimal mark is {show(mark)}"
                remedy = "Write all the numbers the same way, with the mark that decimal_mark names"
                raise self._bad_cell(column, index, problem, remedy, "decimal_mark")
            else:
                values[index] = value
        return values, parsed

    def _find_decimal_mark(self, column: Column, parsed: Sequence[Number | None]) -> DecimalMark:
        if mark := _mark_shown_by(parsed):
            return mark
        unclear = [i for i, n in enumerate(parsed) if n and n.with_point != n.with_comma]
        if not unclear:
            return "."
        others = (cell for row in self.rows[:_ROWS_OF_EVIDENCE] for cell in self.grid.rows[row])
        texts = [cell for cell in others if isinstance(cell, str) and not parse_date(cell)]
        if mark := _mark_shown_by([parse_number(text) for text in texts], unanimous=True):
            return mark
        # 1.234 is a decimal unless something hints at a country that groups digits with points.
        own = self.text(column)
        hinted = self.grid.separator == ";" or any(map(_WHOLE_HUNDREDS.fullmatch, own))
        if not any("," in text for text in own) and (self.grid.separator == "," or not hinted):
            return "."
        raise self._bad_cell(
            column,
            unclear[0],
            "could be a decimal or a number of thousands",
            'Set decimal_mark = "." or decimal_mark = ","',
            "decimal_mark",
        )

    def _bad_cell(
        self, column: Column, index: int, problem: str, remedy: str, key: str = "file"
    ) -> InputError:
        place = self.place(column)
        row = self.rows[index]
        return InputError(
            f"{show(self.grid.cell(row, place))} in row {self.grid.row_numbers[row]}, column "
            f"{show(self._header(place))} of {self.title} {problem}",
            remedy,
            key,
        )


def _mark_shown_by(parsed: Sequence[Number | None], unanimous: bool = False) -> DecimalMark | None:
    points = sum(number.with_comma is None for number in parsed if number)
    commas = sum(number.with_point is None for number in parsed if number)
    if not (points or commas) or (unanimous and points and commas):
        return None
    return "." if points >= commas else ","
