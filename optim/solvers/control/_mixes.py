"""The mixes that a rule may hold: a chain of straight pieces, and any polygon that they enclose."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....constraints import Constraint
from ....engines.core import Engine
from ....models import InputError
from ....models.policy import WEIGHT_PREFIX
from ....models.values import Array
from ....objectives.sums import parts
from ...problems import SearchSpace, difference
from ..exact import weight_path

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Mixes:
    corners: Array
    """In order along the chain, by asset."""
    rows: Array
    limits: Array
    """A mix is allowed where rows·mix ≤ limits."""
    plane: Array | None = None
    """For a polygon, two directions within it. Its chain returns to the first corner."""

    @property
    def is_held(self) -> bool:
        return len(self.corners) == 1

    def allows(self, mixes: Array, slack: float = _ROUNDING) -> Array:
        return np.asarray((mixes @ self.rows.T <= self.limits + slack).all(axis=-1))

    def least(self, linear: Array, square: Array) -> Array:
        """For each row of ``linear``, the mix with the least linear·mix + mix·square·mix/2."""
        if self.is_held:
            return np.broadcast_to(self.corners[0], linear.shape)
        starts, steps = self.corners[:-1], np.diff(self.corners, axis=0)
        slopes = linear @ steps.T + (starts @ square * steps).sum(axis=1)
        bends = (steps @ square * steps).sum(axis=1).clip(1e-300)
        along = (-slopes).clip(0, bends) / bends
        values = linear @ starts.T + (starts @ square * starts).sum(axis=1) / 2
        piece = (values + along * (slopes + along * bends / 2)).argmin(axis=-1)
        best = starts[piece] + np.take_along_axis(along, piece[..., None], -1) * steps[piece]
        if self.plane is None:
            return np.asarray(best)
        bend = self.plane @ square @ self.plane.T
        inverse = np.linalg.inv(bend + 1e-12 * np.trace(bend) * np.eye(2))
        inside = best - (linear + best @ square) @ self.plane.T @ inverse @ self.plane
        return np.asarray(np.where(self.allows(inside)[..., None], inside, best))


def held_mix(mix: Array) -> Mixes:
    return Mixes(mix[None], np.vstack([np.eye(len(mix)), -np.eye(len(mix))]), np.append(mix, -mix))


def mixes_within(engine: Engine, groups: Sequence[Constraint]) -> Mixes:
    """Those within the ranges of the engine's policy. With no state, only the mixes that have the
    least variance for their mean are needed."""
    case, space = engine.case, SearchSpace.of(engine.case)
    keys = [WEIGHT_PREFIX + name for name in case.returns.asset_names]
    known = {key: case.settings.get(key, 0.0) for key in keys} | dict(space.pinned)
    free = [place for place, key in enumerate(keys) if key in space.weights]
    if not free:
        fixed = case.linear_rule(space.pinned).weights
        ends = np.array([fixed, fixed])
    else:
        ends = np.array([space.weights.get(key) or (known[key],) * 2 for key in keys]).T
    rows, limits = _inequalities(keys, ends, groups)
    plane = None
    if len(free) > 2 and not case.space.states:
        corners = _on_frontier(engine, space, groups, ends[0], free)
    else:
        corners, plane = _polygon(ends[0], free, rows, limits)
    if not len(corners):
        raise InputError("no mix is within these bounds and limits", "Widen them", "weights")
    return Mixes(corners, rows, limits, plane)


def _inequalities(
    keys: list[str], ends: Array, groups: Sequence[Constraint]
) -> tuple[Array, Array]:
    rows, limits = [*-np.eye(len(keys)), *np.eye(len(keys))], [*-ends[0], *ends[1]]
    for group in groups:
        terms, constant = parts(difference(group))
        factors = {term.name: factor for term, factor in terms.items()}
        row = np.array([factors.get(key, 0.0) for key in keys])
        for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[group.sense]:
            scale = sign / (np.abs(row).max() or 1.0)
            rows.append(scale * row)
            limits.append(-scale * constant)
    return np.array(rows), np.array(limits)


def _on_frontier(
    engine: Engine, space: SearchSpace, groups: Sequence[Constraint], fixed: Array, free: list[int]
) -> Array:
    path = weight_path(engine, space, groups)
    if path is None:
        problem = "the mixes within these bounds and limits do not differ in their mean return"
        remedy = "Widen them, or leave out weights to hold the policy's mix"
        raise InputError(problem, remedy, "weights")
    corners = np.tile(fixed, (len(path.corners), 1))
    keys = [WEIGHT_PREFIX + name for name in engine.case.returns.asset_names]
    corners[:, [keys.index(name) for name in path.names]] = path.corners
    return corners


def _polygon(
    least: Array, free: list[int], rows: Array, limits: Array
) -> tuple[Array, Array | None]:
    """The corners in order, for up to three free weights; and its plane, if it has an inside."""
    identity, start = np.eye(len(least)), least.copy()
    if free:
        start[free[0]] += 1 - start.sum()
    plane = np.array([identity[k] - identity[free[0]] for k in free[1:]]).reshape(-1, len(least))
    found: list[Array] = []
    for tight in map(list, itertools.combinations(range(len(rows)), len(plane))):
        system = rows[tight] @ plane.T
        if abs(np.linalg.det(system)) < _ROUNDING:
            continue
        mix = start + np.linalg.solve(system, limits[tight] - rows[tight] @ start) @ plane
        is_new = all(np.abs(mix - other).max() > _ROUNDING for other in found)
        if is_new and (rows @ mix <= limits + _ROUNDING).all():
            found.append(mix)
    corners = np.array(found)
    if len(corners) < 3:
        return corners, None
    across, up = ((corners - corners.mean(axis=0))[:, k] for k in free[1:])
    order = np.argsort(np.arctan2(up, across))
    return corners[[*order, order[0]]], plane
