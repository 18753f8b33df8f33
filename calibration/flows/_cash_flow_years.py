"""From the rows of a table of cash flows to amounts by year, this year's first."""

import re

import numpy as np

from ...models import InputError
from ...models.plan import LONGEST_TERM
from ...models.values import Array, show
from ..tables import is_figure, needless, note, says_total, tidy, warn
from ._periods import PERIOD_NAMES, calendar_year, read_periods
from ._yearly_table import YearlyTable

_TIME_FROM_TODAY = r"^t\b|\b(?:term|maturity|time|ahead|from (?:now|today))\b"
_SEVERAL_YEARS = re.compile(
    r"\d ?\+|[>≥]|\b(?:thereafter|later|beyond|onwards?|after|over|remaining|tail)\b", re.IGNORECASE
)
_SPAN = re.compile(r"\D*(\d{1,4}) ?(?:[-–—]|to|through) ?(\d{1,4})\W*", re.IGNORECASE)


def by_year(found: YearlyTable, by_row: Array, first_year: int | None, today: int | None) -> Array:
    """Return the amount of each year from this one on. ``today`` is the plan's calendar year."""
    in_a_year = 12 // found.step
    if in_a_year > 1:
        note(
            f"Each row is a {PERIOD_NAMES[found.step]}, and each {in_a_year} from the first "
            'were added into a year. plan.timing = "middle" pays a year\'s total at mid-year.'
        )
    # A last part of a year is still owed.
    yearly = np.add.reduceat(by_row, np.arange(0, len(by_row), in_a_year))
    late = _years_late(found, first_year, today)
    if late > 0:
        note(f"Nothing is paid in the {late} year(s) before the first row.")
    elif late < 0:
        note(f"The {-late} year(s) before {first_year} were left out.")
    yearly = np.trim_zeros(np.pad(yearly[max(-late, 0) :], (max(late, 0), 0)), "b")
    if not yearly.size:
        problem = f"{found.title} has nothing to pay from this year on"
        key = "first_year" if late < 0 else "file"
        raise InputError(problem, "Check its years and its amounts", key)
    if len(yearly) > LONGEST_TERM:
        problem = f"the payments of {found.title} run for over {LONGEST_TERM} years"
        remedy = 'If the rows are months or quarters, head their column "Month" or "Quarter"'
        raise InputError(problem, remedy, "file")
    return yearly


def first_period(found: YearlyTable) -> tuple[int | None, float]:
    """Return the calendar year of the first row, if it has one, and the number in its label."""
    labels = [found.labels[0], *(found.text(place)[0] for place in found.period_places)]
    digits = re.search(r"-?\d+(?:[.,]\d+)?", labels[0])
    count = float(digits[0].replace(",", ".")) if digits else 0.0
    return next(filter(None, map(calendar_year, labels)), None), count


def _years_late(found: YearlyTable, first_year: int | None, today: int | None) -> int:
    """Return how many years after this one the first row falls."""
    if not found.labels:
        problem = f"{found.title} has no column of years"
        if first_year is not None:
            raise needless(problem, "first_year", first_year)
        remedy = 'Add one, or name it, as in columns = { year = "its header" }'
        warn("no-dates", f"{problem}, so its first row was taken as this year's. {remedy}.")
        return 0
    label = found.labels[0]
    year, count = first_period(found)
    if first_year is not None:
        late = (year or int(count // 1)) - first_year
        if abs(late) > LONGEST_TERM or (year is None and found.step != 12):
            problem = f"{found.title} counts its {PERIOD_NAMES[found.step]}s from {label}"
            raise InputError(problem, "Give one of its years, or remove this key", "first_year")
        note(f"The cash flow of {first_year} is this year's.")
        return late
    note(f"The cash flow of {year or show(label)} is this year's.")
    if year is None:
        _check_first_count(found, count)
    elif today is not None and today != year:
        _doubt_first_year(found, year, today)
    return 0


def _doubt_first_year(found: YearlyTable, year: int, today: int) -> None:
    problem = f"{found.title} starts in {year}, but plan.year is {today}"
    effect = "pays nothing until then" if year > today else "leaves out earlier years"
    remedy = (
        f"Beside the file, first_year = {year} takes the first row as this year's, and "
        f"first_year = {today} {effect}"
    )
    if year != today + 1:
        raise InputError(problem, remedy, "first_year")
    warn("first-year-differs", f"{problem}, so it was valued at the end of {today}. {remedy}.")


def _check_first_count(found: YearlyTable, count: float) -> None:
    """Periods that are only counted must start with the first of them."""
    if not 0 <= count <= 1:
        problem = f"the cash flows of {found.title} start at {show(found.labels[0])}, not at 0 or 1"
        remedy = "Add the rows before it, with 0 if nothing is paid"
        if found.step == 12:
            remedy += f"; or, if it is this year's, set first_year = {int(count // 1)}"
        raise InputError(problem, remedy, "first_year")
    header = found.headers[found.period_places[0]]
    if count == 1 and found.step == 12 and re.search(_TIME_FROM_TODAY, header.casefold()):
        text = (
            f"{show(header)} of {found.title} starts at 1, which was read as this year. If that "
            "cash flow is due a year from now, set first_year = 0; first_year = 1 confirms it."
        )
        warn("first-year-differs", text)
    elif 0 < count < 1:
        note('plan.timing = "middle" pays each cash flow at mid-year.')


def check_every_year(found: YearlyTable) -> None:
    """Refuse years that are lumped together, and a first or last year that looks like a note."""
    grid, places = found.grid, found.figures["benefits"]
    year_place = found.period_places[0] if found.period_places else 0
    first, last = min(found.rows), max(found.rows)
    later = next((row for row in range(last + 1, len(grid.rows)) if not grid.is_blank(row)), last)
    ends = {first - 1: first, last + 1: last}
    for row in range(max(first - 1, found.header_row + 1), later + 1):
        label = tidy(grid.cell(row, year_place))
        amounts = [is_figure(grid.cell(row, place)) for place in places]
        where = f"{show(label)} in row {grid.row_numbers[row]} of {found.title}"
        is_yearly = found.step == 12 and year_place not in places and not says_total(label)
        if is_yearly and any(amounts) and _is_several_years(label) and row in (*found.rows, later):
            problem = f"{where} lumps several years together"
            raise InputError(problem, "Give each of those years a row of its own", "file")
        if found.labels and row in ends and not all(amounts):
            both = read_periods([label, tidy(grid.cell(ends[row], year_place))])
            if both and abs(both.months[1] - both.months[0]) == found.step:
                problem = f"the cash flow of {where} is not a number"
                raise InputError(problem, "Fill it in, with 0 if nothing is paid", "file")


def _is_several_years(label: str) -> bool:
    if span := _SPAN.fullmatch(label):
        first, last = span.groups()
        return len(first) <= len(last) and int(last) - int(first) > 1
    return _SEVERAL_YEARS.search(label) is not None
