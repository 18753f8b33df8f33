"""Whether other policies are as good as an exact optimum."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...engines import Outcome
from ...models.policy import WEIGHT_PREFIX
from ...models.values import Array, Caution
from ...objectives.sums import parts
from ..problems import Problem, SearchSpace

AS_GOOD = 1e-8
"""Costs tie when they differ by less than this share of `cost_scale`."""
_STEP = 1e-4
# Far above the slope and the curvature of any tie, since a false alarm costs only time.
_LEVEL, _STRAIGHT = 1e-5, 3e-3


def cost_scale(problem: Problem, outcome: Outcome) -> Any:
    """The size of the objective, which is not 0 even where a risk is."""
    least = 1e-3 * problem.space.money
    units = {"money": least, "money squared": least**2}
    floor = sum(
        abs(factor) * units.get(term.metric.metric.unit, 1e-3)
        for term, factor in parts(problem.objective)[0].items()
        if term.metric
    )
    return np.maximum(problem.objective.size(outcome), floor or np.finfo(float).tiny)


def loose_values(problem: Problem, optima: Outcome) -> list[str | None]:
    """For each optimum of a smooth problem or family, a value that may be free to move at no cost.

    There is none if the Lagrangian curves in every direction that the limits with a price leave
    open. That takes one batch of evaluations, and clears nearly every ordinary optimum.
    """
    space = problem.space
    columns = [np.ravel(optima[name]).tolist() for name in space.names]
    rows = zip(*columns, strict=True)
    points = np.array([space.point(dict(zip(space.names, row, strict=True))) for row in rows])
    with np.errstate(all="ignore"):
        slopes, curves = _derivatives(problem, optima, points)
    is_unknown = ~np.isfinite(curves).all(axis=(1, 2, 3))
    slopes[is_unknown], curves[is_unknown] = 0, 0

    same, (low, high) = np.eye(len(space.names)), space.bounds
    total = space.weight_sum_gradient
    within = same - total.T @ total / max(total.sum(), 1)  # Moves that keep the weights' sum.
    at_bound = (points <= low + 1e-9) | (points >= high - 1e-9)
    slope = slopes[:, :1] @ within
    normals = np.concatenate([slopes[:, 1:], at_bound[..., None] * same], axis=1) @ within
    lengths = np.linalg.norm(normals, axis=-1, keepdims=True)
    lengths[lengths < 1e-9] = np.inf
    normals /= lengths
    prices = -(slope @ np.linalg.pinv(normals, rcond=1e-6)).swapaxes(1, 2)
    factors = (prices / lengths)[:, : curves.shape[1] - 1, None]
    curve = curves[:, 0] + (factors * curves[:, 1:]).sum(axis=1)

    # A slope is left over where whole years, or rounding, stopped the search.
    left = slope + (prices * normals).sum(axis=1, keepdims=True)
    pulls = np.concatenate([prices * normals, left], axis=1)
    sizes = np.linalg.norm(pulls, axis=-1, keepdims=True)
    held = pulls / np.where(sizes > _LEVEL, sizes, np.inf)
    free = within - np.linalg.pinv(held, rcond=1e-6) @ held
    bends, ways = np.linalg.eigh(free @ curve @ free + same - free)
    is_flat = np.abs(bends) < _STRAIGHT
    shares = (ways**2 * is_flat[:, None]).sum(axis=-1).round(6)
    found = zip(shares.argmax(axis=1).tolist(), is_flat.any(axis=1).tolist(), strict=True)
    return [space.names[place] if flat else None for place, flat in found]


def _derivatives(problem: Problem, optima: Outcome, points: Array) -> tuple[Array, Array]:
    """By optimum, the gradients and Hessians of the cost and then of each limit, or 0 for a limit
    that does not bind. The steps lead away from the nearer bound."""
    size, (low, high) = points.shape[1], problem.space.bounds
    same = np.eye(size)
    pairs = np.array(list(itertools.combinations_with_replacement(range(size), 2))).T
    moves = np.concatenate([np.zeros((1, size)), same, same[pairs[0]] + same[pairs[1]]])
    steps = np.where(points - low <= high - points, _STEP, -_STEP)[:, None]
    near = problem.members(np.arange(len(points))[:, None]).outcome(points[:, None] + moves * steps)

    def column(values: Any) -> Array:
        return np.reshape(values, (-1, 1))

    rows = [problem.cost(near) / column(cost_scale(problem, optima))]
    for limit in problem.limits:
        excess = limit.excess(near) / np.maximum(column(limit.size(optima)), 1e-300)
        rows.append(np.where(column(limit.binds(optima)), excess, np.zeros(near.shape)))
    heights = np.stack(rows, axis=1)
    rises = heights[..., 1:] - heights[..., :1]
    single, second = rises[..., :size], np.empty((*heights.shape[:2], size, size))
    mixed = rises[..., size:] - single[..., pairs[0]] - single[..., pairs[1]]
    second[..., pairs[0], pairs[1]] = second[..., pairs[1], pairs[0]] = mixed
    slopes = (single - second.diagonal(axis1=2, axis2=3) / 2) / steps
    return slopes, second / (steps[..., None] * steps[..., None, :])


def material_spans(space: SearchSpace, equals: Sequence[Outcome]) -> dict[str, tuple[float, float]]:
    """The least and greatest of each value in which these policies differ enough to matter."""
    spans = {}
    for name in space.names:
        low, high = _span(name, equals)
        least = 0.1 * abs(low)
        if name.startswith("spread_"):  # Very long periods all pay about the same.
            slowest, quickest = _span("spread_factor", equals)
            least = 0.0 if quickest - slowest > 0.05 * abs(slowest) else np.inf
        elif name.startswith(WEIGHT_PREFIX):
            least = 0.02
        elif name == "rate_gain":
            least = 0.02 * space.money
        elif name.endswith(("_rate", "_growth")):
            least = 0.0025
        if high - low > least:
            spans[name] = (low, high)
    return spans


def _span(name: str, outcomes: Sequence[Outcome]) -> tuple[float, float]:
    values = [float(one[name]) for one in outcomes]
    return min(values), max(values)


def about_tie(spans: Mapping[str, tuple[float, float]]) -> Caution:
    ranges = ", and ".join(
        f"{name} from {round(low, 4) + 0.0:.4g} to {round(high, 4) + 0.0:.4g}"
        for name, (low, high) in spans.items()
    )
    return Caution(
        "tie",
        f"The objective does not settle the policy: others are as good, with {ranges}. None of "
        "them has steadier contributions than this one. To choose on other grounds, add to the "
        "objective or the constraints.",
    )
