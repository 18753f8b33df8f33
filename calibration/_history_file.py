"""A study's ``history`` table: where a history is, and how to read it."""

from typing import Any, Literal, Self

from pydantic import Field, StrictInt, field_validator, model_validator

from ..models._errors import InputError
from ._table_file import TableFile, is_cell


class HistoryFile(TableFile):
    """A file of returns, prices or yields. Only ``file`` and ``columns`` are always needed."""

    columns: dict[str, str] = Field(description='the header of each asset, as { equity = "S&P" }')
    values: Literal["returns", "prices", "yields"] = Field(
        default="returns", description="what the columns hold"
    )
    units: Literal["percent", "fraction"] | None = Field(
        default=None, description="whether 5% is written 5 or 0.05"
    )
    date_column: str | None = Field(default=None, description="the header of the dates")
    date_order: Literal["day-first", "month-first"] | None = Field(
        default=None, description="how to read a date such as 01/02/2020"
    )
    frequency: Literal["yearly", "quarterly", "monthly"] | None = Field(
        default=None, description="the period of one row, in a file without dates"
    )
    first_year: StrictInt | None = Field(default=None, description="the first year to use")
    last_year: StrictInt | None = Field(default=None, description="the last year to use")
    missing: tuple[str | float, ...] | None = Field(
        default=None,
        description="further values that stand for missing; [] says that zeros are real",
    )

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

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.columns:
            remedy = 'Name at least one, as in { equity = "S&P 500" }'
            raise InputError("there are no columns", remedy, "columns", self.columns)
        for name, header in self.columns.items():
            if not header.strip():
                remedy = 'Give its header, or its place, as in "#2"'
                raise InputError("this is empty", remedy, f"columns.{name}", header)
        if self.values == "prices" and self.units is not None:
            raise InputError("prices need no units", "Remove this key", "units", self.units)
        if self.frequency is not None and self.date_column is not None:
            problem = "the dates in date_column give the frequency"
            raise InputError(problem, "Remove this key", "frequency", self.frequency)
        first, last = self.first_year, self.last_year
        for key, year in (("first_year", first), ("last_year", last)):
            if year is not None and not 0 <= year <= 9999:
                raise InputError("this is not a year", "Write one such as 1990", key, year)
        if first is not None and last is not None and first > last:
            raise InputError(f"this is after last_year, {last}", "Swap them", "first_year", first)
        return self
