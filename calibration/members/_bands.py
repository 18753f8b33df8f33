"""Bands of age and of service: their labels, their ends, and spreading members over them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import Array, Mask, show
from ..tables import Cell, parse_number, tidy

_USUAL_WIDTH = 5
_WORKING_AGE = 16
_EARLIEST_ENTRY = 10  # `Members` allows no earlier one.
OLDEST_AGE = 120
_FILLER = re.compile(r"\b(aged?s?|years?|yrs?|old|of|service)\b\.?|(?<=\d)(yrs?|y)\b|[*†]|^'")
_N = r"(\d{1,3})"
_CLOSED = re.compile(rf"(?:from )?{_N} ?(?:-+|to|through|thru|bis|\.\.) ?{_N}")
_HALF_OPEN = re.compile(
    rf"(?:\[|at least )?{_N} ?(?:(?:-|to|but|and)? ?(?:<|under|less than) ?{_N}|, ?{_N}\))"
)
_MORE = r"(?:up|over|above|older|more|greater|higher)"
_LESS = r"(?:under|below|less|younger|fewer)"
_OPEN = {
    "under": re.compile(rf"(?:<|{_LESS}(?: than)?) ?{_N}"),
    "to": re.compile(rf"(?:<=|≤|up to|to) ?{_N}|{_N} ?(?:&|and|or) ?{_LESS}"),
    "from": re.compile(rf"(?:>=|≥|from|at least) ?{_N}|{_N} ?(?:\+|plus|(?:&|and|or) ?{_MORE})"),
    "over": re.compile(rf"(?:>|(?!up){_MORE}(?: than)?) ?{_N}"),
}


@dataclass(frozen=True)
class Label:
    """A band as it is written: "exact", "closed", or open, with its one number at both ends."""

    kind: str
    low: float
    high: float


Band = tuple[float, float]
"""The first and the last year, which are the same for an exact figure."""


@lru_cache(maxsize=4096)
def read_label(cell: Cell) -> Label | None:
    if number := parse_number(cell):
        value = number.with_comma if number.with_point is None else number.with_point
        is_open = isinstance(cell, str) and cell.endswith("-")
        if value is not None and not number.percent and not is_open:
            return Label("exact", value, value)
    text = _FILLER.sub(" ", re.sub("[–—−‐‑]", "-", tidy(cell).casefold()).replace("_", " "))
    text = " ".join(text.split())
    if found := _CLOSED.fullmatch(text):
        return _closed(int(found[1]), int(found[2]))
    if found := _HALF_OPEN.fullmatch(text):
        return _closed(int(found[1]), int(found[2] or found[3]) - 1)
    for kind, pattern in _OPEN.items():
        if found := pattern.fullmatch(text):
            edge = int(next(filter(None, found.groups())))
            return Label(kind, edge, edge)
    if found := re.fullmatch(r"(?:[a-z]{1,4} ?)?(\d{1,3}(?:[.,]\d+)?)", text):
        value = float(found[1].replace(",", "."))
        return Label("exact", value, value)
    return None


def _closed(low: int, high: int) -> Label | None:
    return Label("closed", low, high) if low <= high else None


def not_a_band(cell: Cell, where: str, more: str = "") -> InputError:
    remedy = f"Write a number, such as 27, or a band, such as 25-29 or 65+{more}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+-[a-z]{3}|[a-z]{3}-\d+", tidy(cell).casefold()):
        remedy = 'A spreadsheet may have turned a band such as 5-9 into a date. Write it "5 to 9"'
    return InputError(f"{show(cell)} {where} is not an age or a length of service", remedy, "file")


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
    said = []
    for cell, label in labels.items():
        if label.kind == "exact":
            half = 2 if label.low in centres else 0
            bands[cell] = (label.low - half, label.high + half)
        elif label.kind == "closed":
            bands[cell] = (label.low, label.high)
            is_last = shares_ends and label.high == max(other.high for other in closed)
            is_last = is_last and (label.high - label.low) in {b.high - b.low for b in shared}
            if spread and label.low < label.high and (label.high in lows or is_last):
                bands[cell] = (label.low, label.high - 1)
                said.append(_spell(cell, bands[cell]))
    for cell, label in sorted(labels.items(), key=lambda pair: pair[1].kind in ("from", "over")):
        if cell not in bands:
            bands[cell] = _close(label, list(bands.values()), lows, is_age)
            said.append(_spell(cell, bands[cell]))
    if centres:
        first = min(centres)
        said.append(f"the middles of bands, such as {first:g}, as {first - 2:g} to {first + 2:g}")
    return bands, said


def _spell(cell: Cell, band: Band) -> str:
    years = f"{band[0]:g}" if band[0] == band[1] else f"{band[0]:g} to {band[1]:g}"
    return f"{show(cell)} as {years}"


def _middles(labels: Iterable[Label]) -> set[float]:
    """Those of the numbers that are plainly the middles of five-year bands, as 22, 27, 32."""
    numbers = {label.low for label in labels if label.kind == "exact"}
    alone = {n for n in numbers if n % 5 == 2 and not numbers & {n - 1, n + 1}}
    if not any(n + 5 in alone for n in alone):
        return set()
    if any(min(alone) < other < max(alone) for other in numbers - alone):
        return set()
    return alone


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


@dataclass(frozen=True)
class Spread:
    """An entry for each whole age and service of each row."""

    row: NDArray[np.intp]
    age: Array
    service: Array
    share: Array
    """Of the row's members."""
    odd: Mask
    """By row: whether no one in it could have joined at a working age."""


def spread_over(ages: Array, services: Array, at_work: Mask, evenly: bool) -> Spread:
    """``ages`` and ``services`` have a band in each row. Without ``evenly``, take the middles."""
    odd = at_work & (ages[:, 1] - services[:, 0] < _WORKING_AGE)
    if evenly:
        # The least unlikely corner stands for a cell in which no pair is possible.
        ages = np.where(odd[:, None], ages[:, 1:], ages)
        services = np.where(odd[:, None], services[:, :1], services)
    else:
        ages, services = (
            np.repeat(bands.mean(axis=1)[:, None], 2, axis=1) for bands in (ages, services)
        )
    age_years, service_years = (
        np.rint(bands[:, 1] - bands[:, 0]).astype(np.intp) + 1 for bands in (ages, services)
    )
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
    return Spread(row, age, service, 1 / np.bincount(row)[row], odd)
