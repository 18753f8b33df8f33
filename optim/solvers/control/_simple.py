"""The nearest simple rule: a spread policy whose mix follows a straight line between two points."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ....models.values import Array
from ._best import BestRule
from ._grid import Grid, Points, Size
from ._mixes import Mixes
from ._target import CONTRIBUTION_SQUARED, FUND_SQUARED, Target
from ._year import Actions, LongRun, Year, solving

MEAN_SLACK = 2e-4
"""In deviations. The two means would otherwise fix the period, even where they hardly feel it."""
_FOR_SEARCH, _FOR_RESULT = Size(72, 5, 5, 4), Size(160, 9, 7, 5)
_NARROWEST, _LEAST_FACTOR = 0.5, 1e-3


@dataclass(frozen=True)
class SimpleRule:
    """The liability is 1."""

    factor: float
    gain: float
    ratios: Array
    mixes: Array
    moments: dict[str, float]


class _Family:
    """Simple rules by their coordinates: the factor's logarithm, the rate gain, the two funded
    ratios, and the two mixes. All are scaled to move by about 1."""

    def __init__(
        self, target: Target, mixes: Mixes, given: SimpleRule, terms: tuple[float, float]
    ) -> None:
        self._target, self._mixes, self._given = target, mixes, given
        self._normal_cost, self._reference = terms
        self._along = np.append(0, np.abs(np.diff(mixes.corners, axis=0)).sum(axis=1).cumsum())

    def mix(self, place: Array) -> Array:
        mixes = self._mixes
        if mixes.plane is not None:
            return np.asarray(mixes.corners[0] + place @ mixes.plane)
        return np.array([np.interp(place[0], self._along, one) for one in mixes.corners.T])

    def place(self, mix: Array) -> Array:
        mixes = self._mixes
        if mixes.plane is not None:
            return np.asarray(np.linalg.pinv(mixes.plane.T) @ (mix - mixes.corners[0]))
        places = np.linspace(0, self._along[-1], 200)[:, None]
        return np.asarray(min(places, key=lambda place: float(np.abs(self.mix(place) - mix).sum())))

    def rule(self, point: Array) -> SimpleRule:
        target, given = self._target, self._given
        ratios = target.mean_fund + target.sd_fund * point[2:4]
        ends = np.array([self.mix(place) for place in point[4:].reshape(2, -1)])
        return SimpleRule(given.factor * np.exp(point[0]), given.gain * point[1], ratios, ends, {})

    def year(self, point: Array, points: Points) -> Year:
        rule, target = self.rule(point), self._target
        rates = target.space.rate_loading.sum() * target.state_deviation * points.states[:, None]
        paid = self._normal_cost + rule.factor * (1 - points.funds)
        paid = paid + rule.gain * np.expm1(self._reference - rates)
        along = ((points.funds - rule.ratios[0]) / (rule.ratios[1] - rule.ratios[0])).clip(0, 1)
        mixes = rule.mixes[0] + along[:, None] * (rule.mixes[1] - rule.mixes[0])
        invested = (points.funds + paid - target.benefits).clip(0)
        return Year(points, Actions(invested, np.tile(mixes, (len(points.states), 1, 1))))

    def bounds(self) -> list[tuple[float, float]]:
        target, factor = self._target, self._given.factor
        lowest = max(-target.mean_fund / target.sd_fund, -6)
        places = (
            [(-20.0, 20.0)] * 4 if self._mixes.plane is not None else [(0.0, self._along[-1])] * 2
        )
        speeds = (float(np.log(_LEAST_FACTOR / factor)), float(-np.log(factor)))
        return [speeds, (-10, 10), (lowest, 4), (lowest, 8), *places]

    def room(self, point: Array) -> Array:
        """What must not be negative: the path's width, and each mix's distance from its limits."""
        width = np.array([point[3] - point[2] - _NARROWEST])
        if self._mixes.plane is None:
            return width
        return np.append(width, self._mixes.limits - self.rule(point).mixes @ self._mixes.rows.T)


def simple_rule(
    target: Target, mixes: Mixes, given: SimpleRule, terms: tuple[float, float], best: BestRule
) -> SimpleRule | None:
    """``terms`` are the normal cost, and the reference rate less the mean rate. None if no simple
    rule that meets the constraints is found."""
    family = _Family(target, mixes, given, terms)
    points = Grid(target, _FOR_SEARCH).points()
    reach = np.array([max(-1.5, -0.9 * target.mean_fund / target.sd_fund), 1.0])
    nearest = np.abs(best.funds - target.mean_fund - target.sd_fund * reach[:, None]).argmin(axis=1)
    ends = best.mixes[len(best.states) // 2, nearest]
    found = []
    with solving():
        for pair in (ends, [target.mix] * 2):
            start = np.concatenate([[0.0, 1.0], reach, *map(family.place, pair)])
            point, averages = _climbed(family, points, start)
            if _spare(averages).min() > -2e-4 and family.room(point).min() > -1e-6:
                found.append((averages[CONTRIBUTION_SQUARED], point))
                if averages[CONTRIBUTION_SQUARED] < 1 or mixes.is_held:
                    break
        if not found:
            return None
        point = min(found, key=lambda pair: pair[0])[1]
        fine = Grid(target, _FOR_RESULT).points()
        moments = target.moments(LongRun(family.year(point, fine)).averages)
    return replace(family.rule(point), moments=moments)


def _spare(averages: Array) -> Array:
    """The last two keep the search from unstable rules, whose variances come out negative."""
    means, risk = averages[:FUND_SQUARED], averages[FUND_SQUARED]
    return np.array([*(MEAN_SLACK - means), *(MEAN_SLACK + means), 1 - risk, risk, averages[-1]])


def _climbed(family: _Family, points: Points, start: Array) -> tuple[Array, Array]:
    from scipy.optimize import minimize

    @lru_cache(maxsize=4)
    def run_at(point: tuple[float, ...]) -> LongRun:
        return LongRun(family.year(np.array(point), points))

    def averages(point: Array) -> Array:
        found = run_at(tuple(point)).averages
        is_stable = np.isfinite(found).all() and found[FUND_SQUARED:].min() >= 0
        return found if is_stable else np.full(4, 1e3)

    @lru_cache(maxsize=2)
    def slopes_at(point: tuple[float, ...]) -> Array:
        run, step = run_at(point), 1e-5
        # Backwards where a step forwards would leave the bounds.
        steps = np.where(np.array(point) + step > np.array(family.bounds())[:, 1], -step, step)
        moved = [family.year(point + one, points) for one in np.diag(steps)]
        return np.asarray(
            (np.array([run.averages_near(one) for one in moved]) - run.averages).T / steps
        )

    signs = np.array([_spare(unit) - _spare(0 * unit) for unit in np.eye(4)]).T
    spare = {
        "type": "ineq",
        "fun": lambda x: _spare(averages(x)),
        "jac": lambda x: signs @ slopes_at(tuple(x)),
    }
    limits: Any = [spare, {"type": "ineq", "fun": family.room}]
    search: Any = minimize
    point = search(
        lambda x: averages(x)[CONTRIBUTION_SQUARED],
        start,
        jac=lambda x: slopes_at(tuple(x))[CONTRIBUTION_SQUARED].copy(),
        method="SLSQP",
        bounds=family.bounds(),
        constraints=limits,
        options={"maxiter": 50, "ftol": 1e-6},
    ).x
    return point, averages(point)
