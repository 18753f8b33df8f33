"""The mix follows the funded ratio, at market value and before the year's cash flows."""

from collections.abc import Sequence

import numpy as np

from ...models.policy import glide_mixes
from ...models.values import Array
from ..core import Case, compiled
from ._loops import add_multiple, clipped, larger, on_path
from ._step import PathDecision, PathState, Setup, Step
from ._table import Lookup, check_state

_MOST_POINTS_IN_TURN = 12


def glide_steps(case: Case) -> list[Step]:
    if not case.policy.glide_path:
        return []
    check_state(case, "glide_path", case.policy.glide_path)
    return [Glide(case.policy)]


class Glide(Step):
    keys = ("glide_path",)

    def start(self, setup: Setup, state: PathState) -> None:
        self._points = np.array(self.policy.glide_path["funded_ratio"])
        self._is_one_way = self.policy.glide_path.get("one_way", False)
        self._mixes = setup.case.glide_mixes
        self._lookup = _lookup_of(setup.case)
        self.ratio, self._along = state.memory.rows(2)
        # With no gaps between its rows, so that the loops which read it are vectorised.
        self._weights = np.empty((len(self._mixes), len(self.ratio)))
        self.has_ratio = False

    def take_over(self, earlier: Sequence[Step]) -> None:
        for step in earlier:
            if isinstance(step, Glide):
                self.ratio, self.has_ratio = step.ratio, step.has_ratio

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        _read_ratio(state.assets, state.liability, self._is_one_way and self.has_ratio, self.ratio)
        self.has_ratio = True
        if self._lookup:
            self._lookup.fill(self.ratio, state, self._weights)
        else:
            _interpolate(self._points, self._mixes, self.ratio, self._along, self._weights)
        decision.weights = self._weights


def _lookup_of(case: Case) -> Lookup | None:
    """None for a short path with one row, which is quicker to go along point by point."""
    path = case.policy.glide_path
    assert path
    if "state" not in path and len(path["funded_ratio"]) <= _MOST_POINTS_IN_TURN:
        return None
    rows = [glide_mixes(path, state) for state in range(len(path.get("state", [0])))]
    values = [
        [[mix.get(name, 0.0) for mix in row] for row in rows] for name in case.returns.asset_names
    ]
    return Lookup(path, np.array(values), carries_on=False)


@compiled
def _read_ratio(assets: Array, liability: Array, keeps_highest: bool, ratio: Array) -> None:
    for path in range(len(assets)):
        owed = on_path(liability, path)
        now = assets[path] / owed if owed > 0 else 1.0
        ratio[path] = larger(ratio[path], now) if keeps_highest else now


@compiled
def _interpolate(points: Array, mixes: Array, ratio: Array, along: Array, weights: Array) -> None:
    """The first mix, and the part of each later change that a path has passed."""
    for asset in range(len(mixes)):
        weights[asset][:] = mixes[asset, 0]
    for point in range(1, len(points)):
        low, width = points[point - 1], points[point] - points[point - 1]
        if width > 1e-300:
            slope = 1 / width
            for path in range(len(ratio)):
                along[path] = clipped((ratio[path] - low) * slope, 0.0, 1.0)
        else:
            for path in range(len(ratio)):
                along[path] = 1.0 if ratio[path] >= low else 0.0
        for asset in range(len(mixes)):
            add_multiple(mixes[asset, point] - mixes[asset, point - 1], along, weights[asset])
