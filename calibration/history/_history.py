"""From a user's file to yearly log returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ..tables import note, pass_on, reader, warn
from ._calendar import months_of, years_of
from ._factors import check_same_months, check_timing, describe_levels
from ._history_file import HistoryFile
from ._series import read_series
from ._series_columns import DatedSeries

_FEWEST_YEARS = 2
_METHODS = {
    "prices": "A year's return is the change from the last price of the year before to its own "
    "last price; income counts only if the prices include it or dividends are added.",
    "yields": "A year's return is that of cash rolled over at the yields quoted in that year, "
    "taken as effective yearly rates; it has no gain or loss from a bond's price.",
}


@dataclass(frozen=True, eq=False)
class History:
    """Yearly log returns over the whole, consecutive years that all the columns share.

    Args:
        names: The name of each series.
        log_returns: ln(1 + return), with a row for each year, oldest first, and a column for each
            name.
        first: The first year, or None if the file has no dates.
        last: The last year, likewise.
        notes: What was read, how, and what was left out.
        warnings: Doubts about the reading. Each has a ``code``.
        rows: For each name, the count and dates of the file's own rows; for yields, their levels
            too.
        factors: For each factor's name, its level at the end of each of those years, as fractions.
    """

    names: tuple[str, ...]
    log_returns: NDArray[np.float64]
    first: int | None
    last: int | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)
    factors: dict[str, NDArray[np.float64]] = field(default_factory=dict)


@reader
def read_history(source: HistoryFile, folder: Path = Path()) -> History:
    """Read a file of returns, prices or yields, and compound it to whole years.

    Args:
        source: Where the history is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        Yearly log returns, with notes on what was read.

    Example:
        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "returns.csv")
        ...     _ = path.write_text("Year,Stocks\\n2021,12%\\n2022,-8%\\n2023,21%\\n")
        ...     history = read_history(HistoryFile(file=path, columns={"equity": "Stocks"}))
        >>> history.first, history.last
        (2021, 2023)
        >>> np.expm1(history.log_returns[:, 0]).round(2).tolist()
        [0.12, -0.08, 0.21]
    """
    read = read_series(source, folder)
    pass_on(read)
    yearly = [series.yearly_logs() for series in read.series]
    if read.deflator is not None:
        inflation = read.deflator.yearly_logs()
        yearly = [{y: log - inflation[y] for y, log in c.items() if y in inflation} for c in yearly]
    for factor in read.factors:
        check_same_months(factor, read.series)
    year_ends = [factor.year_ends() for factor in read.factors]
    years = sorted(set.intersection(*map(set, [*yearly, *year_ends])))
    years = [y for y in years if (source.first_year or y) <= y <= (source.last_year or y)]
    _check_years(years, [*yearly, *year_ends], read, source)
    log_returns = np.array([[column[year] for column in yearly] for year in years])
    log_returns.flags.writeable = False
    first, last = (years[0], years[-1]) if read.dated else (None, None)
    _describe(years, read, source)
    names, factors = tuple(source.columns), {}
    for factor, ends in zip(read.factors, year_ends, strict=True):
        levels = factors[factor.series.name] = np.array([ends[year] for year in years])
        levels.flags.writeable = False
        note(describe_levels(factor, levels, last))
        if factor.series.name != source.realised:
            check_timing(factor, levels, names, log_returns)
    return History(names, log_returns, first, last, (), (), read.rows, factors)


def _check_years(
    years: list[int], yearly: list[dict[int, float]], read: DatedSeries, source: HistoryFile
) -> None:
    if len(years) < _FEWEST_YEARS:
        spans = []
        columns = [*read.series, *(factor.series for factor in read.factors)]
        for series, column in zip(columns, yearly, strict=True):
            span = f", {min(column)} to {max(column)}" if column and read.dated else ""
            spans.append(f"{show(series.header)} has {len(column)}{span}")
        problem = f"{read.title} gives fewer than {_FEWEST_YEARS} whole years ({'; '.join(spans)})"
        raise InputError(problem, "Use a longer history, in which the columns overlap", "file")
    for key, found in (("first_year", years[0]), ("last_year", years[-1])):
        if (asked := getattr(source, key)) not in (None, found):
            problem = f"the whole years that {read.title} gives are {years[0]} to {years[-1]}"
            raise InputError(problem, f"Use {found}, or remove this key", key, asked)


def _describe(years: list[int], read: DatedSeries, source: HistoryFile) -> None:
    if source.values in _METHODS:
        note(_METHODS[source.values])
    elif any(series.frequency != "yearly" for series in read.series):
        note("Returns were compounded within each year.")
    if read.deflator is not None:
        note(f"Returns are real: each year's was deflated by {show(read.deflator.header)}.")
    span = f", {years[0]} to {years[-1]}" if read.dated else ""
    note(f"Used {len(years)} whole years{span}.")
    seen = {int(year) for series in read.series for year in np.unique(years_of(series.dates))}
    if source.values == "prices" or source.price_index:
        seen.discard(years[0] - 1)  # It gives the opening price.
    unused = sorted(seen - set(years))
    sides = [[y for y in unused if y < years[0]], [y for y in unused if y > years[-1]]]
    spans = [f"{s[0]} to {s[-1]}" if len(s) > 1 else f"{s[0]}" for s in sides if s]
    if spans:
        which = " and ".join(spans) if read.dated else "the rows at the ends"
        note(f"Left out {which}: not a whole year in every column.")
    for series in read.series:
        if series.frequency != "yearly" or not read.dated:
            continue
        if months_of(series.dates)[0] % 12 != 11:
            note(
                f"{show(series.header)} has one date a year, such as {series.dates[-1]}; "
                "each return is named by the year of its date."
            )
        elif source.values == "yields" and read.has_days:
            warning = (
                f"{show(series.header)} has one yield a year, dated in December. It was taken as "
                "the rate earned in that year, not the next."
            )
            warn("yield-timing", warning)
