"""Trace the efficient curve of two objectives, by bounding one and minimising the other.

Unlike a weighted sum, that reaches the parts that are not convex. A bound that does not bind
shows that the curve has a gap there.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..objectives import Objective
from ._problem import Candidate, Problem
from ._search import search

# Distances are shares of the frontier's extent in each objective.
_SAME, _STEP_PAST, _SMALLEST_GAP = 1e-7, 1e-6, 1e-4
_FIRST_SEGMENTS, _MOST_PLANS = 16, 3
_STARTS_IN_A_CLOUD = 1


@dataclass(eq=False)
class Point:
    policy: Candidate
    costs: tuple[float, float]
    ends_piece: bool = False


class Tracer:
    """Holds the efficient points found so far, in rising order of the first objective."""

    def __init__(self, problem: Problem, objectives: tuple[Objective, Objective]) -> None:
        self.problem, self.objectives = problem, objectives
        self.points: list[Point] = []
        self.extent = (1.0, 1.0)

    def point(self, policy: Candidate) -> Point:
        first, second = (float(objective.measure(policy.outcome)) for objective in self.objectives)
        return Point(policy, (first, second))

    def bounded(self, axis: int, limit: float) -> Problem:
        """The least of the other objective, with this one at most ``limit``."""
        constraints = [*self.problem.constraints, self.objectives[axis] <= limit]
        return replace(self.problem, objective=self.objectives[1 - axis], constraints=constraints)

    def least(self, axis: int, limit: float, near: Iterable[Point]) -> Point | None:
        problem = replace(self.bounded(axis, limit), starts_in_a_cloud=_STARTS_IN_A_CLOUD)
        found = search(problem, [point.policy.outcome for point in near])
        return self.point(found) if found else None

    def start(self, best: Sequence[Candidate]) -> None:
        """Begin from the best policy for each objective alone."""
        ends = [self.point(policy) for policy in best]
        noise = [
            1e-9 * float(o.size(b.outcome)) for o, b in zip(self.objectives, best, strict=True)
        ]
        extent = [ends[1 - axis].costs[axis] - ends[axis].costs[axis] for axis in (0, 1)]
        for axis in (0, 1):
            if extent[axis] <= noise[axis]:  # The other objective's best is this one's too.
                self.points = [ends[1 - axis]]
                return
        for axis, end in enumerate(list(ends)):  # Break any tie by the other objective.
            rival = self.least(axis, end.costs[axis], [end])
            if rival and rival.costs[1 - axis] < end.costs[1 - axis] - 1e-3 * extent[1 - axis]:
                ends[axis] = rival
        first, second = (max(ends[1 - k].costs[k] - ends[k].costs[k], noise[k]) for k in (0, 1))
        self.extent = (first, second)
        self.points = ends if self.distance(*ends) > 1 else ends[:1]

    def start_discrete(self, policies: Iterable[Candidate]) -> None:
        """Take every policy that there is."""
        for point in sorted(map(self.point, policies), key=lambda point: point.costs):
            if not self.points or point.costs[1] < self.points[-1].costs[1]:
                point.ends_piece = True
                self.points.append(point)
        first, second = np.ptp([point.costs for point in self.points], axis=0)
        self.extent = (first or 1.0, second or 1.0)

    def distance(self, one: Point, other: Point) -> float:
        return math.hypot(*((one.costs[k] - other.costs[k]) / self.extent[k] for k in (0, 1)))

    def add(self, new: Point) -> Point | None:
        """The point as it stands on the curve: itself, its twin, or None if it is beaten."""
        for old in self.points:
            if self.distance(old, new) <= _SAME:
                return old
        if any(_beats(old, new) for old in self.points):
            return None
        kept = [old for old in self.points if not _beats(new, old)]
        self.points = sorted([*kept, new], key=lambda point: point.costs)
        return new

    def split(self, left: Point, right: Point, share: float = 0.5) -> Point | None:
        """The point that share of the way between two others, or None if a gap lies there."""
        spans = [abs(right.costs[k] - left.costs[k]) / self.extent[k] for k in (0, 1)]
        axis = int(spans[1] > spans[0])
        limit = left.costs[axis] + share * (right.costs[axis] - left.costs[axis])
        inside, outside = (left, right) if axis == 0 else (right, left)
        found = self.least(axis, limit, [inside, outside])
        found = found and self.add(found)
        if found is None or limit - found.costs[axis] <= _STEP_PAST * self.extent[axis]:
            return found
        other = 1 - axis
        size = float(self.objectives[other].size(found.policy.outcome))
        step = max(_STEP_PAST * self.extent[other], 1e-8 * size)
        beyond = self.least(other, found.costs[other] - step, [outside])
        beyond = beyond and self.add(beyond)
        if beyond and self.distance(found, beyond) > _SMALLEST_GAP:
            (found if axis == 0 else beyond).ends_piece = True
        return None

    def joined_pairs(self) -> list[tuple[Point, Point]]:
        """Neighbours with no known gap between them."""
        return [pair for pair in itertools.pairwise(self.points) if not pair[0].ends_piece]

    def pieces(self) -> list[list[Point]]:
        pieces: list[list[Point]] = [[]]
        for point in self.points:
            pieces[-1].append(point)
            pieces += [[]] if point.ends_piece else []
        return [piece for piece in pieces if piece]

    def explore(self, budget: int) -> None:
        """Halve the longest stretch until the curve's shape, and its gaps, are known."""
        tried = set[tuple[Point, Point]]()
        for _ in range(budget):
            lengths = {pair: self.distance(*pair) for pair in self.joined_pairs()}
            longest = max(
                lengths.keys() - tried, key=lambda p: (lengths[p], p[0].costs), default=None
            )
            if longest is None or lengths[longest] * _FIRST_SEGMENTS < sum(lengths.values()):
                return
            tried.add(longest)
            self.split(*longest)

    def spread(self, count: int) -> list[Point]:
        """Up to ``count`` points: each piece's ends, and even steps between them."""
        for _ in range(_MOST_PLANS):
            pieces = self.pieces()
            ends = list(dict.fromkeys(end for piece in pieces for end in (piece[0], piece[-1])))
            placed = [self.split(*target) for target in self._targets(pieces, count - len(ends))]
            if len(self.pieces()) == len(pieces):
                break
        wanted = [
            point for point in dict.fromkeys([*ends, *placed]) if point and point in self.points
        ]
        extremes = list(dict.fromkeys([self.points[0], self.points[-1]]))
        chosen = self._furthest(self._furthest(extremes, wanted, count), self.points, count)
        return sorted(chosen, key=lambda point: point.costs)

    def _targets(self, pieces: list[list[Point]], count: int) -> list[tuple[Point, Point, float]]:
        arcs = [
            np.cumsum([0, *itertools.starmap(self.distance, itertools.pairwise(p))]) for p in pieces
        ]
        steps = np.ones(len(pieces), dtype=int)
        for _ in range(count if any(arc[-1] for arc in arcs) else 0):
            steps[np.argmax([arc[-1] / step for arc, step in zip(arcs, steps, strict=True)])] += 1
        targets = []
        for piece, arc, step in zip(pieces, arcs, steps, strict=True):
            for along in np.linspace(0, arc[-1], step + 1)[1:-1]:
                k = int(np.searchsorted(arc, along)) - 1
                targets.append((piece[k], piece[k + 1], (along - arc[k]) / (arc[k + 1] - arc[k])))
        return targets

    def _furthest(self, chosen: list[Point], pool: list[Point], count: int) -> list[Point]:
        """``chosen``, topped up from the pool with the points furthest from it."""
        gaps = {p: min(self.distance(p, c) for c in chosen) for p in pool if p not in chosen}
        while gaps and len(chosen) < count:
            chosen = [*chosen, new := max(gaps, key=gaps.__getitem__)]
            gaps = {p: min(gap, self.distance(p, new)) for p, gap in gaps.items() if p is not new}
        return chosen


def _beats(one: Point, other: Point) -> bool:
    return one.costs[0] <= other.costs[0] and one.costs[1] <= other.costs[1]
