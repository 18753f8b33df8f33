"""The corners of a mean-variance frontier, between which the mix moves in a straight line.

cvxpy finds which limits bind at one mean. The optimality conditions then give that stretch, and
say which limit comes or goes at each end; cvxpy is asked again wherever they fail to.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....models.values import Array, Mask

_FEASIBLE = 1e-9
_COVERED = 1e-7
_SMALLEST_BLIND_STEP = 1 / 256

End = tuple[Array, Mask]
"""A mix, and the limits that are likely to bind beyond it."""


@dataclass(frozen=True)
class Programme:
    """Least |root·w + offset|², with equal·w = totals + (0, …, 0, mean) and below·w ≤ caps."""

    root: Array
    offset: Array
    equal: Array
    totals: Array
    below: Array
    caps: Array


def corners_of(programme: Programme) -> Array | None:
    """The mixes between which the frontier is straight, in rising order of mean."""
    import cvxpy as cp
    from scipy.optimize import linprog

    p = programme
    means = programme.equal[-1]
    ends = [
        linprog(sign * means, p.below, p.caps, p.equal[:-1], p.totals[:-1], bounds=(None, None))
        for sign in (1, -1)
    ]
    if not all(end.success for end in ends):
        return None
    lowest, highest = (float(means @ np.asarray(end.x)) for end in ends)
    if highest - lowest < 1e-7:
        return None
    mix = cp.Variable(len(means))
    mean = cp.Parameter()
    last = np.eye(len(p.totals))[-1]
    limits: list[Any] = [p.below @ mix <= p.caps, p.equal @ mix == p.totals + mean * last]
    risk = cp.sum_squares(p.root @ mix + p.offset) / 2  # type: ignore[attr-defined]
    convex = cp.Problem(cp.Minimize(risk), limits)

    corners: list[Array] = []
    width = highest - lowest
    uncovered: list[tuple[float, float, tuple[Mask, float] | None]] = [(lowest, highest, None)]
    while uncovered:
        left, right, guess = uncovered.pop()
        found = []
        if guess:
            found = _straight_stretch(p, *guess, left, right)
        if not found or means @ (found[1][0] - found[0][0]) <= _COVERED * width:
            # Off centre, since round numbers are where corners tend to be.
            mean.value = middle = left + 0.4871 * (right - left)
            convex.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)  # type: ignore[no-untyped-call]
            if mix.value is None:
                continue
            active = limits[0].dual_value > p.caps - p.below @ mix.value
            found = _straight_stretch(p, active, middle, left, right)
        if found:
            (first, before), (final, after) = found
            start, end = float(means @ first), float(means @ final)
            corners += [first, final]
            parts = [(left, start, (before, start)), (end, right, (after, end))]
            uncovered += [part for part in parts if part[1] - part[0] > _COVERED * width]
        else:
            corners.append(np.asarray(mix.value))
            halves = [(left, middle, None), (middle, right, None)]
            uncovered += [
                part for part in halves if part[1] - part[0] > _SMALLEST_BLIND_STEP * width
            ]
    corners.sort(key=lambda corner: float(means @ corner))
    if not corners or means @ corners[0] > lowest + _COVERED * width:
        corners.insert(0, np.asarray(ends[0].x))
    if means @ corners[-1] < highest - _COVERED * width:
        corners.append(np.asarray(ends[1].x))
    stacked = np.array(corners)
    distinct: Array = stacked[np.diff(stacked @ means, prepend=-np.inf) > 1e-12]
    return distinct


def _straight_stretch(
    p: Programme, active: Mask, mean: float, left: float, right: float
) -> list[End]:
    """Both ends of the stretch on which the same limits bind, from the optimality conditions.

    They are linear in the mean. Nothing is returned where they are degenerate.
    """
    normals = np.vstack([p.below[active], p.equal])
    count = p.root.shape[1]
    system = np.block([[p.root.T @ p.root, normals.T], [normals, np.zeros((len(normals),) * 2)]])
    sides = np.zeros((len(system), 2))
    sides[:, 0] = np.concatenate([-p.root.T @ p.offset, p.caps[active], p.totals])
    sides[-1] = mean, 1
    solution = np.linalg.lstsq(system, sides, rcond=1e-12)[0]  # The point, and its slope.
    slack = -p.below[~active] @ solution[:count]
    slack[:, 0] += p.caps[~active]
    room, slope = np.vstack([slack, solution[count : count + int(active.sum())]]).T
    if np.abs(system @ solution - sides).max() > _FEASIBLE or room.min() < -_FEASIBLE:
        return []
    owners = np.concatenate([np.flatnonzero(~active), np.flatnonzero(active)])
    ends = []
    for way, furthest in ((-1, mean - left), (1, right - mean)):
        closing = way * slope < -1e-10
        reaches = np.divide(room, -way * slope, out=np.full(len(room), np.inf), where=closing)
        beyond = active.copy()
        beyond[owners[reaches.argmin()]] ^= True
        ends.append((solution[:count] @ [1, way * max(min(reaches.min(), furthest), 0)], beyond))
    return ends
