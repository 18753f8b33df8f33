"""Bands of age and of service: their labels, their ends, and spreading members over them."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, Mask, show
from ..tables import Cell, Label, read_label, tidy

_USUAL_WIDTH = 5
_WORKING_AGE = 16
_EARLIEST_ENTRY = 10  # `Members` allows no earlier one.
OLDEST_AGE = 120


Band = tuple[float, float]
"""The first and the last year, which are the same for an exact figure."""


def not_a_band(cell: Cell, where: str, more: str = "") -> InputError:
    remedy = f"Write a number, such as 27, or a band, such as 25-29 or 65+{more}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+-[a-z]{3}|[a-z]{3}-\d+", tidy(cell).casefold()):
        remedy = 'A spreadsheet may have turned a band such as 5-9 into a date. Write it "5 to 9"'
    return InputError(f"{show(cell)} {where} is not an age or a length of service", remedy, "file")


def labels_of(cells: Iterable[Cell]) -> dict[Cell, Label]:
    return {cell: label for cell in cells if (label := read_label(cell))}


def close_bands(
    labels: Mapping[Cell, Label], is_age: bool, spread: bool, middles: bool = False
) -> tuple[dict[Cell, Band], list[str]]:
    """Each label's first and last year; and words for the ones that do not say so themselves."""
    centres = _middles(labels.values()) if middles and spread else set()
    closed = [label for label in labels.values() if label.kind == "closed"]
    starts = {label.low for label in labels.values() if label.kind in ("closed", "from", "over")}
    bands: dict[Cell, Band] = {}
    shared = [label for label in closed if label.low < label.high and label.high in starts]
    # Among 0-5, 5-10 and 10-15, the last is like the others. "Over 65" may follow 61-65.
    shares_ends = 2 * len(shared) >= len(closed) - 1 and any(
        label.high == other.low for label in shared for other in closed
    )
    lows = {label.low for label in labels.values() if label.kind in ("closed", "from")}
    for cell, label in labels.items():
        if label.kind == "exact":
            half = 2 if label.low in centres else 0
            bands[cell] = (label.low - half, label.high + half)
        elif label.kind == "closed":
            is_last = shares_ends and label.high == max(other.high for other in closed)
            is_last = is_last and (label.high - label.low) in {b.high - b.low for b in shared}
            overlaps = spread and label.low < label.high and (label.high in lows or is_last)
            bands[cell] = (label.low, label.high - 1 if overlaps else label.high)
    said = []
    for cell, label in sorted(labels.items(), key=lambda pair: pair[1].kind in ("from", "over")):
        if cell not in bands:
            bands[cell] = _close(label, list(bands.values()), lows, is_age)
        if label.kind != "exact" and (label not in closed or bands[cell][1] != label.high):
            said.append(f"{show(cell)} as {spell_band(bands[cell])}")
    if centres:
        first = min(centres)
        said.append(f"the middles of bands, such as {first:g}, as {first - 2:g} to {first + 2:g}")
    return bands, said


def spell_band(band: Band) -> str:
    return f"{band[0]:g}" if band[0] == band[1] else f"{band[0]:g} to {band[1]:g}"


def _middles(labels: Iterable[Label]) -> set[float]:
    """Those of the numbers that are plainly the middles of five-year bands, as 22, 27, 32."""
    numbers = {label.low for label in labels if label.kind == "exact"}
    alone = {n for n in numbers if n % 5 == 2 and not numbers & {n - 1, n + 1}}
    is_regular = any(n + 5 in alone for n in alone)
    if is_regular and not any(min(alone) < other < max(alone) for other in numbers - alone):
        return alone
    return set()


def _close(label: Label, known: list[Band], lows: set[float], is_age: bool) -> Band:
    """An open band is as wide as its neighbour, and at least five years. Service starts at 0."""
    edge = label.low
    nearest = min(known, key=lambda band: abs(sum(band) / 2 - edge), default=(0, 0))
    width = max(nearest[1] - nearest[0] + 1, _USUAL_WIDTH)
    if label.kind in ("from", "over"):
        if label.kind == "over" and not any(high == edge - 1 for _, high in known):
            edge += 1
        return edge, max(min(edge + width - 1, OLDEST_AGE), edge)
    if label.kind == "under" or edge in lows:
        edge = max(edge - 1, 0)
    if not is_age:
        return 0, edge
    return max(edge - width + 1, min(_WORKING_AGE, edge)), edge


def spread_over(
    ages: Array, services: Array, at_work: Mask, evenly: bool
) -> tuple[np.ndarray, ...]:
    """Spread each row's bands over their whole years; or, without ``evenly``, take their middles.

    Return the row, the age and the service of each entry; and, for each row, whether no one in it
    could have joined at a working age.
    """
    odd = at_work & (ages[:, 1] - services[:, 0] < _WORKING_AGE)
    if evenly:
        # The least unlikely corner stands for a cell in which no pair is possible.
        ages = np.where(odd[:, None], ages[:, 1:], ages)
        services = np.where(odd[:, None], services[:, :1], services)
    else:
        ages, services = ages.mean(axis=1, keepdims=True), services.mean(axis=1, keepdims=True)
    age_years = np.rint(np.ptp(ages, axis=1)).astype(np.intp) + 1
    service_years = np.rint(np.ptp(services, axis=1)).astype(np.intp) + 1
    sizes = age_years * service_years
    row = np.repeat(np.arange(len(ages)), sizes)
    step = np.arange(len(row)) - np.repeat(sizes.cumsum() - sizes, sizes)
    age = ages[row, 0] + step // service_years[row]
    service = services[row, 0] + step % service_years[row]
    kept = ~at_work[row] | (sizes[row] == 1) | (age - service >= _WORKING_AGE)
    row, age, service = row[kept], age[kept], service[kept]
    too_long = at_work[row] & (age - service < _EARLIEST_ENTRY)
    service = np.where(too_long, np.floor(age - _EARLIEST_ENTRY).clip(0), service)
    odd[row[too_long]] = True
    return row, age, service, odd


def possible_starts(labels: Mapping[Cell, Label]) -> dict[Cell, Label]:
    """Return numbers that stand years apart, such as 0, 5 and 10, as the bands they may start."""
    middles = _middles(labels.values())
    lows = sorted(label.low for label in labels.values() if label.kind not in ("under", "to"))
    starts = {}
    for cell, label in labels.items():
        following = next((low for low in lows if low > label.low), None)
        if label.kind != "exact" or label.low in middles or label.low % 1:
            continue
        if following is None:
            starts[cell] = Label("from", label.low, label.low)
        elif following > label.low + 1:
            starts[cell] = Label("closed", label.low, following - 1)
    return starts if len(starts) > 1 else {}
