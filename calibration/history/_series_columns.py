"""From the dated rows of a table to a history's checked columns, in the right units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import Reading, Table, needless, note
from ._calendar import Series, find_frequency, spell_date
from ._factors import Factor, read_factor
from ._growth import (
    GROWTH_FACTORS,
    check_prices_are_not_factors,
    check_returns_are_not_factors,
    from_growth_factors,
)
from ._history_file import HistoryFile
from ._series_checks import check_prices, check_steps, check_zeros, trim_zero_prices
from ._series_sums import add_cash, add_dividends, check_deflator
from ._timeline import Timeline
from ._units import as_fractions


@dataclass(frozen=True)
class DatedSeries(Reading):
    """A history's prices are held as they are, and its returns and yields as fractions."""

    series: tuple[Series, ...]
    title: str
    dated: bool
    """If the file has no dates, they are counted from the year 1."""
    has_days: bool
    deflator: Series | None
    """This is the price index, or the rates of inflation."""
    rows: dict[str, dict[str, Any]]
    factors: tuple[Factor, ...]


def read_columns(timeline: Timeline, source: HistoryFile, dated: bool) -> DatedSeries:
    """Return the named columns, with any cash or dividends added, and what deflates them."""
    table = timeline.table
    _check_columns_differ(table, source)
    if source.missing and not any(map(table.count_stated_missing, source.headers.values())):
        problem = f"no value read from {table.title} is one of these"
        raise needless(problem, "missing", source.missing)
    read = {}
    kinds = {key: _kind(key, source) for key in source.headers}
    for key, header in source.headers.items():
        series = _column(timeline, key, header, dated)
        if kinds[key] == "prices" and source.missing != ():
            series = trim_zero_prices(series, table.title)
        check_steps(series, table, dated)
        if kinds[key] == "prices":
            check_prices(series, table.title)
            if key.startswith("columns."):
                check_prices_are_not_factors(series, table)
        elif source.missing is None:
            check_zeros(series, table.title)
        note(_describe(series, kinds[key], len(table), dated))
        read[key] = series
    if source.values in ("returns", "log-returns"):
        assets = [read[f"columns.{name}"] for name in source.columns]
        check_returns_are_not_factors(assets, table, source)
    for kind in ("returns", "log-returns", "yields", GROWTH_FACTORS):
        if rates := [series for key, series in read.items() if kinds[key] == kind]:
            if kind == GROWTH_FACTORS:
                scaled = from_growth_factors(rates, table, source)
            else:
                scaled = as_fractions(rates, table, source.model_copy(update={"values": kind}))
            read |= {series.key: series for series in scaled}
    columns, rows = [], {}
    for name in source.columns:
        series = read[f"columns.{name}"]
        if cash := read.get(f"excess_over.{name}"):
            series = add_cash(series, cash)
            note(f"Added {show(cash.header)} to {show(series.header)}, row by row.")
        if dividends := read.get(f"dividends.{name}"):
            series = add_dividends(series, dividends)
            note(
                f"Reinvested {show(dividends.header)}, a yearly rate in the units of "
                f"{show(series.header)}, row by row."
            )
        if source.values == "log-returns":
            series = replace(series, values=np.expm1(series.values))
        columns.append(series)
        rows[name] = _row_summary(series, source, len(table), dated)
    if deflator := read.get("price_index") or read.get("inflation"):
        check_deflator(deflator, columns)
    factors = tuple(read_factor(read[f"factors.{n}"], table, source) for n in source.factors)
    return DatedSeries(
        tuple(columns), table.title, dated, timeline.has_days, deflator, rows, factors
    )


def _kind(key: str, source: HistoryFile) -> str:
    kinds = {"dividends": "dividends", "price_index": "prices", "inflation": "returns"}
    kinds["factors"] = "levels"
    return kinds.get(key.partition(".")[0], source.values)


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


def _column(timeline: Timeline, key: str, header: str, dated: bool) -> Series:
    table = timeline.table
    values = table.numbers(header)
    order = np.argsort(timeline.dates, kind="stable")
    order = order[~np.isnan(values[order])]
    if not order.size:
        problem = f"this column has no values in the rows read from {table.title}"
        raise InputError(problem, "Name another column, or other rows", key, header)
    dates = timeline.dates[order]
    # Without dates, every other row being empty is a gap, not a lower frequency.
    frequency = find_frequency(dates if dated else timeline.dates)
    if frequency is None:
        raise InputError(
            f"the values of column {show(header)} in {table.title} are not daily, weekly, "
            "monthly, quarterly, half-yearly or yearly",
            "Fill in the missing periods, or name another column as date_column",
            "date_column",
        )
    rows = np.array(table.row_numbers)[order]
    return Series(key.removeprefix("columns."), header, dates, values[order], rows, frequency, key)


def _describe(series: Series, kind: str, rows: int, dated: bool) -> str:
    count = len(series.values)
    first, last = (spell_date(series.dates[end], series.frequency) for end in (0, -1))
    if series.key == "inflation":
        kind = "rates"
    what = f"{count} {series.frequency} {kind}"
    if dated:
        what += f", {first} to {last}"
    if rows > count:
        what += f"; left out {rows - count} with no value"
    if series.key.startswith("columns."):
        return f"Column {show(series.header)} gives {series.name}: {what}."
    return f"Column {show(series.header)} has {what}."


def _row_summary(series: Series, source: HistoryFile, rows: int, dated: bool) -> dict[str, Any]:
    values = series.values
    first = last = None
    if dated:
        first, last = (spell_date(series.dates[end], series.frequency) for end in (0, -1))
    counts: dict[str, Any] = {
        "usable_rows": len(values),
        "missing_rows": rows - len(values),
        "first_date": first,
        "last_date": last,
    }
    if source.values == "yields" and len(values) > 1:
        levels = {"mean": values.mean(), "sd": values.std(ddof=1)}
        levels |= {"min": values.min(), "max": values.max()}
        counts |= {f"{key}_level": float(level) for key, level in levels.items()}
    return counts
