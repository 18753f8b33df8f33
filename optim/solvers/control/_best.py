"""The best of all rules on finer and finer grids, and its table."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ....engines.core import Progress
from ....models.values import Array
from ._dual import CLOSE_ENOUGH, Priced, priced_right
from ._grid import Grid, Points, Size, fund_nodes
from ._improve import improved
from ._mixes import Mixes, held_mix
from ._target import CONTRIBUTION_SQUARED, FUND_SQUARED, Target
from ._year import Actions, LongRun, Year, solving

SIZES = (Size(28, 7, 5, 4), Size(44, 11, 7, 5), Size(72, 17, 11, 7), Size(96, 27, 15, 7))
_WORK = "Finding the best rule"
_SMALL_ERRORS = (0.0, 2e-3, 5e-3, 0.0)
"""For each size, the error at which no finer grid is tried."""
_ROUGH = 5e-4
_TABLE_POINTS = 81
TABLE_STATES = np.linspace(-4, 4, 17)
_STEPS_PER_GRID = 6


@dataclass(frozen=True)
class BestRule:
    """The liability is 1. Its table is by state, which is in deviations, and then by fund."""

    moments: dict[str, float]
    error: float
    """In Var C, as a share of it."""
    edge_share: float
    """Of years, in which the fund is exhausted or is above the grid."""
    funds: Array
    states: Array
    contributions: Array
    mixes: Array


def best_rule(target: Target, mixes: Mixes, progress: Progress) -> BestRule | None:
    """None if no prices are found at which a rule meets the constraints."""
    mixes = _reachable(target, mixes)
    solved: list[Priced] = []
    failures = 0
    with solving():
        for level, size in enumerate(SIZES):
            advance, points = partial(_advance, progress, level), Grid(target, size).points()
            found = None
            if solved:
                found = priced_right(_carried(solved[-1], points, mixes), mixes, advance)
            if found is None or not found.is_settled:
                # The first grid gives only a start and a bound, which hardly feels a small miss.
                tolerance = CLOSE_ENOUGH if level or mixes.is_held else _ROUGH
                found = priced_right(_first(points, mixes), mixes, advance, tolerance)
            if found.is_settled:
                solved.append(found)
            else:
                failures += 1
            if failures > 1 or _error(solved) < _SMALL_ERRORS[level]:
                break
        progress(_WORK, 1, 1)
        return _tabulated(solved[-1], _error(solved), mixes) if solved else None


def _advance(progress: Progress, level: int, miss: float) -> None:
    digits = int(np.clip(np.nan_to_num(-np.log10(miss)), 0, _STEPS_PER_GRID - 1))
    progress(_WORK, level * _STEPS_PER_GRID + digits, len(SIZES) * _STEPS_PER_GRID)


def _reachable(target: Target, mixes: Mixes) -> Mixes:
    """With no state the two means fix the mean return. At an end of its range no price is high
    enough, and only that end's mix will do."""
    if target.state_deviation or mixes.plane is not None:
        return mixes

    def mean_log(mix: Array) -> float:
        return float(target.space.mean_log(mix) + target.space.variance_log(mix) / 2)

    for end in mixes.corners[[0, -1]]:
        if abs(mean_log(end) - mean_log(target.mix)) < 1e-9:
            return held_mix(end)
    return mixes


def _first(points: Points, mixes: Mixes) -> Priced:
    """A rule that is surely stable: it pays most of any deficit at once."""
    target = points.grid.target
    usual = target.mean_fund + target.mean_contribution - target.benefits
    invested = np.tile(usual + 0.3 * (points.funds - target.mean_fund), (len(points.states), 1))
    mix = mixes.least(-target.mix, np.eye(len(target.mix)))
    actions = Actions(invested.clip(0), np.tile(mix, (*invested.shape, 1)))
    return Priced(np.eye(3)[FUND_SQUARED], LongRun(Year(points, actions)))


def _actions_at(found: Priced, funds: Array, states: Array, mixes: Mixes) -> Actions:
    """The best at other points, by the values on its own grid."""
    grid, known = found.run.year.points.grid, found.run.year.actions
    rows = np.abs(states[:, None] - grid.states).argmin(axis=1)
    columns = np.abs(funds[:, None] - grid.funds).argmin(axis=1)
    invested = np.array([np.interp(funds, grid.funds, row) for row in known.invested[rows]])
    nearest = Actions(invested, known.mixes[rows][:, columns])
    year = Year(grid.points(funds, states), nearest)
    return improved(year, found.values(), found.prices, mixes, steps=6).actions


def _carried(found: Priced, points: Points, mixes: Mixes) -> Priced:
    actions = _actions_at(found, points.funds, points.states, mixes)
    return Priced(found.prices, LongRun(Year(points, actions)))


def _error(solved: list[Priced]) -> float:
    """The change between two grids, and what the last misses of the constraints are worth."""
    if len(solved) < 2:
        return math.inf
    rough, fine = solved[-2:]
    variance = float(fine.run.averages[CONTRIBUTION_SQUARED])
    return (abs(rough.bound - fine.bound) + abs(fine.bound - variance)) / max(variance, 1e-4)


def _tabulated(found: Priced, error: float, mixes: Mixes) -> BestRule:
    run, target = found.run, found.run.year.points.grid.target
    decimals = max(3, 2 - math.floor(math.log10(target.sd_fund)))
    funds = np.unique(fund_nodes(target, _TABLE_POINTS).round(decimals))
    states = TABLE_STATES if target.state_deviation else np.zeros(1)
    actions = _actions_at(found, funds, states, mixes)
    is_at_edge = run.year.actions.invested <= 0
    is_at_edge[:, [0, -1]] = True
    return BestRule(
        target.moments(run.averages),
        error,
        abs(float(run.shares[is_at_edge].sum())),
        funds,
        states,
        actions.invested - funds + target.benefits,
        actions.mixes,
    )
