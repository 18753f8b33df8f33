"""The optima of many problems that differ only in given numbers, with their shadow prices."""

import math
from dataclasses import dataclass

import numpy as np

from ....engines import Outcome
from ....models.values import Array
from ...answers import about_optimum
from ...problems import Problem
from ._prices import shadow_prices
from ._scan import Indices
from ._search import Optima, search_family


@dataclass(frozen=True)
class Solved:
    """Members that are left out, such as infeasible ones, are solved one by one."""

    members: Indices
    outcome: Outcome
    prices: Array
    """By constraint and member, for the cost; NaN where there is no finite price."""
    warnings: list[list[str]]


def solve_family(problem: Problem) -> Solved | None:
    found, space = search_family(problem), problem.space
    if found is None:
        return None
    outcome = found.outcome
    if space.gain_runs_away(outcome):
        return None  # Solving it alone says why there is no optimum.
    prices, is_plain = _multipliers(problem, found)
    each = list(outcome.each())
    for k in np.flatnonzero(~is_plain).tolist():
        own = shadow_prices(problem.members(found.members[k]), each[k])
        prices[:, k] = [math.nan if price is None else price for price in own]
    warnings = [about_optimum(problem.engine.case, space, one) for one in each]
    return Solved(found.members, outcome, prices, warnings)


def _multipliers(problem: Problem, found: Optima) -> tuple[Array, np.ndarray]:
    """Newton's multipliers as prices, and where they are the only ones: that is, where the limits
    that it held are just those that bind, and none repeats another."""
    limits, (low, high) = problem.limits, problem.space.bounds
    points, active = found.arrivals.points[found.rows], found.arrivals.active[found.rows]
    binding = [limit.binds(found.outcome) for limit in limits]
    touched = np.column_stack([*binding, points <= low + 1e-10, points >= high - 1e-10])
    is_plain = (touched == active[:, : touched.shape[1]]).all(axis=1)
    is_plain &= active.sum(axis=1) <= len(low)
    is_plain &= sum(limit.sense == "==" for limit in limits) <= 1
    # A rise in the right-hand side loosens <= and tightens >=.
    signs = [1.0 if limit.sense == ">=" else -1.0 for limit in limits]
    prices = found.arrivals.multipliers[found.rows] * signs * active[:, : len(limits)] + 0.0
    return prices.T[: len(problem.constraints)], is_plain
