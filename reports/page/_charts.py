"""Where the lines of an exhibit's charts go. The page draws them, so their text stays text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..paper import COLOURS, Exhibit, Row
from ..prose import rounded

_DASHES = ("5 3", "", "1.5 2", "8 2 2 2")
_LEFT, _TOP, _RIGHT, _FOOT = 42, 8, 14, 20
_MOST_IN_TWO_COLUMNS = 4
_MOST_TICKS = 5


@dataclass(frozen=True)
class Look:
    name: str
    colour: str
    dashes: str = ""
    opacity: float = 0.0
    """Of a band. A line has none."""


@dataclass(frozen=True)
class Charts:
    """An exhibit's charts share their scales, so that the eye can compare them."""

    per_row: int
    width: int
    height: int
    across: Sequence[tuple[float, str]]
    up: Sequence[tuple[float, str]]
    looks: Sequence[Look]
    panels: Sequence[tuple[str, Sequence[tuple[Look, str]]]]
    """Each one's title, and the points of its bands and lines."""
    left: int = _LEFT


def charts_of(exhibit: Exhibit) -> Charts | None:
    rows = [row for section in exhibit.sections for row in section.rows]
    values = [value for row in rows for _, value in _known(row)]
    if exhibit.drawing not in ("lines", "fan") or not values or len(exhibit.columns) < 2:
        return None
    per_row, width, height = 3, 225, 135
    if len(exhibit.sections) == 1:
        per_row, width, height = 1, 680, 220
    elif len(exhibit.sections) <= _MOST_IN_TWO_COLUMNS:
        per_row, width, height = 2, 340, 180
    ticks = _ticks(min(*values, 0), max(values))
    first, last = int(exhibit.columns[0]), int(exhibit.columns[-1])

    def x(place: float) -> float:
        return round(_LEFT + place / (last - first) * (width - _LEFT - _RIGHT), 1)

    def y(value: float) -> float:
        share = (ticks[-1] - value) / (ticks[-1] - ticks[0])
        return round(_TOP + share * (height - _TOP - _FOOT), 1)

    def points(row: Row) -> list[str]:
        return [f"{x(place)},{y(value)}" for place, value in _known(row)]

    panels = []
    for section in exhibit.sections:
        drawn = [points(row) for row in section.rows]
        if exhibit.drawing == "fan":
            middle = len(drawn) // 2
            drawn = [*(drawn[k] + drawn[-1 - k][::-1] for k in range(middle)), drawn[middle]]
        shapes = zip(_looks(exhibit), map(" ".join, drawn), strict=True)
        panels.append((section.title, list(shapes)))
    years = [int(year) for year in _ticks(first, last, 1) if first <= year <= last]
    across = [(x(year - first), str(year)) for year in years]
    up = [(y(tick), _tick_text(tick, rows[0])) for tick in ticks]
    return Charts(per_row, width, height, across, up, _looks(exhibit), panels)


def _known(row: Row) -> list[tuple[int, float]]:
    cells = enumerate(row.cells)
    return [(k, cell) for k, cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]


def _looks(exhibit: Exhibit) -> list[Look]:
    names = [row.label for row in exhibit.sections[0].rows]
    if exhibit.drawing == "lines":
        return [
            Look(name, COLOURS[k % len(COLOURS)], _DASHES[k % len(_DASHES)] if names[1:] else "")
            for k, name in enumerate(names)
        ]
    middle = len(names) // 2
    bands = ["Nine paths in ten", "Half the paths"] if middle == 2 else ["Its spread, each side"]
    looks = [Look(name, COLOURS[1], opacity=0.2 + 0.15 * k) for k, name in enumerate(bands)]
    return [*looks, Look(names[middle], "#173a5e")]


def _ticks(low: float, high: float, least_step: float = 0.0) -> list[float]:
    """Return round numbers, evenly spaced, that reach from ``low`` to ``high`` or just beyond."""
    if high - low < 1e-9:
        high = low + 0.01
    rough = max((high - low) / _MOST_TICKS, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough)
    return [k * step for k in range(math.floor(low / step + 1e-9), math.ceil(high / step) + 1)]


def _tick_text(value: float, row: Row) -> str:
    if row.unit == "share":
        return f"{rounded(100 * value)}%"
    for size, name in ((1e9, "bn"), (1e6, "m")):
        if abs(value) >= size:
            return f"{rounded(value / size)}{name}"
    return rounded(value)
