"""From a ``history`` table to dated series at the file's own frequency."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.values import placed_under, show
from ..tables import (
    Table,
    choose_block,
    find_tables,
    is_figure,
    needless,
    note,
    open_grids,
    pass_on,
    reader,
    spell_rows,
    stated_months,
    warn,
)
from ._calendar import MONTHS_APART, Frequency, find_frequency, years_of
from ._history_file import FactorsFile, HistoryFile
from ._rates import headed_timing
from ._series_columns import DatedSeries, read_columns
from ._timeline import Timeline, find_timeline

_MOST_UNDATED_YEARS = 200


@reader
def read_series(source: HistoryFile, folder: Path = Path()) -> DatedSeries:
    """Return each column of ``source``, oldest first, checked for gaps and absurd values."""
    if source.factors_from:
        return _from_two_tables(source, folder)
    keys = source.headers
    if source.date_column is not None:
        keys["date_column"] = source.date_column
    tables = find_tables(open_grids(source, folder, keys.values()), source, keys)
    _check_series_run_down(tables[0], source)
    table = _choose_table(tables, source)
    found = find_timeline(table, source.date_column, source.date_order)
    if found and source.frequency:
        raise needless(f"the dates in {table.title} give it", "frequency", source.frequency)
    timeline = _within_years(found or _count_periods(table, source), source)
    table = timeline.table
    origin = f"{table.title}, {spell_rows(table.grid, table.rows)}"
    if timeline.place is not None:
        origin += f", dated by column {show(table.headers[timeline.place])}"
    note(f"Read {origin}.")
    pass_on(table)
    if (timeline.dates[1:] < timeline.dates[:-1]).any():
        note("Rows were put in order of date, oldest first.")
    return read_columns(timeline, source)


def _from_two_tables(source: HistoryFile, folder: Path) -> DatedSeries:
    kept = ("factors", "values", "rate_units", "rate_timing", "first_year", "last_year")
    keys = {key: getattr(source, key) for key in kept} | dict(source.factors_from or {})
    keys["inflation_factor"] = source.inflation_factor
    without: dict[str, object] = {"factors": {}, "factors_from": None, "inflation_factor": None}
    returns = read_series(source.model_copy(update=without), folder)
    try:
        factors = read_series(source.model_construct(columns={}, **keys), folder)
    except InputError as error:
        if error.key.partition(".")[0] in FactorsFile.model_fields:
            raise placed_under(error, "factors_from") from None
        raise
    for read in (returns, factors):
        pass_on(read)
        if not read.dated:
            problem = f"{read.title} has no dates by which to match returns and yields"
            raise InputError(problem, "Add a column of dates", "factors_from")
    return replace(returns, factors=factors.factors, notes=(), warnings=())


def _check_series_run_down(table: Table, source: HistoryFile) -> None:
    first, *rest = table.headers
    for name, header in source.columns.items():
        if first != "#1" and table.place(header) == 0 and rest and all(map(is_figure, rest)):
            problem = f"in {table.title} this names a row of figures, not a column"
            remedy = "Transpose the table, so that each series runs down a column"
            raise InputError(problem, remedy, f"columns.{name}", header)


def _choose_table(tables: Sequence[Table], source: HistoryFile) -> Table:
    """Several blocks need no choice if they are pages of one table, or one is the yearly one."""
    if len(tables) == 1 or source.block is not None:
        return choose_block(tables, source.block)
    try:
        found = [find_timeline(table, source.date_column, source.date_order) for table in tables]
    except InputError:
        return choose_block(tables, None)
    dates = [np.sort(timeline.dates) for timeline in found if timeline]
    if len(dates) < len(tables):
        return choose_block(tables, None)
    frequencies = [find_frequency(block) for block in dates]
    in_order = sorted(dates, key=lambda block: block[0])
    follow_on = all(earlier[-1] < later[0] for earlier, later in pairwise(in_order))
    if follow_on and all(table.places == tables[0].places for table in tables):
        notes = [note for table in tables for note in table.notes]
        return replace(
            tables[0],
            rows=[row for table in tables for row in table.rows],
            notes=(f"Joined {len(tables)} blocks whose dates follow on.", *notes),
            warnings=tuple(warning for table in tables for warning in table.warnings),
        )
    if "yearly" in frequencies and len(set(frequencies)) == len(tables):
        yearly = frequencies.index("yearly")
        years = [len(np.unique(years_of(block))) for block in dates]
        if years[yearly] >= max(years) - 2:  # The others may add a part year at each end.
            return choose_block(tables, yearly + 1)
    return choose_block(tables, None)


def _count_periods(table: Table, source: HistoryFile) -> Timeline:
    """Dates for a table that has none: the first return is that of the first period of year 1."""
    for key in ("date_order", "first_year", "last_year"):
        if (value := getattr(source, key)) is not None:
            remedy = "Remove this key, or name the dates as date_column"
            raise InputError(f"no dates were found in {table.title}", remedy, key, value)
    stated = source.frequency or _headed_frequency(table, source)
    if stated is None and len(table) > _MOST_UNDATED_YEARS:
        problem = f"no dates were found in {table.title}, and {len(table)} rows are many for years"
        remedy = 'Set frequency to "yearly", "quarterly" or "monthly", or set date_column'
        raise InputError(problem, remedy, "frequency")
    frequency = stated or "yearly"
    remark = f"No dates were found in {table.title}: its rows were taken as {frequency}"
    if source.frequency is None:
        warn("no-dates", f"{remark}, oldest first. Set frequency to confirm.")
    else:
        note(f"{remark}, oldest first.")
    if any(table.grid.is_blank(row) for row in range(table.rows[0], table.rows[-1])):
        skipped = f"Empty rows within {table.title} were skipped; without dates they may be gaps."
        warn("empty-rows", skipped)
    periods = np.arange(len(table))
    if source.values != "prices":  # A first price opens the first period; a first return ends it.
        periods += 1
    month_after = np.datetime64("0001-01") + periods * np.timedelta64(MONTHS_APART[frequency], "M")
    ends = month_after.astype("datetime64[D]") - np.timedelta64(1, "D")
    return Timeline(table, ends, None, has_days=False)


def _headed_frequency(table: Table, source: HistoryFile) -> Frequency | None:
    """The period that the headers or the title name, if it is shorter than a year."""
    texts = [table.heading(header) for header in source.columns.values()]
    said = stated_months("; ".join([*texts, table.grid.caption(table.header_row)]))
    return next((name for name, months in MONTHS_APART.items() if said == months < 12), None)


def _within_years(timeline: Timeline, source: HistoryFile) -> Timeline:
    """Rows outside first_year and last_year are not read at all, so faults there do no harm."""
    years = years_of(timeline.dates)
    first, last = source.first_year, source.last_year
    table = timeline.table
    for key, year in (("first_year", first), ("last_year", last)):
        if year is not None and year not in years:
            remedy = f"Use a year that it has, from {years.min()} to {years.max()}"
            raise InputError(f"{table.title} has no row for this year", remedy, key, year)
    keep = (years >= (first or years.min())) & (years <= (last or years.max()))
    has_prices = source.values == "prices" or source.price_index or source.realised
    if first is not None and has_prices and (years == first - 1).any():
        # The first return starts from the last price before it, which may precede a holiday.
        opening = timeline.dates[years == first - 1].max() - np.timedelta64(7, "D")
        keep |= (years == first - 1) & (timeline.dates >= opening)
    headings = map(table.heading, source.factors.values())
    timings = [source.rate_timing or headed_timing(heading) for heading in headings]
    if last is not None and (years > last).any() and "start" in timings:
        # The yield at the end of the last year is on the next row.
        keep |= timeline.dates == timeline.dates[years > last].min()
    if keep.all():
        return timeline
    note(f"Left out {np.count_nonzero(~keep)} rows outside first_year and last_year.")
    table = table.take(np.flatnonzero(keep).tolist())
    return replace(timeline, table=table, dates=timeline.dates[keep])
