"""The values that a solver may choose, as coordinates of a similar size."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...engines.core import Case, spread_factor
from ...engines.exact import LONGEST_LAYER
from ...models import Range
from ...models.plan import figures_of
from ...models.policy import RULE_KEYS, WEIGHT_PREFIX, WEIGHT_SUM_TOLERANCE, weight_limits
from ...models.values import Array, ends_of

# Where an open end of a range stops.
LONGEST_PERIOD = 1000.0
WIDEST_RATES = (-0.5, 0.99)
WIDEST_WEIGHTS = (-10.0, 10.0)
LARGEST_GAIN = 1e6  # times the liability
# The scan covers this much of an open weight; the polish may go on from there.
_SCANNED_WEIGHTS = (-1.0, 2.0)
_POSITION = "position_on_path"


@dataclass(frozen=True)
class Axis:
    """One searched value. Its coordinate runs from 0 to 1: evenly near ``centre``, and
    logarithmically beyond ``width`` from it."""

    name: str
    low: float
    high: float
    centre: float
    width: float

    def _warp(self, value: float) -> float:
        return math.asinh((value - self.centre) / self.width)

    def value(self, coordinate: Array) -> Array:
        start, end = self._warp(self.low), self._warp(self.high)
        inside = self.centre + self.width * np.sinh(start + coordinate * (end - start))
        return np.where(coordinate <= 0, self.low, np.where(coordinate >= 1, self.high, inside))

    def coordinate(self, value: float) -> float:
        start, end = self._warp(self.low), self._warp(self.high)
        return min(max((self._warp(value) - start) / (end - start), 0.0), 1.0)


@dataclass(frozen=True, eq=False)
class WeightPath:
    """A line of mixes, straight between its corners. A mix's position is its mean return."""

    names: tuple[str, ...]
    means: Array
    corners: Array
    safest: float

    @cached_property
    def _stretches(self) -> tuple[Array, Array, Array]:
        """Each corner's position; and by asset, its weight there and its slope beyond."""
        positions, mixes = self.corners @ self.means, self.corners.T.copy()
        slopes = np.diff(mixes, append=mixes[:, -1:]) / np.diff(positions, append=np.inf)
        return positions, mixes, slopes

    def weights(self, position: Array) -> dict[str, Array]:
        positions, starts, slopes = self._stretches
        stretch = positions[1:].searchsorted(position, side="right")
        mixes = slopes.take(stretch, axis=1)
        mixes *= position - positions[stretch]
        mixes += starts.take(stretch, axis=1)
        return {name: mixes[k, ...] for k, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """A point holds each axis's coordinate, then each searched weight, then the rate gain in
    units of the liability, if it is searched."""

    axes: tuple[Axis, ...]
    weights: Mapping[str, tuple[float, float]]
    weight_total: float
    gain: tuple[float, float] | None
    money: float
    pinned: Mapping[str, float]
    """Values given as ranges, which leave no choice."""
    whole_period: bool
    path: WeightPath | None = None
    """If given, the last axis is a position along it, and no weights are searched."""

    @classmethod
    def of(cls, case: Case) -> "SearchSpace":
        ranges, money = case.searched, case.plan.liability
        limits = {name: searched_limits(case, name) for name in ranges}
        pinned = {name: low for name, (low, high) in limits.items() if low == high}
        shapes = {
            "spread_period": (0.0, 0.1),
            "spread_factor": (0.0, 0.05),
            "reference_rate": (0.03, 0.05),
            "valuation_rate": (0.03, 0.05),
        }
        shapes |= {name: (0.0, 10.0) for name in RULE_KEYS if name in limits}
        axes = tuple(
            Axis(name, *limits[name], *shape)
            for name, shape in shapes.items()
            if name in limits and name not in pinned
        )
        weights, total = _open_weights(case, limits, pinned)
        gain = limits.get("rate_gain") if "rate_gain" not in pinned else None
        whole = ranges.get("spread_period", Range()).integer
        return cls(axes, weights, total, gain, money, pinned, whole)

    @property
    def names(self) -> list[str]:
        names = [axis.name for axis in self.axes] + list(self.weights)
        return [*names, "rate_gain"] if self.gain else names

    @property
    def weight_columns(self) -> slice:
        return slice(len(self.axes), len(self.axes) + len(self.weights))

    @property
    def weight_sum_gradient(self) -> Array:
        """One row if weights are searched, and none if not."""
        row = np.zeros((1, len(self.names)))
        row[:, self.weight_columns] = 1
        return row if self.weights else row[:0]

    @cached_property
    def bounds(self) -> Array:
        """The least and greatest of each coordinate, as two rows."""
        gain = [(self.gain[0] / self.money, self.gain[1] / self.money)] if self.gain else []
        ends = [(0.0, 1.0)] * len(self.axes) + list(self.weights.values()) + gain
        return np.array(ends).reshape(-1, 2).T

    @property
    def scanned_dimensions(self) -> int:
        return len(self.axes) + max(len(self.weights) - 1, 0)

    def values(self, points: Array) -> dict[str, Array]:
        """The policy values at points, whose coordinates are along the last axis."""
        values = {name: np.asarray(value) for name, value in self.pinned.items()}
        values |= {axis.name: axis.value(points[..., k]) for k, axis in enumerate(self.axes)}
        values |= {name: points[..., k] for k, name in enumerate(self.weights, len(self.axes))}
        if self.path:
            values |= self.path.weights(values.pop(_POSITION))
        if self.gain:
            values["rate_gain"] = (points[..., -1] * self.money).clip(*self.gain)
        return values

    def point(self, values: Mapping[str, float]) -> Array:
        """The point for these policy values, moved inside the bounds."""
        if self.path:
            position = self.path.means @ [values[name] for name in self.path.names]
            values = {**values, _POSITION: float(position)}
        coordinates = [axis.coordinate(values[axis.name]) for axis in self.axes]
        coordinates += [values[name] for name in self.weights]
        coordinates += [values["rate_gain"] / self.money] if self.gain else []
        point: Array = np.array(coordinates, dtype=float).clip(*self.bounds)
        return point

    def spread_out(self, cube: Array) -> Array:
        """Points that fill the space, from points that fill a unit cube. The rate gain is 0."""
        points = np.zeros((len(cube), len(self.names)))
        count = len(self.axes)
        points[:, :count] = cube[:, :count]
        if self.weights:
            points[:, self.weight_columns] = self._break_stick(cube[:, count:])
        return points

    def _break_stick(self, cube: Array) -> Array:
        """Each weight in turn takes a share of what the bounds on the later ones allow it."""
        low, high = self.bounds[:, self.weight_columns]
        near_low = np.where(low == WIDEST_WEIGHTS[0], np.minimum(_SCANNED_WEIGHTS[0], high), low)
        near_high = np.where(high == WIDEST_WEIGHTS[1], np.maximum(_SCANNED_WEIGHTS[1], low), high)
        if near_low.sum() < self.weight_total < near_high.sum():
            low, high = near_low, near_high
        left, columns = np.full(len(cube), self.weight_total), []
        for k, share in enumerate(cube.T):
            least = np.maximum(low[k], left - high[k + 1 :].sum())
            most = np.minimum(high[k], left - low[k + 1 :].sum())
            if len(low) > 3:  # Even shares would leave the last of many assets nothing.
                share = 1 - (1 - share) ** (1 / (len(low) - 1 - k))
            columns.append(least + share * (most - least))
            left = left - columns[-1]
        weights: Array = np.stack([*columns, left], axis=1).clip(low, high)
        return weights

    @property
    def period_limits(self) -> tuple[float, float] | None:
        """The ends of the spread period, if it is searched."""
        period = [axis for axis in self.axes if axis.name == "spread_period"]
        return (period[0].low, period[0].high) if period else None

    def gain_runs_away(self, outcome: Mapping[str, Any]) -> bool:
        """Whether any of these optima is at the end of an open rate gain, and so is none."""
        return bool(self.gain and np.any(np.abs(outcome["rate_gain"]) >= LARGEST_GAIN * self.money))

    def along(self, path: WeightPath) -> "SearchSpace":
        """The same space, with the weights held to a path."""
        low, high = path._stretches[0][[0, -1]]
        axis = Axis(_POSITION, float(low), float(high), path.safest, 1.0)
        return replace(self, axes=(*self.axes, axis), weights={}, path=path)

    def with_periods(self, low: float, high: float) -> "SearchSpace":
        """The same space, with the spread period held between new ends."""
        period, *others = self.axes
        if low == high:
            return replace(self, axes=tuple(others), pinned={**self.pinned, period.name: low})
        return replace(self, axes=(replace(period, low=low, high=high), *others))


def searched_limits(case: Case, name: str) -> tuple[float, float]:
    """The ends of a searched value, with any that are open closed far out."""
    span, plan = case.searched[name], case.plan
    widest = WIDEST_WEIGHTS if name.startswith(WEIGHT_PREFIX) else WIDEST_RATES
    if name == "spread_period":
        widest = (1.0, LONGEST_LAYER if case.policy.method == "losses" else LONGEST_PERIOD)
    elif name == "rate_gain":
        widest = (-LARGEST_GAIN * plan.liability, LARGEST_GAIN * plan.liability)
    elif name == "spread_factor":
        rate = plan.valuation_rate
        force = (
            figures_of(plan)
            .basis(ends_of(rate, *WIDEST_RATES)[0] if isinstance(rate, Range) else rate)
            .net_force
        )
        widest = (float(spread_factor(np.asarray(LONGEST_PERIOD), force)[0]), 1.0)
    return closed(span, widest)


def closed(span: Range, widest: tuple[float, float]) -> tuple[float, float]:
    low, high = ends_of(span, *widest)
    if span.min is None:
        low = min(low, high)
    high = max(low, high)
    if span.integer:
        return float(math.ceil(low)), float(math.floor(high))
    return low, high


def _open_weights(
    case: Case, limits: Mapping[str, tuple[float, float]], pinned: dict[str, float]
) -> tuple[dict[str, tuple[float, float]], float]:
    """The weights with room to move and their total. Those with none are added to ``pinned``."""
    weights, total = {}, 1.0
    # In the return model's order, so that the answer does not depend on the policy's.
    for name in (WEIGHT_PREFIX + asset for asset in case.returns.asset_names):
        low, high = limits.get(name) or weight_limits(case.settings.get(name, 0.0))
        if low == high:
            total -= low
        else:
            weights[name] = (low, min(high, WIDEST_WEIGHTS[1]))
    least, most = (sum(ends[side] for ends in weights.values()) for side in (0, 1))
    if len(weights) > 1 and least + WEIGHT_SUM_TOLERANCE < total < most - WEIGHT_SUM_TOLERANCE:
        return weights, total
    side = 0 if total - least < most - total else 1
    for name, ends in weights.items():
        if name in limits:  # The engine works out the "rest" itself.
            pinned[name] = ends[side] if len(weights) > 1 else min(max(total, ends[0]), ends[1])
    return {}, total
