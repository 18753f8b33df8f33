"""A batched look at the whole search space, to find where to start polishing."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....constraints import TOLERANCE
from ....engines import Outcome
from ....engines.core import INSTABILITY, Engine, Profile
from ....models.values import Array
from ...problems import STABLE, Problem, SearchSpace, typical_size
from ._rate_gain import gains_to_try

_GRID_SIDES = {0: 1, 1: 401, 2: 49, 3: 17, 4: 9}
_CLOUD_POINTS = 2048
_CLOUD_NEIGHBOURS = 16
_MOST_STARTS = 16
_MOST_POCKETS = 4
_WORST = 60.0
_CELLS_AT_ONCE = 64_000

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Starts:
    """Where to start polishing. For each problem of a family, the most promising come first."""

    points: Array
    members: Indices
    hopes: Array
    """An optimistic guess at the least cost near each point."""
    feasible_costs: Array
    """The cost at each point that is feasible, and infinity at the others."""
    sizes: Array
    """The scale of each limit, by row, for each start."""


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


def scaled_excesses(
    problem: Problem, outcome: Outcome, sizes: Sequence[ArrayLike] | Array
) -> Array:
    """A row for each limit: its excess as a share of its size, compressed where that is large."""
    rows = np.empty((len(sizes), *outcome.shape))
    for row, (limit, size) in enumerate(zip(problem.limits, sizes, strict=True)):
        if limit is STABLE:
            excess = limit.excess(_without_repeats(outcome))
        else:
            excess = limit.excess(outcome)
        rows[row] = np.arcsinh(excess / size).clip(-_WORST, _WORST)
    return rows


def _without_repeats(outcome: Outcome) -> Outcome:
    """Stability is the same at every rate gain and for every member, so is worked out once."""
    if INSTABILITY not in outcome or not outcome.shape:
        return outcome
    ratios = outcome[INSTABILITY]
    ratios = ratios[tuple(slice(None) if stride else slice(1) for stride in ratios.strides)]
    return Outcome({INSTABILITY: ratios}, ratios.shape)


def total_violation(problem: Problem, excesses: Array) -> Array:
    total = np.zeros(excesses.shape[1:])
    for limit, excess in zip(problem.limits, excesses, strict=True):
        if limit.sense == "==":
            excess = np.abs(excess)
        total += np.maximum(excess - TOLERANCE, 0)
    return total


def best_gains(problem: Problem, profile: Profile) -> tuple[Array, Array, Array, list[Array]]:
    """For each policy of a batch, its best rate gain, and there its cost and scaled excesses;
    then the scales."""
    plain = profile.at()
    limits = problem.space.gain
    sizes = [typical_size(limit, plain) for limit in problem.limits]
    if not limits:
        return np.zeros(()), problem.cost(plain), scaled_excesses(problem, plain, sizes), sizes
    gains = gains_to_try(problem, profile, limits)
    outcome = profile.at(gains)
    costs = problem.cost(outcome)
    excesses = scaled_excesses(problem, outcome, sizes)
    violation = total_violation(problem, excesses)
    least_broken = violation <= violation.min(axis=0) + TOLERANCE
    ranks = np.where(least_broken, np.minimum(costs, np.finfo(float).max), np.inf)
    least = ranks[0].ravel()
    best = np.arange(ranks[0].size)  # Places in the flattened arrays.
    for k, rank in enumerate(ranks.reshape(len(ranks), -1)[1:], 1):
        lower = np.flatnonzero(rank < least)
        least[lower] = rank[lower]
        best[lower] = lower + k * len(least)
    best = best.reshape(profile.shape)
    chosen = excesses.reshape(len(excesses), gains.size).take(best, axis=1)
    return gains.take(best), costs.take(best), chosen, sizes


@lru_cache(maxsize=4)
def _scanned(engine: Engine, space: SearchSpace) -> tuple[Array, Profile]:
    """Kept, since a frontier asks many questions of one space."""
    points = space.spread_out(design(space.scanned_dimensions)[0])
    return points, engine.profile(space.values(points))


def scan(problem: Problem) -> Starts:
    """A point in each basin of the scan, for each problem of the family."""
    count = max(1, _CELLS_AT_ONCE // len(design(problem.space.scanned_dimensions)[0]))
    everyone = np.arange(problem.family_size)
    parts = [_scan(problem, everyone[first : first + count]) for first in everyone[::count]]
    points, members, hopes, costs, sizes = zip(
        *(vars(part).values() for part in parts), strict=True
    )
    join = np.concatenate
    return Starts(join(points), join(members), join(hopes), join(costs), np.hstack(sizes))


def _scan(problem: Problem, members: Indices) -> Starts:
    """Arrays have a row for each member, and a column for each point."""
    space = problem.space
    neighbours = design(space.scanned_dimensions)[1]
    points, profile = _scanned(problem.engine, space)
    shape = (len(members), len(points))
    given = problem.members(members[:, None]).given
    profile = replace(profile, values={**profile.values, **given}, shape=shape)
    gains, costs, excesses, sizes = best_gains(problem, profile)
    violation = total_violation(problem, excesses)

    # An equality, or a thin feasible band, passes between the points of any grid.
    steep = 2 * violation <= _around(np.maximum, violation, neighbours)
    close = costs < np.inf
    if space.gain:
        # Neighbours with unlike rate gains can each meet one constraint, far from meeting both.
        close = close & steep
    for limit, excess in zip(problem.limits, excesses, strict=True):
        if excess.max() > TOLERANCE:
            close &= _around(np.minimum, excess, neighbours) <= TOLERANCE
        if limit.sense == "==":
            close &= _around(np.maximum, excess, neighbours) >= -TOLERANCE
    feasible_costs = np.where(violation == 0, np.minimum(costs, np.finfo(float).max), np.inf)
    feasible, near = (
        _dips(c, neighbours) for c in (feasible_costs, np.where(close, costs, np.inf))
    )
    # A feasible pocket smaller than a cell shows only as a dip in the violation.
    pockets = _dips(violation, neighbours, steep & (violation > 0))

    most = None if space.scanned_dimensions in _GRID_SIDES else problem.starts_in_a_cloud
    found: list[tuple[int, int]] = []
    for row, (inside, beside, hidden) in enumerate(zip(feasible, near, pockets, strict=True)):
        order = [
            *inside[:1],
            *beside[:_MOST_STARTS],
            *inside[1:_MOST_STARTS],
            *hidden[:_MOST_POCKETS],
        ]
        distinct = list({points[k].tobytes(): k for k in order}.values())
        found += [(row, column) for column in distinct[:most]]
    rows, columns = np.array(found, dtype=np.intp).reshape(-1, 2).T
    around = costs[rows, neighbours[:, columns]]
    finite = np.isfinite(around)
    least = around.min(axis=0, initial=np.inf, where=finite)
    greatest = around.max(axis=0, initial=-np.inf, where=finite)
    hopes = np.full(len(rows), -np.inf)
    np.subtract(2 * least, greatest, out=hopes, where=finite.sum(axis=0) > 1)
    starts = points[columns]
    if space.gain:
        starts[:, -1] = gains[rows, columns] / space.money
    scales = np.array([np.broadcast_to(size, shape)[rows, columns] for size in sizes])
    return Starts(
        starts,
        members[rows],
        hopes,
        feasible_costs[rows, columns],
        scales.reshape(len(sizes), len(rows)),
    )


def _around(extreme: np.ufunc, heights: Array, neighbours: Indices) -> Array:
    if len(neighbours) in (3, 9):  # A line or a square, which shifting covers in fewer steps.
        sides = [_GRID_SIDES[1]] if len(neighbours) == 3 else [_GRID_SIDES[2]] * 2
        cube = heights.reshape(-1, *sides)
        for axis in range(1, cube.ndim):
            before = cube.swapaxes(0, axis)
            cube = cube.copy()
            after = cube.swapaxes(0, axis)
            extreme(after[1:], before[:-1], out=after[1:])
            extreme(after[:-1], before[1:], out=after[:-1])
        return cube.reshape(heights.shape)
    found: Array = heights.take(neighbours[0], axis=1)
    for others in neighbours[1:]:
        extreme(found, heights.take(others, axis=1), out=found)
    return found


def _dips(heights: Array, neighbours: Indices, eligible: ArrayLike = True) -> list[list[int]]:
    """For each row, the eligible points that are lower than their neighbours, lowest first."""
    lowest = (heights < np.inf) & np.asarray(eligible)
    if lowest.any():
        lowest &= heights == _around(np.minimum, heights, neighbours)
    rows, columns = np.divmod(np.flatnonzero(lowest), heights.shape[1])
    own = heights[rows, columns]
    others = neighbours[:, columns]
    # Of equal neighbours only the first counts, so that a plateau gives one point and not all.
    first = ~((heights[rows, others] == own) & (others < columns)).any(axis=0)
    dips: list[list[int]] = [[] for _ in heights]
    for _, row, column in sorted(
        zip(own[first].tolist(), rows[first].tolist(), columns[first].tolist(), strict=True)
    ):
        dips[row].append(column)
    return dips
