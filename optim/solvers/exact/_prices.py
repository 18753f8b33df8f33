"""Shadow prices: the Lagrange multipliers of the constraints that bind at an optimum."""

import math
from dataclasses import replace

import numpy as np

from ....engines import Outcome
from ....models.values import Array
from ...problems import Problem
from ._local_model import LocalModel


def shadow_prices(problem: Problem, outcome: Outcome) -> list[float | None]:
    """For each constraint, the change in the least cost per unit rise of its right-hand side.

    A spread period in whole years is held. None means that there is no finite price, as when
    any rise would leave no policy at all.
    """
    space = problem.space
    if space.whole_period and space.period_limits:
        space = space.with_periods(outcome.spread_period, outcome.spread_period)
        problem = replace(problem, space=space)
    binding = [k for k, limit in enumerate(problem.limits) if limit.binds(outcome)]
    prices: list[float | None] = [None if k in binding else 0.0 for k in range(len(problem.limits))]
    point = space.point(outcome)
    if binding and len(point) and math.isfinite(problem.cost(outcome)):
        model = LocalModel(problem, point)
        slopes = model.slopes(point).gradients
        low, high = model.bounds
        walls = np.vstack(
            [-np.eye(len(point))[point <= low + 1e-10], np.eye(len(point))[point >= high - 1e-10]]
        )
        normals = np.vstack([slopes[1:][binding], walls, model.weight_sum_gradient])
        floors = np.zeros(len(normals))
        floors[: len(binding)][model.equalities[binding]] = -np.inf
        floors[len(binding) + len(walls) :] = -np.inf
        for position, index in enumerate(binding):
            # A rise in the right-hand side loosens <= and tightens >=.
            sign = 1.0 if problem.limits[index].sense == ">=" else -1.0
            multiplier = _multiplier(slopes[0], normals, floors, position, sign)
            if multiplier is not None:
                prices[index] = sign * multiplier / model.sizes[index] + 0.0
    return prices[: len(problem.constraints)]


def _multiplier(
    gradient: Array, normals: Array, floors: Array, position: int, sign: float
) -> float | None:
    """Solve gradient + Σ multiplier·normal = 0 for one multiplier.

    Where limits coincide there are many solutions, and the one-sided derivative is the extreme.
    """
    from scipy.linalg import null_space
    from scipy.optimize import linprog, lsq_linear

    unit = float(np.linalg.norm(gradient)) or 1.0
    lengths = np.linalg.norm(normals, axis=1)
    if lengths[position] < 1e-9:
        return None
    columns = (normals / np.maximum(lengths, 1e-9)[:, None]).T
    fit = lsq_linear(columns, -gradient / unit, bounds=(floors, np.inf), method="bvls")
    multipliers, spare = fit.x, null_space(columns, rcond=1e-6)
    if spare.size and np.abs(spare[position]).max() > 1e-6:
        spare[np.abs(spare) < 1e-6] = 0
        signed = floors == 0
        extreme = linprog(
            -sign * spare[position],
            A_ub=-spare[signed],
            b_ub=multipliers[signed],
            bounds=(None, None),
        )
        if not extreme.success:
            return None
        multipliers = multipliers + spare @ extreme.x
    if abs(multipliers[position]) < 1e-9:
        return 0.0
    return float(multipliers[position] * unit / lengths[position])
