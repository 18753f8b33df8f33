"""The pension increase and the members' rate, where a policy's rules set them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models import Cola
from ...models.values import Array
from ..core import Case, compiled
from ._loops import clipped, if_by_path, larger, on_path, times
from ._step import PathDecision, PathState, Setup, Step

_NOTHING_OWED = 1e9
"""The funded ratio of a plan that has paid its last benefit, and so has no cause to cut."""


def cost_sharing_steps(case: Case) -> list[Step]:
    return [] if case.policy.cost_sharing is None else [ShareCost(case.policy)]


def increase_steps(case: Case) -> list[Step]:
    policy = case.policy
    if isinstance(policy.cola, Cola):
        return [ConditionalIncrease(policy)]
    return [] if policy.cola is None else [FixedIncrease(policy)]


class FixedIncrease(Step):
    keys = ("cola",)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        decision.increase = np.asarray(1.0 + self.policy.cola)


class ConditionalIncrease(Step):
    """Grants a share of inflation as far as the funded ratio allows, and cuts or catches up."""

    keys = ("cola",)

    def start(self, setup: Setup, state: PathState) -> None:
        rule = self.policy.cola
        self._full = (rule.share, rule.floor, math.inf if rule.cap is None else rule.cap)
        low, high = rule.funded_ratio or (-1.0, -1.0)  # No funded ratio is this low.
        self._ladder = (low, 1 / max(high - low, 1e-200))
        self._cut = (1 / rule.cut.below, rule.cut.share) if rule.cut else (1.0, 0.0)
        self._factor, self.arrears = state.memory.rows(2)
        self.arrears[:] = 1.0

    def take_over(self, earlier: Sequence[Step]) -> None:
        for step in earlier:
            if isinstance(step, ConditionalIncrease):
                self.arrears = step.arrears

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        assert state.inflation is not None
        rule = (*self._full, *self._ladder, *self._cut)
        _grant(rule, state.inflation, state.assets, state.liability, self._factor)
        if catch_up := self.policy.cola.catch_up:
            rule = (*self._full, 1 / catch_up.above, catch_up.share)
            _catch_up(
                rule, state.inflation, state.assets, state.liability, self.arrears, self._factor
            )
        decision.increase = self._factor


@compiled
def _funded_ratio(assets: Array, liability: Array, path: int) -> Any:
    owed = on_path(liability, path)
    ratio = assets[path] / owed
    return ratio if owed > 0 else _NOTHING_OWED


@compiled
def _grant(
    rule: tuple[float, ...],
    inflation: Array,
    assets: Array,
    liability: Array,
    factors: Array,
) -> None:
    share, floor, cap, low, slope, per_below, cut = rule
    for path in range(len(assets)):
        ratio = _funded_ratio(assets, liability, path)
        full = clipped(share * on_path(inflation, path), floor, cap)
        granted = full * clipped((ratio - low) * slope, 0.0, 1.0)
        factors[path] = (1 + granted) * (1 - cut * larger(1 - ratio * per_below, 0.0))


@compiled
def _catch_up(
    rule: tuple[float, ...],
    inflation: Array,
    assets: Array,
    liability: Array,
    arrears: Array,
    factors: Array,
) -> None:
    share, floor, cap, per_above, spent = rule
    for path in range(len(assets)):
        full = clipped(share * on_path(inflation, path), floor, cap)
        owed = arrears[path] * (1 + full) / factors[path]
        room = 1 + spent * larger(_funded_ratio(assets, liability, path) * per_above - 1, 0.0)
        paid = owed if owed < room else room
        factors[path] *= paid
        arrears[path] = owed / paid


class ShareCost(Step):
    """Moves the members' rate with the total rate that is required, before any limit."""

    keys = ("cost_sharing",)

    def start(self, setup: Setup, state: PathState) -> None:
        rule = self.policy.cost_sharing
        at_nothing = setup.case.plan.member_rate - rule.share * rule.above
        self._rule = (at_nothing, rule.share, rule.min, math.inf if rule.max is None else rule.max)
        (self._rate,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if state.payroll:
            pay = if_by_path(state.pay)
            _share_cost(self._rule, state.payroll, pay, decision.contribution, self._rate)
            decision.member_rate = self._rate


@compiled
def _share_cost(
    rule: tuple[float, ...], payroll: float, pay: Array | None, required: Array, rates: Array
) -> None:
    at_nothing, share, least, most = rule
    for path in range(len(rates)):
        total = required[path] / times(payroll, pay, path)
        rates[path] = clipped(at_nothing + share * total, least, most)


class RecordMembersRate(Step):
    def start(self, setup: Setup, state: PathState) -> None:
        self._rates = state.records["member_rate"] = state.memory.rows(len(setup.years))

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        self._rates[year] = decision.member_rate
