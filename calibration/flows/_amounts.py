"""Columns of money in one unit, from the units that their headers and the title state."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import stated_multiple
from ._headings import UNIT_NAMES, names_currency
from ._yearly_table import YearlyTable

# A plan's figures are within these ratios of each other; a slip of a thousand times is not.
_SAME_UNIT_RATIOS = (5e-4, 200.0)


@dataclass(frozen=True)
class Amounts:
    columns: dict[int, Array]
    unit: float | None
    """What 1 stands for, if the file says."""
    notes: list[str]


def full_numbers(found: YearlyTable, place: int) -> Array:
    """A column's numbers, none of which may be missing."""
    table = found.table
    values = table.numbers(place)
    if np.isnan(values).any():
        row = table.row_numbers[np.isnan(values).argmax()]
        problem = f"row {row} of {table.title} has no {show(table.headers[place])}"
        raise InputError(problem, "Fill it in, with 0 if there is none", "file")
    return values


def in_one_unit(found: YearlyTable, columns: Mapping[int, Array]) -> Amounts:
    """The columns, by place, in the smallest unit that is stated for any of them."""
    units = _stated_units(found, columns)
    if not units:
        return Amounts(dict(columns), None, [])
    unit = min(units.values())
    scaled = {k: values * (units.get(k, unit) / unit) for k, values in columns.items()}
    headers, name = found.table.headers, UNIT_NAMES[unit]
    notes = [f"Amounts are in {name}, so give the study's other amounts in {name} too."]
    for place in columns:
        header = show(headers[place])
        if place not in units:
            _check_shares_unit(found, place, scaled, units)
            notes.append(f"{header} states no unit, and was taken to be in {name}.")
        elif units[place] != unit:
            notes.append(f"{header} was multiplied by {units[place] / unit:,.0f}, to {name}.")
    return Amounts(scaled, unit, notes)


def _stated_units(found: YearlyTable, places: Collection[int]) -> dict[int, float]:
    headings = {place: found.heading(place) for place in places}
    own = {place: unit for place, text in headings.items() if (unit := stated_multiple(text))}
    corner = found.table.headers[0] if 0 not in places else ""
    overall = stated_multiple(found.title) or stated_multiple(corner)
    if overall:
        return dict.fromkeys(places, overall) | own
    if not own:
        return {}
    return {place: 1.0 for place, text in headings.items() if names_currency(text)} | own


def _check_shares_unit(
    found: YearlyTable, place: int, scaled: Mapping[int, Array], units: Mapping[int, float]
) -> None:
    size = np.abs(scaled[place]).max()
    largest = max(np.abs(scaled[other]).max() for other in units)
    low, high = _SAME_UNIT_RATIOS
    if place != next(iter(scaled)):  # Only the first figure may dwarf the rest.
        high = 10.0 if next(iter(scaled)) in units else high
    if size == 0 or (len(set(units.values())) == 1 and low * largest < size < high * largest):
        return
    header = found.table.headers[place]
    raise InputError(
        f"{show(header)} of {found.table.title} states no unit, and may not share the others'",
        f"Put its unit in its header: {show(f'{header} ($)')}, ($000) or ($m)",
        "file",
    )
