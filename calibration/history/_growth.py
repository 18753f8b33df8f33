"""Growth factors, as 1.06 for 6%: reading them, and telling them from returns and prices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import Table, needless, note, says_percent, warn
from ._calendar import Series
from ._history_file import HistoryFile
from ._units import is_smooth, too_large

GROWTH_FACTORS = "growth-factors"

_USE_THEM = f'Set values = "{GROWTH_FACTORS}" if 1.06 stands for 6%'
_ENOUGH_TO_TELL = 24


def stays_near_one(values: Array) -> bool:
    return bool(values.min() > 0 and values.max() < 4 and 0.85 < np.median(values) < 1.3)


def from_growth_factors(
    columns: Sequence[Series], table: Table, source: HistoryFile
) -> list[Series]:
    scaled = []
    for series in columns:
        factors, subject = series.values, table.name(series.header)
        if source.units == "percent" and source.inflation is None:
            if np.median(factors) < 10:
                problem = f"{subject} holds growth factors as 1.06, not as 106"
                raise needless(problem, "units", source.units)
            factors = factors / 100
        returns = replace(series, values=factors - 1)
        if objection := too_large(returns, is_yield=False):
            remedy = 'Set values to "returns", "prices" or "yields" if that is what they are'
            if 85 < np.median(factors) < 130:
                remedy += ', or units = "percent" if 106 stands for 6%'
            problem = f"as growth factors, {subject} {objection.reason}"
            raise InputError(problem, remedy, "values", GROWTH_FACTORS)
        if is_smooth(factors) and (factors[0] == 1 or np.ptp(factors) > 0.2):
            warning = (
                f'Check {subject}: it drifts like an index. If it is one, set values = "prices".'
            )
            warn("suspect-values", warning)
        scaled.append(returns)
    names = ", ".join(show(series.header) for series in columns)
    note(f"Read {names} as growth factors: one plus the return of each row.")
    return scaled


def check_returns_are_not_factors(
    columns: Sequence[Series], table: Table, source: HistoryFile
) -> None:
    """Only cash or inflation stays near 1%, so such returns have to be confirmed."""
    suspects = [
        series
        for series in columns
        if stays_near_one(series.values) and not table.has_percent_signs(series.header)
    ]
    if len(suspects) < len(columns):
        return
    jumps = not all(is_smooth(series.values) for series in suspects)
    if source.units == "percent" and "values" in source.model_fields_set:
        return
    is_headed = all(says_percent(table.heading(series.header)) for series in suspects)
    if is_headed or (source.units == "percent" and not jumps):
        return
    remedy = _USE_THEM
    if source.units:
        remedy += ", and do not set units"
    if not jumps:
        remedy += ', or values = "prices" if it is an index'
    remedy += (
        f'. Only if it stands for 1.06%, set values = {show(source.values)} and units = "percent"'
    )
    problem = f"{table.name(suspects[0].header)} stays near 1, like one plus a return"
    raise InputError(problem, remedy, "values")


def check_prices_are_not_factors(series: Series, table: Table) -> None:
    """A price wanders from where it was; a growth factor comes back to 1."""
    values = series.values
    if not stays_near_one(values) or values[0] == 1 or len(values) < 3:
        return
    doubt = f"{table.name(series.header)} stays near 1, like one plus a return and unlike a price"
    if not is_smooth(values):
        if len(values) >= _ENOUGH_TO_TELL:
            raise InputError(doubt, _USE_THEM, "values", "prices")
    elif not 0.99 < values.min() <= values.max() < 1.2:  # The factors of cash move slowly.
        return
    warn("suspect-values", f"Check that these are prices: {doubt}. {_USE_THEM}.")
