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
    is_real,
    needless,
    note,
    parse_date,
    parse_number,
    vocabulary,
)
from ._finding import Found

_THREE_NUMBERS = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})", re.ASCII)
_ORDER_IN_HEADER: dict[DateOrder, str] = {"day-first": r"\bdd?\W?mm", "month-first": r"\bmm?\W?dd"}
_YEARS = range(1880, 2200)
_LAST_DAY_NUMBER = 100_000
Stamps = dict[Cell, Stamp | None]


def years_since(
    found: Found,
    needed: Mapping[int, Mask],
    order: DateOrder | None,
    valuation_date: datetime.date | None,
) -> dict[int, Array]:
    """For each column, the years up to the valuation date in the rows that need them; else NaN."""
    if not needed:
        if order is not None:
            problem = f"no dates are read from {found.title}"
            raise needless(problem, "date_order", order)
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
        dated = {cell: stamp for cell, stamp in known.items() if stamp}
        parts = np.array(list(dated.values()), dtype=int).reshape(-1, 5)
        spans = dict(zip(dated, _years_to(parts, is_day_first, valuation_date), strict=True))
        years[place] = np.array([spans.get(cell, np.nan) for cell in cells[place]])
        _say_what_was_assumed(found, place, parts)
        if (years[place] < 0).any():
            row = int((years[place] < 0).argmax())
            raise InputError(
                f"{found.cell_name(row, place)} is after the valuation date, {valuation_date}",
                "Correct it or plan.valuation_date, or remove the row",
                "file",
            )
    return years


def _read_stamps(found: Found, place: int, cells: list[Cell]) -> Stamps:
    """Each different cell is read once."""
    stamps: Stamps = {}
    numbers = {}
    for cell in dict.fromkeys(cells):
        if found.missing and found.is_absent(cell):
            stamps[cell] = None
        elif isinstance(cell, str) and (three := _THREE_NUMBERS.fullmatch(cell)):
            first, second, year = map(int, three.groups())
            is_date = is_real(year, first, second) or is_real(year, second, first)
            stamps[cell] = Stamp(year, first, second, either_order=True) if is_date else None
        elif (number := _whole_number(cell)) is not None:
            numbers[cell] = number
        else:
            stamps[cell] = parse_date(str(cell))
    are_years = all(number in _YEARS for number in numbers.values())
    for cell, number in numbers.items():
        if are_years or number >= _LAST_DAY_NUMBER:
            stamps[cell] = parse_date(str(number))
        elif number > 0 and (max(numbers.values()) if number < 10_000 else number) >= 10_000:
            stamps[cell] = from_day_number(number, found.grid.from_1904)
        else:
            stamps[cell] = None
    for cell, stamp in stamps.items():
        if stamp is None and not found.is_absent(cell):
            problem = f"{found.cell_name(cells.index(cell), place)} is not a date"
            raise InputError(problem, "Write it as in 1980-07-31", "file")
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
    shown: dict[DateOrder, Cell] = {}
    unclear: Cell | None = None
    for known in stamps.values():
        for cell, stamp in known.items():
            if stamp is None or not stamp.either_order:
                continue
            if stamp.month > 12:
                shown.setdefault("day-first", cell)
            elif stamp.day > 12:
                shown.setdefault("month-first", cell)
            elif unclear is None and stamp.day != stamp.month:
                unclear = cell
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


def _years_to(parts: np.ndarray, is_day_first: bool, end: datetime.date) -> list[float]:
    """Whole years at each anniversary, and by days between. ``parts`` has a `Stamp` in each row."""
    year, month, day, either_order, short_year = parts.T
    if is_day_first:
        month, day = np.where(either_order, day, month), np.where(either_order, month, day)
    is_rough = day == 0
    day = np.where(is_rough, np.where(month == 0, 1, 15), day)
    year = np.where(short_year, end.year - (end.year - year) % 100, year)
    could_be_past = (year == end.year) & (month <= end.month) & is_rough
    month = np.where(month == 0, 7, month)

    def anniversary(years: np.ndarray) -> np.ndarray:
        months = ((years - 1970) * 12 + month - 1).astype("datetime64[M]")
        return np.asarray(months.astype("datetime64[D]").astype(int) + day - 1)

    today = (end - datetime.date(1970, 1, 1)).days
    last = end.year - (anniversary(np.full(len(year), end.year)) > today)
    start = anniversary(last)
    spans = last - year + (today - start) / (anniversary(last + 1) - start)
    return list(np.where(could_be_past, spans.clip(0), spans).tolist())


def _say_what_was_assumed(found: Found, place: int, parts: np.ndarray) -> None:
    if (parts[:, 2] == 0).any():
        note(f"A year or a month alone in {found.name(place)} was read as its middle.")
    if parts[:, 4].any():
        note(
            f"Two-digit years in {found.name(place)} were read as the latest that are not after "
            "the valuation."
        )
