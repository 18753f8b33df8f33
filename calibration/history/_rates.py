"""Interest rates beside returns: they are levels, and may have a unit and a date of their own."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from ...models import InputError
from ...models.values import Array
from ..tables import Table, choose_unit, needless, says_percent, vocabulary, warn

RateTiming = Literal["start", "end"]

_SAYS_TIMING: dict[RateTiming, str] = {
    "start": r"start|begin(ning)?|opening|bo[ymp]",
    "end": r"(?<!long.)(?<!short.)(?<!front.)((year)?end|ending|closing|eo[ymp])",
}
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

    @classmethod
    def of(cls, table: Table, header: str, values: Array, *more: Any) -> Self:
        """Return a column's values with what the table shows of them, and a subclass's fields."""
        signs, is_workbook = table.has_percent_signs(header), table.grid.sheet is not None
        return cls(values, table.name(header), table.heading(header), signs, is_workbook, *more)


def headed_timing(heading: str) -> RateTiming | None:
    """Return when in its period a rate stands, if its header says one thing only."""
    said = [when for when, words in _SAYS_TIMING.items() if vocabulary.has_word(words, heading)]
    return said[0] if len(said) == 1 else None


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
    unit = _unit(written, units, rate_units)
    values = written.values / (1 if written.has_percent_signs else vocabulary.PER_UNIT[unit])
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
    if written.has_percent_signs:
        if rate_units == "fraction":
            raise needless(f"{subject} has percent signs", "rate_units", rate_units)
        return "percent"
    if vocabulary.says(vocabulary.BASIS_POINTS, written.heading) and typical > 2 and not rate_units:
        return "basis-points"
    is_headed, is_small = says_percent(written.heading), 0 < largest < _HIGHEST_USUAL_RATE
    if typical > _HIGHEST_USUAL_RATE or largest > _POSSIBLE_RATES[1]:
        if rate_units == "fraction" or (units == "fraction" and not (rate_units or is_headed)):
            problem = f"{subject} reaches {largest:.0%}: rates in percent were taken for fractions"
            raise InputError(problem, 'Set rate_units = "percent"', "rate_units", rate_units)
        return "percent"
    if rate_units == "percent" and is_small:
        warn("unlikely-units", f"Check rate_units: {subject} would never pass {largest:.2g}%.")
    if rate_units or units == "fraction" or not largest:
        return rate_units or "fraction"
    is_said = units == "percent" or (is_headed and not written.is_from_workbook)
    fits = {"fraction": not is_said and typical < 0.15, "percent": is_said and not is_small}
    return choose_unit(subject, None, fits, written.is_from_workbook, "rate_units")
