"""Quadratics fitted to the trials around a point, and the best step that they promise."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ....models.values import Array

_MOST_CROSSED = 12
"""With more coordinates than this, the quadratics have no cross terms."""
_RIDGE_ON_SLOPES, _RIDGE_ON_CURVES = 1e-4, 3e-3
# The price of a missed limit. Each figure is scaled to its spread, so true multipliers are near 1.
_PENALTY = 100.0


@dataclass
class Surfaces:
    """The cost, and then each constraint's gap, as functions of a step in radii."""

    levels: Array
    slopes: Array
    curves: Array
    scales: Array
    """What each figure was divided by."""
    errors: Array
    """The typical residual of each, once divided."""

    @classmethod
    def fitted(cls, steps: Array, figures: Array) -> Self:
        size = steps.shape[1]
        rows, columns = np.triu_indices(size) if size <= _MOST_CROSSED else np.diag_indices(size)
        distances = np.sqrt((steps**2).mean(axis=1))
        near = np.argsort(distances, kind="stable")[: 4 * (1 + size + len(rows))]
        steps, figures = steps[near], figures[near]
        weights = 1 / (1 + (distances[near] / 0.7) ** 2) ** 3
        centre = np.average(figures, axis=0, weights=weights)
        spread = np.sqrt(np.average((figures - centre) ** 2, axis=0, weights=weights))
        scales = np.maximum(spread, 1e-9 * np.abs(centre) + 1e-12)
        scales[1:] = np.maximum(scales[1:], 1e-5)
        terms = np.column_stack([np.ones(len(steps)), steps, steps[:, rows] * steps[:, columns]])
        ridge = np.repeat([1e-12, _RIDGE_ON_SLOPES, _RIDGE_ON_CURVES], [1, size, len(rows)])
        # Products are made without BLAS, whose rounding can change with its number of threads.
        normal = np.einsum("p,pi,pj->ij", weights, terms, terms) + np.diag(ridge)
        scaled = (figures - centre) / scales
        fit = np.linalg.solve(normal, np.einsum("p,pi,pk->ik", weights, terms, scaled))
        residuals = scaled - np.einsum("pi,ik->pk", terms, fit)
        curves = np.zeros((figures.shape[1], size, size))
        curves[:, rows, columns] = fit[1 + size :].T
        return cls(
            fit[0] + centre / scales * (np.arange(len(scales)) > 0),
            fit[1 : 1 + size].T,
            curves + curves.transpose(0, 2, 1),
            scales,
            np.sqrt(np.average(residuals**2, axis=0, weights=weights)),
        )

    def at(self, step: Array) -> Array:
        return np.asarray(self.levels + (self.slopes + self.curves @ step / 2) @ step)

    def merit(self, step: Array) -> float:
        figures = self.at(step)
        return float(figures[0] + _PENALTY * figures[1:].max(initial=0))

    def best_step(self, start: Array, low: Array, high: Array, walls: Array, room: Array) -> Array:
        """Within the bounds, with ``walls @ step <= room``. The last unknown is the worst gap."""
        from scipy.optimize import minimize

        start, count = start.clip(low, high), len(self.levels) - 1
        if (low == high).all():
            return start
        slack = np.append(np.ones(count), np.zeros(len(room)))[:, None]

        def cost(x: Array) -> tuple[float, Array]:
            step, bent = x[:-1], self.curves[0] @ x[:-1]
            value = (self.slopes[0] + bent / 2) @ step + x[-1]
            return value, np.append(self.slopes[0] + bent, 1.0)

        def margins(x: Array) -> Array:
            return np.append(x[-1] / _PENALTY - self.at(x[:-1])[1:], room - walls @ x[:-1])

        def gradients(x: Array) -> Array:
            rows = np.vstack([self.slopes[1:] + self.curves[1:] @ x[:-1], walls])
            return np.hstack([-rows, slack / _PENALTY])

        limits: Any = [{"type": "ineq", "fun": margins, "jac": gradients}] if len(slack) else ()
        found = minimize(
            cost,
            np.append(start, _PENALTY * self.at(start)[1:].max(initial=0)),
            jac=True,
            method="SLSQP",
            bounds=[*zip(low, high, strict=True), (0, None)],
            constraints=limits,
            options={"maxiter": 30, "ftol": 1e-5},
        ).x[:-1]
        if not np.isfinite(found).all() or self.merit(found) > self.merit(start):
            return start
        return np.asarray(found.clip(low, high))
