"""Searched weights as coordinates, and policies moved on to equalities among their own values."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....models.values import Array
from ....objectives import Objective
from ....objectives.sums import parts
from ...problems import SearchSpace

_HEAVY = 1e7


class Mixes:
    """The weight with the most room takes the rest. Each other has a coordinate from 0 to 1."""

    def __init__(self, space: SearchSpace) -> None:
        self._names, self._total = list(space.weights), space.weight_total
        low, high = space.bounds[:, space.weight_columns]
        # Each weight's bounds, tightened by what the others allow.
        self._low = np.maximum(low, self._total - high.sum() + high)
        self._high = np.minimum(high, self._total - low.sum() + low)
        room = (self._high - self._low).round(12)
        self._rest = max(range(len(room)), key=lambda k: (room[k], k), default=0)
        self._free = [k for k in range(len(room)) if k != self._rest]
        self.free = {
            self._names[k]: (float(self._low[k]), float(self._high[k])) for k in self._free
        }

    def at(self, unit: Array) -> dict[str, float]:
        """The nearest mix that sums to the total, within its bounds."""
        if not self._names:
            return {}
        low, high = self._low, self._high
        wanted = low[self._free] * (1 - unit) + high[self._free] * unit
        mix = np.insert(wanted, self._rest, self._total - wanted.sum())
        if not low[self._rest] <= mix[self._rest] <= high[self._rest]:
            shifts = np.sort(np.concatenate([low - mix, high - mix]))
            sums = (mix + shifts[:, None]).clip(low, high).sum(axis=1)
            mix = (mix + np.interp(self._total, sums, shifts)).clip(low, high)
        return dict(zip(self._names, mix.tolist(), strict=True))

    def walls(self) -> tuple[Array, Array]:
        if len(self._free) < 2:
            return np.zeros((0, len(self._free))), np.zeros(0)
        widths = (self._high - self._low)[self._free]
        most = self._total - self._low[self._free].sum()
        limits = [most - self._low[self._rest], self._high[self._rest] - most]
        return np.array([widths, -widths]), np.array(limits)


def onto_equalities(
    equalities: Sequence[Objective],
    values: Mapping[str, Any],
    ends: Mapping[str, tuple[float, float]],
    space: SearchSpace,
) -> dict[str, float]:
    """The nearest weights, and values within ``ends``, at which each of these sums comes to 0."""
    from scipy.optimize import lsq_linear

    sums = [({t.name: f for t, f in terms.items()}, c) for terms, c in map(parts, equalities)]
    moved = {name: ends[name] for factors, _ in sums for name in factors if name in ends}
    moved |= space.weights
    if space.weights:
        sums.append((dict.fromkeys(space.weights, 1.0), -space.weight_total))
    low, high = np.array(list(moved.values())).T
    width, start = high - low, np.array([values[name] for name in moved])
    rows = np.array([[factors.get(name, 0.0) for name in moved] for factors, _ in sums]) * width
    errors = [c + sum(f * values.get(n, 0.0) for n, f in factors.items()) for factors, c in sums]
    weight = _HEAVY / np.abs(rows).max(axis=1).clip(min=1e-300)
    step = lsq_linear(
        np.vstack([rows * weight[:, None], np.eye(len(moved))]),
        np.concatenate([-weight * errors, np.zeros(len(moved))]),
        ((low - start) / width, (high - start) / width),
        method="bvls",
    ).x
    found = dict(zip(moved, (start + step * width).clip(low, high).tolist(), strict=True))
    # Equalities that cannot be met must not spoil the mix. They are then reported as missed.
    total = sum(found[name] for name in space.weights)
    return found if not space.weights or abs(total - space.weight_total) < 1e-9 else {}
