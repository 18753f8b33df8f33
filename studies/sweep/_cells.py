"""The cells of a sweep: every combination of its values, the last key varying fastest."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import InputError
from ...models.values import placed_under, read_at, read_share, show, suggest, whole
from ..cases import NamedCase
from ..file import dotted, released_key, split_key

MOST_CELLS = 2_000_000
_SPAN_KEYS = ("min", "max", "count")

Cells = NDArray[np.intp]


@dataclass(frozen=True)
class Grid:
    axes: Mapping[str, Sequence[Any]]

    @classmethod
    def of(cls, table: object) -> "Grid":
        if not isinstance(table, Mapping) or not table:
            remedy = 'Write [sweep], then a line such as "returns.mean" = [0.04, 0.05]'
            raise InputError("nothing to sweep", remedy, "sweep", table)
        try:
            given = dotted(table, _is_span)
        except InputError as error:
            raise placed_under(error, "sweep") from None
        counts = {key: _count(key, values) for key, values in given.items()}
        if math.prod(counts.values()) > MOST_CELLS:
            sizes = " × ".join(f"{count:,}" for count in counts.values())
            raise InputError(
                f"too many cells ({sizes})", f"Keep the sweep within {MOST_CELLS:,}", "sweep"
            )
        _check_apart([key for axis in given for key in linked(axis)])
        return cls({key: _values(key, values) for key, values in given.items()})

    @property
    def keys(self) -> list[str]:
        """Every key of the study that is set."""
        return [key for axis in self.axes for key in linked(axis)]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def refuse_overwritten(self, changed: Sequence[str]) -> None:
        """A change that every cell would replace must not pass in silence."""
        for key in map(released_key, changed):
            for swept in self.keys:
                if _is_within(key, swept):
                    remedy = f"Set the values of the sweep instead, with sweep.{swept}=[...]"
                    raise InputError(
                        "the sweep sets this, so the change would be ignored", remedy, key
                    )

    def overridden_by(self, changed: Iterable[str]) -> list[str]:
        """The swept keys, or the parts of them, that these later changes replace."""
        found = []
        for key in map(released_key, changed):
            for swept in self.keys:
                if _is_within(swept, key):
                    found.append(swept)
                elif _is_within(key, swept):
                    found.append(key)
        return list(dict.fromkeys(found))

    def positions(self, cells: Cells) -> dict[str, Cells]:
        """For each key, which of its values these cells have."""
        return dict(zip(self.axes, np.unravel_index(cells, self.shape), strict=True))

    def at(self, cell: int) -> dict[str, Any]:
        positions = np.unravel_index(cell, self.shape)
        return {
            key: values[int(k)]
            for (key, values), k in zip(self.axes.items(), positions, strict=True)
        }

    def groups(self, varying: Sequence[str]) -> Iterator[Cells]:
        """The sets of cells that differ only in these keys."""
        inner = [list(self.axes).index(key) for key in varying]
        outer = [axis for axis in range(len(self.axes)) if axis not in inner]
        cells = np.arange(self.size).reshape(self.shape).transpose(outer + inner)
        return iter(cells.reshape(-1, math.prod(self.shape[axis] for axis in inner)))


def case_at(at: Mapping[str, Any]) -> NamedCase:
    """Return the named case of the cell that has these values of the swept keys."""
    changes = {key: value for axis, value in at.items() for key in linked(axis)}
    return NamedCase(f"the sweep, at {show(at)}", changes)


def linked(axis: str) -> list[str]:
    """``"plan.valuation_rate, returns.mean"`` sets both keys to each value."""
    return [released_key(key.strip()) for key in re.findall(r'(?:"[^"]*"|[^,])+', axis)]


def _is_span(table: Mapping[str, Any]) -> bool:
    """``policy.spread_period.max = [10, 20]`` is a key with a list, and not a span."""
    return any(
        key in table and not isinstance(table[key], list | tuple | dict) for key in _SPAN_KEYS
    )


def _count(key: str, values: object) -> int:
    place = f'sweep."{key}"'
    if isinstance(values, Mapping):
        for name, value in values.items():
            if name not in _SPAN_KEYS:
                raise InputError("unknown key", suggest(name, _SPAN_KEYS), f"{place}.{name}", value)
        for name in _SPAN_KEYS:
            if values.get(name) is None:
                raise InputError("this is missing", "Give min, max and count", f"{place}.{name}")
        return int(read_at(f"{place}.count", values["count"], whole(1, MOST_CELLS)) or 0)
    if not isinstance(values, list | tuple | range | np.ndarray) or not len(values):
        raise InputError("no values to sweep", "Give a list, or { min, max, count }", place, values)
    return len(values)


def _values(key: str, values: Any) -> Sequence[Any]:
    if not isinstance(values, Mapping):
        return values.tolist() if isinstance(values, np.ndarray) else list(values)
    place, count = f'sweep."{key}"', int(values["count"])
    low, high = (
        read_at(f"{place}.{end}", values[end], read_share) or 0.0 for end in ("min", "max")
    )
    if low > high or (count == 1 and low != high):
        problem = "min is above max" if low > high else "one value cannot be both min and max"
        raise InputError(problem, "Correct it, or list the values", place, values)
    # Rounded, so that steps of 0.1 give 0.3 and not 0.30000000000000004.
    steps = [float(f"{value:.15g}") for value in np.linspace(low, high, count)[1:-1].tolist()]
    return [low, *steps, high][:count]


def _is_within(key: str, other: str) -> bool:
    """Whether setting ``other`` replaces ``key``."""
    inner, outer = (split_key(k.replace("spread_factor", "spread_period")) for k in (key, other))
    return inner[: len(outer)] == outer


def _check_apart(keys: list[str]) -> None:
    """One key inside a later one would be overwritten, and so ignored."""
    for position, key in enumerate(keys):
        if _is_within(key, "sweep"):
            raise InputError("a sweep cannot change itself", "Remove this key", f'sweep."{key}"')
        for later in keys[position + 1 :]:
            if _is_within(key, later):
                raise InputError(
                    f"{later} would replace it", "Sweep one of the two", f'sweep."{key}"'
                )
