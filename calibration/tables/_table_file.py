"""A study's description of any table in a file."""

import math
from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictInt, WithJsonSchema, field_validator, model_validator

from ...models import InputError
from ...models.values import Value, suggest
from ._vocabulary import ASK_UNITS

_CELLS = WithJsonSchema({"type": ["array", "string", "number"]})

Ignored = Annotated[
    tuple[str, ...], Field(description="the headers of columns to leave out without a warning")
]
DateOrder = Literal["day-first", "month-first"]
DateOrderKey = Annotated[
    DateOrder | None, Field(description="how to read the dates, where every one is like 01/07/2020")
]
Units = Annotated[
    Literal["percent", "fraction"] | None,
    Field(description="whether 5% is written 5 or 0.05, where the file does not show which"),
]
RateUnits = Annotated[Units, Field(description="the same as units, for interest rates alone")]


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


def path_of(source: TableFile, folder: Path) -> Path:
    """Return where the file is. Backslashes separate folders on every system."""
    return folder / source.file.replace("\\", "/")


def needless(problem: str, key: str, value: object) -> InputError:
    """Return the error for a key that would be ignored, or that the file contradicts."""
    return InputError(problem, "Remove this key", key, value)


def choose_unit(
    subject: str, said: str | None, fits: Mapping[str, bool], is_workbook: bool, key: str = "units"
) -> str:
    """Return the unit of figures without percent signs, where the study gives none; or ask for it.

    ``said`` is the unit that their header states, and ``fits`` tells for each unit whether the
    figures are believable in it. The header counts only if they bear it out.
    """
    believable = [unit for unit, is_believable in fits.items() if is_believable]
    # A workbook's cell that shows 5% holds 0.05, whatever its header says.
    if is_workbook and said == "percent" and "fraction" in believable:
        said = None
    if said is None and len(believable) == 1:
        return believable[0]
    if said is not None and said in believable:
        return said
    problem = f"the units of {subject} are unclear"
    if said:
        problem += f": its header says {said}, but its figures do not look so"
    raise InputError(problem, ASK_UNITS.replace("units", key), key)


def listed_headers(
    columns: Mapping[str, str | Sequence[str]],
    known: Sequence[str],
    may_be_empty: Container[str] = (),
) -> dict[str, list[str]]:
    """Return the headers under each key of ``columns``, refusing unknown and empty keys."""
    listed = {}
    for name, value in columns.items():
        key = f"columns.{name}"
        if name not in known:
            raise InputError("unknown key", suggest(name, known), key, value)
        if name not in may_be_empty:
            listed[name] = header_list(value, key)
    return listed


def header_list(given: str | Sequence[str], key: str) -> list[str]:
    headers = [given] if isinstance(given, str) else list(given)
    if not headers or not all(map(str.strip, headers)):
        raise InputError("this is empty", "Give a header, or remove this key", key, given)
    return headers
