"""Local refinement with SciPy's SLSQP."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....models.values import Array
from ...problems import Candidate, Problem
from ._local_model import LocalModel
from ._scan import total_violation

_ON_BOUND = 1e-10
_MOST_REPAIRS = 6
_WORST = 1e3
# Counted in evaluations.
_BUDGET = 250
_PATIENCE = 25
_RESTING = 8

_NEARLY_MET = 1e-7
_SAME_POINT = 1e-7
_SAME_OPTIMUM = 1e-3
_NEARBY = 0.05


@dataclass(frozen=True)
class Descent:
    """Where one run of the local solver ended."""

    point: Array
    best: Candidate | None
    """The better of its two ends, among those that meet the constraints."""
    settled: bool
    """Whether another run from there would be wasted."""


class _StopError(Exception):
    def __init__(self, point: Array, converged: bool) -> None:
        self.point = point
        self.converged = converged


class _StallGuard:
    """Stops SLSQP, which otherwise spends thousands of evaluations on rounding noise, or on
    constraints that cannot be met."""

    def __init__(self, problem: Problem, start: Array, known: Sequence[Array]) -> None:
        self._problem = problem
        self._known = known
        self._least_violation = np.inf
        self._closest = self._anchor = start
        self._spent = self._idle = self._resting = 0
        self.iterate = start

    def on_evaluation(self, point: Array, excesses: Array) -> None:
        self._spent += 1
        self._idle += 1
        self._resting += 1
        if np.abs(point - self._anchor).max() > _SAME_POINT:
            self._anchor = point.copy()
            self._resting = 0
        violation = float(total_violation(self._problem, excesses))
        if violation < max(0.9 * self._least_violation, _NEARLY_MET):
            self._least_violation = violation
            self._closest = point.copy()
            self._idle = 0
        if self._resting > _RESTING:
            raise _StopError(point.copy(), violation < 1e-5)
        if self._idle > _PATIENCE and self._least_violation > 1e-3:
            raise _StopError(self._closest, False)
        if self._spent > _BUDGET + 10 * len(point):
            raise _StopError(self.iterate, False)

    def on_step(self, point: Array) -> None:
        for optimum in self._known:
            if max(np.abs(end - optimum).max() for end in (point, self.iterate)) < _SAME_OPTIMUM:
                raise _StopError(optimum, True)
        self.iterate = point.copy()


def descend(problem: Problem, start: Array, known: Sequence[Array] = ()) -> Descent:
    """Head for the local optimum, stopping early on the way to one that is ``known``."""
    first = problem.candidate(start)
    if not len(start):
        return Descent(start, first, True)
    model = LocalModel(problem, start)
    if not np.isfinite(model.centre_cost):
        return Descent(start, first, True)
    try:
        end, converged = _slsqp(model, start, _StallGuard(problem, start, known))
    except _StopError as stop:
        end, converged = stop.point, stop.converged
    end = _repair(model, end)
    last = problem.candidate(end)
    travelled = np.abs(end - start).max()
    if last is None:
        return Descent(end, first, bool(travelled < _SAME_POINT))
    noise = 1e-13 * problem.objective.size(last.outcome)
    if first is not None and first.cost < last.cost - noise:
        return Descent(start, first, True)
    gained = np.inf if first is None else first.cost - last.cost
    # SLSQP's scaling and curvature go stale over a long way, so such a run is not the last word.
    return Descent(end, last, bool((converged and travelled < _NEARBY) or gained <= 1e4 * noise))


def settle(problem: Problem, optimum: Array) -> Descent:
    """For a local optimum that is already found, and needs only its rounding put right."""
    model = LocalModel(problem, optimum)
    if model.centre_is_exact:
        return Descent(optimum, Candidate(model.centre, model.centre_cost), True)
    point = _repair(model, optimum)
    if best := problem.candidate(point):
        return Descent(point, best, True)
    return descend(problem, optimum)


def _slsqp(model: LocalModel, start: Array, guard: _StallGuard) -> tuple[Array, bool]:
    from scipy.optimize import Bounds, minimize

    steepest = float(np.abs(model.slopes(start).gradients[0]).max())
    # The floor keeps rounding noise from looking like a slope at a start that is already best.
    unit = max(steepest, 1e-2 * abs(model.centre_cost)) or 1.0

    def cost(point: Array) -> tuple[float, Array]:
        slopes = model.slopes(point)
        guard.on_evaluation(point, slopes.values[1:])
        rise = (slopes.values[0] - model.centre_cost) / unit
        if not np.isfinite(rise):
            return float(np.copysign(_WORST, rise)), np.zeros_like(point)
        return float(np.arcsinh(rise)), slopes.gradients[0] / (unit * np.hypot(1, rise))

    def rows(kind: str, chosen: Any) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda point: -model.slopes(point).values[1:][chosen],
            "jac": lambda point: -model.slopes(point).gradients[1:][chosen],
        }

    constraints: list[Any] = [rows("ineq", ~model.equalities)]
    if equalities := _independent_equalities(model, start):
        constraints.append(rows("eq", equalities))
    if model.problem.space.weights:
        gradient = model.weight_sum_gradient
        constraints.append({"type": "eq", "fun": model.weight_sum_gap, "jac": lambda _: gradient})
    found = minimize(  # type: ignore[call-overload]
        cost,
        start,
        jac=True,
        method="SLSQP",
        bounds=Bounds(*model.bounds),
        constraints=constraints,
        callback=guard.on_step,
        options={"ftol": 1e-12, "maxiter": 1000},
    )
    if not np.isfinite(found.x).all():
        return start, False
    return found.x, bool(found.success)


def _independent_equalities(model: LocalModel, point: Array) -> list[int]:
    """SLSQP fails on equalities that repeat each other. All are checked on the answer."""
    gradients = model.slopes(point).gradients[1:]
    kept = []
    basis = model.weight_sum_gradient
    for index in np.flatnonzero(model.equalities):
        length = np.linalg.norm(gradients[index])
        extended = np.vstack([basis, gradients[index] / (length or 1)])
        if length > 1e-9 and np.linalg.matrix_rank(extended, tol=1e-7) == len(extended):
            basis = extended
            kept.append(int(index))
    return kept


def _repair(model: LocalModel, point: Array) -> Array:
    """Put the point exactly on the bounds it touches, and by Newton steps on its constraints."""
    low, high = model.bounds
    active = model.equalities.copy()
    for attempt in range(_MOST_REPAIRS + 1):
        point = np.where(
            point < low + _ON_BOUND, low, np.where(point > high - _ON_BOUND, high, point)
        )
        slopes = model.slopes(point)
        active |= slopes.values[1:] > 0
        gaps = np.concatenate([slopes.values[1:][active], model.weight_sum_gap(point)])
        free = (low < point) & (point < high)
        if np.abs(gaps).max(initial=0) < 1e-12 or not free.any() or attempt == _MOST_REPAIRS:
            break
        gradients = np.vstack([slopes.gradients[1:][active], model.weight_sum_gradient])
        point = point.copy()
        point[free] -= np.linalg.lstsq(gradients[:, free], gaps, rcond=1e-9)[0].clip(-0.1, 0.1)
    return _with_exact_weight_sum(model, point)


def _with_exact_weight_sum(model: LocalModel, point: Array) -> Array:
    """The point with its weights summing exactly to their total, even where a repair failed."""
    space = model.problem.space
    if not space.weights:
        return point
    point = point.copy()
    weights = point[space.weight_columns]
    low, high = model.bounds[:, space.weight_columns]
    for index in np.argsort(-np.minimum(weights - low, high - weights), kind="stable"):
        gap = weights.sum() - space.weight_total
        if abs(gap) > 1e-15:
            weights[index] = min(max(weights[index] - gap, low[index]), high[index])
    return point
