"""A history's yields as factors: the level at the end of each year of returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import Table, note, vocabulary, warn
from ._calendar import Series, months_of, spell_date, whole_years, years_of
from ._history_file import HistoryFile
from ._rates import RateTiming, Written, falls_with, headed_timing, read_rates


@dataclass(frozen=True)
class Factor:
    series: Series
    """As fractions, at the file's own frequency."""
    timing: RateTiming

    def year_ends(self) -> dict[int, float]:
        series = self.series
        years, rows = _one_row_a_year(series, self.timing)
        if self.timing == "start":
            years = years - 1
        return dict(zip(years.tolist(), series.values[rows].tolist(), strict=True))


def read_factor(series: Series, table: Table, source: HistoryFile) -> Factor:
    heading, header = table.heading(series.header), show(series.header)
    signs, is_workbook = table.has_percent_signs(series.header), table.grid.sheet is not None
    subject = table.name(series.header)
    written = Written(series.values, subject, heading, signs, is_workbook)
    fractions, reading = read_rates(written, series.key, source.units, source.rate_units)
    name = series.key.removeprefix("factors.")
    series = replace(series, name=name, values=fractions.astype(np.float64))
    stated = source.rate_timing or headed_timing(heading)
    timing = stated or "end"
    if timing == "end":
        taken = "its last value in each year stands at the end of that year's returns"
    else:
        taken = "its first value in each year stands at the end of the year before"
    note(f"Read {header} {reading}, as a level that is not compounded or deflated: {taken}.")
    if series.frequency == "yearly" and vocabulary.says(
        rf"(?<![a-z])(?:{vocabulary.MEAN})(?![a-z])", heading
    ):
        warning = (
            f"{header} is headed as an average. Its changes lag the returns, which understates "
            "what bonds hedge. Give the yield at the end of each year."
        )
        warn("yield-timing", warning)
    elif not stated and source.values != "prices" and _is_dated_early(series):
        warning = (
            f"{header} has one yield a year, dated in January. It was taken to stand at the end of "
            'its row\'s return. Set rate_timing = "start" if it stands at the start, or '
            'rate_timing = "end" to confirm.'
        )
        warn("yield-timing", warning)
    return Factor(series, timing)


def _is_dated_early(series: Series) -> bool:
    return series.frequency == "yearly" and bool(months_of(series.dates)[0] % 12 == 0)


def _one_row_a_year(series: Series, timing: RateTiming) -> tuple[np.ndarray, np.ndarray]:
    """The years whose start, or whose end, the series covers, and its row for each."""
    years, rows, counts = np.unique(years_of(series.dates), return_index=True, return_counts=True)
    has_start, has_end = whole_years(series)
    if timing == "start":
        kept = slice(0 if has_start else 1, None)
        return years[kept], rows[kept]
    kept = slice(None if has_end else -1)
    return years[kept], (rows + counts - 1)[kept]


def check_same_months(factor: Factor, assets: Sequence[Series], are_prices: bool) -> None:
    series, timing = factor.series, factor.timing

    def months(one: Series) -> set[int]:
        return set(months_of(one.dates[_one_row_a_year(one, timing)[1]]) % 12)

    own = months(series)
    for asset in assets:
        theirs = months(asset)
        # January may date a calendar year's return, but a price of January ends the year before.
        if asset.frequency == "yearly" and (theirs == {11} or (theirs == {0} and not are_prices)):
            theirs.add(11 if timing == "end" else 0)
        if theirs and not own <= theirs:
            problem = f"its years {timing} in another month than those of {show(asset.header)}"
            remedy = "Give both on the same dates"
            if timing == "end" and months_of(series.dates)[0] % 3 == 0:
                remedy += ', or set rate_timing = "start" if each yield opens its period'
            raise InputError(problem, remedy, series.key, series.header)


def describe_levels(factor: Factor, levels: Array, last_year: int | None) -> str:
    series = factor.series
    text = f"{series.name} averages {levels.mean():.2%} over these years, and ends"
    if last_year is None:
        return f"{text} at {levels[-1]:.2%}."
    text += f" {last_year} at {levels[-1]:.2%}"
    if series.values[-1] != levels[-1]:
        date = spell_date(series.dates[-1], series.frequency)
        text += f"; the last value read is {series.values[-1]:.2%}, for {date}"
    return f"{text}."


def check_timing(factor: Factor, levels: Array, names: Sequence[str], logs: Array) -> None:
    """A bond loses in the year in which its yield rises, and not in the one before or after."""
    changes, header = np.diff(levels), show(factor.series.header)
    if factor.timing == "end":
        which, other, pairs = "next", "start", [(changes, column[:-1]) for column in logs.T]
    else:
        which, other, pairs = "last", "end", [(changes[:-1], column[2:]) for column in logs.T]
    closeness = [falls_with(*pair) for pair in pairs]
    if max(closeness):
        warn(
            "yield-timing",
            f"The return of {names[int(np.argmax(closeness))]} moves against the {which} year's "
            f"change in {header} (correlation {-max(closeness):.2f}), so the fit misses what it "
            f"hedges. Set rate_timing = {show(other)} if each yield is that at the {other} of its "
            "row's period. A yield that is a year's average cannot be used.",
        )
