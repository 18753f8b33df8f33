"""Rules that are read from a table, by the funded ratio and by the state of the returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...models import InputError
from ...models.economy import SampledReturns
from ...models.values import Array
from ..core import Case, compiled, share_of
from ._loops import clipped, on_path
from ._step import PathDecision, PathState, Setup, Step


def check_state(case: Case, key: str, table: Mapping[str, Any]) -> None:
    space = case.space
    has_forecast = space.states == 1 and len(space.means) == 1
    if "state" not in table or space.short_rate:
        return
    if not has_forecast or isinstance(case.returns, SampledReturns):
        problem = "these returns have no short rate, and no one state, for the rows to follow"
        remedy = "Remove it and give one row, or use three-asset, or arma of order 1"
        raise InputError(problem, remedy, f"policy.{key}.state")


class Lookup:
    """Straight between the points. Outside them, it is carried on or it is flat."""

    def __init__(self, table: Mapping[str, Any], values: Array, carries_on: bool) -> None:
        """``values`` are by output, state and funded ratio."""
        self._ratios = np.array(table["funded_ratio"], dtype=float)
        self._states = np.array(table.get("state", (0.0, 1.0)), dtype=float)
        self._has_state, self._carries_on = "state" in table, carries_on
        shape = (len(values), len(self._states), len(self._ratios))
        self._values = np.broadcast_to(values, shape).astype(float, order="C")

    def fill(self, ratios: Array, state: PathState, out: Array) -> None:
        signal = state.market.signal if self._has_state else np.zeros(())
        assert signal is not None
        _look_up(self._ratios, self._states, self._values, self._carries_on, ratios, signal, out)


class Tabulated(Step):
    """It reads the actuarial value, as any valuation does."""

    keys = ("method", "table", "valuation_interval", "existing_bases")

    def start(self, setup: Setup, state: PathState) -> None:
        table = self.policy.table
        self._lookup = Lookup(
            table,
            np.array([table["contribution"]]).reshape(1, -1, len(table["funded_ratio"])),
            True,
        )
        self.setup, self._timing = setup, setup.timing
        self._shares = np.empty((1, len(state.ran_out)))

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if self.setup.last_valuation[year] == year:
            ratios = share_of(state.actuarial_assets, state.liability, 1.0)
            self._lookup.fill(ratios, state, self._shares)
        np.multiply(
            self._shares[0], state.liability * self._timing[year], out=decision.contribution
        )


@compiled
def _place(points: Array, value: float, carries_on: bool) -> tuple[int, float]:
    """The stretch that a value is on, and how far along it."""
    below = min(max(int(np.searchsorted(points, value, "right")), 1), len(points) - 1) - 1
    width = points[below + 1] - points[below]
    if width <= 0:
        return below, 1.0 if value >= points[below] else 0.0
    along = (value - points[below]) / width
    return below, along if carries_on else clipped(along, 0.0, 1.0)


@compiled
def _look_up(
    ratios: Array,
    states: Array,
    values: Array,
    carries_on: bool,
    ratio: Array,
    state: Array,
    out: Array,
) -> None:
    for path in range(len(ratio)):
        column, across = _place(ratios, ratio[path], carries_on)
        row, down = _place(states, on_path(state, path), carries_on)
        for k in range(len(values)):
            upper = (1 - across) * values[k, row, column] + across * values[k, row, column + 1]
            lower = (1 - across) * values[k, row + 1, column] + across * values[
                k, row + 1, column + 1
            ]
            out[k, path] = upper + down * (lower - upper)
