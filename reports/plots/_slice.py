"""The part of a sweep that one figure can show: at most two keys, and only so many values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import Array, read_share, show, suggest
from ...optim.answers import flat_lines
from ...studies import Sweep
from ..prose import table_labels
from ._scale import AS_MEASURED, Scale, scaled, scales_for_rows, share_base
from ._style import ANSWERED, COLOURS
from ._text import digits_apart, value_text, words

SPEED_KEYS = ("policy.spread_period", "policy.spread_factor")
_MOST_ALONG_LINE = 1000
_MOST_ALONG_MAP = 150
_MOST_NAMED = 24
_MOST_NUMERIC_LINES = 5


@dataclass(frozen=True)
class Key:
    """A swept key and the values that are drawn, in rising order if they are numbers."""

    name: str
    positions: list[int]
    values: list[Any]
    numeric: bool

    @classmethod
    def of(cls, sweep: Sweep, name: str, most: int) -> "Key":
        given = sweep.axes[name]
        numbers = _as_numbers(given)
        if numbers is None:
            order = np.arange(len(given))
            most = min(most, _MOST_NAMED)
        else:
            order = np.unique(numbers, return_index=True)[1]
        kept = order[np.linspace(0, len(order) - 1, min(most, len(order))).round().astype(int)]
        if numbers is None:
            return cls(name, kept.tolist(), [given[k] for k in kept], numeric=False)
        return cls(name, kept.tolist(), numbers[kept].tolist(), numeric=True)

    def labels(self) -> list[str]:
        if names := table_labels(self.values):
            return names
        digits = digits_apart(self.values) if self.numeric else 3
        return [value_text(self.name, value, digits) for value in self.values]


@dataclass(frozen=True)
class Slice:
    along: Key
    across: Key | None
    is_map: bool
    rows: list[list[dict[str, Any]]]
    """A list for each value of ``across``, with a row for each value of ``along``."""
    note: str
    """What is held and what is left out."""
    scale: Scale
    cell_scales: list[tuple[Scale, list[int]]]
    """Each scale that cells have for shares, with the places of those cells in the flat table."""

    @classmethod
    def of(
        cls, sweep: Sweep, x: str | None, at: Mapping[str, Any], scale: Scale = AS_MEASURED
    ) -> "Slice":
        held = {key: _position(sweep, key, value) for key, value in at.items()}
        of_frontiers = holds_frontiers(sweep)
        curves = x is not None and x not in sweep.axes
        numeric = {key: _as_numbers(values) is not None for key, values in sweep.axes.items()}
        free = sorted(
            (key for key in sweep.axes if key not in held),
            key=lambda key: (
                key != x,
                len(sweep.axes[key]) == 1,
                not (curves and key in SPEED_KEYS),
                -len(sweep.axes[key]) if numeric[key] else 0,
            ),
        )
        if not free or x in held:
            raise InputError("this holds the key to draw along", "Leave it out", "at", dict(at))
        sizes = [len(sweep.axes[key]) for key in free]
        paired = len(free) > 1 and sizes[1] > 1
        if paired and of_frontiers:
            paired = sizes[0] * sizes[1] <= len(COLOURS)
        is_map = False
        if paired and not (curves or of_frontiers):
            most_lines = _MOST_NUMERIC_LINES if numeric[free[1]] else len(COLOURS)
            is_map = sizes[1] > most_lines
        if of_frontiers:
            most = [len(COLOURS)] * (2 if paired else 1)
        elif is_map:
            most = [_MOST_ALONG_MAP, _MOST_ALONG_MAP]
        elif paired:
            most = [_MOST_ALONG_LINE, len(COLOURS)]
        else:
            most = [_MOST_ALONG_LINE]
        drawn = [Key.of(sweep, key, count) for key, count in zip(free, most, strict=False)]
        along = drawn[0]
        across = drawn[1] if paired else None
        held |= {key: (len(sweep.axes[key]) - 1) // 2 for key in free[len(drawn) :]}

        places: dict[str, Any] = {**held, along.name: [along.positions]}
        if across:
            places[across.name] = np.array(across.positions)[:, None]
        shape = [len(values) for values in sweep.axes.values()]
        cells = np.ravel_multi_index([places[key] for key in sweep.axes], shape)
        stored = sweep.rows
        rows = {cell: stored[cell] for cell in np.unique(cells).tolist()}  # In order, for speed.
        table = [[rows[cell] for cell in line] for line in np.asarray(cells).tolist()]
        cell_scales: list[tuple[Scale, list[int]]] = []
        if scale.risk == "share":
            scale, cell_scales = scales_for_rows(scale, [row for line in table for row in line])
        return cls(along, across, is_map, table, _note(sweep, held, drawn), scale, cell_scales)

    @cached_property
    def _lines(self) -> list[list[dict[str, Any]]]:
        return [[next(flat_lines(row)) for row in line] for line in self.rows]

    def column(self, name: str) -> Array:
        """NaN where a cell has no finite answer."""
        lines = self._lines
        answered = [cell for line in lines for cell in line if cell["status"] in ANSWERED]
        check_column(name, answered)
        values = [[c.get(name) if c["status"] in ANSWERED else None for c in row] for row in lines]
        return self.scaled(name, np.array(values, dtype=float))

    def scaled(self, name: str, values: Array) -> Array:
        """A value for each cell, with any risk as a share of that cell's payroll or liability."""
        if not share_base(self.scale, name):
            return scaled(self.scale, name, values)
        shares = values.flatten()
        for scale, places in self.cell_scales:
            shares[places] = scaled(scale, name, shares[places])
        return shares.reshape(values.shape)

    def statuses(self) -> NDArray[np.str_]:
        return np.array([[row["status"] for row in line] for line in self.rows])


def check_column(name: str, lines: Sequence[Mapping[str, Any]]) -> None:
    if lines and not any(_holds_number(line, name) for line in lines):
        known = [column for column in lines[0] if _holds_number(lines[0], column)]
        raise InputError(f"the sweep has no column of numbers named {name}", suggest(name, known))


def _holds_number(line: Mapping[str, Any], name: str) -> bool:
    return isinstance(line.get(name, ""), int | float | None)


def holds_frontiers(sweep: Sweep) -> bool:
    # A cell that describes no study has neither a frontier's objectives nor any metrics.
    return "objectives" in next((r for r in sweep.rows if "objectives" in r or r["metrics"]), {})


def _as_numbers(values: Sequence[Any]) -> Array | None:
    try:
        return np.array([v if type(v) in (int, float) else read_share(v) for v in values], float)
    except InputError:
        return None


def _position(sweep: Sweep, key: str, value: object) -> int:
    if key not in sweep.axes:
        raise InputError(f"{key} is not swept", suggest(key, sweep.axes), "at")
    values = list(sweep.axes[key])
    if value in values:
        return values.index(value)
    numbers, wanted = _as_numbers(values), _as_numbers([value])
    if numbers is not None and wanted is not None:
        matches = np.isclose(numbers, wanted, rtol=1e-9, atol=0)
        if matches.any():
            return int(matches.argmax())
    raise InputError("not a swept value", f"Use one of {show(values)}", f"at.{key}", value)


def _note(sweep: Sweep, held: Mapping[str, int], drawn: Sequence[Key]) -> str:
    fixed = [f"{words(key)} = {value_text(key, sweep.axes[key][k], 6)}" for key, k in held.items()]
    notes = []
    if fixed:
        notes.append(f"One slice of the sweep, at: {'; '.join(fixed)}.")
    for key in drawn:
        if len(key.values) < (total := len(sweep.axes[key.name])):
            notes.append(f"{words(key.name)}: {len(key.values):,} of {total:,} values are drawn.")
    return " ".join(notes)
