"""Whether a column is in percent or in fractions, and whether it can be what it is said to be."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import choose_unit, needless, note, says_percent, says_yearly_rate, vocabulary, warn
from ._calendar import Series, years_of

_SCALE = {"percent": 0.01, "fraction": 1.0}
_OTHER_UNIT = {"percent": "fraction", "fraction": "percent"}
_SAYS_LEVEL = re.compile(r"\b(prices?|close|index|level|nav|value)\b", re.IGNORECASE)
_TOTAL_LOSS = -0.99
_MOST_GAIN_IN_A_YEAR = 9.0
_AVERAGE_RETURNS = (-0.4, 0.6)
_LONGEST_SPELL_NEAR_ZERO = 30
_ENOUGH_YEARS = 10


class _Objection(NamedTuple):
    """This is why a reading is hard to believe. One that is not absurd is merely unlikely."""

    reason: str
    absurd: bool = True


def as_fractions(columns: Sequence[Series], units: str | None) -> list[Series]:
    """Give returns or yields as fractions. Columns that do not show their own unit share one."""
    unmarked = [series for series in columns if not _sign_of_percent(series)]
    if units == "fraction" and not unmarked:
        problem = f"{columns[0].subject} is in percent, by {_sign_of_percent(columns[0])}"
        raise needless(problem, "units", units)
    shared = (units or "percent", "as stated") if units or not unmarked else _infer(unmarked)
    scaled = []
    readings: dict[str, list[str]] = {}
    for series in columns:
        sign = _sign_of_percent(series)
        unit, why = ("percent", f"by {sign}") if sign else shared
        _check_size(series, unit, bool(sign), units)
        scaled.append(_scaled(series, unit))
        _check_shape(scaled[-1], unit, bool(sign), units)
        readings.setdefault(f"{vocabulary.IN_WORDS[unit]}, {why}", []).append(show(series.header))
    note(*(f"Read {', '.join(names)} {reading}." for reading, names in readings.items()))
    return scaled


def _scaled(series: Series, unit: str) -> Series:
    """Cells such as "5%" are fractions already."""
    return replace(series, values=series.values * (1 if series.has_percent_signs else _SCALE[unit]))


def _sign_of_percent(series: Series) -> str | None:
    if series.has_percent_signs:
        return "the percent signs"
    # A workbook's cell that shows 5% holds 0.05, whatever its header says.
    is_open = series.is_from_workbook and not _object_to(series, "fraction")
    is_headed = says_percent(series.heading) and not _object_to(series, "percent")
    return "the header" if is_headed and not is_open else None


def _infer(columns: Sequence[Series]) -> tuple[str, str]:
    """Return the one unit in which every column can be believed, and why the other is not."""
    first, against, absurd = columns[0], {}, set()
    for unit, series in product(_SCALE, reversed(columns)):
        if objection := _object_to(series, unit):
            against[unit] = f"{vocabulary.IN_WORDS[unit]} {show(series.header)} {objection.reason}"
            if objection.absurd:
                absurd.add(unit)
    reasons = "; ".join(against.values()) or "its figures are believable either way"
    if absurd == set(_SCALE):
        problem = f"{first.subject} cannot be read as {first.kind}: {reasons}"
        raise InputError(problem, _other_remedies(first), "values", first.kind)
    said = "percent" if any(says_percent(series.heading) for series in columns) else None
    fits = {unit: unit not in against for unit in _SCALE}
    unit = choose_unit(f"{first.subject} ({reasons})", said, fits, first.is_from_workbook)
    return unit, f"because {against[_OTHER_UNIT[unit]]}"


def _other_remedies(series: Series) -> str:
    others = ("returns", "growth-factors", "prices", "yields")
    kinds = " or ".join(show(kind) for kind in others if kind != series.kind)
    return (
        f"Set values to {kinds} if that is what they are; list a value that stands for none "
        "under missing; or write all the values in one unit"
    )


def _check_size(series: Series, unit: str, shown: bool, units: str | None) -> None:
    """Refuse a series that is absurd in this unit; warn of one that is unlikely."""
    if shown and not too_large(_scaled(series, unit)):
        return
    if not (objection := _object_to(series, unit)):
        return
    problem = f"{vocabulary.IN_WORDS[unit]}, {series.subject} {objection.reason}"
    if not objection.absurd:
        warn("unlikely-units", f"Read {problem}.")
    elif shown or _object_to(series, _OTHER_UNIT[unit]):
        raise InputError(problem, _other_remedies(series), "values", series.kind)
    else:
        raise InputError(problem, f"Set units = {show(_OTHER_UNIT[unit])}", "units", units)


def _check_shape(series: Series, unit: str, shown: bool, units: str | None) -> None:
    """Question fractions whose course, or whose header, is that of something else."""
    subject, is_yield = series.subject, series.kind == "yields"
    confirm = f"If it is right as it is, set units = {show(unit)}"
    if not is_yield and (row := _change_of_unit(series)):
        problem = f"{subject} seems to change between percent and fractions at row {row}"
        if units is None:
            raise InputError(problem, f"Use one unit. {confirm}", series.key, series.header)
        warn("mixed-units", f"Check that {problem.replace('seems to', 'does not')}.")
    if doubt := _doubt(series, unit):
        if units is None and not shown:
            remedy = f"{_other_remedies(series)}. {confirm}"
            raise InputError(f"{subject} {doubt}", remedy, "values", series.kind)
        warn("suspect-values", f"Check {subject}: it {doubt}.")
    if not is_yield and series.frequency != "yearly" and says_yearly_rate(series.heading):
        warning = (
            f"Each {series.frequency} value in {subject} was read as that period's own return, "
            'though it is headed as a yearly rate. If it is one, set values = "yields".'
        )
        warn("unclear-period", warning)
    if series.kind == "returns":
        warn_of_logarithms(subject, series.header)


def warn_of_logarithms(subject: str, name: str, advice: str = "") -> None:
    if vocabulary.says(vocabulary.LOGARITHM, name):
        doubt = f"Despite its name, {subject} was read as simple returns, not logarithms"
        warn("possible-log-returns", f'{doubt}. For those, set values = "log-returns"{advice}.')


def _object_to(series: Series, unit: str) -> _Objection | None:
    fractions = _scaled(series, unit)
    if reason := too_large(fractions):
        return _Objection(reason)
    return _too_small(fractions) if unit == "percent" else None


def _log_by_year(series: Series) -> Array:
    _, year, counts = np.unique(years_of(series.dates), return_inverse=True, return_counts=True)
    sums = np.bincount(year, np.log1p(series.values)).astype(np.float64)
    return sums / counts if series.kind == "yields" else sums


def too_large(series: Series) -> str | None:
    values = series.values
    for at in (values.argmin(), values.argmax()):
        if not _TOTAL_LOSS < values[at] < _MOST_GAIN_IN_A_YEAR:
            return f"would have {100 * float(values[at]):.6g}% in row {series.row_numbers[at]}"
    average = float(np.expm1(min(_log_by_year(series).mean(), 50)))
    low, high = _AVERAGE_RETURNS
    return None if low < average < high else f"would average {100 * average:.4g}% a year"


def _too_small(series: Series) -> _Objection | None:
    """Only cash stays within 1% a year, and then it moves slowly, and not for ever."""
    yearly = _log_by_year(series)
    sizes = np.abs(yearly)
    years = len(yearly)
    if series.kind == "yields" or yearly.min() >= 0 or is_smooth(yearly):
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


def is_smooth(values: Array) -> bool:
    """Return whether each value is near the last: a lag-one correlation above about a half."""
    return len(values) > 3 and bool(np.mean(np.diff(values) ** 2) < values.var())


def _change_of_unit(series: Series) -> int | None:
    """Return the row at which gains and losses shrink or grow as if by 100. Cash has no losses."""
    fewest = 5 if series.frequency == "yearly" else 12
    for way in (1, -1):
        values = series.values[::way]
        sizes = np.abs(values)
        count = int(np.argmax(sizes > np.quantile(sizes, 0.9) / 15))
        while count >= fewest and 10 * sizes[:count].max() > np.median(sizes[count:]):
            count -= 1  # The first of the large ones may happen to be small.
        sides = values[:count], values[count:]
        if all(len(side) >= fewest and side.min() < 0 < side.max() for side in sides):
            return int(series.row_numbers[way * count])
    return None


def _doubt(series: Series, unit: str) -> str | None:
    """Return any sign that believable figures are something else."""
    values = series.values
    sizes = np.sort(np.abs(values))
    if len(values) > 4 and sizes[-1] > 15 * sizes[-2] > 0:
        row = series.row_numbers[np.abs(values).argmax()]
        return f"has a value in row {row} that is {sizes[-1] / sizes[-2]:.0f} times any other"
    if series.kind == "yields" or values.min() <= 0 or len(values) < 4:
        return None
    written = values / _SCALE[unit]
    if 0.4 < written.min() < written.max() < 2 and 0.95 < np.median(written) < 1.25:
        return 'stays near 1, like a price or one plus a return (values = "growth-factors")'
    rises = np.mean(np.diff(values) > 0) >= 0.8 and len(values) >= 8
    high = _log_by_year(series).mean() > 0.14
    if rises or (is_smooth(values) and (high or _SAYS_LEVEL.search(series.header))):
        return "never shows a loss and drifts like a price or a yield"
    return None
