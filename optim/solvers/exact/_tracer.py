"""Trace the efficient curve of two objectives, by bounding one and minimising the other.

Unlike a weighted sum, that reaches the parts that are not convex. A bound that does not bind
shows that the curve has a gap there.
"""

import bisect
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....engines.core import rows_of
from ....objectives import Objective
from ....objectives.sums import GIVEN, entry
from ...problems import Candidate, Problem, WorstOf, at_most, furthest, unbeaten
from ._search import search, search_family

# Distances are shares of the frontier's extent in each objective.
_SAME, _STEP_PAST, _SMALLEST_GAP = 1e-7, 1e-6, 1e-4
_FIRST_SEGMENTS, _MOST_ROUNDS, _MOST_EXPLORED, _MOST_PLANS = 20, 8, 200, 3
_HAIR, _TIE = 1e-5, 0.01
_LIMIT = GIVEN + "limit"
_STARTS_IN_A_CLOUD = 1


@dataclass(eq=False)
class Point:
    policy: Candidate
    costs: tuple[float, float]
    ends_piece: bool = False


Target = tuple[Point, Point, float]
"""Two neighbours, and a share of the way between them."""


def _limit(target: Target, axis: int) -> float:
    left, right, share = target
    return left.costs[axis] + share * (right.costs[axis] - left.costs[axis])


class Tracer:
    """Holds the efficient points found so far, in rising order of the first objective."""

    def __init__(self, problem: Problem, objectives: tuple[Objective, Objective]) -> None:
        self.problem, self.objectives = problem, objectives
        self.points: list[Point] = []
        self.extent = (1.0, 1.0)
        self._solved: dict[tuple[int, float], Point | None] = {}

    def point(self, policy: Candidate) -> Point:
        first, second = (float(objective.measure(policy.outcome)) for objective in self.objectives)
        return Point(policy, (first, second))

    def bounded(self, axis: int, limit: float | Objective) -> Problem:
        """The least of the other objective, with this one at most ``limit``."""
        constraints = [*self.problem.constraints, *at_most(self.objectives[axis], limit)]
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
        # A tie shows as a large gain in the other objective for a hair of this one. Both ends
        # are probed for one in the same batch as the first round of `explore`.
        hair = [ends[axis].costs[axis] + _HAIR * extent[axis] for axis in (0, 1)]
        gain = [ends[axis].costs[1 - axis] - _TIE * extent[1 - axis] for axis in (0, 1)]
        steps = [
            _limit((ends[0], ends[1], k / _FIRST_SEGMENTS), 0) for k in range(1, _FIRST_SEGMENTS)
        ]
        probes = self._least_of_many([(0, limit) for limit in (hair[0], gain[1], *steps)])
        for axis, (end, probe, tied) in enumerate(
            zip(ends[:], probes, (gain[0], hair[1]), strict=False)
        ):
            if probe is None or probe.costs[1] < tied:
                rival = self.least(axis, end.costs[axis], [end])
                if rival and rival.costs[1 - axis] < gain[axis]:
                    ends[axis] = rival
        first, second = (max(ends[1 - k].costs[k] - ends[k].costs[k], noise[k]) for k in (0, 1))
        self.extent = (first, second)
        self.points = ends if self.distance(*ends) > 1 else ends[:1]

    def start_discrete(self, policies: Iterable[Candidate]) -> None:
        """Take every policy that there is."""
        points = [self.point(policy) for policy in policies]
        self.points = [points[index] for index in unbeaten([point.costs for point in points])]
        for point in self.points:
            point.ends_piece = True
        first, second = np.ptp([point.costs for point in self.points], axis=0)
        self.extent = (first or 1.0, second or 1.0)

    def distance(self, one: Point, other: Point) -> float:
        (a, b), (c, d) = one.costs, other.costs
        return math.hypot((a - c) / self.extent[0], (b - d) / self.extent[1])

    def add(self, new: Point) -> Point | None:
        """The point as it stands on the curve: itself, its twin, or None if it is beaten."""
        place = bisect.bisect(self.points, new.costs, key=lambda point: point.costs)
        for old in self.points[max(place - 1, 0) : place + 1]:
            if self.distance(old, new) <= _SAME:
                return old
        if place and self.points[place - 1].costs[1] <= new.costs[1]:
            return None
        self.points[place:] = [
            new,
            *(old for old in self.points[place:] if old.costs[1] < new.costs[1]),
        ]
        return new

    def split(self, left: Point, right: Point) -> Point | None:
        """The point halfway between two others, or None if a gap lies there."""
        return self.split_all([(left, right, 0.5)])[0]

    def split_all(self, targets: Sequence[Target]) -> list[Point | None]:
        """For each target, the point that share of the way along, or None if a gap lies there."""
        placed: list[Point | None] = [None] * len(targets)
        axes = [self._longer_axis(left, right) for left, right, _ in targets]
        bounds = [(axis, _limit(target, axis)) for axis, target in zip(axes, targets, strict=True)]
        solved = self._least_of_many(bounds)
        for k in sorted(range(len(targets)), key=axes.__getitem__):
            (axis, limit), (left, right, _) = bounds[k], targets[k]
            ends = (right, left) if axis else (left, right)
            if not self._is_in_gap(axis, limit):
                found = solved[k] or self.least(axis, limit, ends)
                placed[k] = self._place(axis, limit, found and self.add(found), ends[1])
        return placed

    def _longer_axis(self, left: Point, right: Point) -> int:
        first, second = (abs(right.costs[k] - left.costs[k]) / self.extent[k] for k in (0, 1))
        return int(second > first)

    def _least_of_many(self, bounds: Sequence[tuple[int, float]]) -> list[Point | None]:
        """As `least` for each axis and limit, with None where it needs a search of its own."""
        new = sorted(set(bounds) - self._solved.keys())
        self._solved |= dict.fromkeys(new)
        new = [bound for bound in new if not isinstance(self.objectives[1 - bound[0]], WorstOf)]
        families = [
            replace(self.bounded(axis, entry(_LIMIT)), given={_LIMIT: np.array(limits)})
            for axis in (0, 1)
            if (limits := [limit for own, limit in new if own == axis])
        ]
        if families and (found := search_family(*families)):
            # Reading the whole batch works out what is derived once, and not row by row.
            batch = rows_of(found.outcome, range(len(found.members)))
            costs = (
                np.broadcast_to(o.measure(batch), batch.shape).tolist() for o in self.objectives
            )
            for k, outcome, first, second in zip(found.members, batch.each(), *costs, strict=True):
                self._solved[new[k]] = Point(Candidate(outcome, math.nan), (first, second))
        return [self._solved[bound] for bound in bounds]

    def _is_in_gap(self, axis: int, limit: float) -> bool:
        gaps = [pair for pair in itertools.pairwise(self.points) if pair[0].ends_piece]
        return any((one.costs[axis] - limit) * (two.costs[axis] - limit) < 0 for one, two in gaps)

    def _place(self, axis: int, limit: float, found: Point | None, outside: Point) -> Point | None:
        """``found`` if it is on the limit. If not, it ends a piece: find where the next begins."""
        if found is None or limit - found.costs[axis] <= _STEP_PAST * self.extent[axis]:
            return found
        other = 1 - axis
        size = float(self.objectives[other].size(found.policy.outcome))
        step = max(_STEP_PAST * self.extent[other], 1e-8 * size)
        beyond = self.least(other, found.costs[other] - step, [outside])
        beyond = beyond and self.add(beyond)
        if beyond and self.distance(found, beyond) > _SMALLEST_GAP:
            earlier = found if axis == 0 else beyond
            earlier.ends_piece = True
        return None

    def joined_pairs(self) -> list[tuple[Point, Point]]:
        """Neighbours with no known gap between them."""
        return [pair for pair in itertools.pairwise(self.points) if not pair[0].ends_piece]

    def pieces(self) -> list[list[Point]]:
        pieces: list[list[Point]] = [[]]
        for point in self.points:
            pieces[-1].append(point)
            if point.ends_piece:
                pieces.append([])
        return [piece for piece in pieces if piece]

    def explore(self) -> None:
        """Divide the long stretches until the curve's shape, and its gaps, are known."""
        tried = set[tuple[Point, Point]]()
        for _ in range(_MOST_ROUNDS):
            lengths = {pair: self.distance(*pair) for pair in self.joined_pairs()}
            step = sum(lengths.values()) / _FIRST_SEGMENTS
            counts = {
                pair: round(size / step) for pair, size in lengths.items() if pair not in tried
            }
            targets = [
                (*pair, k / count) for pair, count in counts.items() for k in range(1, count)
            ]
            if not targets or len(self.points) > _MOST_EXPLORED:
                return
            tried |= {target[:2] for target in targets}
            self.split_all(targets)

    def spread(self, count: int) -> list[Point]:
        """Up to ``count`` points: each piece's ends, and even steps between them."""
        for _ in range(_MOST_PLANS):
            pieces = self.pieces()
            ends = list(dict.fromkeys(end for piece in pieces for end in (piece[0], piece[-1])))
            placed = self.split_all(self._targets(pieces, count - len(ends)))
            if len(self.pieces()) == len(pieces):
                break
        wanted = [
            point for point in dict.fromkeys([*ends, *placed]) if point and point in self.points
        ]
        extremes = list(dict.fromkeys([self.points[0], self.points[-1]]))
        chosen = self._furthest(self._furthest(extremes, wanted, count), self.points, count)
        return sorted(chosen, key=lambda point: point.costs)

    def _targets(self, pieces: list[list[Point]], count: int) -> list[Target]:
        arcs = [
            np.cumsum([0, *itertools.starmap(self.distance, itertools.pairwise(p))]) for p in pieces
        ]
        steps = np.ones(len(pieces), dtype=int)
        lengths = np.array([arc[-1] for arc in arcs])
        for _ in range(count if lengths.any() else 0):
            steps[(lengths / steps).argmax()] += 1
        targets = []
        for piece, arc, step in zip(pieces, arcs, steps, strict=True):
            for along in np.linspace(0, arc[-1], step + 1)[1:-1]:
                k = int(np.searchsorted(arc, along)) - 1
                targets.append((piece[k], piece[k + 1], (along - arc[k]) / (arc[k + 1] - arc[k])))
        return targets

    def _furthest(self, chosen: list[Point], pool: list[Point], count: int) -> list[Point]:
        """``chosen``, topped up from the pool with the points furthest from it."""
        every = list(dict.fromkeys([*chosen, *pool]))
        if len(every) <= count:
            return every
        costs = np.array([point.costs for point in every]) / self.extent
        return [every[index] for index in furthest(costs, list(range(len(chosen))), count)]
