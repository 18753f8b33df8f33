"""A study's description of any table in a file."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, WithJsonSchema, field_validator, model_validator

from ...models import InputError
from ...models.values import Array, Value, show
from ._reader import read_table
from ._table import Table

_CELLS = WithJsonSchema({"type": ["array", "string", "number"]})


class TableFile(Value):
    """Where a table is, and what settles any doubt about how to read it."""

    file: str = Field(description="the path of a CSV, text or workbook file")
    sheet: str | None = Field(
        default=None, description="the workbook's sheet, where several have the columns"
    )
    where: dict[str, str | float] = Field(
        default_factory=dict,
        description=(
            'keeps only the rows with these values, as { Plan = "Teachers" }, where a file '
            "stacks several sets of figures"
        ),
    )
    block: StrictInt | None = Field(
        default=None,
        description="which table to read, counted from 1, where several have the columns",
    )
    decimal_mark: Literal[".", ","] | None = Field(
        default=None, description="the decimal mark, where nothing shows whether 1,234 is a decimal"
    )
    encoding: str | None = Field(
        default=None,
        description=(
            'the encoding of a text file whose headers come out garbled, such as "cp1250"'
        ),
    )

    missing: Annotated[tuple[str | float, ...], _CELLS] | None = Field(
        default=None,
        description=(
            'further words or numbers that stand for no value, as [-99.99, "tbc"]. [] says that '
            "a run of zeros is real"
        ),
    )

    def _path(self, folder: Path = Path()) -> Path:
        """Where the file is. Backslashes separate folders on every system."""
        return folder / self.file.replace("\\", "/")

    def _read(self, folder: Path, columns: Mapping[str, str]) -> Table:
        """``columns`` maps the key that an error should name to each header."""
        return read_table(
            self._path(folder),
            columns=columns,
            block=self.block,
            sheet=self.sheet,
            where=self.where,
            encoding=self.encoding,
            decimal_mark=self.decimal_mark,
            missing=self.missing,
        )

    @field_validator("file", mode="before")
    @classmethod
    def _accept_path(cls, value: Any) -> Any:
        return str(value) if isinstance(value, Path) else value

    @field_validator("missing", mode="before")
    @classmethod
    def _check_missing(cls, value: Any) -> Any:
        if value is None:
            return None
        values = value if isinstance(value, list | tuple) else [value]
        if not all(map(is_cell, values)):
            remedy = 'List numbers or text, as in [0, "x"]'
            raise InputError("a cell cannot hold this", remedy, value=value)
        return values

    @field_validator("where", mode="before")
    @classmethod
    def _check_where(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        for column, wanted in value.items():
            if not is_cell(wanted):
                remedy = "Give one number, or text in quotes"
                raise InputError("a cell cannot hold this", remedy, str(column), wanted)
        return value

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if not self.file.strip():
            raise InputError("this is empty", "Give the path of the file", "file", self.file)
        if self.block is not None and self.block < 1:
            raise InputError("blocks are counted from 1", "Use 1 or more", "block", self.block)
        return self


def is_cell(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, str) or (type(value) is int and abs(value) < 10**18)


def full_column(table: Table, header: str) -> Array:
    """A column's numbers, none of which may be missing."""
    values = table.numbers(header)
    if np.isnan(values).any():
        index = np.isnan(values).argmax()
        problem = f"row {table.row_numbers[index]} of {table.title} has no {show(header)}"
        raise InputError(problem, "Fill it in, or remove the row", "file")
    return values


def other_columns(table: Table, used: Iterable[str]) -> dict[int, str]:
    """The named columns that are not among these, by their places."""
    places = {table.place(header) for header in used}
    unused = ((k, header) for k, header in enumerate(table.headers) if k not in places)
    return {place: header for place, header in unused if header != f"#{place + 1}"}


def noting_unused(table: Table, used: Iterable[str]) -> Table:
    names = list(other_columns(table, used).values())
    if not names:
        return table
    note = f"Columns of {table.title} that were not used: {show(names)}."
    return replace(table, notes=(*table.notes, note))


def what_was_read(table: Table, *more: str) -> tuple[str, ...]:
    rows = table.row_numbers
    return (
        f"Read {len(rows):,} rows of {table.title}, {rows[0]} to {rows[-1]}.",
        *more,
        *table.notes,
    )
