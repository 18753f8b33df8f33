"""The convex frontier of many assets: the least variance at each mean return.

With returns independent from year to year, the moments depend on the weights only through the
mix's mean and variance, and both Var F and Var C rise with that variance. So the many weights
reduce to one position along this frontier. For other returns it is where the search starts.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ....constraints import Constraint
from ....engines.core import INSTABILITY, Engine
from ....models.policy import WEIGHT_PREFIX
from ....objectives import Objective
from ....objectives.metrics import POLICY_VALUES
from ....objectives.sums import PLAN_VALUES, parts
from ...problems import Problem, SearchSpace, WeightPath, difference, is_group_limit
from ._corners import Programme, corners_of

FEWEST_WEIGHTS = 4
"""With fewer, a grid covers every mix."""
_RISES_WITH_RISK = {
    **{
        f"{kind}_{amount}": 1 for kind in ("var", "sd", "cv") for amount in ("fund", "contribution")
    },
    **dict.fromkeys(("mean_fund", "mean_contribution", "max_spread_period_mean"), 0),
    **dict.fromkeys((*POLICY_VALUES, *PLAN_VALUES), 0),
    "max_spread_period": -1,
    INSTABILITY: 1,
}


def lies_on_path(problem: Problem) -> bool:
    """Whether less variance at the same mean can only help, so the path holds the optimum."""

    rises = _RISES_WITH_RISK | dict.fromkeys(problem.given, 0)

    def never_falls(objective: Objective) -> bool:
        return all(
            term.function is None and factor * rises.get(term.name, np.nan) >= 0
            for term, factor in parts(objective)[0].items()
        )

    costs = [problem.objective]
    for constraint in (c for c in problem.constraints if not is_group_limit(c)):
        gap = difference(constraint)
        costs += {"<=": [gap], ">=": [-gap], "==": [gap, -gap]}[constraint.sense]
    return problem.engine.case.space.states == 0 and all(map(never_falls, costs))


def space_along_path(problem: Problem) -> SearchSpace | None:
    """The problem's space with its weights held to the frontier, if there is one to follow."""
    limits = list(filter(is_group_limit, problem.constraints))
    path = weight_path(problem.engine, problem.space, limits)
    return _along(problem.space, path) if path else None


def weight_path(
    engine: Engine, space: SearchSpace, limits: Sequence[Constraint]
) -> WeightPath | None:
    """The frontier within the space's bounds and these limits on groups of assets."""
    held = tuple(
        (name, value) for name, value in space.pinned.items() if name.startswith(WEIGHT_PREFIX)
    )
    return _path(engine, tuple(space.weights.items()), space.weight_total, held, tuple(limits))


@lru_cache(maxsize=8)
def _along(space: SearchSpace, path: WeightPath) -> SearchSpace:
    """The very same object each time, so that its scan is remembered."""
    return space.along(path)


@lru_cache(maxsize=8)
def _path(
    engine: Engine,
    weights: Sequence[tuple[str, tuple[float, float]]],
    total: float,
    held: Sequence[tuple[str, float]],
    limits: Sequence[Constraint],
) -> WeightPath | None:
    case = engine.case
    keys = [WEIGHT_PREFIX + name for name in case.returns.asset_names]
    names, settings = [name for name, _ in weights], case.settings | dict(held)
    fixed = np.array([0.0 if key in names else settings.get(key, 0.0) for key in keys])
    moving = [keys.index(name) for name in names]
    low, high = np.array([ends for _, ends in weights]).T
    equal, totals = [np.ones(len(names))], [total]
    below, caps = [*-np.eye(len(names)), *np.eye(len(names))], [*-low, *high]
    for limit in limits:
        terms, constant = parts(-difference(limit) if limit.sense == ">=" else difference(limit))
        factors = {term.name: factor for term, factor in terms.items()}
        row = np.array([factors.get(key, 0.0) for key in keys])
        scale = np.abs(row).max() or 1.0
        rows, sides = (equal, totals) if limit.sense == "==" else (below, caps)
        rows.append(row[moving] / scale)
        sides.append(-(constant + row @ fixed) / scale)

    shocks = case.space.lasting_shocks
    shocks = shocks / (np.sqrt((shocks**2).sum() / len(keys)) or 1.0)
    means = (case.space.means + (case.space.asset_shocks**2).sum(axis=1) / 2)[moving]
    if np.ptp(means) < 1e-9:
        return None
    means = (means - means.mean()) / np.ptp(means)
    arrays = (shocks[moving].T, fixed @ shocks, [*equal, means], [*totals, 0.0], below, caps)
    programme = Programme(*map(np.array, arrays))
    corners = corners_of(programme)
    if corners is None:
        return None
    mixes = np.where(corners < low + 1e-11, low, np.where(corners > high - 1e-11, high, corners))
    safest = ((mixes @ programme.root.T + programme.offset) ** 2).sum(axis=1).argmin()
    return WeightPath(tuple(names), means, mixes, float(mixes[safest] @ means))
