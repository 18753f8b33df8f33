"""Growth factors, as 1.06 for 6%: reading them, and telling them from returns and prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import needless, note, says_percent, warn
from ._calendar import Series
from ._history_file import HistoryFile
from ._units import is_smooth, too_large

GROWTH_FACTORS = "growth-factors"

_USE_THEM = f'Set values = "{GROWTH_FACTORS}" if 1.06 stands for 6%'
_ENOUGH_TO_TELL = 24


def stays_near_one(values: Array) -> bool:
    return bool(values.min() > 0 and values.max() < 4 and 0.85 < np.median(values) < 1.3)


def from_growth_factors(series: Series, source: HistoryFile) -> Series:
    factors, subject = series.values, series.subject
    if source.units == "percent" and source.inflation is None:
        if np.median(factors) < 10:
            raise needless(f"{subject} holds factors as 1.06, not as 106", "units", source.units)
        factors = factors / 100
    returns = replace(series, values=factors - 1)
    if reason := too_large(returns):
        remedy = 'Set values to "returns", "prices" or "yields" if that is what they are'
        if 85 < np.median(factors) < 130:
            remedy += ', or units = "percent" if 106 stands for 6%'
        raise InputError(f"as growth factors, {subject} {reason}", remedy, "values", GROWTH_FACTORS)
    if is_smooth(factors) and (factors[0] == 1 or np.ptp(factors) > 0.2):
        warning = f'Check {subject}: it drifts like an index. If it is one, set values = "prices".'
        warn("suspect-values", warning)
    note(f"Read {show(series.header)} as growth factors: one plus the return of each row.")
    return returns


def check_returns_are_not_factors(columns: Sequence[Series], source: HistoryFile) -> None:
    """Only cash or inflation stays near 1%, so such returns have to be confirmed."""
    if any(one.has_percent_signs or not stays_near_one(one.values) for one in columns):
        return
    drifts = all(is_smooth(series.values) for series in columns)
    is_confirmed = source.units == "percent" and (drifts or "values" in source.model_fields_set)
    if not is_confirmed and not all(says_percent(series.heading) for series in columns):
        problem = f"{columns[0].subject} stays near 1, like one plus a return"
        remedy = _USE_THEM + (', or values = "prices" if it is an index' if drifts else "")
        raise not_returns(problem, remedy, source.values, source.units)


def not_returns(problem: str, remedy: str, values: str | None, units: str | None) -> InputError:
    """Return the error for returns that look like levels, with the way to insist on them."""
    if units:
        remedy += ", and remove units"
    remedy += f'. Only if it is 1.06%, set values = "{values or "returns"}" and units = "percent"'
    return InputError(problem, remedy, "values")


def check_prices_are_not_factors(series: Series) -> None:
    """A price wanders from where it was; a growth factor comes back to 1."""
    values = series.values
    if not stays_near_one(values) or values[0] == 1 or len(values) < 3:
        return
    doubt = f"{series.subject} stays near 1, like one plus a return and unlike a price"
    if not is_smooth(values):
        if len(values) >= _ENOUGH_TO_TELL:
            raise InputError(doubt, _USE_THEM, "values", "prices")
    elif not 0.99 < values.min() <= values.max() < 1.2:  # The factors of cash move slowly.
        return
    warn("suspect-values", f"Check that these are prices: {doubt}. {_USE_THEM}.")
