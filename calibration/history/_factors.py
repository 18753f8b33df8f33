"""A history's yields as factors: the level at the end of each year of returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import note, vocabulary, warn
from ._calendar import Series, months_of
from ._history_file import HistoryFile
from ._inflation import names_inflation, read_inflation
from ._rates import RateTiming, falls_with, headed_timing, read_rates

_SURELY_NO_RATE = 15


@dataclass(frozen=True)
class Factor:
    series: Series
    """As fractions, at the file's own frequency."""
    timing: RateTiming

    def year_ends(self) -> dict[int, float]:
        if self.series.kind != "levels":  # It is inflation, over each year.
            return {year: float(np.expm1(log)) for year, log in self.series.yearly_logs().items()}
        rows, lag = self.series.row_of_each_year(self.timing), int(self.timing == "start")
        return {year - lag: float(self.series.values[row]) for year, row in rows.items()}


def read_factor(series: Series, source: HistoryFile) -> Factor:
    if series.name == source.realised:
        return Factor(read_inflation(series, source.units, source.rate_units), "end")
    header, is_yearly = show(series.header), series.frequency == "yearly"
    if names_inflation(series.header) and np.median(series.values) > _SURELY_NO_RATE:
        problem = f"{header} is a price index, which would be misread as a rate"
        remedy = (
            f'Give inflation.series = "{series.name}", or inflation_factor = "{series.name}" '
            "in the history"
        )
        raise InputError(problem, remedy, series.key)
    fractions, reading = read_rates(series, series.key, source.units, source.rate_units)
    stated = source.rate_timing or headed_timing(series.heading)
    timing = stated or "end"
    if timing == "end":
        taken = "its last value in each year stands at the end of that year's returns"
    else:
        taken = "its first value in each year stands at the end of the year before"
    note(f"Read {header} {reading}, as a level that is not compounded or deflated: {taken}.")
    is_dated_early = is_yearly and months_of(series.dates)[0] % 12 == 0
    if is_yearly and vocabulary.has_word(vocabulary.MEAN, series.heading):
        warning = (
            f"{header} is headed as an average. Its changes lag the returns, which understates "
            "what bonds hedge. Give the yield at the end of each year."
        )
        warn("yield-timing", warning)
    elif not stated and source.values != "prices" and is_dated_early:
        warning = (
            f"{header} has one yield a year, dated in January. It was taken to stand at the end of "
            'its row\'s return. Set rate_timing = "start" if it stands at the start, or '
            'rate_timing = "end" to confirm.'
        )
        warn("yield-timing", warning)
    return Factor(replace(series, values=fractions), timing)


def check_same_months(factor: Factor, assets: Sequence[Series]) -> None:
    series, timing = factor.series, factor.timing

    def months(one: Series) -> set[int]:
        return set(months_of(one.dates[list(one.row_of_each_year(timing).values())]) % 12)

    own = months(series)
    for asset in assets:
        theirs = months(asset)
        # January may date a calendar year's return, but a price of January ends the year before.
        is_calendar = theirs == {11} or (theirs == {0} and asset.kind != "prices")
        if asset.frequency == "yearly" and is_calendar:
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
    if series.kind == "levels" and series.values[-1] != levels[-1]:
        text += f"; the last value read is {series.values[-1]:.2%}, for {series.spell_date(-1)}"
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
