"""A scheme's rates by age or by service, from a file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...models import InputError
from ...models.values import Array, show, suggest
from ..tables import (
    Table,
    TableFile,
    is_figure,
    is_missing,
    other_columns,
    read_grids,
    tidy,
    what_was_read,
)
from ._bands import read_label

_KEY_HEADERS = {
    "age": re.compile(r"(attained[ _]|retirement[ _])?ages?([ _](band|group|\(years\)))?", re.I),
    "service": re.compile(
        r"(completed[ _])?(years?[ _]of[ _])?service([ _]\(?years\)?)?|yos|duration", re.I
    ),
}
_DIVISORS = {"fractions": 1, "percent": 100, "per-thousand": 1000}
_UNIT_WORDS = {
    "per-thousand": re.compile(r"per[ _](1[, .]?000|thousand|mille)|‰", re.IGNORECASE),
    "percent": re.compile(r"%|per[ _]?cent|pct|per[ _]100\b", re.IGNORECASE),
}
_OTHER_PERIOD = re.compile(r"month|quarter|week", re.IGNORECASE)
_LARGEST_USUAL_RISE = 0.3


class RatesFile(TableFile):
    """A row for each age or length of service, or for each band of them, with its yearly rate."""

    columns: dict[str, str] = Field(
        default_factory=dict, description="the headers of age or service, and of rate"
    )
    units: Literal["fractions", "percent", "per-thousand"] | None = Field(
        default=None, description="where the file does not show them"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = (*_KEY_HEADERS, "rate")
        for name, header in self.columns.items():
            if name not in known:
                raise InputError("unknown key", suggest(name, known), f"columns.{name}", header)
        return self


@dataclass(frozen=True)
class RatesReading:
    rates: dict[str, float]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_scheme_rates(source: RatesFile, by: str, are_rises: bool, folder: Path) -> RatesReading:
    """``by`` is "age" or "service"."""
    for name in source.columns.keys() - {by, "rate"}:
        problem = f"this table runs by {by}, so this would be ignored"
        remedy = f"Name the column of {by}, or use the scheme's table by {name}"
        raise InputError(problem, remedy, f"columns.{name}")
    headers = {by: source.columns.get(by) or _key_header(source, by, folder)} | source.columns
    table = source._read(folder, {f"columns.{name}": header for name, header in headers.items()})
    header = headers.get("rate") or _rate_header(table, headers[by], source)
    values, units = _as_fractions(table, header, source.units, are_rises)
    rates: dict[int, float] = {}
    for index, text in enumerate(table.text(headers[by])):
        where = f"row {table.row_numbers[index]} of {table.title}"
        if np.isnan(values[index]):
            problem = f"{where} has no {show(header)}"
            raise InputError(problem, "Fill it in, with 0 for none, or remove the row", "file")
        for year in _years_of(text, where, by):
            if year in rates:
                raise InputError(f"{where} repeats {by} {year}", _pick_one(table, source), "where")
            rates[year] = float(values[index])
    note = f"Column {show(header)} was read by {by}, in {units.replace('-', ' ')}."
    by_year = {str(year): rates[year] for year in sorted(rates)}
    return RatesReading(by_year, what_was_read(table, note), table.warnings)


def _key_header(source: RatesFile, by: str, folder: Path) -> str:
    for grid in read_grids(source._path(folder), source.sheet, source.encoding, [by]):
        for cell in (cell for row in grid.rows for cell in row if isinstance(cell, str)):
            if _KEY_HEADERS[by].fullmatch(tidy(cell)):
                return tidy(cell)
    return by


def _filled_columns(table: Table, used: list[str]) -> dict[int, str]:
    columns = other_columns(table, used).items()
    return {place: name for place, name in columns if not all(map(is_missing, table.cells(place)))}


def _rate_header(table: Table, key_header: str, source: RatesFile) -> str:
    columns = _filled_columns(table, [key_header, *source.where])
    names = [name for place, name in columns.items() if any(map(is_figure, table.cells(place)))]
    if len(names) == 1:
        return names[0]
    problem = f"{table.title} has {len(names) or 'no'} columns that may hold the rates"
    choices = " or ".join(show(name) for name in names[:6]) or "its header"
    raise InputError(problem, f"Set columns.rate to {choices}", "columns.rate")


def _pick_one(table: Table, source: RatesFile) -> str:
    for place, name in _filled_columns(table, list(source.where)).items():
        kinds = list(dict.fromkeys(table.text(place)))
        if len(kinds) > 1 and not any(map(is_figure, table.cells(place))):
            choices = " or ".join(map(show, kinds[:6]))
            return f"Pick one set of rates: set where.{name} to {choices}"
    return "Give each once"


def _as_fractions(
    table: Table, header: str, units: str | None, are_rises: bool
) -> tuple[Array, str]:
    values, heading = table.numbers(header), table.heading(header)
    if _OTHER_PERIOD.search(heading):
        problem = f"column {show(header)} of {table.title} is not of yearly rates"
        raise InputError(problem, "Give the rates for whole years, under another header", "file")
    if table.has_percent_signs(header):
        if units not in (None, "percent"):
            raise InputError("the cells have percent signs", "Remove this key", "units", units)
        return values, "percent"
    largest = float(np.abs(np.nan_to_num(values)).max())
    may_be_fractions = largest <= (_LARGEST_USUAL_RISE if are_rises else 1)
    stated = next((unit for unit, words in _UNIT_WORDS.items() if words.search(heading)), None)
    # A workbook holds 5% as 0.05, whatever the header says.
    if units is None and (stated is None) != may_be_fractions:
        problem = f"column {show(header)} of {table.title} reaches {largest:g}, in an unclear unit"
        remedy = 'Set units = "percent" if 5 means 5%, or "fractions" if 0.05 does'
        raise InputError(problem, remedy, "units")
    units = units or stated or "fractions"
    return values / _DIVISORS[units], units


def _years_of(text: str, where: str, by: str) -> range:
    """An open band gives its closed end, from which the table runs on."""
    label = read_label(text)
    if label is None or label.low % 1:
        remedy = "Write whole years, such as 25, or a band, such as 25-29"
        raise InputError(f"{where} gives the {by} as {show(text)}", remedy, "file")
    step = {"under": -1, "over": 1}.get(label.kind, 0)
    return range(int(label.low) + step, int(label.high) + step + 1)
