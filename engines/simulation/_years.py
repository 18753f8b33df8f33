"""A block of paths, taken through the steps of each year. Arrays are by year and then path."""

import threading
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from ...models.policy import in_turn
from ...models.values import Array
from ..core import Paths
from ..liabilities import (
    INFLATION,
    Owed,
    assumed_purchasing_power,
    liabilities_along,
    liabilities_of,
)
from ..rules import Market, PathDecision, PathState, Setup, steps_of

IN_FULL = ("amortization", "normal_cost", "benefits", "purchasing_power", "increases")
"""What `Paths` holds only if it is asked for."""
_SHARES = ("pay", "member_rate", "purchasing_power")
_workspace = threading.local()


class _Memory:
    """Rows cut from one array that each thread keeps, as fresh memory costs as much as the loop."""

    def __init__(self, paths: int) -> None:
        self._paths = paths
        # Rows that are a power of two apart would compete for the same places in the cache.
        self._width = (paths // 512 + 1) * 512 + 40
        self._kept: Array = getattr(_workspace, "memory", np.empty(0))
        self._used = -self._kept.ctypes.data % 64 // 8  # From the start of a line of the cache.
        _workspace.memory = np.empty(0)  # A user's rule may run a simulation of its own.

    def ring(self, count: int) -> Array:
        start = self._used
        self._used += count * self._width
        if self._used > len(self._kept):
            return np.empty((count, self._width))
        return self._kept[start : self._used].reshape(count, self._width)

    def rows(self, count: int) -> Array:
        return self.ring(count)[:, : self._paths]

    def overwritten(self, count: int) -> Array:
        """Return rows that are all the same row, which then stays in the processor's cache."""
        row = self.rows(1)
        return np.lib.stride_tricks.as_strided(row, (count, self._paths), (0, row.itemsize))

    def hand_back(self) -> None:
        is_enough = self._used <= len(self._kept)
        _workspace.memory = self._kept if is_enough else np.empty(self._used + 8)


def project(
    setup: Setup, markets: Iterable[Market], paths: int, keeps: Collection[str] = ()
) -> Paths:
    """Run years 0 to the horizon. The arrays last only until this thread's next projection.

    ``keeps`` names those of `IN_FULL` that are wanted.
    """
    case, schedule, years = setup.case, setup.schedule, len(setup.years)
    liabilities = liabilities_of(case.plan, case.policy)
    if setup.stress:
        liabilities = liabilities_along(setup.stress.path, case.plan, case.policy)
    steps = steps_of(case, "amortization" in keeps, setup.stress)
    if any(policy.rules for policy in in_turn(case.policy)):  # A user's rule is shown it.
        keeps = (*keeps, "purchasing_power")
    memory = _Memory(paths)
    funds, contributions = memory.rows(years + 1), memory.rows(years)
    funds[0] = case.figures.opening_assets
    state = _opening_state(memory, keeps, max(step.gains_read for step in steps))
    for name in liabilities.moves:
        is_kept = name in keeps or name not in IN_FULL
        state.records[name] = memory.rows(years) if is_kept else memory.overwritten(years)
    owing = liabilities.start(setup, state)
    for step in steps:
        step.start(setup, state)
    expenses = (setup.expenses * setup.timing).tolist()
    inflation = None if case.plan.inflation is None else np.asarray(case.plan.inflation)
    assumed = np.asarray(1 + (case.plan.cola or 0.0)), np.asarray(case.plan.member_rate or 0.0)
    for year, market in enumerate(markets):
        state.market = market
        _take_figures(year, liabilities.value(year, owing, market), liabilities.moves, state)
        state.expenses, state.inflation = expenses[year], market.factors.get(INFLATION, inflation)
        state.payroll = None if schedule.payroll is None else float(schedule.payroll[year])
        state.assets = state.actuarial_assets = funds[year]
        state.next_assets = funds[year + 1]
        decision = PathDecision(contributions[year], setup.linear.weights, *assumed)
        for step in steps:
            step.apply(year, state, decision)
        state.last_contribution = decision.contribution
        if year < years - 1:
            liabilities.advance(year, owing, market, decision)
    memory.hand_back()
    state.records |= {"fund": funds[:-1], "contribution": contributions}
    return _in_results_money(setup, state)


def _opening_state(memory: _Memory, keeps: Collection[str], gains_read: int) -> PathState:
    state = PathState(memory, keeps)
    state.gains = memory.ring(gains_read + 1)
    state.ran_out, state.wiped_out = memory.rows(2)
    state.gains[0] = state.wiped_out[:] = 0.0
    state.ran_out[:] = np.inf
    state.last_contribution = state.mixes = state.increases = None
    state.records = {}
    return state


def _take_figures(year: int, owed: Owed, moves: Sequence[str], state: PathState) -> None:
    state.liability, state.normal_cost = owed.liability, owed.normal_cost
    state.benefits, state.pay = owed.benefits, owed.pay
    state.purchasing_power = owed.purchasing_power
    for name in moves:
        row = state.records[name][year]
        row[:] = getattr(owed, name)  # This costs nothing if they were written in place.
        setattr(state, name, row)


def _in_results_money(setup: Setup, state: PathState) -> Paths:
    plan, schedule, unit = setup.case.plan, setup.schedule, setup.schedule.unit[:, None]
    last = {
        "last_normal_cost": np.atleast_1d(state.normal_cost * schedule.unit[-1]),
        "last_benefits": np.atleast_1d(state.benefits * schedule.unit[-1]),
    }
    figures: dict[str, Any] = _assumed(setup)
    is_scaled = (unit != 1).any()
    for name, values in state.records.items():
        if name in IN_FULL and name not in state.keeps:
            figures[name] = None
        else:
            figures[name] = values
            if is_scaled and name not in _SHARES:
                values *= unit
    if plan.inflation is None:
        figures["purchasing_power"] = None
    if "increases" in state.keeps:
        least = mean = np.full(1, 1 + (plan.cola or 0.0))
        if state.increases is not None:
            least, mean = state.increases[0], state.increases[1] / max(len(unit) - 1, 1)
        figures |= {"least_increase": least, "mean_increase": mean}
    return Paths(
        ran_out=state.ran_out,
        wiped_out=state.wiped_out > 0,
        valuation_rate=float(setup.linear.basis.valuation_rate),
        to_nominal=setup.deflator**-setup.years / schedule.unit,
        delay=setup.case.delay,
        mixes=state.mixes,
        compound_return=lambda: setup.case.compound_return(
            {**setup.linear.values, **setup.case.glide_weights_today()}
        ),
        moving=frozenset("payroll" if name == "pay" else name for name in state.records),
        **figures | last,
    )


def _assumed(setup: Setup) -> dict[str, Array | None]:
    """Return the plan's figures if every assumption is met, as one column of `Paths` each."""
    schedule, unit = setup.schedule, setup.schedule.unit
    figures = {
        "liability": schedule.liability * unit,
        "normal_cost": schedule.normal_cost * setup.timing * unit,
        "benefits": schedule.benefits * setup.timing * unit,
        "assumed_payroll": None if schedule.payroll is None else schedule.payroll * unit,
        "assumed_members": setup.members * unit,
        "assumed_expenses": setup.expenses * setup.timing * unit,
        "interest": (1 - setup.deflator / setup.interest) * setup.timing,
        "member_rate": np.full(len(unit), setup.case.plan.member_rate or 0.0),
        "purchasing_power": assumed_purchasing_power(setup),
    }
    return {name: None if one is None else one[:, None] for name, one in figures.items()}
