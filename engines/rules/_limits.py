"""What is paid of the required contribution: the employer's share of it, and the limits."""

import math

import numpy as np

from ...models.policy import NORMAL_COST, rule_values
from ...models.values import Array
from ..core import Case, compiled
from ._loops import clipped, if_by_path, times
from ._step import (
    NO_CHANGE,
    Line,
    LinearTerms,
    PathDecision,
    PathState,
    Setup,
    Step,
    Stress,
    by_policy,
)


def limit_steps(case: Case, stress: Stress | None) -> list[Step]:
    policy = case.policy
    steps: list[Step] = []
    if policy.share_paid != 1 or (stress and stress.path.share_paid):
        steps.append(PartPaid(policy))
    has_members = case.plan.member_rate is not None and case.contributions is None
    if has_members or rule_values(policy).keys() & set(Limits.keys):
        steps.append(Limits(policy))
    if stress and stress.held:
        steps.append(Held(policy))
    return steps


class PartPaid(Step):
    """The employer pays a share of what the members' contributions leave."""

    keys = ("share_paid",)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        stated = self.setup.stress.path.share_paid if self.setup.stress else ()
        share = stated[year] if year < len(stated) else self.policy.share_paid
        _pay_part(share, state, decision)

    def linear(self) -> LinearTerms | None:
        if self.policy.rate_gain != 0:  # The exact engine adds that term last, and whole.
            return None
        return LinearTerms(_part_paid_line, in_long_run=False)


def _pay_part(share: float, state: PathState, decision: PathDecision) -> None:
    members = decision.member_rate * (state.payroll or 0.0)
    decision.contribution *= share
    decision.contribution += (1 - share) * members * state.pay


class Held(Step):
    """On a stress path, pays the baseline's rates in place of what the policy has set."""

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        stress = self.setup.stress
        assert stress
        assert stress.held
        contributions, member_rates = stress.held
        decision.contribution[:] = contributions[year] * state.pay
        decision.member_rate = member_rates[year, ...]
        if year < len(stress.path.share_paid):
            _pay_part(stress.path.share_paid[year], state, decision)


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
        has_no_share = policy.floor in (None, NORMAL_COST)
        low = np.full(years, -np.inf) if has_no_share else policy.floor * setup.payroll
        high = np.full(years, np.inf) if policy.cap is None else policy.cap * setup.payroll
        self._members_move = setup.case.members_rate_moves
        if setup.case.plan.member_rate is not None and not self._members_move:
            low, high = np.maximum(low, setup.members), np.maximum(high, setup.members)
        self._limits = list(zip(low.tolist(), high.tolist(), strict=True))
        (self._last_rate,) = state.memory.rows(1)
        self._last_rate[:] = policy.last_rate or 0.0
        self._knows_last_rate = policy.last_rate is not None

    def measure_from(self, rates: Array) -> None:
        """Take these as last year's total rates."""
        self._last_rate[:], self._knows_last_rate = rates, True

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        pay, paid = if_by_path(state.pay), decision.contribution
        has_collar = self.policy.largest_step is not None and bool(state.payroll)
        if has_collar:
            step = self.policy.largest_step if self._knows_last_rate else math.inf
            _collar(step, state.payroll or 0.0, pay, self._last_rate, paid)
        if self.policy.floor == NORMAL_COST:
            np.maximum(paid, state.normal_cost + state.expenses * state.pay, out=paid)
        _limit(*self._limits[year], pay, paid)
        if self._members_move:
            np.maximum(paid, decision.member_rate * (state.payroll or 0.0) * state.pay, out=paid)
        if has_collar:
            np.multiply(paid, 1 / ((state.payroll or 1.0) * state.pay), out=self._last_rate)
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
def _collar(
    step: float, assumed_payroll: float, pay: Array | None, last_rate: Array, contribution: Array
) -> None:
    for path in range(len(contribution)):
        payroll = times(assumed_payroll, pay, path)
        least, most = (last_rate[path] - step) * payroll, (last_rate[path] + step) * payroll
        contribution[path] = clipped(contribution[path], least, most)
