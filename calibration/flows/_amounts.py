"""Columns of money in one unit, from the units that their headers and the title state."""

from collections.abc import Collection, Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import note, stated_multiple, vocabulary
from ._yearly_table import YearlyTable

# A plan's figures are within these ratios of each other; a slip of a thousand times is not.
_SAME_UNIT_RATIOS = (5e-4, 200.0)


def in_one_unit(found: YearlyTable, columns: Mapping[int, Array]) -> dict[int, Array]:
    """Return the columns, by place, in the smallest unit that is stated for any of them."""
    units = stated_units(found, columns)
    if not units:
        return dict(columns)
    unit = min(units.values())
    scaled = {k: values * (units.get(k, unit) / unit) for k, values in columns.items()}
    headers, name = found.headers, vocabulary.UNIT_NAMES[unit]
    note(f"Amounts are in {name}, so give the study's other amounts in {name} too.")
    for place in columns:
        header = show(headers[place])
        if place not in units:
            _check_shares_unit(found, place, scaled, units)
            note(f"{header} states no unit, and was taken to be in {name}.")
        elif units[place] != unit:
            note(f"{header} was multiplied by {units[place] / unit:,.0f}, to {name}.")
    return scaled


def stated_units(found: YearlyTable, places: Collection[int]) -> dict[int, float]:
    headings = {place: found.heading(place) for place in places}
    own = {place: unit for place, text in headings.items() if (unit := stated_multiple(text))}
    corner = found.headers[0] if 0 not in places else ""
    overall = stated_multiple(found.caption) or stated_multiple(corner)
    if overall:
        return dict.fromkeys(places, overall) | own
    in_currency = [k for k in places if vocabulary.says(vocabulary.CURRENCY, headings[k])]
    return dict.fromkeys(in_currency, 1.0) | own if own else {}


def _check_shares_unit(
    found: YearlyTable, place: int, scaled: Mapping[int, Array], units: Mapping[int, float]
) -> None:
    size = np.abs(scaled[place]).max()
    largest = max(np.abs(scaled[other]).max() for other in units)
    low, high = _SAME_UNIT_RATIOS
    if next(iter(scaled)) in units:  # Only the first figure may dwarf the rest.
        high = 10.0
    if size == 0 or (len(set(units.values())) == 1 and low * largest < size < high * largest):
        return
    problem = f"{found.name(place)} states no unit, and may not share the others'"
    example = show(f"{found.headers[place]} ($)")
    raise InputError(problem, f"Put its unit in its header: {example}, ($000) or ($m)", "file")
