"""Functions of the fund and the state: cubic splines in the one, and polynomials in the other.

A spline ends in parabolas, which run on outside the grid. So a quadratic is held exactly, and with
it the first two moments of the fund, however heavy its tail.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....models.values import Array
from ._target import Target

WIDEST_STATE = 5.0
"""In deviations. A state beyond it is taken to be at it."""


@dataclass(frozen=True)
class Size:
    funds: int
    states: int
    state_shocks: int
    own_shocks: int


def normal_points(count: int) -> tuple[Array, Array]:
    points, weights = np.polynomial.hermite_e.hermegauss(count)
    return points, weights / weights.sum()


def fund_nodes(target: Target, count: int) -> Array:
    """From 0 to far above the mean, closest together around it."""
    mean, scale = target.mean_fund, min(target.sd_fund, target.mean_fund / 2)
    top = max(30 * target.sd_fund, min(10 * mean, 100 * target.sd_fund))
    steps = np.linspace(math.asinh(-min(mean / scale, 100)), math.asinh(top / scale), count)
    return np.asarray((mean + scale * np.sinh(steps)).clip(0))


class Grid:
    def __init__(self, target: Target, size: Size) -> None:
        self.target, self.funds = target, fund_nodes(target, size.funds)
        self.widths = np.diff(self.funds)
        self.states: Array = np.zeros(1)
        self.state_shocks, state_chances = normal_points(1)
        own_count = 2 * size.own_shocks + 1
        if target.state_deviation:
            self.states = -WIDEST_STATE * np.cos(np.linspace(0, np.pi, size.states))
            self.state_shocks, state_chances = normal_points(size.state_shocks)
            has_own = np.abs(target.own_covariance).max() > 1e-14
            own_count = size.own_shocks if has_own else 1
        self.own_shocks, own_chances = normal_points(own_count)
        self.chances: Array = np.outer(state_chances, own_chances)

    @cached_property
    def slopes(self) -> Array:
        """The matrix from a spline's values to its slopes."""
        count, widths = len(self.funds), self.widths
        chords = np.diff(np.eye(count), axis=0) / widths[:, None]
        left, right = np.zeros((2, count, count))
        left[0, :2] = left[-1, -2:] = 1
        right[0], right[-1] = 2 * chords[0], 2 * chords[-1]
        inner = np.arange(1, count - 1)
        left[inner, inner - 1], left[inner, inner + 1] = widths[1:], widths[:-1]
        left[inner, inner] = 2 * (widths[1:] + widths[:-1])
        right[inner] = 3 * (widths[1:, None] * chords[:-1] + widths[:-1, None] * chords[1:])
        return np.linalg.solve(left, right)

    def at_states(self, states: Array) -> Array:
        """The weights of the nodes at each of these states, by the barycentric formula."""
        if len(self.states) == 1:
            return np.ones((*states.shape, 1))
        signs = (-1.0) ** np.arange(len(self.states))
        signs[[0, -1]] /= 2
        gaps = states.clip(-WIDEST_STATE, WIDEST_STATE)[..., None] - self.states
        terms = signs / np.where(gaps == 0, 1e-100, gaps)
        return np.asarray(terms / terms.sum(axis=-1, keepdims=True))

    def points(self, funds: Array | None = None, states: Array | None = None) -> "Points":
        """Every pair of these; by default, of the grid's own."""
        states = self.states if states is None else states
        persistence = float(self.target.space.transition.sum())
        shocks = math.sqrt(1 - persistence**2) * self.state_shocks
        next_states = self.at_states(persistence * states[:, None] + shocks)
        return Points(self, self.funds if funds is None else funds, states, next_states)


@dataclass(frozen=True)
class Points:
    grid: Grid
    funds: Array
    states: Array
    next_states: Array
    """By state, its shock, and the grid's node."""
