"""Faults in a series that would otherwise pass as data: repeats, gaps and zeros for missing."""

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import Table, warn
from ._calendar import Series, find_breaks, years_of

_SUSPICIOUS_JUMP = 4
_ABSURD_JUMP = 50


def check_steps(series: Series, table: Table, dated: bool) -> None:
    """Refuse a repeated date or a gap."""
    too_short, too_long = find_breaks(series.dates, series.frequency)
    if not (too_short.any() or too_long.any()):
        return
    at = int(too_short.argmax() if too_short.any() else too_long.argmax())
    rows, subject = series.row_numbers[at : at + 2].tolist(), series.subject
    before, after = series.spell_date(at), series.spell_date(at + 1)
    if not dated:
        problem = f"{subject} has no value between rows {rows[0]} and {rows[1]}"
        raise InputError(problem, "Fill it in", series.key, series.header)
    # A year that holds the fault, or is cut short by it, belongs to neither side.
    years, is_yearly = years_of(series.dates), series.frequency == "yearly"
    last = years[at] - int(years[at] == years[at + 1] or not (too_short[at] or is_yearly))
    first = years[at + 1] + int(too_short[at] or not is_yearly)
    bounds = {"first_year": first, "last_year": last}
    sides = [f"{key} = {year}" for key, year in bounds.items() if years[0] <= year <= years[-1]]
    avoid = f", or keep to one side with {' or '.join(sides)}" if sides else ""
    if not too_short[at]:
        gap = f"between {before} (row {rows[0]}) and {after} (row {rows[1]})"
        raise InputError(f"{subject} has a gap {gap}", f"Fill it in{avoid}", "first_year")
    if before != after:
        problem = f"{subject} is {series.frequency}, but rows {rows[0]} and {rows[1]} are closer"
        raise InputError(problem, f"Correct the dates{avoid}", "last_year")
    problem = f"{subject} has {before} twice, in rows {rows[0]} and {rows[1]}"
    for header, kinds in table.take(list(map(table.row_numbers.index, rows))).kinds().items():
        remedy = f"Choose one series, as in where = {show({header: kinds[0]})}"
        raise InputError(problem, remedy, "where")
    raise InputError(problem, f"Remove one of the rows{avoid}", "where")


def trim_zero_prices(series: Series) -> Series:
    """No price is 0, so zeros before the first price and after the last stand for no value."""
    priced = np.flatnonzero(series.values)
    if not priced.size or series.values[priced[0] : priced[-1] + 1].min() <= 0:
        return series
    if not (zeros := len(series.values) - len(priced)):
        return series
    kept = series.take(series.values != 0)
    first, last = sorted(kept.row_numbers[[0, -1]])
    warning = (
        f"The prices in {series.subject} fill rows {first} to {last}, and it is 0 "
        f"in {zeros} more at the ends; those were left out. Set missing = [0] to confirm."
    )
    warn("zero-prices", warning)
    return kept


def check_prices(series: Series) -> None:
    """Refuse prices that no asset could have; warn of a jump such as a change of base."""
    values, rows, subject = series.values, series.row_numbers, series.subject
    if values.min() <= 0:
        at = int(values.argmin())
        problem = f"{values[at]:g} in row {rows[at]}, {subject} cannot be a price"
        if np.unique(values[values <= 0]).size == 1:
            remedy = f"If it means no value, set missing = [{values[at]:g}]"
            raise InputError(problem, remedy, "missing")
        raise InputError(problem, 'For returns, set values = "returns"', "values", "prices")
    jumps = np.abs(np.diff(np.log(values)))
    if not jumps.size or jumps.max() < np.log(_SUSPICIOUS_JUMP):
        return
    at = int(jumps.argmax())
    jump = f"{subject} goes from {values[at]:g} to {values[at + 1]:g} in row {rows[at + 1]}"
    if jumps[at] > np.log(_ABSURD_JUMP):
        remedy = "Correct the value, or keep to one side with first_year or last_year"
        raise InputError(jump, remedy, series.key, series.header)
    warn("price-jump", f"Check that these are prices on one base: {jump}.")


def check_zeros(series: Series) -> None:
    """Refuse a run of zeros that starts or stops abruptly, as a rate that fell to zero does not."""
    values, subject = series.values, series.subject
    sizes = np.abs(values[values != 0])
    edges = np.flatnonzero(np.diff(np.concatenate([[0], values == 0, [0]])))
    shortest = {"yearly": 2, "weekly": 10, "daily": 10}.get(series.frequency, 3)
    for start, stop in edges.reshape(-1, 2):
        around = np.abs(values[max(start - 1, 0) : stop + 1]).max()
        at_an_end = start == 0 or stop == len(values)
        if sizes.size and around < np.median(sizes) / (10 if at_an_end else 2):
            continue
        first, last = sorted(series.row_numbers[[start, stop - 1]])
        if stop - start >= shortest:
            problem = f"{subject} is exactly 0 in rows {first} to {last}"
            remedy = "Set missing = [0] if zeros stand for no value, or missing = [] if not"
            raise InputError(problem, remedy, "missing")
        if at_an_end and series.frequency == "yearly":
            warning = f"The 0 in row {first}, {subject} was taken as real, not as missing."
            warn("zero-at-end", warning)
