"""The corners of a mean-variance frontier, between which the mix moves in a straight line.

Least squares suggests which limits bind at one mean. The optimality conditions then check that,
give the stretch, and say which limit comes or goes at each end. cvxpy is asked wherever they fail.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....models.values import Array, Mask

_FEASIBLE = 1e-9
_COVERED = 1e-7
_SMALLEST_BLIND_STEP = 1 / 256
_RIDGE = 1e-8

End = tuple[Array, Mask]
"""A mix, and the limits that are likely to bind beyond it."""


@dataclass(frozen=True)
class Programme:
    """Least |root·w + offset|², with equal·w = totals + (0, …, 0, mean) and below·w ≤ caps.

    The first row of ``equal`` sums the weights; ``below`` starts with their lower bounds, then
    their upper ones.
    """

    root: Array
    offset: Array
    equal: Array
    totals: Array
    below: Array
    caps: Array

    @cached_property
    def conditions(self) -> tuple[Array, Array]:
        """The optimality conditions at a mean of 0, if every limit were to bind."""
        normals = np.vstack([self.below, self.equal])
        blank = np.zeros((len(normals),) * 2)
        system = np.block([[self.root.T @ self.root, normals.T], [normals, blank]])
        return system, np.concatenate([-self.root.T @ self.offset, self.caps, self.totals])

    @cached_property
    def solver(self) -> Callable[[float], tuple[Array, Mask] | None]:
        """From a mean to its best mix and the limits that bind there, by cvxpy."""
        import cvxpy as cp

        mix, mean = cp.Variable(self.root.shape[1]), cp.Parameter()
        totals = self.totals + mean * np.eye(len(self.totals))[-1]
        limits: list[Any] = [self.below @ mix <= self.caps, self.equal @ mix == totals]
        risk = cp.sum_squares(self.root @ mix + self.offset) / 2  # type: ignore[attr-defined]
        convex = cp.Problem(cp.Minimize(risk), limits)

        def solve(value: float) -> tuple[Array, Mask] | None:
            mean.value = value
            convex.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)  # type: ignore[no-untyped-call]
            if mix.value is None:
                return None
            return np.asarray(mix.value), limits[0].dual_value > self.caps - self.below @ mix.value

        return solve


def corners_of(programme: Programme) -> Array | None:
    """The mixes between which the frontier is straight, in rising order of mean."""
    p = programme
    means = programme.equal[-1]
    ends = [best for sign in (1, -1) if (best := _least_mix(p, sign * means)) is not None]
    if len(ends) < 2:
        return None
    lowest, highest = (float(means @ end) for end in ends)
    if highest - lowest < 1e-7:
        return None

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
            middle = left + 0.4871 * (right - left)
            found = _straight_stretch(p, _likely_to_bind(p, middle), middle, left, right)
        if not found:
            if (solved := p.solver(middle)) is None:
                continue
            mix, active = solved
            found = _straight_stretch(p, active, middle, left, right)
        if found:
            (first, before), (final, after) = found
            start, end = float(means @ first), float(means @ final)
            corners += [first, final]
            parts = [(left, start, (before, start)), (end, right, (after, end))]
            uncovered += [part for part in parts if part[1] - part[0] > _COVERED * width]
        else:
            corners.append(mix)
            halves = [(left, middle, None), (middle, right, None)]
            uncovered += [
                part for part in halves if part[1] - part[0] > _SMALLEST_BLIND_STEP * width
            ]
    corners.sort(key=lambda corner: float(means @ corner))
    if not corners or means @ corners[0] > lowest + _COVERED * width:
        corners.insert(0, ends[0])
    if means @ corners[-1] < highest - _COVERED * width:
        corners.append(ends[1])
    stacked = np.array(corners)
    distinct: Array = stacked[np.diff(stacked @ means, prepend=-np.inf) > 1e-12]
    return distinct


def _least_mix(p: Programme, costs: Array) -> Array | None:
    """The mix within the limits that has the least costs·w, if there is any."""
    from scipy.optimize import linprog

    count, order = len(costs), costs.argsort()
    mix, high = -p.caps[:count], p.caps[count : 2 * count]
    room = (high - mix)[order]
    mix[order] += (p.totals[0] - mix.sum() - (room.cumsum() - room)).clip(0, room)
    # That fills the cheapest assets first, which is best unless it breaks a group limit.
    gaps = [*(p.below @ mix - p.caps), *np.abs(p.equal @ mix - p.totals)[:-1]]
    if max(gaps) < 1e-12:
        return mix
    found = linprog(costs, p.below, p.caps, p.equal[:-1], p.totals[:-1], bounds=(None, None))
    return np.asarray(found.x) if found.success else None


def _likely_to_bind(p: Programme, mean: float) -> Mask:
    """With a slight ridge this is a least-distance problem, whose dual is non-negative least
    squares."""
    from scipy.optimize import nnls

    count = p.root.shape[1]
    totals = np.append(p.totals[:-1], p.totals[-1] + mean)
    factor = np.linalg.cholesky(p.root.T @ p.root + _RIDGE * np.eye(count))
    normals = np.linalg.solve(factor, np.vstack([p.below, p.equal, -p.equal]).T)
    shift = np.linalg.solve(factor, p.root.T @ p.offset)
    dual = np.vstack([normals, np.concatenate([p.caps, totals, -totals]) + shift @ normals])
    try:
        multipliers = nnls(-dual, np.eye(count + 1)[-1])[0]
    except RuntimeError:  # Out of iterations.
        return np.zeros(len(p.caps), dtype=bool)
    return multipliers[: len(p.caps)] > 0


def _straight_stretch(
    p: Programme, active: Mask, mean: float, left: float, right: float
) -> list[End]:
    """Both ends of the stretch on which the same limits bind, from the optimality conditions.

    They are linear in the mean. Nothing is returned where they are degenerate.
    """
    count = p.root.shape[1]
    kept = np.concatenate([np.ones(count, dtype=bool), active, np.ones(len(p.totals), dtype=bool)])
    system = p.conditions[0][kept][:, kept]
    sides = np.zeros((len(system), 2))
    sides[:, 0] = p.conditions[1][kept]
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
