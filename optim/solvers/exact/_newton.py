"""Newton's method on the optimality conditions, from many starts at once.

A call to the engine costs much the same for one policy as for a thousand. So all the starts of a
search, or of a family of searches, step together. This only shortens the way: a start that does
not converge here is left to SLSQP.
"""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....models.values import Array, Mask
from ...problems import Problem, SearchSpace, shortening
from ._scan import Indices, scaled_excesses

MOST_VALUES = 7
_STEP = 3e-5
_LONGEST_MOVE = 0.2
_CONVERGED_MOVE = 2e-7
_ON_BOUND = 1e-10
_MOST_STEPS = 30
_FREE_STEPS, _USUAL_STEPS = 2, 7
_RECOVERY = 1.3
_MOST_SWAPS = 10
_SAME_START = 2e-3  # A tenth of a square scan's spacing.
_BESIDE = 0.04
_LEAST_CURVE = 1e-4
_TOO_FEW_TO_COMPARE = 24
_MOST_ROOM_USED = 0.75


@dataclass(frozen=True)
class Arrivals:
    points: Array
    converged: Mask
    multipliers: Array
    """For each start and limit, the fall in cost per unit by which its excess may rise."""
    active: Mask
    """For each start, which limits hold it, then which lower and which upper bounds."""


@lru_cache(maxsize=MOST_VALUES)
def _stencil(count: int) -> tuple[Array, list[tuple[int, int]]]:
    pairs, unit = list(itertools.combinations(range(count), 2)), np.eye(count)
    return np.vstack([np.zeros(count), unit, -unit, *(unit[i] + unit[j] for i, j in pairs)]), pairs


def newton(
    problem: Problem, starts: Array, members: Indices, sizes: Array, wanted: Mask
) -> Arrivals:
    """``members`` says which problem of the family each start is for; ``sizes`` has a row for
    each limit and a column for each start. Only the ``wanted`` starts are moved."""
    space = problem.space
    total, count = starts.shape
    limits = len(problem.limits)
    low, high = space.bounds
    # After the limits come the bounds, and then the weights' sum, if there is one.
    linear = np.vstack([-np.eye(count), np.eye(count), space.weight_sum_gradient])
    ends = np.concatenate([-low, high])
    equal = np.array([c.sense == "==" for c in problem.limits] + [False] * 2 * count, dtype=bool)
    if space.weights:
        ends = np.append(ends, space.weight_total)
        equal = np.append(equal, True)
    points = starts.copy()
    converged = np.zeros(total, dtype=bool)
    active = np.tile(equal, (total, 1))
    multipliers = np.zeros((total, len(equal)))
    unit = np.ones(total)
    live = np.flatnonzero(wanted)
    leaders = np.arange(total)
    shares = np.ones(total)
    moves, reach = np.zeros((total, count)), np.full(total, _LONGEST_MOVE)
    normals = np.empty((total, len(equal), count))
    normals[:, limits:] = linear
    minds_pole = problem.has_pole and problem.keep_stable
    for step in range(_MOST_STEPS):
        if not len(live):
            break
        family, here, share = problem.members(members[live]), points[live], shares[live]
        values, slopes, curves = _differences(family, here, sizes[:, live], share)
        if not (np.isfinite(curves).all() and np.isfinite(values).all()):
            sound = np.isfinite(curves).all(axis=(1, 2, 3)) & np.isfinite(values).all(axis=1)
            live, here, share = live[sound], here[sound], share[sound]
            values, slopes, curves = values[sound], slopes[sound], curves[sound]
        if step == 0:
            unit[live] = (
                np.maximum(np.abs(slopes[:, 0]).max(axis=1), 1e-2 * np.abs(values[:, 0])) + 1e-300
            )
            multipliers[live, :limits] = _first_multipliers(values, slopes) / unit[live, None]
            active[live, :limits] |= multipliers[live, :limits] > 0
        scale = 1 / unit[live, None]
        factors = np.concatenate([scale, multipliers[live, :limits]], axis=1)
        normals[: len(live), :limits] = slopes[:, 1:]
        move, found, active[live], solved = _quadratic_step(
            np.einsum("br,brij->bij", factors, curves),
            slopes[:, 0] * scale,
            normals[: len(live)],
            np.concatenate([values[:, 1:], here @ linear.T - ends], axis=1),
            active[live],
            equal,
        )
        # Far from a solution the multipliers say little, and can wreck the curvature.
        multipliers[live] = np.where(solved[:, None], found, 0)
        length = np.abs(move).max(axis=1)
        arrived = solved & (length < _CONVERGED_MOVE * share)
        if step >= _FREE_STEPS:
            most = _LONGEST_MOVE if step < _USUAL_STEPS else _RECOVERY * reach[live]
            reach[live] = _next_reach(most, move, moves[live])
        move *= (reach[live] / np.maximum(length, reach[live]))[:, None]
        # The last limit is stability. Near the pole, its excess is minus the room.
        if minds_pole:
            rise = np.einsum("bi,bi->b", slopes[:, -1], move)
            move, room = _short_of_the_pole(move, rise, -values[:, -1])
            before, shares[live] = shortening(np.array([-values[:, -1], room]))
            # Differences that were long beside the room may have straddled the pole.
            arrived &= share <= 2 * before
        moved = here + move
        points[live] = np.where(
            moved < low + _ON_BOUND, low, np.where(moved > high - _ON_BOUND, high, moved)
        )
        converged[live], moves[live] = arrived, move
        live = live[~arrived & (solved | (step < 3))]
        if len(live) > _TOO_FEW_TO_COMPARE or (len(live) and converged.any()):
            rivals = np.concatenate([np.flatnonzero(converged), live])
            leaders[live] = _first_alike(rivals, members, points, shares)[-len(live) :]
            live = live[leaders[live] == live]
            leaders = leaders[leaders]
    converged &= ~_straddles_a_corner(space, points)
    prices = multipliers[:, :limits] * unit[:, None] / sizes.T
    return Arrivals(points[leaders], converged[leaders], prices[leaders], active[leaders])


def _first_multipliers(values: Array, slopes: Array) -> Array:
    """A guess for the limit that a start is beside, so that the first step follows its curve."""
    normals = slopes[:, 1:]
    lengths = np.maximum(np.linalg.norm(normals, axis=2), 1e-9)
    distances = np.abs(values[:, 1:]) / lengths
    beside = distances <= distances.min(axis=1, keepdims=True, initial=_BESIDE)
    pushes = -np.einsum("bri,bi->br", normals, slopes[:, 0]) / lengths**2
    return np.where(beside & (pushes > 0), pushes, 0.0)


def _next_reach(most: Array | float, move: Array, last: Array) -> Array:
    """The longest move allowed. One that turns back goes at most halfway, which ends a cycle
    about a corner of the path."""
    turns = np.einsum("bi,bi->b", move, last) < 0
    return np.where(turns, np.abs(last).max(axis=1) / 2, np.minimum(most, _LONGEST_MOVE))


def _straddles_a_corner(space: SearchSpace, points: Array) -> Mask:
    """Differences across a corner of the path round off a kink, and so misplace its optimum."""
    if space.path is None:
        return np.zeros(len(points), dtype=bool)
    ends = space.axes[-1].value(points[:, len(space.axes) - 1] + np.array([[-_STEP], [_STEP]]))
    before, after = (space.path.corners[1:-1] @ space.path.means).searchsorted(ends)
    return np.asarray(before != after)


def _first_alike(live: Indices, members: Indices, points: Array, shares: Array) -> Indices:
    """Starts of one problem that have come together go on as the first of them."""
    alone = np.where(shares[live] < 1, live, -1)  # Near a pole, no distance is small.
    keys = np.array([members[live], *np.rint(points[live].T / _SAME_START), alone])
    order = np.lexsort(keys)
    keys, is_first = keys.take(order, axis=1), np.ones(len(live), dtype=bool)
    is_first[1:] = (keys[:, 1:] != keys[:, :-1]).any(axis=0)
    firsts = np.empty_like(live)
    firsts[order] = live[order[is_first]][is_first.cumsum() - 1]
    return firsts


def _short_of_the_pole(move: Array, rise: Array, room: Array) -> tuple[Array, Array]:
    """Moves cut so that each leaves some of its room, and the room that is left."""
    most = _MOST_ROOM_USED * room
    share = np.divide(most, rise, out=np.ones(len(rise)), where=(rise > most) & (room > 0))
    return move * share[:, None], room - rise * share


def _differences(
    problem: Problem, points: Array, sizes: Array, shares: Array
) -> tuple[Array, Array, Array]:
    """Values, slopes and curvatures of the cost and of each scaled excess, by start and row."""
    low, high = problem.space.bounds
    count = points.shape[1]
    offsets, pairs = _stencil(count)
    step = np.minimum(_STEP * shares[:, None] * np.maximum(1, np.abs(points)), (high - low) / 4)
    centre = np.minimum(np.maximum(points, low + step), high - step)
    # The starts run along the last axis, since numpy is slow over a short one.
    width, shift = step.T.copy(), (points - centre).T
    trials = np.empty((count, len(offsets) + 1, len(points)))
    trials[:, :-1] = centre.T[:, None] + offsets.T[..., None] * width[:, None]
    trials[:, -1] = points.T
    outcome = problem.outcome(trials.transpose(1, 2, 0))
    rows = np.concatenate([problem.cost(outcome)[None], scaled_excesses(problem, outcome, sizes)])
    with np.errstate(invalid="ignore", over="ignore"):
        rises = rows[:, 1:-1] - rows[:, :1]
        up, down, both = rises[:, :count], rises[:, count : 2 * count], rises[:, 2 * count :]
        curves, each = np.empty((len(rows), count, count, len(points))), np.arange(count)
        curves[:, each, each] = (up + down) / width**2
        for k, (i, j) in enumerate(pairs):
            mixed = (both[:, k] - up[:, i] - up[:, j]) / (width[i] * width[j])
            curves[:, i, j] = curves[:, j, i] = mixed
        slopes = (up - down) / (2 * width) + (curves * shift).sum(axis=2)
    return rows[:, -1].T, slopes.transpose(2, 0, 1), curves.transpose(3, 0, 1, 2)


def _positive(curves: Array) -> Array:
    """Each symmetric matrix, with its eigenvalues made plainly positive."""
    doubtful: slice | Mask = slice(None)
    if curves.shape[1] == 2 and len(curves) > _TOO_FEW_TO_COMPARE:  # Most are so already.
        first, second = curves[:, 0, 0] - _LEAST_CURVE, curves[:, 1, 1] - _LEAST_CURVE
        doubtful = (first <= 0) | (first * second <= curves[:, 0, 1] ** 2)
    values, vectors = np.linalg.eigh(curves[doubtful])
    sizes = np.maximum(np.abs(values), _LEAST_CURVE)
    curves[doubtful] = (vectors * sizes[:, None]) @ vectors.swapaxes(1, 2)
    return curves


def _quadratic_step(
    curve: Array, slope: Array, normals: Array, gaps: Array, active: Mask, equal: Mask
) -> tuple[Array, Array, Mask, Mask]:
    """The least of each quadratic model under gaps + normals·move ≤ 0, by swapping limits in and
    out one at a time. Also gives its multipliers, its active limits, and whether it was found."""
    total, rows, count = normals.shape
    lengths = np.maximum(np.sqrt(np.einsum("bri,bri->br", normals, normals)), 1e-9)
    normals, gaps = normals / lengths[..., None], gaps / lengths
    # Only curvature along the active limits matters, so make it plainly positive across them.
    held = normals * active[..., None]
    stiffness = 10 * np.abs(curve).max(axis=(1, 2))[:, None] + 1e-3
    system = np.zeros((total, count + rows, count + rows))
    system[:, :count, :count] = _positive(
        curve + stiffness[..., None] * (held.swapaxes(1, 2) @ held)
    )
    pull = slope + stiffness * np.einsum("br,bri->bi", gaps, held)
    give = -1e-13 / np.maximum(lengths, 1)
    system[:, :count, count:] = normals.swapaxes(1, 2)
    system[:, count:, :count] = normals
    diagonal = system.reshape(total, (count + rows) ** 2)[
        :, count * (count + rows + 1) :: count + rows + 1
    ]
    diagonal[:] = give
    sides = -np.concatenate([pull, gaps], axis=1)[..., None]
    # An idle limit's row and column are those of the identity.
    kept = np.concatenate([np.ones((total, count), dtype=bool), active], axis=1)
    active, idle = kept[:, count:], np.eye(count + rows)
    solution, unsettled = np.empty((total, count + rows)), np.arange(total)
    move, multipliers = solution[:, :count], solution[:, count:]
    for _ in range(_MOST_SWAPS):
        used = kept[unsettled, :, None]
        matrix = np.where(used & used.swapaxes(1, 2), system[unsettled], idle)
        try:
            solution[unsettled] = np.linalg.solve(matrix, sides[unsettled] * used)[..., 0]
        except np.linalg.LinAlgError:
            return 0 * slope, 0 * gaps, active, np.zeros(total, dtype=bool)
        excess = gaps + np.einsum("bri,bi->br", normals, move)
        pushing = np.where(equal, 0, multipliers)
        broken = np.where(active, 0, excess)
        drop = np.asarray((pushing < -1e-9).any(axis=1))
        swap = drop | (broken > 1e-12).any(axis=1)
        unsettled = np.flatnonzero(swap)
        if not len(unsettled):
            break
        worst = np.where(drop, pushing.argmin(axis=1), broken.argmax(axis=1))
        active[unsettled, worst[unsettled]] = ~drop[unsettled]
    consistent = (np.abs(excess * active) < 1e-9).all(axis=1)
    return move, multipliers / lengths, active, ~swap & consistent
