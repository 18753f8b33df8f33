"""Whether a column is in percent or in fractions, and whether it can be what it is said to be."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import show
from ..tables import Table, needless, note, says_percent, says_yearly_rate, vocabulary, warn
from ._calendar import Series, years_of
from ._history_file import HistoryFile

_SCALE = {"percent": 0.01, "fraction": 1.0}
_OTHER_UNIT = {"percent": "fraction", "fraction": "percent"}
_SAYS_LEVEL = re.compile(r"\b(prices?|close|index|level|nav|value)\b", re.IGNORECASE)
_TOTAL_LOSS = -0.99
_MOST_GAIN_IN_A_YEAR = 9.0
_AVERAGE_RETURNS = (-0.4, 0.6)
_LONGEST_SPELL_NEAR_ZERO = 30
_ENOUGH_YEARS = 10


class _Objection(NamedTuple):
    """Why a reading is hard to believe. One that is not absurd is merely unlikely."""

    reason: str
    absurd: bool = True


def as_fractions(columns: Sequence[Series], table: Table, source: HistoryFile) -> list[Series]:
    """Give returns or yields as fractions. Columns that do not show their own unit share one."""
    is_yield = source.values == "yields"
    shown = {series.name: _shown_unit(series, table, is_yield) for series in columns}
    unmarked = [series for series in columns if shown[series.name] is None]
    if source.units == "fraction" and not unmarked:
        problem = f"{table.title} is in percent, by {shown[columns[0].name]}"
        raise needless(problem, "units", source.units)
    if unmarked and source.units is None:
        unit, why = _infer(unmarked, table, source)
    else:
        unit, why = source.units or "percent", "as stated"
    scaled = []
    readings: dict[str, list[str]] = {}
    for series in columns:
        sign = shown[series.name]
        if sign:
            own, reason = "percent", f"by {sign}"
        else:
            own, reason = unit, why
        fractions = series
        if not table.has_percent_signs(series.header):  # Cells such as "5%" are scaled already.
            fractions = replace(series, values=series.values * _SCALE[own])
        _check(fractions, own, sign is not None, table, source)
        scaled.append(fractions)
        reading = f"{vocabulary.IN_WORDS[own]}, {reason}"
        readings.setdefault(reading, []).append(show(series.header))
    note(*(f"Read {', '.join(names)} {reading}." for reading, names in readings.items()))
    return scaled


def _shown_unit(series: Series, table: Table, is_yield: bool) -> str | None:
    """What shows that a column is in percent, if anything does."""
    if table.has_percent_signs(series.header):
        return "the percent signs"
    if not says_percent(table.heading(series.header)):
        return None
    if _object_to(series, "percent", is_yield):
        return None
    # A workbook's cell that shows 5% holds 0.05, whatever its header says.
    if table.grid.sheet is not None and not _object_to(series, "fraction", is_yield):
        return None
    return "the header"


def _infer(columns: Sequence[Series], table: Table, source: HistoryFile) -> tuple[str, str]:
    is_yield = source.values == "yields"
    against = {
        unit: [(s, found) for s in columns if (found := _object_to(s, unit, is_yield))]
        for unit in _SCALE
    }
    believable = [unit for unit in _SCALE if not against[unit]]
    if len(believable) == 2:
        series = columns[0]
        at = int(np.abs(series.values).argmax())
        value = series.values[at]
        problem = (
            f"{value:g} in row {series.row_numbers[at]}, column {show(series.header)} of "
            f"{table.title} could mean {value:g}% or {100 * value:g}%"
        )
        raise InputError(problem, vocabulary.ASK_UNITS, "units")
    if not believable:
        reasons = "; ".join(
            f"{vocabulary.IN_WORDS[unit]}, column {show(found[0][0].header)} {found[0][1].reason}"
            for unit, found in against.items()
        )
        if any(not any(o.absurd for _, o in found) for found in against.values()):
            raise InputError(
                f"the units of {table.title} are unclear: {reasons}", vocabulary.ASK_UNITS, "units"
            )
        problem = f"{table.title} cannot hold {source.values} in one unit: {reasons}"
        raise InputError(problem, _other_remedies(source), "values", source.values)
    unit = believable[0]
    other = _OTHER_UNIT[unit]
    for series in columns:
        is_headed = says_percent(table.heading(series.header))
        if unit == "fraction" and is_headed and table.grid.sheet is None:
            problem = (
                f"column {show(series.header)} says percent, but its values look like fractions"
            )
            raise InputError(problem, vocabulary.ASK_UNITS, "units")
    series, objection = against[other][0]
    return unit, f"because {vocabulary.IN_WORDS[other]} {show(series.header)} {objection.reason}"


def _other_remedies(source: HistoryFile) -> str:
    others = ("returns", "growth-factors", "prices", "yields")
    kinds = " or ".join(show(kind) for kind in others if kind != source.values)
    return (
        f"Set values to {kinds} if that is what they are; list a value that stands for none "
        "under missing; or write all the values in one unit"
    )


def _check(series: Series, unit: str, shown: bool, table: Table, source: HistoryFile) -> None:
    """Refuse a series of fractions that is absurd; warn of one that is odd."""
    is_yield = source.values == "yields"
    subject = table.name(series.header)
    as_written = replace(series, values=series.values / _SCALE[unit])
    objection = too_large(series, is_yield) if shown else _object_to(as_written, unit, is_yield)
    if objection and objection.absurd:
        problem = f"{vocabulary.IN_WORDS[unit]}, {subject} {objection.reason}"
        other = _OTHER_UNIT[unit]
        if shown or _object_to(as_written, other, is_yield):
            raise InputError(problem, _other_remedies(source), "values", source.values)
        raise InputError(problem, f"Set units = {show(other)}", "units", source.units)
    if objection:
        warning = f"Read {vocabulary.IN_WORDS[unit]}, {subject} {objection.reason}."
        warn("unlikely-units", warning)
    if not is_yield and (row := _change_of_unit(series)):
        problem = f"{subject} seems to change between percent and fractions at row {row}"
        if source.units is None:
            remedy = f"Write it all in one unit. If it is right as it is, set units = {show(unit)}"
            raise InputError(problem, remedy, series.key, series.header)
        warning = f"Check that {problem.replace('seems to', 'does not')}."
        warn("mixed-units", warning)
    if doubt := _doubt(series, unit, is_yield):
        if source.units is None and not shown:
            remedy = f"{_other_remedies(source)}. If it is right as it is, set units = {show(unit)}"
            raise InputError(f"{subject} {doubt}", remedy, "values", source.values)
        warn("suspect-values", f"Check {subject}: it {doubt}.")
    if (
        not is_yield
        and series.frequency != "yearly"
        and says_yearly_rate(table.heading(series.header))
    ):
        warning = (
            f"Each {series.frequency} value in {subject} was read as that period's own return, "
            'though it is headed as a yearly rate. If it is one, set values = "yields".'
        )
        warn("unclear-period", warning)
    if source.values == "returns" and vocabulary.says(vocabulary.LOGARITHM, series.header):
        warning = (
            f"Despite its name, {subject} was read as simple returns, not logarithms. "
            'If it holds those, set values = "log-returns".'
        )
        warn("possible-log-returns", warning)


def _object_to(series: Series, unit: str, is_yield: bool) -> _Objection | None:
    fractions = replace(series, values=series.values * _SCALE[unit])
    objection = too_large(fractions, is_yield)
    if objection is None and unit == "percent":
        return _too_small(fractions, is_yield)
    return objection


def _log_by_year(series: Series, is_yield: bool) -> NDArray[np.float64]:
    _, year, counts = np.unique(years_of(series.dates), return_inverse=True, return_counts=True)
    sums = np.bincount(year, np.log1p(series.values)).astype(np.float64)
    return sums / counts if is_yield else sums


def too_large(series: Series, is_yield: bool) -> _Objection | None:
    worst, best = int(series.values.argmin()), int(series.values.argmax())
    for at in (worst, best):
        if not _TOTAL_LOSS < series.values[at] < _MOST_GAIN_IN_A_YEAR:
            value = 100 * float(series.values[at])
            return _Objection(f"would have {value:.6g}% in row {series.row_numbers[at]}")
    average = float(np.expm1(min(_log_by_year(series, is_yield).mean(), 50)))
    low, high = _AVERAGE_RETURNS
    if low < average < high:
        return None
    return _Objection(f"would average {100 * average:.4g}% a year")


def _too_small(series: Series, is_yield: bool) -> _Objection | None:
    """Only cash stays within 1% a year, and then it moves slowly, and not for ever."""
    yearly = _log_by_year(series, is_yield)
    sizes = np.abs(yearly)
    years = len(yearly)
    if is_yield or yearly.min() >= 0 or is_smooth(yearly):
        reason = f"would stay within {100 * sizes.max():.2g}% a year for {years} years"
        if sizes.max() < 0.01 and years > _LONGEST_SPELL_NEAR_ZERO:
            return _Objection(reason)
        if sizes.max() < 0.001 and years >= _ENOUGH_YEARS:
            return _Objection(reason, absurd=False)
        return None
    usual = float(np.quantile(sizes, 0.8, method="lower"))
    if usual >= 0.007:
        return None
    reason = f"would gain and lose no more than {100 * usual:.2g}% in most years"
    return _Objection(reason, absurd=usual < 0.005 and years >= _ENOUGH_YEARS)


def is_smooth(values: NDArray[np.float64]) -> bool:
    """Return whether each value is near the last: a lag-one correlation above about a half."""
    return len(values) > 3 and bool(np.mean(np.diff(values) ** 2) < values.var())


def _change_of_unit(series: Series) -> int | None:
    """The row at which gains and losses shrink, or grow, as if by 100. Cash has no losses."""
    fewest = 5 if series.frequency == "yearly" else 12
    for way in (1, -1):
        values = series.values[::way]
        large = np.abs(values) > np.quantile(np.abs(values), 0.9) / 15
        count = int(large.argmax())
        while count >= fewest and 10 * np.abs(values[:count]).max() > np.median(
            np.abs(values[count:])
        ):
            count -= 1  # The first of the large ones may happen to be small.
        sides = values[:count], values[count:]
        if all(len(side) >= fewest and side.min() < 0 < side.max() for side in sides):
            if way > 0:
                return int(series.row_numbers[count])
            return int(series.row_numbers[-count])
    return None


def _doubt(series: Series, unit: str, is_yield: bool) -> str | None:
    """A sign that believable figures are something else."""
    values = series.values
    sizes = np.sort(np.abs(values))
    if len(values) > 4 and sizes[-1] > 15 * sizes[-2] > 0:
        row = series.row_numbers[np.abs(values).argmax()]
        return f"has a value in row {row} that is {sizes[-1] / sizes[-2]:.0f} times any other"
    if is_yield or values.min() <= 0 or len(values) < 4:
        return None
    written = values / _SCALE[unit]
    if 0.4 < written.min() < written.max() < 2 and 0.95 < np.median(written) < 1.25:
        return 'stays near 1, like a price or one plus a return (values = "growth-factors")'
    rises = np.mean(np.diff(values) > 0) >= 0.8 and len(values) >= 8
    high = _log_by_year(series, False).mean() > 0.14
    if rises or (is_smooth(values) and (high or _SAYS_LEVEL.search(series.header))):
        return "never shows a loss and drifts like a price or a yield"
    return None
