"""A problem near one point: its values and slopes, taken in one batched call."""

from dataclasses import dataclass

import numpy as np

from ....engines.core import INSTABILITY
from ....models.values import Array
from ...problems import Problem, shortening, typical_size
from ._scan import scaled_excesses

_STEP = 1e-5


@dataclass(frozen=True)
class Slopes:
    """The cost (row 0) and each limit's scaled excess at a point, with their gradients."""

    values: Array
    gradients: Array


class LocalModel:
    """A problem near one point, scaled so that it looks the same in any unit of money."""

    def __init__(self, problem: Problem, centre: Array) -> None:
        self.problem = problem
        self.bounds = problem.space.bounds
        self.weight_sum_gradient = problem.space.weight_sum_gradient
        outcome = self.centre = problem.outcome(centre)
        self.sizes = [float(typical_size(limit, outcome)) for limit in problem.limits]
        room = -outcome.get(INSTABILITY, -1.0) if problem.has_pole else np.ones(())
        self._step = _STEP * shortening(room)
        self.centre_cost = float(problem.cost(outcome))
        self.equalities = np.array([limit.sense == "==" for limit in problem.limits], dtype=bool)
        self._last: tuple[bytes, Slopes] | None = None

    @property
    def centre_is_exact(self) -> bool:
        """Whether the centre meets every limit with no rounding to put right."""
        if self.problem.space.weights:
            return False
        excesses = scaled_excesses(self.problem, self.centre, self.sizes)
        is_near = (np.where(self.equalities, np.abs(excesses), excesses) < 1e-12).all()
        return bool(is_near) and all(limit.is_met(self.centre) for limit in self.problem.limits)

    def slopes(self, point: Array) -> Slopes:
        if self._last is None or self._last[0] != point.tobytes():
            self._last = point.tobytes(), self._differentiate(point.clip(*self.bounds))
        return self._last[1]

    def _differentiate(self, point: Array) -> Slopes:
        """Second-order differences, which turn one-sided at a bound."""
        low, high = self.bounds
        count = len(point)
        step = np.minimum(self._step * np.maximum(1, np.abs(point)), (high - low) / 4)
        first = np.where(point + step > high, -step, step)
        second = np.where((point - step < low) | (point + step > high), 2 * first, -step)
        outcome = self.problem.outcome(
            point + np.vstack([0 * point, np.diag(first), np.diag(second)])
        )
        rows = np.vstack(
            [self.problem.cost(outcome), scaled_excesses(self.problem, outcome, self.sizes)]
        )
        with np.errstate(invalid="ignore"):
            near = (rows[:, 1 : count + 1] - rows[:, :1]) / first
            far = (rows[:, count + 1 :] - rows[:, :1]) / second
            gradients = (near * second - far * first) / (second - first)
        for fallback in (near, far, 0.0):  # A step may have crossed the stability limit.
            gradients = np.where(np.isfinite(gradients), gradients, fallback)
        return Slopes(rows[:, 0], gradients)

    def weight_sum_gap(self, point: Array) -> Array:
        return self.weight_sum_gradient @ point - self.problem.space.weight_total
