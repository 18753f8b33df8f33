"""The global search: scan, polish each basin, and branch on a spread period in whole years."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....constraints import Measurable
from ....engines import Outcome
from ....models.values import Array
from ....objectives import Objective, custom
from ....objectives.sums import GIVEN
from ...problems import (
    Candidate,
    Problem,
    SearchSpace,
    WorstOf,
    is_group_limit,
    where_worst,
    worst_branch,
)
from ._allocation import FEWEST_WEIGHTS, lies_on_path, space_along_path
from ._newton import MOST_VALUES, Arrivals, newton
from ._polish import Descent, descend, settle
from ._scan import Indices, Starts, scan

# A later optimum must win by more than rounding, so that ties fall the same way in any unit.
_TIE = 1e-10
_FOLLOWED, _CLOSE, _MOST_ROUNDS = 3, 0.003, 6
_FAMILY = GIVEN + "family"


def search(problem: Problem, guesses: Sequence[Mapping[str, float]] = ()) -> Candidate | None:
    """The best policy that meets the constraints, if one is found. ``guesses`` are also tried."""
    if isinstance(problem.objective, WorstOf):
        return _search_worst(problem, guesses)
    if len(problem.space.weights) >= FEWEST_WEIGHTS and (along := _along_path(problem)):
        found = search(along, guesses)
        if lies_on_path(problem) and (
            not found or all(c.is_met(found.outcome) for c in problem.limits)
        ):
            return found
        if found:
            guesses = [found.outcome, *guesses]
    if not (problem.space.whole_period and problem.space.period_limits):
        return _search_real(problem, guesses)
    # The optimum over real periods bounds that over whole ones, so the first whole one wins.
    queue: list[tuple[float, int, Problem, Candidate]] = []
    order = itertools.count()
    branches = [problem]
    while True:
        for branch in branches:
            found = _search_real(branch, guesses)
            if found is not None:
                # Among equals take the newest, which is the nearest to being whole.
                heapq.heappush(queue, (found.cost, -next(order), branch, found))
        if not queue:
            return None
        *_, branch, found = heapq.heappop(queue)
        period, limits = found.outcome.spread_period, branch.space.period_limits
        if limits is None or period.is_integer():
            return found
        halves = ((limits[0], math.floor(period)), (math.ceil(period), limits[1]))
        branches = [replace(branch, space=branch.space.with_periods(*half)) for half in halves]


def _search_worst(problem: Problem, guesses: Sequence[Mapping[str, float]]) -> Candidate | None:
    """The least of the worst of some scenarios bounds that of all. So scenarios are added only as
    they turn out worse. Among those, each is made least where it is the worst, which is smooth."""
    rivals = [0]
    if guesses:
        known = problem.outcome(problem.space.point(guesses[0]))
        rivals = [worst_branch(problem.objective, known)]
    while True:
        found = (search(where_worst(problem, own, rivals), guesses) for own in rivals)
        best = min(filter(None, found), key=lambda policy: policy.cost, default=None)
        if best is None:
            return None
        worst = worst_branch(problem.objective, best.outcome)
        if worst in rivals:
            return replace(best, cost=float(problem.cost(best.outcome)))
        rivals.append(worst)
        guesses = [best.outcome, *guesses]


def _along_path(problem: Problem) -> Problem | None:
    space = space_along_path(problem)
    others = [constraint for constraint in problem.constraints if not is_group_limit(constraint)]
    return replace(problem, space=space, constraints=others) if space else None


@dataclass(frozen=True)
class Optima:
    """What Newton's method found for a family of problems."""

    members: Indices
    """Those that are solved. The others need `search`."""
    outcome: Outcome
    arrivals: Arrivals
    rows: Indices
    """Each solved member's place in ``arrivals``."""


def suits_a_family(space: SearchSpace) -> bool:
    is_smooth = not (space.whole_period and space.period_limits)
    return is_smooth and len(space.weights) < FEWEST_WEIGHTS and 0 < len(space.names) <= MOST_VALUES


def search_family(*families: Problem) -> Optima | None:
    """Many problems at once, or None if they are not of a kind that can be.

    Several families must share a space, the names of their given numbers, and the sense and right
    side of each constraint. Their members are numbered on from one family to the next.
    """
    if any(isinstance(family.objective, WorstOf) for family in families):
        return None
    if len(families[0].space.weights) >= FEWEST_WEIGHTS:
        along = [p for family in families if lies_on_path(family) and (p := _along_path(family))]
        return search_family(*along) if len(along) == len(families) else None
    if not suits_a_family(families[0].space):
        return None
    scans, count = [], 0
    for family in families:
        own = scan(family)
        scans.append(replace(own, members=own.members + count))
        count += family.family_size
    problem, starts = _as_one(families), Starts.joined(scans)
    if not len(starts.members):
        return None
    arrivals, costs = _arrive(problem, starts)
    least = np.full(problem.family_size, np.inf)
    np.minimum.at(least, starts.members, costs)
    doubtful = starts.members[np.isinf(costs) & (starts.hopes < least[starts.members])]
    best = np.flatnonzero(
        np.isfinite(costs) & (costs <= (least + _TIE * np.abs(least))[starts.members])
    )
    best = best[~np.isin(starts.members[best], doubtful)]
    members, first = np.unique(starts.members[best], return_index=True)
    if not len(members):
        return None
    rows = best[first]
    return Optima(members, problem.members(members).outcome(arrivals.points[rows]), arrivals, rows)


def _as_one(families: Sequence[Problem]) -> Problem:
    """A family in which each member reads the objective and the constraints of its own."""
    first = families[0]
    if len(families) == 1:
        return first

    def own(options: Sequence[Measurable]) -> Objective:
        def measure(outcome: Outcome) -> Array:
            value: Array = options[0].measure(outcome)
            for k, option in enumerate(options[1:], 1):
                value = np.where(outcome[_FAMILY] == k, option.measure(outcome), value)
            return value

        return custom(measure, "own_objective", vectorized=True)

    constraints = [
        c[0] if all(one is c[0] for one in c) else replace(c[0], left=own([one.left for one in c]))
        for c in zip(*(family.constraints for family in families), strict=True)
    ]
    given = {name: np.concatenate([f.given[name] for f in families]) for name in first.given}
    given[_FAMILY] = np.repeat(np.arange(len(families)), [f.family_size for f in families])
    objective = own([family.objective for family in families])
    return replace(first, objective=objective, constraints=constraints, given=given)


def _arrive(problem: Problem, starts: Starts) -> tuple[Arrivals, Array]:
    """Where each start leads, and its cost: infinite unless it is a checked local optimum."""
    # A start with no hope of beating a feasible point of the scan is not worth the steps.
    bound = np.full(problem.family_size, np.inf)
    np.minimum.at(bound, starts.members, starts.feasible_costs)
    arrivals = newton(
        problem, starts.points, starts.members, starts.sizes, starts.hopes <= bound[starts.members]
    )
    outcome = problem.members(starts.members).outcome(arrivals.points)
    costs, sound = problem.cost(outcome), arrivals.converged.copy()
    for limit in problem.limits:
        sound &= limit.is_met(outcome)
    sound &= costs <= starts.feasible_costs + _TIE * np.abs(costs)
    return arrivals, np.where(sound, costs, np.inf)


def _shortlist(problem: Problem) -> tuple[Descent | None, list[tuple[Array, float]]]:
    """The best local optimum that Newton's method reaches; and the starts from which it reaches
    none, each with its hope."""
    if not problem.space.names:
        return None, [(problem.space.point({}), 0.0)]
    starts = scan(problem)
    listed = list(zip(starts.points, starts.hopes.tolist(), strict=True))
    if len(problem.space.names) > MOST_VALUES or not listed:
        return None, listed
    arrivals, costs = _arrive(problem, starts)
    left = [
        *_best_unfinished(problem, arrivals, costs),
        *itertools.compress(listed, np.isinf(costs)),
    ]
    if np.isinf(costs).all():
        return None, left
    best = int(np.argmax(costs <= costs.min() + _TIE * abs(costs.min())))
    return settle(problem, arrivals.points[best]), left


def _best_unfinished(
    problem: Problem, arrivals: Arrivals, costs: Array
) -> list[tuple[Array, float]]:
    """In a narrow, curved valley Newton's method may come far, and yet not settle."""
    unfinished = arrivals.points[np.isinf(costs)]
    if not len(unfinished):
        return []
    outcome = problem.outcome(unfinished)
    reached = problem.cost(outcome)
    for limit in problem.limits:
        reached = np.where(limit.margin(outcome) >= -_CLOSE * limit.size(outcome), reached, np.inf)
    return [(unfinished[reached.argmin()], -math.inf)] if reached.min() < costs.min() else []


def _search_real(problem: Problem, guesses: Sequence[Mapping[str, float]]) -> Candidate | None:
    """One run of SLSQP from each point that is left; then the best few are followed to the end."""
    arrived, starts = _shortlist(problem)
    best, descents = (arrived.best, [arrived]) if arrived else (None, [])
    for start, hope in starts + [(problem.space.point(g), -math.inf) for g in guesses]:
        if best is None or hope < best.cost:
            known = [found.point for found in descents if found.best and found.settled]
            descents.append(descend(problem, start, known))
            if _better(problem, best, descents[-1].best) is not best:
                descents[-1] = _follow(problem, descents[-1], 1)
                best = descents[-1].best
    descents.sort(key=lambda found: found.best.cost if found.best else math.inf)
    rivals = [
        found
        for found in descents[_FOLLOWED:]
        if best and found.best and found.best.cost - best.cost <= _CLOSE * abs(best.cost)
    ]
    finals = [_follow(problem, found, _MOST_ROUNDS) for found in descents[:_FOLLOWED] + rivals]
    for found in finals:
        best = _better(problem, best, found.best)
    if best and not any(
        f.settled and f.best and _better(problem, f.best, best) is f.best for f in finals
    ):
        return replace(best, settled=False)
    return best


def _follow(problem: Problem, descent: Descent, rounds: int) -> Descent:
    for _ in range(rounds):
        if descent.settled:
            break
        further = descend(problem, descent.point)
        if further.best is None or (descent.best and descent.best.cost < further.best.cost):
            return replace(descent, settled=further.settled or descent.best is None)
        descent = further
    return descent


def _better(problem: Problem, best: Candidate | None, found: Candidate | None) -> Candidate | None:
    if best is None or found is None:
        return best or found
    tie = _TIE * problem.objective.size(found.outcome) if math.isfinite(found.cost) else 0.0
    return found if found.cost < best.cost - tie else best
