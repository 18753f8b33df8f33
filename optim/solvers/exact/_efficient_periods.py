"""The spread periods that lie on a frontier, as intervals."""

import itertools
import math

from ._tracer import Point, Tracer

_WIDE_STEP = 0.2
_MOST_HALVINGS = 18


def efficient_periods(tracer: Tracer) -> list[tuple[float, float]]:
    """For whole years, each interval is a run of consecutive ones."""
    whole = tracer.problem.space.whole_period
    if whole:
        _split_to_consecutive_years(tracer)
        joined = []
    else:
        jumps = set()
        for pair in tracer.joined_pairs():
            if _log_gap(*pair) > _WIDE_STEP:
                jumps |= _find_jump(tracer, *pair)
        joined = [pair for pair in tracer.joined_pairs() if pair[0] not in jumps]
    spans = [(_period(point), _period(point)) for point in tracer.points]
    spans += [(min(map(_period, pair)), max(map(_period, pair))) for pair in joined]
    bridged = 1 if whole else 0
    merged: list[tuple[float, float]] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1] * (1 + 1e-6) + bridged:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged


def _split_to_consecutive_years(tracer: Tracer) -> None:
    for _ in range(_MOST_HALVINGS):
        for left, right in tracer.joined_pairs():
            if abs(_period(left) - _period(right)) > 1:
                tracer.split(left, right)


def _period(point: Point) -> float:
    return float(point.policy.outcome.spread_period)


def _log_gap(one: Point, other: Point) -> float:
    if _period(one) == _period(other):  # Both may be infinite.
        return 0.0
    return abs(math.log(_period(one) / _period(other)))


def _find_jump(tracer: Tracer, left: Point, right: Point) -> set[Point]:
    """The point after which the period jumps, where two branches of the curve cross."""
    for _ in range(_MOST_HALVINGS):
        if _log_gap(left, right) <= _WIDE_STEP or _passes_between(tracer, left, right):
            return set()
        middle = tracer.split(left, right)
        if middle is None or middle in (left, right):
            break
        halves = itertools.pairwise((left, middle, right))
        left, right = max(halves, key=lambda pair: _log_gap(*pair))
    return {left}


def _passes_between(tracer: Tracer, left: Point, right: Point) -> bool:
    """Whether the policy halfway between two others is feasible, and lies between them."""
    space = tracer.problem.space
    halfway = (space.point(left.policy.outcome) + space.point(right.policy.outcome)) / 2
    policy = tracer.problem.candidate(halfway)
    if policy is None:
        return False
    worst = (right.costs[0], left.costs[1])
    costs = tracer.point(policy).costs
    return all(costs[k] <= worst[k] + 1e-7 * tracer.extent[k] for k in (0, 1))
