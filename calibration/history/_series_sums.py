"""Columns that adjust another: cash under excess returns, dividends, and inflation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import note, warn
from ._calendar import MONTHS_APART, Series, months_of

_USUAL_DIVIDEND_YIELDS = (0.004, 0.12)
_ABSURD_DIVIDEND_YIELD = 0.5

_STEEPEST_DEFLATION = 0.75


def _shared_rows(series: Series, other: Series) -> tuple[Series, Series]:
    """Both over the period that they share, in which neither may lack a row."""
    start = max(series.dates[0], other.dates[0])
    end = min(series.dates[-1], other.dates[-1])
    one, two = (s.take((s.dates >= start) & (s.dates <= end)) for s in (series, other))
    odd = np.setxor1d(one.dates, two.dates)
    if odd.size or len(one.dates) < 2:
        how = f"only one has a value for {odd[0]}" if odd.size else "they share too few rows"
        problem = f"this is added to {show(series.header)} row by row, but {how}"
        raise InputError(problem, "Give both in every row", other.key, other.header)
    return one, two


def add_cash(excess: Series, cash: Series) -> Series:
    excess, cash = _shared_rows(excess, cash)
    total = excess.values + cash.values
    if total.min() <= -1:
        problem = f"with this added, row {excess.row_numbers[total.argmin()]} loses everything"
        raise InputError(problem, "Check both columns and their units", cash.key, cash.header)
    note(f"Added {show(cash.header)} to {show(excess.header)}, row by row.")
    return replace(excess, values=total)


def add_dividends(prices: Series, dividends: Series) -> Series:
    """Return an index of total return. The dividends are a yearly rate in points."""
    shared, dividends = _shared_rows(prices, dividends)
    # The opening price needs no dividend.
    opening = prices.dates[max(int(np.searchsorted(prices.dates, shared.dates[0])) - 1, 0)]
    prices = prices.take((prices.dates >= opening) & (prices.dates <= shared.dates[-1]))
    yields = dividends.values[1 - len(prices.values) :] / prices.values[:-1]
    usual = float(np.median(yields))
    if dividends.values.min() < 0 or usual > _ABSURD_DIVIDEND_YIELD:
        problem = f"these would yield from {yields.min():.1%} to {yields.max():.1%} a year"
        remedy = "Give dividends as a yearly rate, in the units of the prices"
        raise InputError(problem, remedy, dividends.key, dividends.header)
    if prices.frequency in MONTHS_APART:
        spans = np.diff(months_of(prices.dates)) / 12
    else:
        spans = np.diff(prices.dates).astype(np.int64) / 365.25
    growth = prices.values[1:] / prices.values[:-1] + yields * spans
    source, target = show(dividends.header), show(prices.header)
    if not _USUAL_DIVIDEND_YIELDS[0] < usual < _USUAL_DIVIDEND_YIELDS[1]:
        warning = (
            f"Column {source} gives a usual dividend yield of {usual:.2%} a year. Check that it "
            "is a yearly rate in the units of the prices, not each payment or a yield."
        )
        warn("unusual-dividend-yield", warning)
    note(f"Reinvested {source}, a yearly rate in the units of {target}, row by row.")
    return replace(prices, values=np.r_[1.0, growth].cumprod())


def check_deflator(deflator: Series, columns: Sequence[Series]) -> None:
    """Refuse inflation over other years than the returns'; warn where its period is in doubt."""
    for series in columns:
        if _year_end(series) != _year_end(deflator):
            problem = f"its years end in another month than those of {show(series.header)}"
            raise InputError(problem, "Give both on the same dates", deflator.key, deflator.header)
    falls = deflator.values[1:] < _STEEPEST_DEFLATION * deflator.values[:-1]
    if deflator.key == "price_index" and falls.any():
        problem = f"no price index falls as this does in row {deflator.row_numbers[1:][falls][0]}"
        remedy = "If these are rates, name the column as inflation; if its base changes, mend that"
        raise InputError(problem, remedy, deflator.key, deflator.header)
    if deflator.key == "inflation" and deflator.frequency != "yearly":
        warning = (
            f"Each {deflator.frequency} value of {show(deflator.header)} was taken as the rise in "
            "prices since the row before. If it is a yearly rate, deflate by price_index instead."
        )
        warn("inflation-period", warning)


def _year_end(series: Series) -> int:
    """Return the month in which its years end, from 0 for January."""
    return int(months_of(series.dates)[-1] % 12) if series.frequency == "yearly" else 11
