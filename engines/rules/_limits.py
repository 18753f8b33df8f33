"""What is paid of the required contribution: the employer's share of it, and the limits."""

import math

import numpy as np

from ...models.policy import rule_values
from ...models.values import Array
from ..core import Case, compiled
from ._loops import clipped, if_by_path, times
from ._step import NO_CHANGE, Line, LinearTerms, PathDecision, PathState, Setup, Step, by_policy


def limit_steps(case: Case) -> list[Step]:
    policy = case.policy
    steps: list[Step] = []
    if policy.share_paid != 1:
        steps.append(PartPaid(policy))
    has_members = case.plan.member_rate is not None and case.contributions is None
    if has_members or rule_values(policy).keys() & set(Limits.keys):
        steps.append(Limits(policy))
    return steps


class PartPaid(Step):
    """The employer pays a share of what the members' contributions leave."""

    keys = ("share_paid",)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        decision.contribution *= self.policy.share_paid
        decision.contribution += (1 - self.policy.share_paid) * self.setup.members[year] * state.pay

    def linear(self) -> LinearTerms | None:
        if self.policy.rate_gain != 0:  # The exact engine adds that term last, and whole.
            return None
        return LinearTerms(_part_paid_line, in_long_run=False)


def _part_paid_line(setup: Setup, line: Line) -> Line:
    share = by_policy(setup.linear.values["share_paid"])
    intercept = share * line.intercept + (1 - share) * setup.members / setup.timing
    return Line(intercept, share * line.factor, cost_share=share * line.cost_share)


class Limits(Step):
    """Holds the total within the collar, the floor and the cap, and the employer at 0 or more."""

    keys = ("last_rate", "largest_step", "cap", "floor")

    def start(self, setup: Setup, state: PathState) -> None:
        policy, years = self.policy, len(setup.years)
        # Only a limit of 0 is allowed with no payroll.
        low = np.full(years, -np.inf) if policy.floor is None else policy.floor * setup.payroll
        high = np.full(years, np.inf) if policy.cap is None else policy.cap * setup.payroll
        if setup.case.plan.member_rate is not None:
            low, high = np.maximum(low, setup.members), np.maximum(high, setup.members)
        self._limits = list(zip(low.tolist(), high.tolist(), strict=True))
        (self._last_rate,) = state.memory.rows(1)
        self._last_rate[:] = policy.last_rate or 0.0
        self._knows_last_rate = policy.last_rate is not None

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        pay = if_by_path(state.pay)
        if self.policy.largest_step is None or not state.payroll:
            _limit(*self._limits[year], pay, decision.contribution)
            return
        step = self.policy.largest_step if self._knows_last_rate else math.inf
        _limit_with_collar(
            *self._limits[year],
            step,
            state.payroll,
            pay,
            self._last_rate,
            decision.contribution,
        )
        self._knows_last_rate = True

    def linear(self) -> LinearTerms | None:
        """The exact engine lets the employer's part go negative, and warns where that matters."""
        return None if rule_values(self.policy).keys() & set(self.keys) else NO_CHANGE


@compiled
def _limit(low: float, high: float, pay: Array | None, contribution: Array) -> None:
    for path in range(len(contribution)):
        level = times(1.0, pay, path)
        contribution[path] = clipped(contribution[path], low * level, high * level)


@compiled
def _limit_with_collar(
    low: float,
    high: float,
    step: float,
    assumed_payroll: float,
    pay: Array | None,
    last_rate: Array,
    contribution: Array,
) -> None:
    for path in range(len(contribution)):
        level = times(1.0, pay, path)
        payroll = assumed_payroll * level
        least, most = (last_rate[path] - step) * payroll, (last_rate[path] + step) * payroll
        collared = clipped(contribution[path], least, most)
        contribution[path] = clipped(collared, low * level, high * level)
        last_rate[path] = contribution[path] * (1 / payroll)
