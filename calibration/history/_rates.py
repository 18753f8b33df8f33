"""Interest rates beside returns: they are levels, and may have a unit and a date of their own."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import needless, says_percent, vocabulary, warn

RateTiming = Literal["start", "end"]

_SAYS_START = re.compile(r"(?<![a-z])(start|begin(ning)?|opening|bo[ymp])(?![a-z])", re.IGNORECASE)
_SAYS_END = re.compile(
    r"(?<![a-z])(?<!long.)(?<!short.)(?<!front.)((year)?end|ending|closing|eo[ymp])(?![a-z])",
    re.IGNORECASE,
)
_HIGHEST_USUAL_RATE = 0.3
_POSSIBLE_RATES = (-0.5, 1.5)
_STRONG_CORRELATION, _CLEAR_SCORE = 0.45, 3


@dataclass(frozen=True)
class Written:
    """A series is held as it is written, with all that may show its unit."""

    values: Array
    subject: str
    """Messages call the series this."""
    heading: str
    has_percent_signs: bool
    """If it has, ``values`` are fractions already."""
    is_from_workbook: bool


def headed_timing(heading: str) -> RateTiming | None:
    """When in its period a rate stands, if its header says."""
    says_start, says_end = _SAYS_START.search(heading), _SAYS_END.search(heading)
    if says_start and not says_end:
        return "start"
    if says_end and not says_start:
        return "end"
    return None


def falls_with(changes: Array, returns: Array) -> float:
    """How closely returns fall as a rate rises, from 0 to 1; or 0 if that could be chance."""
    if changes.size < 5 or min(changes.std(), returns.std()) < 1e-12:
        return 0.0
    closeness = min(-float(np.corrcoef(changes.ravel(), returns.ravel())[0, 1]), 1 - 1e-12)
    if closeness < _STRONG_CORRELATION:
        return 0.0
    is_clear = np.arctanh(closeness) * np.sqrt(changes.size - 3) > _CLEAR_SCORE
    return closeness if is_clear else 0.0


def read_rates(
    written: Written, key: str, units: str | None, rate_units: str | None
) -> tuple[Array, str]:
    """Return rates as fractions, and how they were written.

    ``units`` is that of the returns, which the rates share unless they show another.
    """
    values, unit = written.values, "percent"
    if not written.has_percent_signs:
        says_points = vocabulary.says(vocabulary.BASIS_POINTS, written.heading)
        if says_points and np.abs(values).mean() > 2 and not rate_units:
            unit = "basis-points"
        else:
            unit = _unit(written, units, rate_units)
        values = values / vocabulary.PER_UNIT[unit]
    elif rate_units == "fraction":
        raise needless(f"{written.subject} has percent signs", "rate_units", rate_units)
    low, high, reading = values.min(), values.max(), vocabulary.IN_WORDS[unit]
    is_possible = _POSSIBLE_RATES[0] < low and high < _POSSIBLE_RATES[1]
    if not is_possible or np.median(values) > 0.5:
        raise InputError(
            f"{reading}, {written.subject} runs from {low:.0%} to {high:.0%}, unlike an "
            "interest rate",
            "Name a column of yearly rates; write (bp) in its header if they are in basis points; "
            "or list a value that stands for none under missing",
            key,
        )
    return values, reading


def _unit(written: Written, units: str | None, rate_units: str | None) -> str:
    sizes, subject = np.abs(written.values), written.subject
    typical, largest = float(sizes.mean()), float(sizes.max())
    is_headed = says_percent(written.heading)
    if typical > _HIGHEST_USUAL_RATE or largest > _POSSIBLE_RATES[1]:
        if rate_units == "fraction" or (units == "fraction" and not (rate_units or is_headed)):
            problem = (
                f"as fractions, {subject} would reach {largest:.0%}, so rates in percent were "
                "taken for fractions"
            )
            raise InputError(problem, 'Set rate_units = "percent"', "rate_units", rate_units)
        return "percent"
    is_small = 0 < largest < _HIGHEST_USUAL_RATE
    doubt = f"in percent, {subject} would never pass {largest:.2g}%"
    if rate_units == "percent" and is_small:
        warn("unlikely-units", f"Check rate_units: {doubt}.")
    if rate_units:
        return rate_units
    # A workbook's cell that shows 5% holds 0.05, whatever its header says.
    is_said_percent = units == "percent" or (is_headed and not written.is_from_workbook)
    if units == "fraction" or not largest or (not is_said_percent and typical < 0.15):
        return "fraction"
    if is_said_percent and not is_small:
        return "percent"
    remedy = (
        f"Set rate_units = {show('fraction')} if a rate of 5% is written 0.05, or rate_units = "
        f"{show('percent')} if it is written 5"
    )
    raise InputError(f"the units of the rates are unclear: {doubt}", remedy, "rate_units")
