"""Faults in a series that would otherwise pass as data: repeats, gaps and zeros for missing."""

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import Table, warn
from ._calendar import MONTHS_APART, Series, find_breaks, spell_date, years_of

_SUSPICIOUS_JUMP = 4
_ABSURD_JUMP = 50


def check_steps(series: Series, table: Table, dated: bool) -> None:
    """Refuse a repeated date or a gap."""
    too_short, too_long = find_breaks(series.dates, series.frequency)
    if not (too_short.any() or too_long.any()):
        return
    at = int(too_short.argmax() if too_short.any() else too_long.argmax())
    rows = [int(row) for row in series.row_numbers[at : at + 2]]
    before, after = (spell_date(date, series.frequency) for date in series.dates[at : at + 2])
    subject = table.name(series.header)
    if not dated:
        problem = f"{subject} has no value between rows {rows[0]} and {rows[1]}"
        raise InputError(problem, "Fill it in", series.key, series.header)
    last, first = years_of(series.dates[at : at + 2])
    # A year that holds the fault, or is cut short by it, belongs to neither side.
    if last == first or (not too_short.any() and series.frequency != "yearly"):
        last -= 1
    if too_short.any() or series.frequency != "yearly":
        first += 1
    sides = []
    if first <= years_of(series.dates)[-1]:
        sides.append(f"first_year = {first}")
    if last >= years_of(series.dates)[0]:
        sides.append(f"last_year = {last}")
    avoid = ""
    if sides:
        avoid = f", or keep to one side with {' or '.join(sides)}"
    if too_short.any():
        if before != after:
            problem = (
                f"{subject} is {series.frequency}, but rows {rows[0]} and {rows[1]} "
                f"({series.dates[at]} and {series.dates[at + 1]}) are closer than that"
            )
            raise InputError(problem, f"Correct the dates{avoid}", "last_year")
        problem = f"{subject} has {before} twice, in rows {rows[0]} and {rows[1]}"
        for header, kinds in table.take(list(map(table.row_numbers.index, rows))).kinds().items():
            remedy = f"Choose one series, as in where = {show({header: kinds[0]})}"
            raise InputError(problem, remedy, "where")
        raise InputError(problem, f"Remove one of the rows{avoid}", "where")
    problem = f"{subject} has a gap between {before} (row {rows[0]}) and {after} (row {rows[1]})"
    raise InputError(problem, f"Fill it in{avoid}", "first_year")


def trim_zero_prices(series: Series, title: str) -> Series:
    """No price is 0, so zeros before the first price and after the last stand for no value."""
    priced = np.flatnonzero(series.values)
    if not priced.size or series.values[priced[0] : priced[-1] + 1].min() <= 0:
        return series
    if not (zeros := len(series.values) - len(priced)):
        return series
    kept = series.take(series.values != 0)
    first, last = sorted(kept.row_numbers[[0, -1]])
    warning = (
        f"Column {show(series.header)} of {title} has prices in rows {first} to {last}, and is 0 "
        f"in {zeros} more at the ends; those were left out. Set missing = [0] to confirm."
    )
    warn("zero-prices", warning)
    return kept


def check_prices(series: Series, title: str) -> None:
    """Refuse prices that no asset could have; warn of a jump such as a change of base."""
    values, rows = series.values, series.row_numbers
    subject = f"column {show(series.header)} of {title}"
    if values.min() <= 0:
        at = int(values.argmin())
        problem = f"{values[at]:g} in row {rows[at]}, {subject} cannot be a price"
        remedy = f"If it means no value, set missing = [{values[at]:g}]"
        if np.unique(values[values <= 0]).size == 1:
            raise InputError(problem, remedy, "missing")
        raise InputError(
            problem, 'If these are returns, set values = "returns"', "values", "prices"
        )
    jumps = np.abs(np.diff(np.log(values)))
    if not jumps.size or jumps.max() < np.log(_SUSPICIOUS_JUMP):
        return
    at = int(jumps.argmax())
    jump = f"{subject} goes from {values[at]:g} to {values[at + 1]:g} in row {rows[at + 1]}"
    if jumps[at] > np.log(_ABSURD_JUMP):
        remedy = "Correct the value, or keep to one side with first_year or last_year"
        raise InputError(jump, remedy, series.key, series.header)
    warn("price-jump", f"Check that these are prices on one base: {jump}.")


def check_zeros(series: Series, title: str) -> None:
    """Refuse a run of zeros that starts or stops abruptly, as a rate that fell to zero does not."""
    values = series.values
    sizes = np.abs(values[values != 0])
    edges = np.flatnonzero(np.diff(np.concatenate([[0], values == 0, [0]])))
    if series.frequency == "yearly":
        shortest = 2
    elif series.frequency in MONTHS_APART:
        shortest = 3
    else:
        shortest = 10
    subject = f"column {show(series.header)} of {title}"
    for start, stop in edges.reshape(-1, 2):
        around = np.abs(values[max(start - 1, 0) : stop + 1]).max()
        at_an_end = start == 0 or stop == len(values)
        if sizes.size and around < np.median(sizes) / (10 if at_an_end else 2):
            continue
        first, last = sorted(series.row_numbers[[start, stop - 1]])
        if stop - start >= shortest:
            raise InputError(
                f"{subject} is exactly 0 in rows {first} to {last}",
                "Set missing = [0] if zeros stand for no value, or missing = [] if they are real",
                "missing",
            )
        if at_an_end and series.frequency == "yearly":
            warning = f"The 0 in row {first}, {subject} was taken as real, not as missing."
            warn("zero-at-end", warning)
