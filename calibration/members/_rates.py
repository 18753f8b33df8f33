"""A scheme's rates by age or by service, from a file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...models import InputError
from ...models.values import Array, Rate, show
from ..tables import (
    Reading,
    Table,
    TableFile,
    find_table,
    listed_headers,
    needless,
    note,
    open_grids,
    read_label,
    reader,
    spaced,
    tidy,
    vocabulary,
    warn,
)

_KEY_HEADERS = {
    "age": re.compile(r"(attained[ _]|retirement[ _])?ages?([ _](band|group|\(years\)))?", re.I),
    "service": re.compile(
        r"(completed[ _])?(years?[ _]of[ _])?service([ _]\(?years\)?)?|yos|duration", re.I
    ),
}
_OTHER_PERIOD = re.compile(r"month|quarter|week", re.IGNORECASE)
_MERIT = r"merit|promot|seniority|longevity|\bsteps?\b|(?:excl\w*|net of|above|before) inflation"
_LARGEST_USUAL_STEP = 0.015
_LARGEST_USUAL_RISE = 0.3


class RatesFile(TableFile):
    """A row for each age or length of service, or for each band of them, with its yearly rate."""

    columns: dict[str, str] = Field(
        default_factory=dict, description="the headers of age or service, and of rate"
    )
    units: Literal["fractions", "percent", "per-thousand"] | None = Field(
        default=None, description="where the file does not show them"
    )
    plus: Rate | None = Field(
        default=None, description="general pay growth, to add to a table of merit rises alone"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        listed_headers(self.columns, (*_KEY_HEADERS, "rate"))
        return self


@dataclass(frozen=True)
class RatesReading(Reading):
    rates: dict[str, float]


@reader
def read_scheme_rates(
    source: RatesFile, by: str, are_rises: bool, folder: Path, later_rise: float | None = None
) -> RatesReading:
    """Read a table of rates by "age" or by "service". ``later_rise`` follows one of pay rises."""
    if source.plus is not None and not are_rises:
        raise needless("only pay rises are added to", "plus", source.plus)
    for name in source.columns.keys() - {by, "rate"}:
        problem = f"this table runs by {by}, so this would be ignored"
        remedy = f"Name the column of {by}, or use the scheme's table by {name}"
        raise InputError(problem, remedy, f"columns.{name}")
    grids = open_grids(source, folder, [by, *source.columns.values()])
    names = (tidy(c) for grid in grids for row in grid.rows for c in row if isinstance(c, str))
    key_header = source.columns.get(by) or next(filter(_KEY_HEADERS[by].fullmatch, names), by)
    headers = {by: key_header} | source.columns
    table = find_table(grids, source, {f"columns.{name}": text for name, text in headers.items()})
    table.report()
    header = headers.get("rate") or _rate_header(table, key_header, source)
    values, units = _as_fractions(table, header, source.units, are_rises)
    table.refuse(np.isnan(values), f"has no {show(header)}", "Fill it in, with 0 for none")
    if source.plus is not None:
        values = values + source.plus
        note(f"{source.plus:.2%} was added to each rise.")
    elif are_rises:
        ends_low = later_rise is not None and values.min() < later_rise - _LARGEST_USUAL_STEP
        _warn_of_merit(table, header, ends_low)
    rates: dict[int, float] = {}
    for index, text in enumerate(table.text(headers[by])):
        where, label = table.row_name(index), read_label(text)
        if label is None or label.low % 1:
            remedy = "Write whole years, such as 25, or a band, such as 25-29"
            raise InputError(f"{where} gives the {by} as {show(text)}", remedy, "file")
        for year in label.years:  # An open band gives its closed end, from which the table runs on.
            if year in rates:
                raise InputError(f"{where} repeats {by} {year}", _pick_one(table), "where")
            rates[year] = float(values[index])
    note(f"Column {show(header)} was read by {by}, in {units.replace('-', ' ')}.")
    return RatesReading({str(year): rates[year] for year in sorted(rates)})


def _warn_of_merit(table: Table, header: str, ends_low: bool) -> None:
    """Warn of rises that may lack general growth, by their label or by their size."""
    said = spaced(f"{table.heading(header)} {table.grid.caption(table.header_row)} {table.title}")
    is_whole = vocabulary.says(r"total|\bincl|\bwhole", spaced(table.heading(header)))
    if (ends_low or vocabulary.says(_MERIT, said)) and not is_whole:
        warn(
            "merit-only",
            f"The whole pay rise was taken from {table.name(header)}, which may hold merit rises "
            'alone. Beside the file, add general growth, as in plus = "3%"; plus = 0 confirms it.',
        )


def _rate_header(table: Table, key_header: str, source: RatesFile) -> str:
    columns = table.other_columns([key_header, *source.where])
    names = [name for place, name in columns.items() if table.has_figures(place)]
    if len(names) == 1:
        return names[0]
    problem = f"{table.title} has {len(names) or 'no'} columns that may hold the rates"
    choices = " or ".join(show(name) for name in names[:6]) or "its header"
    raise InputError(problem, f"Set columns.rate to {choices}", "columns.rate")


def _pick_one(table: Table) -> str:
    for header, kinds in table.kinds().items():
        return f"Pick one set of rates: set where.{header} to {' or '.join(map(show, kinds[:6]))}"
    return "Give each once"


def _as_fractions(
    table: Table, header: str, units: str | None, are_rises: bool
) -> tuple[Array, str]:
    values, heading = table.needed_numbers(header), table.heading(header)
    if _OTHER_PERIOD.search(heading):
        problem = f"column {show(header)} of {table.title} is not of yearly rates"
        raise InputError(problem, "Give the rates for whole years, under another header", "file")
    if table.shows_percent(header, units):
        return values, "percent"
    largest = float(np.abs(np.nan_to_num(values)).max())
    may_be_fractions = largest <= (_LARGEST_USUAL_RISE if are_rises else 1)
    stated = None
    if vocabulary.says(vocabulary.PER_THOUSAND, heading):
        stated = "per-thousand"
    elif vocabulary.mentions_percent(heading) or vocabulary.says(r"per 100\b", heading):
        stated = "percent"
    # A workbook holds 5% as 0.05, whatever the header says.
    if units is None and (stated is None) != may_be_fractions:
        problem = f"column {show(header)} of {table.title} reaches {largest:g}, in an unclear unit"
        remedy = 'Set units = "percent" if 5 means 5%, or "fractions" if 0.05 does'
        raise InputError(problem, remedy, "units")
    units = units or stated or "fractions"
    return values / vocabulary.PER_UNIT[units.removesuffix("s")], units
