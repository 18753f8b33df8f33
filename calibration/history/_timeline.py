"""Finding a table's column of dates, and giving each row its date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ..tables import (
    DateOrder,
    Stamp,
    Table,
    from_day_number,
    is_figure,
    is_missing,
    is_real,
    needless,
    parse_date,
    part_of_year,
    vocabulary,
)

_YEAR = rf"(?:(?:fiscal|financial|calendar|plan)[ _]?)?(?:{vocabulary.PERIODS['year']})"
_MONTH, _QUARTER, _DAY = (vocabulary.PERIODS[name] for name in ("month", "quarter", "day"))
_DATE = rf"{vocabulary.DATE}|observation[ _]dates?|time[ _]period|yyyymm"
_ANY_DATE = "|".join((_YEAR, _MONTH, _QUARTER, _DAY, _DATE))
_SAMPLE_ROWS = 60


@dataclass(frozen=True)
class Timeline:
    """The dated rows of a table. A year alone is put at its end, and so is a month."""

    table: Table
    dates: NDArray[np.datetime64]
    place: int | None
    """The column of the dates is None if the rows were only counted."""
    has_days: bool


def find_timeline(
    table: Table, date_column: str | None, order: DateOrder | None
) -> Timeline | None:
    """The table's dates, or None if it has no column of them."""
    place = _find_date_column(table) if date_column is None else table.place(date_column)
    if place is None:
        return None
    parsed = _parse_column(table.text(place), table.headers[place])
    table = _dated_rows(table, place, parsed)
    stamps, notes = _settle_order(table, place, _add_parts(table, [*filter(None, parsed)]), order)
    if any(stamp.short_year for stamp in stamps):
        years = [stamp.year for stamp in stamps]
        notes.append(f"Two-digit years were read as {min(years)} to {max(years)}.")
    return Timeline(
        table.noting(*notes), _as_days(stamps), place, all(stamp.day for stamp in stamps)
    )


def _is_named(header: str, pattern: str) -> bool:
    return re.fullmatch(pattern, header.strip("#* "), re.IGNORECASE) is not None


def _parse_column(texts: Sequence[str], header: str) -> list[Stamp | None]:
    """Some spellings can be told only from the column as a whole."""
    stamps = [parse_date(text) for text in texts]

    def mostly(pattern: str) -> list[re.Match[str] | None]:
        found = [re.fullmatch(pattern, text, re.ASCII) for text in texts]
        return found if 2 * sum(map(bool, found)) > len(texts) else []

    if _is_named(header, _YEAR) and all(len(text) == 2 for text in texts):
        return [parse_date(f"FY{text}") for text in texts]
    if _is_named(header, _YEAR) and (found := mostly(r"(\d{1,4})(?:[.,]0+)?")):
        return [Stamp(int(m[1])) if m else s for m, s in zip(found, stamps, strict=True)]
    if found := mostly(r"(\d{4}|\d{6}|\d{8})[.,]0+|([12])[,. '](\d{3})"):  # Formatted as amounts.
        return [parse_date(m[1] or m[2] + m[3]) if m else None for m in found]
    if _is_named(header, _ANY_DATE) and (found := mostly(r"(\d{3,5})(?:\.\d+)?")):
        days = [int(m[1]) if m else None for m in found]
        if any(day and day > 9999 for day in days):
            return [from_day_number(day) if day else None for day in days]
    if (found := mostly(r"(\d{4})[-/–](\d\d)")) and all(
        int(m[2]) == (int(m[1]) + 1) % 100 for m in found if m
    ):
        return [Stamp(int(m[1]) + 1) if m else None for m in found]
    if mostly(r"\d{4}[.,]\d\d"):  # As a number, October 1871 loses its last zero: 1871.1.
        return [parse_date(re.sub(r"([.,]1)$", r"\g<1>0", text)) for text in texts]
    return stamps


def _find_date_column(table: Table) -> int | None:
    headers = table.headers
    taken = set(table.places.values())
    sample = table.take(range(0, len(table), len(table) // _SAMPLE_ROWS + 1))
    named = [p for p, name in enumerate(headers) if p not in taken and _is_named(name, _ANY_DATE)]
    found: dict[int, list[Stamp | None]] = {}
    for place in sorted(set(range(len(headers))) - taken):
        texts = sample.text(place)
        stamps = _parse_column(texts, headers[place])
        dated = [stamp for stamp in stamps if stamp]
        if not dated or 2 * len(dated) < sum(map(bool, texts)):
            continue
        # Under any other name, a column must look like a history: not one date, nor amounts.
        years = {stamp.year for stamp in dated}
        steady = len(set(dated)) > 1 and max(years) - min(years) <= 2 * len(table)
        if place in named or steady or (place == 0 and min(years) > 1600 and max(years) < 2200):
            found[place] = stamps
    candidates = [place for place in found if place in named] or list(found)
    if not candidates:
        return named[0] if named else None  # Reading it will name the first cell that is no date.
    best = max(candidates, key=lambda place: len(set(found[place])))
    for other in candidates:
        if not all(map(_agree, found[best], found[other])):
            first, second = (show(table.key_of(place)) for place in sorted((best, other)))
            problem = f"{table.title} has more than one column of dates, and they differ"
            raise InputError(problem, f"Set date_column to {first} or {second}", "date_column")
    return best


def _agree(one: Stamp | None, other: Stamp | None) -> bool:
    if one is None or other is None:
        return True
    return one.year == other.year and (one.month == other.month or 0 in (one.month, other.month))


def _dated_rows(table: Table, place: int, stamps: Sequence[Stamp | None]) -> Table:
    """Rows without a date may stand above or below the history, but no value may within it."""
    dated = [index for index, stamp in enumerate(stamps) if stamp]
    undated = [index for index, stamp in enumerate(stamps) if not stamp]
    if not undated:
        return table
    texts = table.text(place)
    columns = [table.cells(column) for column in table.places.values()]
    valued = [i for i in undated if any(is_figure(cells[i]) for cells in columns)]
    for index in valued if dated else undated:
        if not dated or dated[0] < index < dated[-1] or is_figure(texts[index]):
            what = "is empty" if is_missing(texts[index]) else f"holds {show(texts[index])}"
            raise InputError(
                f"{table.row_name(index)} has no date: column {show(table.headers[place])} {what}",
                "Write a date such as 2020, 2020-12 or 2020-12-31 there, or name another column "
                "as date_column",
                "date_column",
            )
    remark = f"Left out of {table.title} for want of a date: {table.spell(undated)}."
    table = table.take(dated)
    return table.warning("undated-rows", remark) if valued else table.noting(remark)


def _add_parts(table: Table, stamps: list[Stamp]) -> list[Stamp]:
    """Join a column of years to columns of quarters, months and days beside it."""
    if any(stamp.month for stamp in stamps):
        return stamps

    def part(pattern: str, most: int) -> list[int] | None:
        for place, header in enumerate(table.headers):
            if _is_named(header, pattern):
                numbers = [part_of_year(text) for text in table.text(place)]
                if all(1 <= number <= most for number in numbers):
                    return numbers
        return None

    quarters = part(_QUARTER, 4)
    months = part(_MONTH + "|period", 12) or (quarters and [3 * quarter for quarter in quarters])
    if not months:
        return stamps
    days = part(_DAY, 31) or [0] * len(stamps)
    return [
        stamp._replace(month=month, day=day if is_real(stamp.year, month, day) else 0)
        for stamp, month, day in zip(stamps, months, days, strict=True)
    ]


def _settle_order(
    table: Table, place: int, stamps: list[Stamp], order: DateOrder | None
) -> tuple[list[Stamp], list[str]]:
    open_rows = [index for index, stamp in enumerate(stamps) if stamp.either_order]
    if not open_rows:
        if order is not None:
            problem = f"no date in {table.title} is written like 01/02/2020"
            raise needless(problem, "date_order", order)
        return stamps, []
    swapped = [s._replace(month=s.day, day=s.month) if s.either_order else s for s in stamps]
    readings = {"month-first": stamps, "day-first": swapped}
    impossible = {
        name: next((i for i in open_rows if not is_real(*reading[i][:3])), None)
        for name, reading in readings.items()
    }

    def cite(index: int) -> str:
        return f"{show(table.text(place)[index])} in row {table.row_numbers[index]}"

    possible = [name for name in readings if order in (None, name) and impossible[name] is None]
    if not possible:
        faults = [f"{cite(i)} is not {name}" for name, i in impossible.items() if i is not None]
        remedy = "Write all the dates the same way, in the order that date_order names"
        raise InputError(f"in {table.title}, " + ", and ".join(faults), remedy, "date_order", order)
    if swapped == stamps:
        return stamps, []
    if len(possible) > 1:
        # The first of each month, read the other way, is twelve days of each January.
        possible = [name for name in possible if _is_evenly_spaced(readings[name])]
    if len(possible) != 1:
        index = next(i for i in open_rows if stamps[i].month != stamps[i].day)
        problem = f"{cite(index)} of {table.title} could have the day or the month first"
        raise InputError(problem, vocabulary.ASK_DATE_ORDER, "date_order")
    return readings[possible[0]], [f"Dates were read {possible[0].replace('-', ' ')}."]


def _is_evenly_spaced(stamps: Sequence[Stamp]) -> bool:
    months = np.sort([12 * stamp.year + stamp.month for stamp in stamps])
    steps = np.diff(months)
    return bool(steps.size and months[-1] - months[0] > 12 and (steps == steps[0]).all())


def _as_days(stamps: Sequence[Stamp]) -> NDArray[np.datetime64]:
    year, month, day = np.array([stamp[:3] for stamp in stamps]).T
    months = (12 * (year - 1970) + np.where(month == 0, 12, month) - 1).astype("datetime64[M]")
    # Day 0 of the next month is the last day of this one.
    return np.asarray((months + (day == 0).astype(int)).astype("datetime64[D]") + (day - 1))
