"""A table that was found in a file: its columns as numbers or as text."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import Array, Caution, Mask, show
from . import _vocabulary as vocabulary
from ._blocks import spell_rows
from ._cells import (
    Cell,
    DecimalMark,
    Number,
    is_figure,
    is_missing,
    is_word,
    parse_number,
    text_of,
    tidy,
)
from ._dates import from_day_number, parse_date
from ._grid import Grid
from ._headers import matching_columns, not_found, only_column, rows_stacked_on
from ._remarks import Reading, note, pass_on, warn
from ._table_file import needless

Column = str | int
"""A header, or a place in `Table.headers`."""

_ROWS_OF_EVIDENCE = 500
_WHOLE_HUNDREDS = re.compile(r"-?\d{3}")
_UNAMBIGUOUS = re.compile(r"[0-9]{1,20}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
_OF_DAYS = rf"\b(?:{'|'.join((vocabulary.DATE, *vocabulary.PERIODS.values()))})\b"


@dataclass(frozen=True)
class Table(Reading):
    """The rows under one header. Every column of them can be read, wanted or not."""

    grid: Grid
    header_row: int
    rows: Sequence[int]
    """Indices into the grid; `row_numbers` are the file's own."""
    places: Mapping[str, int]
    subheader_rows: Sequence[int] = ()
    decimal_mark: DecimalMark | None = None
    missing: Sequence[str | float] = ()

    @classmethod
    def of(cls, table: "Table", **more: Any) -> Self:
        """Return a table as this kind of table, with what the kind adds."""
        return cls(**{one.name: getattr(table, one.name) for one in fields(Table)}, **more)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def title(self) -> str:
        """The file's name and the sheet, for messages."""
        return self.grid.title

    @cached_property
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
        """Return all that is written over a column, which may state its units."""
        if self.header_row < 0:
            return ""
        above = reversed(rows_stacked_on(self.grid, self.header_row))
        rows = (*above, self.header_row, *self.subheader_rows)
        return tidy(" ".join(text_of(self.grid.cell(row, self.place(column))) for row in rows))

    def key_of(self, place: int) -> str:
        """Return a name by which a study can ask for this column and no other."""
        if matching_columns(self.grid, self.header_row, self.headers[place]) == [place]:
            return self.headers[place]
        return f"#{place + 1}"

    def keys_of(self, places: Iterable[int]) -> list[str]:
        return [self.key_of(place) for place in places]

    def name(self, column: Column) -> str:
        return f"column {show(self._header(self.place(column)))} of {self.title}"

    def row_name(self, index: int | np.integer) -> str:
        return f"row {self.grid.row_numbers[self.rows[int(index)]]} of {self.title}"

    def cell_name(self, index: int, column: Column) -> str:
        number = self.grid.row_numbers[self.rows[index]]
        return f"{show(self.cells(column)[index])} in row {number}, {self.name(column)}"

    def spell(self, indices: Iterable[int]) -> str:
        """Return the file's numbers for some of the rows, as in "rows 3 to 9"."""
        return spell_rows(self.grid, [self.rows[index] for index in indices])

    def refuse(self, rows: Mask, fault: str, remedy: str = "Correct it, or remove the row") -> None:
        """Raise an error that names the first of the marked rows, if there is one."""
        if rows.any():
            raise InputError(f"{self.row_name(rows.argmax())} {fault}", remedy, "file")

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def warning(self, code: str, text: str) -> Self:
        return replace(self, warnings=(*self.warnings, Caution(code, text)))

    def report(self) -> None:
        """Say which rows were read, and pass on what was remarked in finding them."""
        rows = self.row_numbers
        note(f"Read {len(rows):,} rows of {self.title}, {min(rows)} to {max(rows)}.")
        pass_on(self)

    def other_columns(self, used: Iterable[Column]) -> dict[int, str]:
        """Return the named columns that are not among these, by their places."""
        places = set(map(self.place, used))
        unused = ((k, header) for k, header in enumerate(self.headers) if k not in places)
        return {place: header for place, header in unused if header != f"#{place + 1}"}

    def note_unused(self, headers: Collection[str]) -> None:
        if headers:
            note(f"Columns of {self.title} that were not used: {show(list(headers))}.")

    def warn_unused(self, place: int, advice: str) -> None:
        warn(
            "unused-column",
            f"Column {show(self.headers[place])} of {self.title} was not used. {advice}. If it "
            f"does not matter, set ignore = [{show(self.key_of(place))}].",
        )

    def kinds(self) -> dict[str, list[str]]:
        """Return the different words of each column that could choose rows through ``where``."""
        worded = (place for place in range(len(self.headers)) if not self.has_figures(place))
        kinds = {self.key_of(k): list(dict.fromkeys(filter(is_word, self.text(k)))) for k in worded}
        return {header: words for header, words in kinds.items() if len(words) > 1}

    def has_figures(self, column: Column) -> bool:
        return any(map(is_figure, self.cells(column)))

    @cached_property
    def missing_words(self) -> set[str]:
        """These texts, in lower case, were said to stand for no value."""
        return {tidy(value).casefold() for value in self.missing}

    def is_absent(self, cell: Cell) -> bool:
        """Return whether a cell has no value, by a usual mark or by one that was stated."""
        return is_missing(cell) or tidy(cell).casefold() in self.missing_words

    def take(self, indices: Sequence[int]) -> Self:
        """Return the table with only some of its rows, counted from 0."""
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
        if self.grid.from_1904 and vocabulary.says(_OF_DAYS, self._header(self.place(column))):
            cells = self._with_days_spelt(cells)
        tidied = {cell: tidy(cell) for cell in set(cells)}
        return [tidied[cell] for cell in cells]

    def _with_days_spelt(self, cells: list[Cell]) -> list[Cell]:
        """As text, a day number would be taken to count from 1900."""
        days = {cell for cell in cells if not isinstance(cell, str)}
        if not days or not 9999 < max(days) < 100_000 or min(days) < 0:
            return cells
        spelt: dict[Cell, Cell] = {day: from_day_number(int(day), True).iso for day in days}
        return [spelt.get(cell, cell) for cell in cells]

    def has_percent_signs(self, column: Column) -> bool:
        texts = (tidy(cell) for cell in set(self.cells(column)) if re.search("[%％]", str(cell)))
        return any(map(parse_number, texts))

    def shows_percent(self, column: Column, units: str | None) -> bool:
        """Return whether the cells have percent signs, and refuse ``units`` that deny them."""
        has_signs = self.has_percent_signs(column)
        if has_signs and units not in (None, "percent"):
            raise needless(f"{self.name(column)} has percent signs", "units", units)
        return has_signs

    def refuse_percent(self, column: Column, key: str) -> None:
        if self.has_percent_signs(column):
            remedy = "Give the figures themselves, or name another column"
            raise InputError(f"{self.name(column)} holds percentages", remedy, key)

    def needed_numbers(self, column: Column) -> Array:
        """Return `numbers`, but never offer to call a bad cell missing, which would not help."""
        try:
            return self.numbers(column)
        except InputError as error:
            if error.key != "missing":
                raise
            raise InputError(error.problem, "Correct it", "file") from None

    def full_numbers(self, column: Column, remedy: str = "Fill it in, or remove the row") -> Array:
        """Return a column's values, none of which may be missing."""
        values = self.needed_numbers(column)
        self.refuse(np.isnan(values), f"has no {show(self._header(self.place(column)))}", remedy)
        return values

    def numbers(self, column: Column) -> NDArray[np.float64]:
        """Return the column's values, NaN where one is missing. A cell written "5%" gives 0.05."""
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
        """Return how many cells hold one of the values that were said to stand for missing."""
        return int(self._stated_missing(column, self._as_written(column)[0]).sum())

    def _plain_numbers(self, column: Column) -> NDArray[np.float64] | None:
        """Read a long column quickly, if it leaves no doubt."""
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
        words = self.missing_words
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
        # A total that has been set aside may show what the rows above it do not.
        below = self.grid.rows[self.header_row + 1 :][:_ROWS_OF_EVIDENCE]
        place = self.place(column)
        cells = (cell for row in below for cell in row[place : place + 1])
        texts = [cell for cell in cells if isinstance(cell, str) and not parse_date(cell)]
        if mark := _mark_shown_by([parse_number(text) for text in texts], unanimous=True):
            return mark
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
        return InputError(f"{self.cell_name(index, column)} {problem}", remedy, key)


def _mark_shown_by(parsed: Sequence[Number | None], unanimous: bool = False) -> DecimalMark | None:
    points = sum(number.with_comma is None for number in parsed if number)
    commas = sum(number.with_point is None for number in parsed if number)
    if not (points or commas) or (unanimous and points and commas):
        return None
    return "." if points >= commas else ","
