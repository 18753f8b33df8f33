"""A batched look at the whole search space, to find where to start polishing."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....constraints import TOLERANCE
from ....engines import Outcome
from ....engines.core import INSTABILITY, Engine, Profile
from ....models.values import Array, Mask
from ....objectives.sums import parts
from ...problems import STABLE, Problem, SearchSpace, difference, typical_size
from ._rate_gain import gains_to_try

_GRID_SIDES = {0: 1, 1: 401, 2: 49, 3: 17, 4: 9}
_CLOUD_POINTS = 2048
_CLOUD_NEIGHBOURS = 16
_MOST_STARTS = 16
_MOST_POCKETS = 4
_WORST = 60.0
_HUGE = np.finfo(float).max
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

    @classmethod
    def joined(cls, every: Sequence["Starts"]) -> "Starts":
        *by_start, sizes = zip(*(vars(part).values() for part in every), strict=True)
        points, members, hopes, costs = map(np.concatenate, by_start)
        return cls(points, members, hopes, costs, np.hstack(sizes))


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
        rows[row] = _scaled(excess, size)
    return rows


def _scaled(excess: Array, size: ArrayLike) -> Array:
    scaled: Array = np.minimum(np.maximum(np.arcsinh(np.divide(excess, size)), -_WORST), _WORST)
    return scaled


def _without_repeats(outcome: Outcome) -> Outcome:
    """Stability is the same at every rate gain and for every member, so is worked out once."""
    if INSTABILITY not in outcome or not outcome.shape:
        return outcome
    ratios = outcome[INSTABILITY]
    if all(ratios.strides):
        return outcome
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
    ranks = np.where(least_broken, np.minimum(costs, _HUGE), np.inf)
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
    if _is_ladder(problem):
        return _scan_ladder(problem)
    count = max(1, _CELLS_AT_ONCE // len(design(problem.space.scanned_dimensions)[0]))
    everyone = np.arange(problem.family_size)
    return Starts.joined([_scan(problem, everyone[k : k + count]) for k in everyone[::count]])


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

    steep = 2 * violation <= _around(np.maximum, violation, neighbours)
    close = (costs < np.inf) & _beside_every_limit(problem, excesses, neighbours)
    if space.gain:
        # Neighbours with unlike rate gains can each meet one constraint, far from meeting both.
        close &= steep
    feasible_costs = np.where(violation == 0, np.minimum(costs, _HUGE), np.inf)
    feasible, near = (
        _dips(c, neighbours) for c in (feasible_costs, np.where(close, costs, np.inf))
    )
    # A feasible pocket smaller than a cell shows only as a dip in the violation.
    pockets = _dips(violation, neighbours, steep & (violation > 0))

    rows, columns = _chosen(problem, points, feasible, near, pockets)
    starts = points[columns]
    if space.gain:
        starts[:, -1] = gains[rows, columns] / space.money
    scales = np.array([np.broadcast_to(size, shape)[rows, columns] for size in sizes])
    return Starts(
        starts,
        members[rows],
        _hopes(costs[rows, neighbours[:, columns]]),
        feasible_costs[rows, columns],
        scales.reshape(len(sizes), len(rows)),
    )


def _is_ladder(problem: Problem) -> bool:
    """Whether the members differ only in the cap of the last constraint, as a frontier's do."""
    if problem.space.gain or len(problem.given) != 1 or not problem.constraints:
        return False
    *others, last = problem.constraints
    ((name, caps),) = problem.given.items()
    read = [problem.objective, *map(difference, others)]
    terms = [term for objective in read for term in parts(objective)[0]]
    own = [term for term in parts(difference(last))[0] if term.name != name]
    is_cap = last.sense == "<=" and last.right.name == name and bool(caps.all())
    return is_cap and not any(term.function or term.name == name for term in terms + own)


def _scan_ladder(problem: Problem) -> Starts:
    """The starts that `_scan` would give, in one pass. A point is a dip from the cap that lets it
    in, up to the cap that lets in a cheaper neighbour."""
    neighbours = design(problem.space.scanned_dimensions)[1]
    points, profile = _scanned(problem.engine, problem.space)
    *others, last = problem.constraints
    rest, caps = replace(problem, constraints=others), problem.given[last.right.name].ravel()
    _, costs, excesses, sizes = best_gains(rest, profile)
    broken = total_violation(rest, excesses)
    levels = np.broadcast_to(last.left.measure(profile.at()), costs.shape)
    levels = np.where(np.isnan(levels), np.inf, levels)
    tops = (caps + TOLERANCE * np.abs(caps))[:, None]
    earlier = neighbours < np.arange(len(points))
    rivals = costs[neighbours]
    cheaper = (rivals < costs) | ((rivals == costs) & earlier)

    def dips(entries: Array) -> list[list[int]]:
        exits = np.where(cheaper, entries[neighbours], np.inf).min(axis=0)
        ever = np.flatnonzero(entries < exits)
        ever = ever[costs[ever].argsort(kind="stable")]
        return [ever[row].tolist() for row in (entries[ever] <= tops) & (tops < exits[ever])]

    close = (costs < np.inf) & _beside_every_limit(rest, excesses[:, None], neighbours)
    least = _around(np.minimum, levels[None], neighbours)
    feasible = dips(np.where(broken == 0, levels, np.inf))
    near = dips(np.where(close, least, np.inf)[0])
    pockets = _ladder_pockets(levels, broken, caps, neighbours)

    rows, columns = _chosen(problem, points, feasible, near, pockets)
    is_met = (broken[columns] == 0) & (levels[columns] <= tops[rows, 0])
    scales = [np.broadcast_to(size, costs.shape)[columns] for size in sizes]
    scales.insert(len(others), np.abs(caps)[rows])
    feasible_costs = np.where(is_met, np.minimum(costs[columns], _HUGE), np.inf)
    return Starts(
        points[columns], rows, _hopes(rivals[:, columns]), feasible_costs, np.array(scales)
    )


def _ladder_pockets(
    levels: Array, broken: Array, caps: Array, neighbours: Indices
) -> list[list[int]]:
    """For each cap, the steep dips in the violation. ``broken`` is that of the other limits."""

    def violation(cap: Array, at: Indices) -> Array:
        over = _scaled(levels[at] - cap, np.abs(cap))
        return np.asarray(np.maximum(over - TOLERANCE, 0) + broken[at])

    # No cap makes a dip of a point that a neighbour beats on both counts.
    level, other = levels[neighbours], broken[neighbours]
    ever = np.flatnonzero(~((level <= levels) & (other < broken)).any(axis=0))
    ever = ever[~((level < levels) & (other == 0)).any(axis=0)[ever]]
    steepest = levels[neighbours[:, ever]].max(axis=0), other[:, ever].max(axis=0)
    own, cap = violation(caps[:, None], ever), caps[:, None]
    most = np.maximum(_scaled(steepest[0] - cap, np.abs(cap)), 0) + steepest[1]
    rows, places = np.nonzero((own > 0) & (2 * own <= most))
    columns, own = ever[places], own[rows, places]
    around = violation(caps[rows], neighbours[:, columns])
    lower = (around < own) | ((around == own) & (neighbours[:, columns] < columns))
    kept = ~lower.any(axis=0) & (2 * own <= around.max(axis=0))
    return _lowest_first(own[kept], rows[kept], columns[kept], len(caps))


def _beside_every_limit(problem: Problem, excesses: Array, neighbours: Indices) -> Mask:
    """An equality, or a thin feasible band, passes between the points of any grid."""
    close = np.ones(excesses.shape[1:], dtype=bool)
    for limit, excess in zip(problem.limits, excesses, strict=True):
        close &= _around(np.logical_or, excess <= TOLERANCE, neighbours)
        if limit.sense == "==":
            close &= _around(np.logical_or, excess >= -TOLERANCE, neighbours)
    return close


def _chosen(problem: Problem, points: Array, *dips: list[list[int]]) -> Indices:
    """The row and column of each start, from the feasible dips, the near ones and the pockets."""
    most = None if problem.space.scanned_dimensions in _GRID_SIDES else problem.starts_in_a_cloud
    found: list[tuple[int, int]] = []
    for row, (inside, beside, hidden) in enumerate(zip(*dips, strict=True)):
        order = [
            *inside[:1],
            *beside[:_MOST_STARTS],
            *inside[1:_MOST_STARTS],
            *hidden[:_MOST_POCKETS],
        ]
        distinct = list({points[k].tobytes(): k for k in order}.values())
        found += [(row, column) for column in distinct[:most]]
    return np.array(found, dtype=np.intp).reshape(-1, 2).T


def _hopes(around: Array) -> Array:
    """From a column of the costs around each start."""
    finite = np.isfinite(around)
    least = around.min(axis=0, initial=np.inf, where=finite)
    greatest = around.max(axis=0, initial=-np.inf, where=finite)
    hopes = np.full(len(least), -np.inf)
    np.subtract(2 * least, greatest, out=hopes, where=finite.sum(axis=0) > 1)
    return hopes


def _around(extreme: np.ufunc, heights: NDArray[Any], neighbours: Indices) -> NDArray[Any]:
    if len(neighbours) in (3, 9):  # A line or a square, which shifting covers in fewer steps.
        side = _GRID_SIDES[1 if len(neighbours) == 3 else 2]
        flat = heights.ravel()
        for stride in (1,) if len(neighbours) == 3 else (1, side):
            pairs = extreme(flat[:-stride], flat[stride:])
            before, flat = flat.reshape(-1, side, stride), np.empty_like(flat)
            extreme(pairs[:-stride], pairs[stride:], out=flat[stride:-stride])
            after = flat.reshape(before.shape)  # The shifts ran over each edge.
            extreme(before[:, 0], before[:, 1], out=after[:, 0])
            extreme(before[:, -1], before[:, -2], out=after[:, -1])
        return flat.reshape(heights.shape)
    found: NDArray[Any] = heights.take(neighbours[0], axis=1)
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
    return _lowest_first(own[first], rows[first], columns[first], len(heights))


def _lowest_first(heights: Array, rows: Indices, columns: Indices, count: int) -> list[list[int]]:
    dips: list[list[int]] = [[] for _ in range(count)]
    for _, row, column in sorted(
        zip(heights.tolist(), rows.tolist(), columns.tolist(), strict=True)
    ):
        dips[row].append(column)
    return dips
