"""From the dated rows of a table to a history's checked columns, in the right units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import Reading, Table, needless, note
from ._calendar import Series, find_frequency
from ._factors import Factor, read_factor
from ._growth import (
    GROWTH_FACTORS,
    check_prices_are_not_factors,
    check_returns_are_not_factors,
    from_growth_factors,
)
from ._history_file import HistoryFile
from ._inflation import is_price_index, names_inflation
from ._series_checks import check_prices, check_steps, check_zeros, trim_zero_prices
from ._series_sums import add_cash, add_dividends, check_deflator
from ._timeline import Timeline
from ._units import as_fractions


@dataclass(frozen=True)
class DatedSeries(Reading):
    """A history's prices are held as they are, and its returns and yields as fractions."""

    series: list[Series]
    title: str
    dated: bool
    """If the file has no dates, they are counted from the year 1."""
    has_days: bool
    deflator: Series | None
    """This is the price index, or the rates of inflation."""
    rows: dict[str, dict[str, Any]]
    factors: tuple[Factor, ...]


def read_columns(timeline: Timeline, source: HistoryFile) -> DatedSeries:
    """Return the named columns, with any cash or dividends added, and what deflates them."""
    table, dated = timeline.table, timeline.place is not None
    _check_columns_differ(table, source)
    if source.missing and not any(map(table.count_stated_missing, source.headers.values())):
        problem = f"no value read from {table.title} is one of these"
        raise needless(problem, "missing", source.missing)
    read = {key: _checked_column(timeline, key, source) for key in source.headers}
    if source.values in ("returns", "log-returns"):
        check_returns_are_not_factors([read[f"columns.{name}"] for name in source.columns], source)
    for kind in ("returns", "log-returns", "yields"):
        if rates := [series for series in read.values() if series.kind == kind]:
            read |= {series.key: series for series in as_fractions(rates, source.units)}
    columns, rows = [], {}
    for name in source.columns:
        series = read[f"columns.{name}"]
        if source.values == GROWTH_FACTORS:
            series = from_growth_factors(series, source)
        if cash := read.get(f"excess_over.{name}"):
            series = add_cash(series, cash)
        if dividends := read.get(f"dividends.{name}"):
            series = add_dividends(series, dividends)
        if source.values == "log-returns":
            series = replace(series, values=np.expm1(series.values))
        columns.append(series)
        rows[name] = _row_summary(series, len(table), dated)
    if deflator := read.get("price_index") or read.get("inflation"):
        check_deflator(deflator, columns)
    factors = tuple(read_factor(read[f"factors.{n}"], source) for n in source.factors)
    return DatedSeries(columns, table.title, dated, timeline.has_days, deflator, rows, factors)


def _checked_column(timeline: Timeline, key: str, source: HistoryFile) -> Series:
    kinds = {"dividends": "dividends", "price_index": "prices", "inflation": "returns"}
    kind = (kinds | {"factors": "levels"}).get(key.partition(".")[0], source.values)
    series, dated = _column(timeline, key, source.headers[key], kind), timeline.place is not None
    if key == f"factors.{source.realised}":
        given = series.take(series.values != 0)  # An index may have zeros where it has no value.
        if is_price_index(given, key, source.rate_units):
            kind, series = "prices", replace(series, kind="prices")
    elif key.startswith("columns.") and kind == "prices" and names_inflation(series.header):
        text = f"{series.subject} seems to be a price index, but is read as an asset's price"
        remedy = "To model inflation, use --model inflation, or history in [inflation]"
        note(f"{text}. {remedy}.")
    if kind == "prices" and source.missing != ():
        series = trim_zero_prices(series)
    check_steps(series, timeline.table, dated)
    if kind == "prices":
        check_prices(series)
        if key.startswith("columns."):
            check_prices_are_not_factors(series)
    elif source.missing is None:
        check_zeros(series)
    _describe(series, len(timeline.table), dated)
    return series


def _check_columns_differ(table: Table, source: HistoryFile) -> None:
    users = {}
    if source.date_column is not None:
        users[table.place(source.date_column)] = "date_column"
    for key, header in source.headers.items():
        user = users.setdefault(table.place(header), key)
        role = key.partition(".")[0]
        # Cash may be an asset too, and may be added to several; but not to itself, or to a sum.
        owner, _, asset = user.partition(".")
        is_plain = owner == "columns" and asset not in source.excess_over
        if user != key and not (role == "excess_over" and (owner == role or is_plain)):
            raise InputError(f"{user} is this column too", "Name another column", key, header)


def _column(timeline: Timeline, key: str, header: str, kind: str) -> Series:
    table = timeline.table
    values = table.numbers(header)
    order = np.argsort(timeline.dates, kind="stable")
    order = order[~np.isnan(values[order])]
    if not order.size:
        problem = f"this column has no values in the rows read from {table.title}"
        raise InputError(problem, "Name another column, or other rows", key, header)
    dates = timeline.dates[order]
    # Without dates, every other row being empty is a gap, not a lower frequency.
    frequency = find_frequency(timeline.dates if timeline.place is None else dates)
    if frequency is None:
        problem = f"the values of {table.name(header)} come at no usual interval, such as a month"
        remedy = "Fill in the missing periods, or name another column as date_column"
        raise InputError(problem, remedy, "date_column")
    rows = np.array(table.row_numbers)[order]
    return Series.of(table, header, values[order], key, header, kind, dates, rows, frequency)


def _describe(series: Series, rows: int, dated: bool) -> None:
    count, kind = len(series.values), "rates" if series.key == "inflation" else series.kind
    what = f"{count} {series.frequency} {kind}"
    if dated:
        what += f", {series.spell_date(0)} to {series.spell_date(-1)}"
    if rows > count:
        what += f"; left out {rows - count} with no value"
    verb = f"gives {series.name}:" if series.key.startswith("columns.") else "has"
    note(f"Column {show(series.header)} {verb} {what}.")


def _row_summary(series: Series, rows: int, dated: bool) -> dict[str, Any]:
    values = series.values
    summary: dict[str, Any] = {"usable_rows": len(values), "missing_rows": rows - len(values)}
    for key, end in (("first_date", 0), ("last_date", -1)):
        summary[key] = series.spell_date(end) if dated else None
    if series.kind == "yields" and len(values) > 1:
        levels = {"mean": values.mean(), "sd": values.std(ddof=1)}
        levels |= {"min": values.min(), "max": values.max()}
        summary |= {f"{key}_level": float(level) for key, level in levels.items()}
    return summary
