"""Ages and service from columns of dates."""

import datetime
import re
from collections.abc import Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, Mask, show
from ..tables import (
    Cell,
    DateOrder,
    Stamp,
    from_day_number,
    needless,
    note,
    parse_date,
    parse_number,
    vocabulary,
)
from ._finding import Found

_ORDER_IN_HEADER: dict[DateOrder, str] = {"day-first": r"\bdd?\W?mm", "month-first": r"\bmm?\W?dd"}
_YEARS = range(1880, 2200)
_LAST_DAY_NUMBER = 100_000
Stamps = dict[Cell, Stamp]


def years_since(
    found: Found,
    needed: Mapping[int, Mask],
    order: DateOrder | None,
    valuation_date: datetime.date | None,
) -> dict[int, Array]:
    """For each column, the years up to the valuation date in the rows that need them; else NaN."""
    if not needed:
        if order is not None:
            raise needless(f"no dates are read from {found.title}", "date_order", order)
        return {}
    if valuation_date is None:
        raise InputError(
            f"{found.name(next(iter(needed)))} has dates, and there is no date to count up to",
            "Set plan.valuation_date, as in valuation_date = 2024-12-31 under [plan]",
        )
    cells = {
        place: [cell if used else "" for cell, used in zip(found.cells(place), rows, strict=True)]
        for place, rows in needed.items()
    }
    stamps = {place: _read_stamps(found, place, cells[place]) for place in cells}
    is_day_first = _settle_order(found, stamps, order) == "day-first"
    years = {}
    for place, known in stamps.items():
        spans = {cell: _years_to(known[cell], is_day_first, valuation_date) for cell in known}
        years[place] = np.array([spans.get(cell, np.nan) for cell in cells[place]])
        if (years[place] < 0).any():
            name = found.cell_name(int((years[place] < 0).argmax()), place)
            problem = f"{name} is after the valuation date, {valuation_date}"
            raise InputError(
                problem, "Correct it or plan.valuation_date, or remove the row", "file"
            )
    return years


def _read_stamps(found: Found, place: int, cells: list[Cell]) -> Stamps:
    """Return the date in each different cell that has a value."""
    numbers = {c: _whole_number(c) for c in dict.fromkeys(cells) if not found.is_absent(c)}
    whole = [number for number in numbers.values() if number is not None]
    are_years, largest = all(number in _YEARS for number in whole), max(whole, default=0)
    stamps = {}
    for cell, number in numbers.items():
        stamp = None
        if number is None or are_years or number >= _LAST_DAY_NUMBER:
            stamp = parse_date(str(number or cell))
        elif number > 0 and largest >= 10_000:
            stamp = from_day_number(number, found.grid.from_1904)
        if stamp is None:
            problem = f"{found.cell_name(cells.index(cell), place)} is not a date"
            raise InputError(problem, "Write it as in 1980-07-31", "file")
        stamps[cell] = stamp
    name = found.name(place)
    if any(not stamp.day for stamp in stamps.values()):
        note(f"A year or a month alone in {name} was read as its middle.")
    if any(stamp.short_year for stamp in stamps.values()):
        note(f"Two-digit years in {name} were read as the latest that are not after the valuation.")
    return stamps


def _whole_number(cell: Cell) -> int | None:
    """A year, a day number or 19800731; a day number may have a time of day."""
    if isinstance(cell, str) and not re.fullmatch(r"\d{5}[.,]\d+|\d\d?[, ]\d{3}|\d+(\.0+)?", cell):
        return None
    number = parse_number(cell)
    return int(number.likely) if number else None


def _settle_order(
    found: Found, stamps: Mapping[int, Stamps], order: DateOrder | None
) -> DateOrder | None:
    """One date that can be read in only one way settles those of both columns."""
    either = [pair for known in stamps.values() for pair in known.items() if pair[1].either_order]
    shown: dict[DateOrder, Cell] = {}
    for cell, stamp in either:
        if max(stamp.month, stamp.day) > 12:
            shown.setdefault("day-first" if stamp.month > 12 else "month-first", cell)
    unclear = next((cell for cell, stamp in either if stamp.day != stamp.month), None)
    if len(shown) > 1:
        problem = f"{found.title} has both {' and '.join(map(show, shown.values()))}"
        raise InputError(problem, "Write every date the same way, as in 1980-07-31", "file")
    for evident, cell in shown.items():
        if order not in (None, evident):
            problem = f"{show(cell)} in {found.title} is {evident}"
            raise InputError(problem, "Remove this key, or correct the date", "date_order", order)
        return evident
    if order or unclear is None:
        return order
    headings = " ".join(found.heading(place) for place in stamps).casefold()
    stated = [name for name, pattern in _ORDER_IN_HEADER.items() if re.search(pattern, headings)]
    if len(stated) == 1:
        return stated[0]
    raise InputError(
        f"{show(unclear)} in {found.title} could start with the day or with the month",
        vocabulary.ASK_DATE_ORDER,
        "date_order",
    )


def _years_to(stamp: Stamp, is_day_first: bool, end: datetime.date) -> float:
    """Return the years from a date to the end: whole at each anniversary, and by days between."""
    year, month, day = stamp[:3]
    if is_day_first and stamp.either_order:
        month, day = day, month
    if stamp.short_year:
        year = end.year - (end.year - year) % 100
    could_be_past = not day and year == end.year and month <= end.month
    if not day:
        month, day = (month, 15) if month else (7, 1)

    def anniversary(year: int) -> datetime.date:
        return datetime.date(year, month, 1) + datetime.timedelta(day - 1)

    last = end.year - (anniversary(end.year) > end)
    span = last - year + (end - anniversary(last)) / (anniversary(last + 1) - anniversary(last))
    return max(span, 0.0) if could_be_past else span
