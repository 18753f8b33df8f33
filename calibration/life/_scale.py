"""From a user's file to a scale of mortality improvement."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.life import Improvement
from ...models.values import Array, show
from ..tables import Reading, Table, note, reader, vocabulary, warn
from ._ages import Ages, read_ages
from ._content import YEAR_HEADER, check_by_age
from ._file import Candidate, ImprovementFile
from ._layout import choose_column, column_name, find_life_table, lives_in
from ._lives import Chooser, Lives
from ._units import as_fractions

_YEARS = re.compile(rf"(calendar|projection)?[ _]?({vocabulary.PERIODS['year']})", re.IGNORECASE)
_LARGEST_FALL = 0.15


@dataclass(frozen=True)
class ScaleReading(Reading):
    improvement: Improvement
    sex: str | None
    """The one that the file says the scale is for."""
    chosen_by: frozenset[str]


@dataclass(frozen=True)
class _Column:
    """One year's rates; or those of every year, in a scale by age alone."""

    year: int | None
    table: Table
    place: int


@reader
def read_scale(source: ImprovementFile, folder: Path, sex: str | None) -> ScaleReading:
    """``sex`` chooses where the file has a sheet, a column or rows for each."""
    chooser = Chooser(Lives(sex))
    found = find_life_table(source, folder, chooser)
    check_by_age(found)
    columns = _columns(found, source.column, chooser)
    years = [column.year for column in columns if column.year is not None]
    _check_years(found, years)
    ages = read_ages(columns[0].table, found.age_places[0])
    found.report()
    chooser.warn_of_others(found.title)
    rates = []
    for column in columns:
        if column.table is not found and read_ages(column.table, found.age_places[0]) != ages:
            problem = f"in {found.title}, {column.year} and {years[0]} have different ages"
            raise InputError(problem, "Give every year the same ages, in the same order", "file")
        written = column.table.full_numbers(column.place)
        values, units = as_fractions(found, column.place, written, source.units)
        rates.append(_by_single_age(ages, values))
    first, last = min(ages.firsts), max(ages.lasts)
    falls = _as_falls(found, np.array(rates), source.falls_are)
    _check_falls(found, falls, units)
    span = f"column {show(column_name(found, columns[0].place))}, the same in every year"
    if years:
        span = f"the years {years[0]} to {years[-1]}"
    note(
        f"Took mortality improvement{chooser.whose()} from {span}, {units}, for ages {first} to "
        f"{last}. The base year is {source.base_year}."
    )
    if ages.is_abridged:
        note("Ages between those given were interpolated.")
    if len(years) > 1 and years[0] > source.base_year + 1:
        warning = (
            f"{found.title} starts in {years[0]}, so that year's rates were also used for each "
            f"year since {source.base_year}. Check the base year."
        )
        warn("scale-starts-late", warning)
    improvement = Improvement(
        base_year=source.base_year,
        first_age=first,
        first_year=years[0] if years else source.base_year,
        rates=falls.T.round(12).tolist(),
    )
    own_sex = lives_in(found, columns[0].place, source, chooser).sex
    return ScaleReading(improvement, own_sex, frozenset(chooser.chosen_by))


def _columns(found: Candidate, name: str | None, chooser: Chooser) -> list[_Column]:
    """The years may run across the table, or down a column of their own."""
    headers = found.headers
    places = found.value_places
    years = {place: YEAR_HEADER.fullmatch(header) for place, header in enumerate(headers)}
    across = {place: int(match[1]) for place, match in years.items() if match}
    if across and name is None:
        if others := [place for place in places if place not in across]:
            problem = f"{show(headers[others[0]])}, over a column of {found.title}, is not a year"
            raise InputError(problem, "Head it with its year, or remove the column", "file")
        return [_Column(across[p], found, p) for p in sorted(across, key=across.__getitem__)]
    down = next((place for place in places if _YEARS.fullmatch(headers[place])), None)
    place = choose_column(found, [p for p in places if p != down], name, chooser, "the scale")
    if down is None:
        return [_Column(None, found, place)]
    rows: dict[int, list[int]] = {}
    for index, text in enumerate(found.text(down)):
        if not (match := YEAR_HEADER.fullmatch(text)):
            problem = f"{show(text)} in {found.row_name(index)}"
            raise InputError(f"{problem} is not a year", "Correct it", "file")
        rows.setdefault(int(match[1]), []).append(index)
    return [_Column(year, found.take(rows[year]), place) for year in sorted(rows)]


def _check_years(table: Table, years: list[int]) -> None:
    for year, following in pairwise(years):
        if following != year + 1:
            problem = f"in {table.title}, the year {year} is followed by {following}"
            raise InputError(problem, "Give each year once, with none left out", "file")


def _by_single_age(ages: Ages, values: Array) -> Array:
    """Level within a band, and straight between the ages that are given."""
    at_age = dict(zip(ages.firsts, values, strict=True)) | dict(
        zip(ages.lasts, values, strict=True)
    )
    known = sorted(at_age)
    every = np.arange(known[0], known[-1] + 1)
    return np.asarray(np.interp(every, known, [at_age[age] for age in known]))


def _as_falls(table: Table, rates: Array, falls_are: str | None) -> Array:
    """Return the rates with falls as positive. Some publishers write a fall as negative."""
    if falls_are is None and (rates < 0).sum() > (rates > 0).sum():
        raise InputError(
            f"most rates in {table.title} are negative, so mortality may fall or rise",
            'Set falls_are = "negative" if -0.02 is a fall of 2% a year, or falls_are = "positive" '
            "if it is a rise",
            "falls_are",
        )
    if falls_are == "negative":
        note("A negative rate of the scale was read as a fall in mortality.")
        return 0.0 - rates
    return rates


def _check_falls(table: Table, rates: Array, units: str) -> None:
    """``rates`` has a row for each year."""
    latest = rates[-1]
    older = latest[len(latest) // 2 :]
    rises = len(older) > 5 and (np.diff(older) >= 0).all() and latest.min() > 0
    if rises and (latest[-1] > 10 * latest[0] or latest[-1] == 1):
        problem = f"the rates in {table.title} climb with age, as death rates or factors do"
        remedy = "Use a scale of the yearly falls in death rates, such as Scale MP"
        raise InputError(problem, remedy, "file")
    largest = np.abs(rates).max()
    if largest >= _LARGEST_FALL:
        problem = f"read {units}, {table.title} has death rates changing by {largest:.0%} a year"
        if latest.min() > 0.5 and largest <= 1.5 and latest[-1] >= latest[0] != latest.max():
            remedy = "These look like factors. Use the scale of yearly falls that they came from"
            raise InputError(problem, remedy, "file")
        raise InputError(problem, 'If 1.5 stands for 1.5%, set units = "percent"', "units")
