"""A history of inflation by itself, with no returns beside it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, PlainValidator, StrictInt, model_validator

from ...models import InputError
from ...models.values import WHOLE_SCHEMA, Array, show, whole
from ..tables import (
    DateOrderKey,
    Reading,
    TableFile,
    Units,
    needless,
    note,
    open_grids,
    pass_on,
    reader,
    tidy,
    warn,
)
from ._calendar import MONTHS_APART, Series
from ._factors import Factor
from ._history_file import HistoryFile
from ._inflation import names_inflation, read_inflation
from ._series import read_series

_HEADER_ROWS = 50
_KINDS = {"price_index": "prices", "inflation": "rates"}


class InflationFile(TableFile):
    """A dated column that holds a price index, or rates of inflation.

    Args:
        file: The path of a CSV, text or workbook file.
        column: Its header, unless that is a usual one such as ``CPI``.
        values: ``"prices"`` for an index, or ``"rates"``. By default the figures show which.
        units: ``"percent"`` if a rate of 5% is written 5, or ``"fraction"`` if 0.05.
        year_end: The month in which each year ends, from 1 to 12. By default it is December.
        first_year: The first year to use.
        last_year: The last year to use.
        date_column: The header of the dates. By default it is found.
        date_order: How to read a date such as 01/02/2020: ``"day-first"`` or ``"month-first"``.
        frequency: The period of one row, in a file without dates.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    column: str | None = Field(
        default=None, description="the header of the index or the rates, unless it is a usual one"
    )
    values: Literal["prices", "rates"] | None = Field(
        default=None, description="what the column holds, where its figures do not show it"
    )
    units: Units = None
    year_end: Annotated[int, PlainValidator(whole(1, 12)), WHOLE_SCHEMA] | None = Field(
        default=None, description="the month in which each year ends, as 6 for June; by default 12"
    )
    first_year: StrictInt | None = Field(default=None, description="the first year to use")
    last_year: StrictInt | None = Field(default=None, description="the last year to use")
    date_column: str | None = Field(default=None, description="the header of the dates")
    date_order: DateOrderKey = None
    frequency: Literal["yearly", "quarterly", "monthly"] | None = Field(
        default=None, description="the period of one row, in a file without dates"
    )

    @model_validator(mode="before")
    @classmethod
    def _accept_keys_of_returns(cls, given: Any) -> Any:
        """The column may also be named as a history of returns would name it."""
        if not isinstance(given, dict):
            return given
        named = [key for key in ("column", "columns", *_KINDS) if key in given]
        if len(named) > 1:
            raise InputError(f"{named[0]} is given too", "Keep one", named[1], given[named[1]])
        keys = dict(given)
        for key in keys.keys() & _KINDS:
            keys["column"] = keys.pop(key)
            keys.setdefault("values", _KINDS[key])
        if "columns" in keys:
            columns = keys.pop("columns")
            if not isinstance(columns, dict) or len(columns) != 1:
                raise InputError("inflation is one series", "Name one column", "columns", columns)
            (keys["column"],) = columns.values()
        return keys


@dataclass(frozen=True)
class InflationHistory(Reading):
    rates: Array
    """The simple rate of each year, oldest first."""


@reader
def read_inflation_history(source: InflationFile, folder: Path) -> InflationHistory:
    factor, is_dated = _read_column(source, folder)
    if source.year_end:
        factor = replace(factor, series=_ending_in_december(factor.series, source.year_end))
    by_year = factor.year_ends()
    years = [y for y in by_year if (source.first_year or y) <= y <= (source.last_year or y)]
    for key in ("first_year", "last_year"):
        if years and (asked := getattr(source, key)) not in (None, *years):
            problem = f"the whole years of {factor.series.subject} are {years[0]} to {years[-1]}"
            raise InputError(
                problem, "Use one of them, or set year_end to another month", key, asked
            )
    span = f", {years[0]} to {years[-1]}" if years and is_dated else ""
    note(f"Used {len(years)} whole years of inflation{span}.")
    rates = np.array([by_year[year] for year in years])
    if factor.series.kind == "prices" and years and abs(rates.mean()) < 0.003:
        doubt = f"Check that {factor.series.subject} is an index with one base: it hardly rises."
        warn("suspect-values", doubt)
    return InflationHistory(rates)


def _read_column(source: InflationFile, folder: Path) -> tuple[Factor, bool]:
    """Return the column, and whether the file has dates."""
    header = source.column or _usual_header(source, folder)
    keys = source.model_dump(exclude={"column", "values", "units", "year_end"}, exclude_unset=True)
    history = HistoryFile(**keys, columns={"inflation": header})
    own: dict[str, Any] = {"columns": {}, "factors": history.columns, "rate_units": source.units}
    own["inflation_factor"] = "inflation"
    if source.values == "prices":
        own = {"columns": {}, "price_index": header}
    if source.first_year and source.year_end not in (None, 12):
        own["first_year"] = source.first_year - 1  # The first year begins in the one before.
    try:
        read = read_series(history.model_copy(update=own), folder)
        pass_on(read)
        series = read_inflation(read.deflator, None, None) if read.deflator else None
    except InputError as error:
        names = {"factors.inflation": "column", "price_index": "column", "rate_units": "units"}
        remedy = error.remedy.replace("rate_units", "units")
        raise InputError(
            error.problem, remedy, names.get(error.key, error.key), error.value
        ) from None
    series = series or read.factors[0].series
    if series.kind == "prices":
        for key, value in (("values", source.values), ("units", source.units)):
            if value not in (None, "prices"):
                raise needless(f"{series.subject} is a price index", key, value)
    return Factor(series, "end"), read.dated


def _usual_header(source: InflationFile, folder: Path) -> str:
    rows = (row for grid in open_grids(source, folder, ()) for row in grid.rows[:_HEADER_ROWS])
    texts = (tidy(cell) for row in rows if any(row[1:]) or len(row) == 1 for cell in row)
    found = list(dict.fromkeys(filter(names_inflation, texts)))
    if len(found) != 1:
        remedy = "Give the header of the price index, or of the rates of inflation"
        raise InputError(
            "this is missing", remedy + (f": {show(found)}" if found else ""), "column"
        )
    return found[0]


def _ending_in_december(series: Series, month: int) -> Series:
    """Move the dates on, so that years which end in this month are calendar years."""
    step = MONTHS_APART.get(series.frequency, 12)
    if step == 12 or month % step:
        raise needless(f"{series.subject} is {series.frequency}", "year_end", month)
    note(f"Each year ends in month {month}, and is named by its end.")
    months = series.dates.astype("datetime64[M]") + np.timedelta64(12 - month, "M")
    return replace(series, dates=months.astype("datetime64[D]"))
