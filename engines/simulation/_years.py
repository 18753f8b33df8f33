"""A block of paths, taken through the steps of each year. Arrays are by year and then path."""

import threading
from collections.abc import Iterable, Sequence

import numpy as np

from ...models.values import Array
from ..core import Paths
from ..liabilities import Owed, liabilities_of
from ..rules import Market, PathDecision, PathState, Setup, steps_of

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

    def hand_back(self) -> None:
        is_enough = self._used <= len(self._kept)
        _workspace.memory = self._kept if is_enough else np.empty(self._used + 8)


def project(setup: Setup, markets: Iterable[Market], paths: int, in_full: bool = False) -> Paths:
    """Run years 0 to the horizon. The arrays last only until this thread's next projection."""
    schedule, memory, years = setup.schedule, _Memory(paths), len(setup.years)
    liabilities = liabilities_of(setup.case.plan, setup.case.policy)
    steps = steps_of(setup.case, keeps_records=in_full)
    funds, contributions = memory.rows(years + 1), memory.rows(years)
    state = PathState(memory)
    state.gains = memory.ring(max(step.gains_read for step in steps) + 1)
    state.ran_out, state.wiped_out = memory.rows(2)
    funds[0] = setup.case.figures.opening_assets
    state.gains[0] = state.wiped_out[:] = 0.0
    state.ran_out[:] = np.inf
    state.last_contribution, state.mixes = None, None
    state.records = {name: memory.rows(years) for name in liabilities.moves}
    owing = liabilities.start(setup, state)
    for step in steps:
        step.start(setup, state)
    expenses = (setup.expenses * setup.timing).tolist()
    for year, market in enumerate(markets):
        state.market = market
        _take_figures(year, liabilities.value(year, owing, market), liabilities.moves, state)
        state.expenses = expenses[year]
        state.payroll = None if schedule.payroll is None else float(schedule.payroll[year])
        state.assets = state.actuarial_assets = funds[year]
        state.next_assets = funds[year + 1]
        decision = PathDecision(contributions[year], setup.linear.weights)
        for step in steps:
            step.apply(year, state, decision)
        state.last_contribution = decision.contribution
        if year < years - 1:
            liabilities.advance(year, owing, market, decision)
    memory.hand_back()
    return _in_results_money(setup, funds[:-1], contributions, state)


def _take_figures(year: int, owed: Owed, moves: Sequence[str], state: PathState) -> None:
    state.liability, state.normal_cost = owed.liability, owed.normal_cost
    state.benefits, state.pay = owed.benefits, owed.pay
    for name in moves:
        row = state.records[name][year]
        row[:] = getattr(owed, name)  # This costs nothing if they were written in place.
        setattr(state, name, row)


def _in_results_money(setup: Setup, funds: Array, contributions: Array, state: PathState) -> Paths:
    schedule, unit, records = setup.schedule, setup.schedule.unit[:, None], dict(state.records)
    pay = records.pop("pay", None)
    if setup.case.figures.has_yearly_figures:
        for amounts in (funds, contributions, *records.values()):
            amounts *= unit
    payroll, members = setup.payroll[:, None] * unit, setup.members[:, None] * unit
    if pay is not None:
        members = members * pay
        payroll = np.multiply(pay, payroll, out=pay)
    assumed = {
        "liability": schedule.liability[:, None] * unit,
        "normal_cost": (schedule.normal_cost * setup.timing)[:, None] * unit,
        "benefits": (schedule.benefits * setup.timing)[:, None] * unit,
    }
    return Paths(
        fund=funds,
        contribution=contributions,
        ran_out=state.ran_out,
        wiped_out=state.wiped_out > 0,
        payroll=None if schedule.payroll is None else payroll,
        valuation_rate=float(setup.linear.basis.valuation_rate),
        to_nominal=setup.deflator**-setup.years / schedule.unit,
        delay=setup.case.delay,
        mixes=state.mixes,
        members=members,
        **assumed | records,
    )
