"""From a user's file to a scale of mortality improvement."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.life import Improvement
from ...models.values import Array, show
from ..tables import Reading, Table, note, reader, vocabulary, warn
from ._ages import Ages, read_ages
from ._content import check_by_age, year_in
from ._file import Candidate, ImprovementFile
from ._layout import choose_column, find_life_table, stated_sex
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


@reader
def read_scale(source: ImprovementFile, folder: Path, sex: str | None) -> ScaleReading:
    """``sex`` chooses where the file has a sheet, a column or rows for each."""
    chooser = Chooser(Lives(sex))
    found = find_life_table(source, folder, chooser)
    check_by_age(found)
    years, columns = _columns(found, source.column, chooser)
    first_table, first_place = columns[0]
    ages = read_ages(first_table, found.age_places[0])
    found.report()
    chooser.warn_of_others(found.title)
    rates = []
    for index, (table, place) in enumerate(columns):
        if table is not found and read_ages(table, found.age_places[0]) != ages:
            problem = f"in {found.title}, {years[index]} and {years[0]} have different ages"
            raise InputError(problem, "Give every year the same ages, in the same order", "file")
        values, units = as_fractions(found, place, table.full_numbers(place), source.units)
        rates.append(_by_single_age(ages, values))
    first, last = min(ages.firsts), max(ages.lasts)
    falls = _as_falls(found, np.array(rates), source.falls_are)
    _check_falls(found, falls, units)
    span = f"column {show(found.key_of(first_place))}, the same in every year"
    if years:
        span = f"the years {years[0]} to {years[-1]}"
    note(
        f"Took mortality improvement{chooser.whose()} from {span}, {units}, for ages {first} to "
        f"{last}. The base year is {source.base_year}."
    )
    if ages.is_abridged:
        note("Ages between those given were interpolated.")
    if len(years) > 1 and years[0] > source.base_year + 1:
        text = f"{found.title} starts in {years[0]}, whose rates were also used for each year since"
        warn("scale-starts-late", f"{text} {source.base_year}. Check the base year.")
    improvement = Improvement(
        base_year=source.base_year,
        first_age=first,
        first_year=years[0] if years else source.base_year,
        rates=falls.T.round(12).tolist(),
    )
    own_sex = stated_sex(found, first_place, source, chooser)
    return ScaleReading(improvement, own_sex, frozenset(chooser.chosen_by))


def _columns(
    found: Candidate, name: str | None, chooser: Chooser
) -> tuple[list[int], list[tuple[Table, int]]]:
    """Return the years, across or down, and each one's rates. A scale by age alone has no years."""
    headers, places = found.headers, found.value_places
    across = {place: year for place, header in enumerate(headers) if (year := year_in(header))}
    if across and name is None:
        if others := [place for place in places if place not in across]:
            problem = f"{show(headers[others[0]])}, over a column of {found.title}, is not a year"
            raise InputError(problem, "Head it with its year, or remove the column", "file")
        in_order = sorted(across, key=across.__getitem__)
        return _consecutive(found, across.values()), [(found, place) for place in in_order]
    down = next((place for place in places if _YEARS.fullmatch(headers[place])), None)
    place = choose_column(found, [p for p in places if p != down], name, chooser, "the scale")
    if down is None:
        return [], [(found, place)]
    written = np.array([year_in(text) for text in found.text(down)])
    found.refuse(written == 0, f"has no year under {show(headers[down])}", "Correct it")
    years = _consecutive(found, set(written.tolist()))
    return years, [(found.take(np.flatnonzero(written == year).tolist()), place) for year in years]


def _consecutive(table: Table, years: Collection[int]) -> list[int]:
    for year, following in pairwise(sorted(years)):
        if following != year + 1:
            problem = f"in {table.title}, the year {year} is followed by {following}"
            raise InputError(problem, "Give each year once, with none left out", "file")
    return sorted(years)


def _by_single_age(ages: Ages, values: Array) -> Array:
    """Return rates that are level within a band, and straight between the ages that are given."""
    known, at = np.unique(ages.lasts + ages.firsts, return_index=True)
    return np.asarray(np.interp(np.arange(known[0], known[-1] + 1), known, np.tile(values, 2)[at]))


def _as_falls(table: Table, rates: Array, falls_are: str | None) -> Array:
    """Return the rates with falls as positive. Some publishers write a fall as negative."""
    if falls_are is None and (rates < 0).sum() > (rates > 0).sum():
        problem = f"most rates in {table.title} are negative, so mortality may fall or rise"
        remedy = 'Set falls_are = "negative" if -0.02 is a fall, or else falls_are = "positive"'
        raise InputError(problem, remedy, "falls_are")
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
