"""The usual spellings of an age or a length of service, and of a band of them."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ._cells import Cell, parse_number, tidy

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

    @property
    def years(self) -> range:
        """An open band gives only the year at its closed end."""
        step = {"under": -1, "over": 1}.get(self.kind, 0)
        return range(int(self.low) + step, int(self.high) + step + 1)


@lru_cache(maxsize=4096)
def read_label(cell: Cell) -> Label | None:
    if number := parse_number(cell):
        is_open = isinstance(cell, str) and cell.endswith("-")
        if not number.percent and not is_open:
            return Label("exact", number.likely, number.likely)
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
