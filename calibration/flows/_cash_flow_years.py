"""From the rows of a table of cash flows to amounts by year, this year's first."""

import re

import numpy as np

from ...models import InputError
from ...models.plan import LONGEST_TERM
from ...models.values import Array, show
from ..tables import needless, note, warn
from ._periods import PERIOD_NAMES, calendar_year
from ._yearly_table import YearlyTable

_TIME_FROM_TODAY = r"^t\b|\b(?:term|maturity|time|ahead|from (?:now|today))\b"


class Years:
    """Places a table's rows in time, and says how."""

    def __init__(self, found: YearlyTable, first_year: int | None, plan_year: int | None) -> None:
        self.found, self.title = found, found.title
        self.first_year, self.plan_year = first_year, plan_year

    def amounts(self, by_row: Array) -> Array:
        yearly = self._summed(by_row)
        late = self._years_late()
        if late > 0:
            note(f"Nothing is paid in the {late} year(s) before the first row.")
        elif late < 0:
            note(f"The {-late} year(s) before {self.first_year} were left out.")
        yearly = np.trim_zeros(yearly[max(-late, 0) :], "b")
        if not yearly.size:
            key = "first_year" if late < 0 else "file"
            problem = f"{self.title} has nothing to pay from this year on"
            raise InputError(problem, "Check its years and its amounts", key)
        if len(yearly) + max(late, 0) > LONGEST_TERM:
            problem = f"the payments of {self.title} run for over {LONGEST_TERM} years"
            remedy = 'If the rows are months or quarters, head their column "Month" or "Quarter"'
            raise InputError(problem, remedy, "file")
        return np.pad(yearly, (max(late, 0), 0))

    def _summed(self, by_row: Array) -> Array:
        in_a_year = 12 // self.found.step
        if in_a_year == 1:
            return by_row
        note(
            f"Each row is a {PERIOD_NAMES[self.found.step]}, and each {in_a_year} from the first "
            'were added into a year. plan.timing = "middle" pays a year\'s total at mid-year.'
        )
        # A last part of a year is still owed.
        return np.add.reduceat(by_row, np.arange(0, len(by_row), in_a_year))

    def _years_late(self) -> int:
        """How many years after this one the first row falls."""
        found = self.found
        if found.periods is None:
            return self._without_labels()
        label = found.periods.labels[0]
        labels = [label, *(found.text(place)[0] for place in found.period_places)]
        year = next(filter(None, map(calendar_year, labels)), None)
        if year is not None:
            return self._from_calendar(year)
        digits = re.search(r"-?\d+(?:[.,]\d+)?", label)
        return self._from_count(float(digits[0].replace(",", ".")) if digits else 0.0, label)

    def _without_labels(self) -> int:
        if self.first_year is not None:
            problem = f"{self.title} has no column of years"
            raise needless(problem, "first_year", self.first_year)
        text = (
            f"{self.title} has no column of years, so its rows were taken in order, this year's "
            'first. Add one, or name it, as in columns = { year = "its header" }.'
        )
        warn("no-dates", text)
        return 0

    def _from_calendar(self, year: int) -> int:
        if self.first_year is not None:
            if abs(year - self.first_year) > LONGEST_TERM:
                problem = f"{self.title} has calendar years, from {year}"
                raise InputError(problem, "Give one of them", "first_year", self.first_year)
            note(f"The cash flow of {self.first_year} is this year's.")
            return year - self.first_year
        note(f"The cash flow of {year} is this year's.")
        if self.plan_year in (None, year):
            return 0
        assert self.plan_year is not None
        problem = (
            f"the cash flows of {self.title} start in {year}, but plan.year is {self.plan_year}"
        )
        effect = "pays nothing until then" if year > self.plan_year else "leaves out earlier years"
        remedy = (
            f"Beside the file, first_year = {year} takes the first row as this year's, and "
            f"first_year = {self.plan_year} {effect}"
        )
        if year != self.plan_year + 1:
            raise InputError(problem, remedy, "first_year")
        text = (
            f"The cash flows of {self.title} start in {year}, and plan.year is {self.plan_year}. "
            f"They were read as for a valuation at the end of {self.plan_year}. {remedy}."
        )
        warn("first-year-differs", text)
        return 0

    def _from_count(self, count: float, label: str) -> int:
        """Months and quarters that are only counted must start with the first of them."""
        if self.first_year is not None:
            if self.found.step != 12 or abs(count - self.first_year) > LONGEST_TERM:
                problem = f"{self.title} counts its {PERIOD_NAMES[self.found.step]}s from {label}"
                raise needless(problem, "first_year", self.first_year)
            note(f"The cash flow of year {self.first_year} is this year's.")
            return int(count // 1) - self.first_year
        if not 0 <= count <= 1:
            problem = f"the cash flows of {self.title} start at {show(label)}, not at 0 or 1"
            remedy = "Add the rows before it, with 0 if nothing is paid"
            if self.found.step == 12:
                remedy = (
                    f"Give this year's number: first_year = {int(count // 1)} for the first row, "
                    "or 0 or 1 if nothing is paid until then"
                )
            raise InputError(problem, remedy, "first_year")
        note(f"The first cash flow, at {show(label)}, is this year's.")
        header = self.found.headers[self.found.period_places[0]]
        if count == 1 and self.found.step == 12 and re.search(_TIME_FROM_TODAY, header.casefold()):
            text = (
                f"{show(header)} of {self.title} starts at 1, which was read as this year. If that "
                "cash flow is due a year from now, set first_year = 0; first_year = 1 confirms it."
            )
            warn("first-year-differs", text)
        elif 0 < count < 1:
            note('plan.timing = "middle" pays each cash flow at mid-year.')
        return 0
