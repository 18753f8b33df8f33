"""A batched look at the whole search space, to find where to start polishing."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..constraints._constraint import TOLERANCE
from ..engines import Outcome
from ..engines._profile import Profile
from ..engines._surface import Surface
from ..models._plan import Array
from ._problem import Problem, typical_size
from ._rate_gain import gains_to_try
from ._space import SearchSpace

_GRID_SIDES = {0: 1, 1: 401, 2: 49, 3: 17, 4: 9}
_CLOUD_POINTS, _CLOUD_NEIGHBOURS = 2048, 16
_MOST_STARTS, _MOST_POCKETS = 16, 4
_WORST = 60.0

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Start:
    point: Array
    hope: float
    """An optimistic guess at the least cost near the point."""


@lru_cache(maxsize=16)
def design(dimensions: int) -> tuple[Array, Indices]:
    """Points in a unit cube, and a column of each one's neighbours, itself included."""
    if dimensions in _GRID_SIDES:
        side = _GRID_SIDES[dimensions]
        cells = np.array(list(itertools.product(range(side), repeat=dimensions)), dtype=np.intp)
        moves = np.array(list(itertools.product((-1, 0, 1), repeat=dimensions)), dtype=np.intp)
        moves = moves[np.abs(moves).sum(axis=1) <= 2]
        strides = side ** np.arange(dimensions)[::-1]
        return cells / max(side - 1, 1), (cells + moves[:, None]).clip(0, side - 1) @ strides
    # Stretched and clipped, since optima so often lie on faces. The seed is fixed.
    cloud = (1.2 * np.random.default_rng(0).random((_CLOUD_POINTS, dimensions)) - 0.1).clip(0, 1)
    distances = (cloud**2).sum(axis=1) - 2 * cloud @ cloud.T
    return cloud, np.argpartition(distances, _CLOUD_NEIGHBOURS)[:, : _CLOUD_NEIGHBOURS + 1].T


def scaled_excesses(problem: Problem, outcome: Outcome, sizes: list[float]) -> Array:
    """A row for each limit: its excess as a share of its size, compressed where that is large."""
    rows = np.empty((len(sizes), *outcome.shape))
    for row, (limit, size) in enumerate(zip(problem.limits, sizes, strict=True)):
        rows[row] = limit.excess(outcome) / size
    compressed: Array = np.arcsinh(rows).clip(-_WORST, _WORST)
    return compressed


def total_violation(problem: Problem, excesses: Array) -> Array:
    total = np.zeros(excesses.shape[1:])
    for limit, excess in zip(problem.limits, excesses, strict=True):
        total += np.maximum((np.abs(excess) if limit.sense == "==" else excess) - TOLERANCE, 0)
    return total


def best_gains(problem: Problem, profile: Profile) -> tuple[Array, Array, Array]:
    """For each policy of a flat batch: its best rate gain, its cost, and its scaled excesses."""
    plain, limits = profile.at(), problem.space.gain
    sizes = [typical_size(limit, plain) for limit in problem.limits]
    if not limits:
        return np.zeros(()), problem.cost(plain), scaled_excesses(problem, plain, sizes)
    gains = gains_to_try(problem, profile, limits)
    outcome = profile.at(gains := gains.reshape(len(gains), -1))
    costs, excesses = problem.cost(outcome), scaled_excesses(problem, outcome, sizes)
    violation = total_violation(problem, excesses)
    least_broken = violation <= violation.min(axis=0) + TOLERANCE
    best = np.where(least_broken, np.minimum(costs, np.finfo(float).max), np.inf).argmin(axis=0)
    columns = np.arange(len(best))
    return gains[best, columns], costs[best, columns], excesses[:, best, columns]


@lru_cache(maxsize=4)
def _scanned(surface: Surface, space: SearchSpace) -> tuple[Array, Profile]:
    """Kept, since a frontier asks many questions of one space."""
    points = space.spread_out(design(space.scanned_dimensions)[0])
    return points, surface.profile(space.values(points))


def starts(problem: Problem) -> list[Start]:
    """A point in each basin of the scan, the most promising first."""
    space = problem.space
    cube, neighbours = design(space.scanned_dimensions)
    points, profile = _scanned(problem.surface, space)
    gains, costs, excesses = best_gains(problem, profile)
    if space.gain:
        points = np.column_stack([points[:, :-1], gains / space.money])
    costs, excesses = costs.reshape(len(cube)), excesses.reshape(-1, len(cube))
    violation = total_violation(problem, excesses)

    # An equality, or a thin feasible band, passes between the points of any grid.
    steep = 2 * violation <= violation[neighbours].max(axis=0)
    # Neighbours with unlike rate gains can each meet one constraint, far from meeting both.
    close = (costs < np.inf) & (steep if problem.space.gain else True)
    for limit, excess in zip(problem.limits, excesses, strict=True):
        around = excess[neighbours]
        close &= around.min(axis=0) <= TOLERANCE
        if limit.sense == "==":
            close &= around.max(axis=0) >= -TOLERANCE
    feasible = _dips(costs, violation == 0, neighbours)[:_MOST_STARTS]
    near = _dips(costs, close, neighbours)[:_MOST_STARTS]
    # A feasible pocket smaller than a cell shows only as a dip in the violation.
    pockets = _dips(violation, steep & (violation > 0), neighbours, among_all=True)[:_MOST_POCKETS]

    found: list[Start] = []
    for index in dict.fromkeys([*feasible[:1], *near, *feasible[1:], *pockets]):
        around = costs[neighbours[:, index]]
        around = around[np.isfinite(around)]
        hope = around.min() - np.ptp(around) if len(around) > 1 else -np.inf
        if not any(np.allclose(points[index], start.point, rtol=0, atol=1e-9) for start in found):
            found.append(Start(points[index], float(hope)))
    return found if space.scanned_dimensions in _GRID_SIDES else found[: problem.starts_in_a_cloud]


def _dips(
    heights: Array, eligible: NDArray[np.bool_], neighbours: Indices, *, among_all: bool = False
) -> Indices:
    """The eligible points that are lower than their eligible neighbours, lowest first."""
    # Ranks break ties, so that a plateau gives one point and not all of them.
    order = np.argsort(heights if among_all else np.where(eligible, heights, np.inf), kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    dips = eligible & (ranks == ranks[neighbours].min(axis=0))
    lowest_first: Indices = order[dips[order]]
    return lowest_first
