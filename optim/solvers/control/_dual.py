"""Price the three constraints, find the best rule at those prices, and move the prices.

At given prices the problem has one yearly cost, and policy iteration solves it. Its least average
is concave in the prices, with the constraints' misses as its slopes, so Newton's method climbs it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....models.values import Array
from ._improve import improved
from ._mixes import Mixes
from ._target import CONTRIBUTION_SQUARED, FUND_SQUARED
from ._year import LongRun

_WANTED = np.array([0.0, 0.0, 1.0])
_LEAST_RISK_PRICE = 1e-8
CLOSE_ENOUGH, _FAR = 1e-6, 0.3
_MOST_STEPS, _MOST_SWEEPS = 60, 30


@dataclass(frozen=True)
class Priced:
    """The best rule at these prices of the costs but the last, whose price is 1."""

    prices: Array
    run: LongRun

    def values(self, prices: Array | None = None) -> Array:
        own = np.append(self.prices if prices is None else prices, 1.0)
        return np.asarray(np.tensordot(own, self.run.values, 1))

    @property
    def misses(self) -> Array:
        return np.asarray(self.run.averages[:CONTRIBUTION_SQUARED] - _WANTED)

    @property
    def bound(self) -> float:
        """No rule that meets the constraints has a lower Var C, as a share of the target's."""
        return float(self.run.averages[CONTRIBUTION_SQUARED] + self.prices @ self.misses)

    @property
    def worst_miss(self) -> float:
        """Fund risk that is left unused counts only for what it is worth."""
        misses = np.abs(self.misses)
        if self.misses[FUND_SQUARED] < 0:
            misses[FUND_SQUARED] *= min(10 * self.prices[FUND_SQUARED], 1)
        return float(misses.max())

    @property
    def is_sound(self) -> bool:
        """An unstable rule gives averages too, but a negative variance among them."""
        averages = self.run.averages
        variances = averages[[CONTRIBUTION_SQUARED, FUND_SQUARED]] - averages[:2] ** 2
        return bool(np.isfinite(averages).all() and (variances > -1e-9).all())

    @property
    def is_settled(self) -> bool:
        return self.is_sound and self.worst_miss < 1e-3


def best_at(run: LongRun, prices: Array, mixes: Mixes) -> Priced:
    """By policy iteration, from a rule that is stable."""
    found = Priced(prices, run)
    for _ in range(_MOST_SWEEPS):
        run = found.run
        found = Priced(prices, LongRun(improved(run.year, found.values(), prices, mixes)))
        change = np.abs(found.run.averages - run.averages).max()
        if not change > max(CLOSE_ENOUGH, 1e-2 * found.worst_miss):
            break
    return found


def _responses(found: Priced, mixes: Mixes) -> Array:
    """How fast each miss falls as each price rises."""
    run = found.run

    def averages(prices: Array) -> Array:
        return run.averages_near(improved(run.year, found.values(prices), prices, mixes))[:3]

    base, step = averages(found.prices), 1e-4 * (1 + found.prices[FUND_SQUARED])
    falls = np.array([base - averages(found.prices + step * unit) for unit in np.eye(3)]) / step
    values, vectors = np.linalg.eigh((falls + falls.T) / 2)
    return np.asarray(vectors * np.abs(values) @ vectors.T)


def _next_prices(found: Priced, responses: Array, damping: float) -> Array:
    prices, misses = found.prices, found.misses
    system = responses + damping * np.eye(3)
    step = np.linalg.solve(system, misses)
    least = max(prices[FUND_SQUARED] / 10, _LEAST_RISK_PRICE)
    if prices[FUND_SQUARED] + step[FUND_SQUARED] >= least:
        return np.asarray(prices + step)
    rest = misses - system[FUND_SQUARED] * (least - prices[FUND_SQUARED])
    return np.append(prices[:2] + np.linalg.solve(system[:2, :2], rest[:2]), least)


def _corrected(responses: Array, before: Priced, after: Priced) -> Array:
    """By the BFGS formula, to agree with what a move of the prices did."""
    moved, fall = after.prices - before.prices, before.misses - after.misses
    expected = responses @ moved
    if not (moved @ fall > 0 and moved @ expected > 0):
        return responses
    learnt = np.outer(fall, fall) / (moved @ fall)
    return np.asarray(responses + learnt - np.outer(expected, expected) / (moved @ expected))


def priced_right(
    start: Priced, mixes: Mixes, advance: Callable[[float], None], tolerance: float = CLOSE_ENOUGH
) -> Priced:
    """The best rule at prices that make it meet the constraints, or the nearest that was found."""
    found, damping = best_at(start.run, start.prices, mixes), 1e-3
    responses = None
    for _ in range(_MOST_STEPS):
        advance(found.worst_miss)
        if not found.worst_miss > tolerance or not found.is_sound or found.bound > 1e3:
            break
        if responses is None:
            responses = _responses(found, mixes)
        trial = best_at(found.run, _next_prices(found, responses, damping), mixes)
        if trial.is_sound:
            responses = _corrected(responses, found, trial)
        is_closer = found.worst_miss < 1e-2 and trial.worst_miss < found.worst_miss
        if trial.is_sound and (trial.bound > found.bound or is_closer):
            found, damping = trial, max(damping / 8, 1e-10)
            if found.worst_miss > _FAR:
                responses = None
        elif damping > 1e3:
            break
        else:
            damping = max(8 * damping, 0.1 * np.linalg.eigvalsh(responses)[0])
    return found
