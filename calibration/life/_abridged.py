"""A q for each age, from a table that gives only some ages or bands of them."""

import re

import numpy as np

from ...models import InputError
from ...models.values import Array
from ..tables import Table, note, warn
from ._ages import Ages

_OF_A_BAND = re.compile(r"(?<![\w,.])(n|5|10)[ _]?q|\bq\W*x\W+n\b", re.IGNORECASE)
_SURVIVORS = re.compile(r"l\W*x\W*", re.IGNORECASE)
# Against a force of 0.05 at 80 that grows by 10% a year. One year's force in a poor table and five
# years' in a good one both fall between these multiples.
_SURELY_ONE_YEAR, _LIKELY_A_BAND = 1.5, 4
_TELLING_AGES = (50, 90)


def fill_in(table: Table, place: int, ages: Ages, q: Array, q_covers: str | None) -> Array:
    """Return q for each age, from rows that are in rising order of age."""
    covers = q_covers or _stated_period(table, place, ages, q) or _period_by_size(table, ages, q)
    span = "one year" if covers == "year" else "its whole band of ages"
    note(f"The table is abridged. Each q was read as the chance of dying within {span}.")
    if covers == "year":
        note(f"The ages between its {len(q)} rows were interpolated geometrically.")
        return _between_ages(ages, q)
    note("Single years were interpolated so as to keep that chance.")
    if q[-1] == 1 or ages.ends_open:
        note(f"The last band, from age {ages.firsts[-1]}, has no yearly rate and was left out.")
    return _within_bands(table, ages, q)


def _stated_period(table: Table, place: int, ages: Ages, q: Array) -> str | None:
    """By the header, as in "nqx"; or by the column of survivors beside it."""
    if _OF_A_BAND.search(table.headers[place]):
        return "band"
    if re.match(r"1 ?q", table.headers[place]):
        return "year"
    wide = np.diff(ages.firsts) > 1
    for other, header in enumerate(table.headers):
        if _SURVIVORS.fullmatch(header):
            alive = table.numbers(other)
            if np.allclose((alive[:-1] * (1 - q[:-1]))[wide], alive[1:][wide], 0, alive[0] / 1000):
                return "band"
    return None


def _period_by_size(table: Table, ages: Ages, q: Array) -> str:
    x = np.array(ages.firsts)
    telling = np.flatnonzero((x >= _TELLING_AGES[0]) & (x <= _TELLING_AGES[1]) & (q < 1))
    if telling.size:
        at = telling[-1]
        multiple = -np.log1p(-q[at]) / (0.05 * 1.1 ** (x[at] - 80.0))
        if multiple < _SURELY_ONE_YEAR:
            return "year"
        if multiple > _LIKELY_A_BAND:
            text = f"The rates in {table.title} are so high that each was read as its whole band's."
            warn("guessed-q-period", f'{text} Set q_covers = "band" or q_covers = "year".')
            return "band"
    problem = f"{table.title} is abridged, and does not say how many years each q covers"
    remedy = 'Set q_covers = "year" for one year, or q_covers = "band" for all up to the next age'
    raise InputError(problem, remedy, "q_covers")


def _between_ages(ages: Ages, q: Array) -> Array:
    """A band's yearly rate belongs to its middle."""
    middles = (np.array(ages.firsts) + np.array(ages.lasts)) / 2
    every = np.arange(ages.firsts[0], ages.lasts[-1] + 1)
    if q.min() == 0:
        return np.asarray(np.interp(every, middles, q))
    return np.asarray(np.exp(np.interp(every, middles, np.log(q))))


def _within_bands(table: Table, ages: Ages, q: Array) -> Array:
    """A smooth rising curve through the cumulative force at the ends of the bands."""
    from scipy.interpolate import PchipInterpolator

    ends = list(ages.firsts)
    if q[-1] < 1 and not ages.ends_open:
        is_band = ages.lasts[-1] > ends[-1]
        ends.append(ages.lasts[-1] + 1 if is_band else 2 * ends[-1] - ends[-2])
    widths = np.diff(ends)
    q = q[: len(widths)]
    if not len(q) or q.max() == 1:
        problem = f"in {table.title}, q is 1 before the last band, or there is no other band"
        raise InputError(problem, "End the table at its first q of 1, after other rows", "file")
    if ages.firsts == ages.lasts and (np.diff(widths) < 0).any():
        at = int((np.diff(widths) < 0).argmax())
        problem = f"in {table.title}, age {ends[at]} is followed by {ends[at + 1]}"
        raise InputError(problem, "Add the missing band, or write each band as in 60-64", "file")
    hazard = PchipInterpolator(ends, np.append(0, -np.log1p(-q).cumsum()))
    forces = np.diff(hazard(np.arange(ends[0], ends[-1] + 1)))
    return np.asarray(-np.expm1(-forces.clip(0)))
