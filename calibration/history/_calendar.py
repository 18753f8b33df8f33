"""How often a series is observed, whether it has gaps, and which of its years are whole."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._rates import RateTiming, Written

Frequency = Literal["daily", "weekly", "monthly", "quarterly", "half-yearly", "yearly"]
Dates = NDArray[np.datetime64]

MONTHS_APART: dict[Frequency, int] = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "yearly": 12}
# Exchanges have shut for up to twelve days; a longer break is missing data.
_MOST_DAYS_APART: dict[Frequency, int] = {"daily": 14, "weekly": 11}
_USUAL_DAYS_APART: dict[Frequency, tuple[float, float]] = {
    "daily": (1, 4),
    "weekly": (5, 9),
    "monthly": (25, 35),
    "quarterly": (85, 97),
    "half-yearly": (175, 190),
    "yearly": (355, np.inf),
}
# How far from New Year the first and last observations of a whole year may be.
_DAYS_OF_GRACE: dict[Frequency, tuple[int, int]] = {"daily": (5, 3), "weekly": (6, 7)}


@dataclass(frozen=True)
class Series(Written):
    """A series is one column at the file's own frequency, oldest first, with no missing value."""

    key: str
    """This key of the history names the column."""
    header: str
    kind: str
    """The values are returns, prices, yields or the like."""
    dates: Dates
    row_numbers: NDArray[np.int64]
    frequency: Frequency

    @property
    def name(self) -> str:
        return self.key.partition(".")[2] or self.key

    def take(self, kept: NDArray[np.bool_]) -> "Series":
        dates, rows = self.dates[kept], self.row_numbers[kept]
        return replace(self, dates=dates, values=self.values[kept], row_numbers=rows)

    def spell_date(self, index: int) -> str:
        unit = {"yearly": "Y", "weekly": "D", "daily": "D"}.get(self.frequency, "M")
        return str(self.dates[index].astype(f"datetime64[{unit}]"))

    def row_of_each_year(self, timing: RateTiming) -> dict[int, int]:
        """Return the first or the last row of each year whose start or end the series covers."""
        years, rows, counts = np.unique(years_of(self.dates), return_index=True, return_counts=True)
        has_start, has_end = whole_years(self)
        kept = slice(0 if has_start else 1, None)
        if timing == "end":
            rows, kept = rows + counts - 1, slice(None if has_end else -1)
        return dict(zip(years[kept].tolist(), rows[kept].tolist(), strict=True))

    def yearly_logs(self) -> dict[int, float]:
        """Return the log return of each whole year."""
        starts, ends = self.row_of_each_year("start"), self.row_of_each_year("end")
        if self.kind == "prices":
            logs = np.log(self.values[list(ends.values())])
            return dict(zip(list(ends)[1:], np.diff(logs).tolist(), strict=True))
        years, rows, counts = np.unique(years_of(self.dates), return_index=True, return_counts=True)
        logs = np.add.reduceat(np.log1p(self.values), rows)
        if self.kind == "yields":
            logs /= counts
        by_year = zip(years.tolist(), logs, strict=True)
        return {year: log for year, log in by_year if year in starts and year in ends}


def years_of(dates: Dates) -> NDArray[np.int64]:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def months_of(dates: Dates) -> NDArray[np.int64]:
    """Months since January 1970."""
    return dates.astype("datetime64[M]").astype(np.int64)


def find_frequency(dates: Dates) -> Frequency | None:
    """The frequency of sorted dates, or None if their usual step is none that we know."""
    steps = np.diff(np.unique(dates)).astype(np.int64)
    if not steps.size:
        return "yearly"
    usual = np.quantile(steps, 0.5, method="lower")
    return next((f for f, (low, high) in _USUAL_DAYS_APART.items() if low <= usual <= high), None)


def find_breaks(dates: Dates, frequency: Frequency) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each step between dates: whether it is too short, and whether it is too long."""
    if frequency in MONTHS_APART:
        steps = np.diff(months_of(dates))
        return steps < MONTHS_APART[frequency], steps > MONTHS_APART[frequency]
    steps = np.diff(dates).astype(np.int64)
    return steps == 0, steps > _MOST_DAYS_APART[frequency]


def whole_years(series: Series) -> tuple[bool, bool]:
    """Whether a series without gaps covers the start of its first year, and the end of its last."""
    first, last = series.dates[0], series.dates[-1]
    if series.frequency in MONTHS_APART:
        step = MONTHS_APART[series.frequency]
        months = months_of(series.dates)
        days = (series.dates - series.dates.astype("datetime64[M]")).astype(np.int64)
        cut_short = np.median(days) >= 25 and days[-1] < 20  # A month to date among month ends.
        return bool(months[0] % 12 < step), bool(months[-1] % 12 >= 12 - step and not cut_short)
    after, before = _DAYS_OF_GRACE[series.frequency]
    days_in = (first - first.astype("datetime64[Y]")).astype(np.int64)
    days_left = (last.astype("datetime64[Y]") + np.timedelta64(1, "Y") - last).astype(np.int64) - 1
    return bool(days_in <= after), bool(days_left <= before)
