"""The contribution that a funding method requires."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from ...models import Policy, SpreadPolicy, TablePolicy
from ...models.policy import rule_values
from ...models.values import Array
from ..core import Case
from ._amortization import LaggedClosedPeriod, OnePeriod
from ._book import Amortize, Book, PayWhatIsBooked, is_delayed
from ._layers import Layers
from ._step import NO_CHANGE, Line, LinearTerms, PathDecision, PathState, Setup, Step, by_policy
from ._table import Tabulated, check_state


def contribution_steps(case: Case, book: Book | None = None) -> list[Step]:
    """Return the funding method's steps. With a ``book``, amortization is written in that."""
    policy = case.policy
    if case.contributions is not None:
        return [GivenSchedule(policy)]
    if policy.method == "fixed":
        return [StatutoryRate(policy)]
    steps: list[Step] = [_METHODS[policy.method](policy)]
    if isinstance(policy, TablePolicy):
        check_state(case, "table", policy.table)
    if policy.method == "closed" and policy.lag != 0:
        steps = [LaggedClosedPeriod(policy)]
    if book and isinstance(policy, SpreadPolicy):
        steps = [Amortize(policy, book)]
    if policy.rate_gain != 0:
        steps.append(RateTerm(policy, lag=0 if is_delayed(policy) else policy.lag))
    if is_delayed(policy):
        steps.append(Lag(policy))
    if policy.method == "table":  # Its amounts are the whole contribution.
        return steps
    if book and isinstance(policy, SpreadPolicy):
        steps.append(PayWhatIsBooked(policy, book))
    elif case.bases or case.plan.expenses or policy.existing_bases != "keep":
        steps.append(KnownPayments(policy))
    return steps


class StatutoryRate(Step):
    keys = ("existing_bases", "method", "contribution_rate")

    def start(self, setup: Setup, state: PathState) -> None:
        self._amounts = _statutory_amounts(setup)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        np.multiply(state.pay, self._amounts[year], out=decision.contribution)

    def linear(self) -> LinearTerms:
        def line(setup: Setup, _: Line) -> Line:
            return Line(_statutory_amounts(setup) / setup.timing, 0.0 * setup.years, cost_share=0.0)

        return LinearTerms(line, in_long_run=False)


def _statutory_amounts(setup: Setup) -> Array:
    if "contribution_rate" in setup.linear.values:
        return np.asarray(by_policy(setup.linear.values["contribution_rate"]) * setup.payroll)
    rates = np.array(rule_values(setup.case.policy)["contribution_rate"])
    return np.asarray(rates[setup.years.clip(max=len(rates) - 1)] * setup.payroll)


class KnownPayments(Step):
    """Expenses, and the payments on the existing bases. No later valuation changes them."""

    keys = ("existing_bases",)

    def start(self, setup: Setup, state: PathState) -> None:
        self._amounts = (setup.expenses + setup.existing.payments) * setup.timing

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        decision.contribution += self._amounts[year]
        if state.pay.ndim and state.expenses:
            decision.contribution += state.expenses * (state.pay - 1)

    def linear(self) -> LinearTerms:
        def add(setup: Setup, line: Line) -> Line:
            return replace(
                line, intercept=line.intercept + setup.expenses + setup.existing.payments
            )

        return LinearTerms(add, in_long_run=True)


class NormalCostOnly(Step):
    """What a policy with no method pays, for rules of the user's own to change."""

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        decision.contribution[:] = state.normal_cost


class GivenSchedule(Step):
    """The contributions of a recovery plan."""

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        assert self.setup.case.contributions is not None
        decision.contribution[:] = self.setup.case.contributions[year]


class Aggregate(Step):
    """The benefits that the assets do not cover, as a level share of the members' future pay."""

    keys = ("valuation_interval",)

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup, self._line = setup, _aggregate_line(setup)
        self._scale = setup.timing * _payroll_since(setup, setup.last_valuation)
        # The cost of future service beyond the normal cost, which follows pay and revisions too.
        accrued = self._line.factor * setup.schedule.liability
        self._future = self._line.intercept - accrued - setup.schedule.normal_cost
        (self._required,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if self.setup.last_valuation[year] == year:
            np.multiply(state.actuarial_assets, -self._line.factor[year], out=self._required)
            self._required += self._line.intercept[year]
            if state.liability.ndim:
                schedule = self.setup.schedule
                self._required += self._line.factor[year] * (
                    state.liability - schedule.liability[year]
                )
                self._required += (
                    state.normal_cost / self.setup.timing[year] - schedule.normal_cost[year]
                )
                self._required += self._future[year] * (state.pay * state.revisions - 1)
            self._required /= state.pay  # It is held as a share of payroll.
        np.multiply(self._required, self._scale[year] * state.pay, out=decision.contribution)

    def linear(self) -> LinearTerms | None:
        if self.policy.valuation_interval != 1:
            return None
        return LinearTerms(
            lambda setup, line: _aggregate_line(setup, line.deferred), in_long_run=True
        )


def _aggregate_line(setup: Setup, deferred: Any = 0.0) -> Line:
    schedule = setup.schedule
    salaries, payroll = schedule.present_value_salaries, schedule.payroll
    assert salaries is not None
    assert payroll is not None
    # With no one left at work, a deficit is paid at once.
    factor = np.divide(payroll, salaries, out=np.ones_like(salaries), where=salaries > 0)
    factor = factor.clip(max=1)
    if schedule.present_value_benefits is None:
        return Line(schedule.normal_cost + factor * (schedule.liability + deferred), factor)
    return Line(factor * (schedule.present_value_benefits + deferred), factor)


class RateTerm(Step):
    """Huang and Cairns' term: more is paid when the last valuation's short rate was low."""

    def __init__(self, policy: Policy, lag: Any) -> None:
        super().__init__(policy)
        self._lag = lag

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup = setup
        self._terms: deque[Array] = deque(maxlen=self._lag + 1)
        self._gains = float(setup.linear.values["rate_gain"]) * setup.timing
        self._reference = float(setup.linear.values["reference_rate"])

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        assert state.market.short_rate is not None
        if self.setup.last_valuation[year] == year:
            self._term = self._gains[year] * np.expm1(self._reference - state.market.short_rate)
        self._terms.append(self._term)
        decision.contribution += self._terms[0]

    def linear(self) -> LinearTerms:
        return NO_CHANGE  # The exact engine has this term in closed form.


class Lag(Step):
    """The literature's delay: a valuation sets the share of payroll for a later year, and takes no
    account of what earlier ones have set. Today's also covers the first years."""

    keys = ("lag",)

    def start(self, setup: Setup, state: PathState) -> None:
        self._valued = np.maximum(setup.years - self.policy.lag, setup.first_valuation).clip(
            max=setup.years[-1]
        )
        self._scale = _payroll_since(setup, self._valued)
        self._set = state.memory.rows(self.policy.lag + 1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        np.divide(decision.contribution, state.pay, out=self._set[year % len(self._set)])
        due = self._set[self._valued[year] % len(self._set)]
        np.multiply(due, self._scale[year] * state.pay, out=decision.contribution)


def _payroll_since(setup: Setup, earlier: np.ndarray) -> Array:
    """Return each year's payroll over an earlier year's, or 1 once there is none to compare."""
    ratio, payroll = np.ones(len(earlier)), setup.schedule.payroll
    if payroll is not None:
        np.divide(
            payroll, payroll[earlier], out=ratio, where=(payroll[earlier] > 0) & (payroll > 0)
        )
    return ratio


_METHODS: dict[object, type[Step]] = {
    None: NormalCostOnly,
    "spread": OnePeriod,
    "closed": OnePeriod,
    "losses": Layers,
    "aggregate": Aggregate,
    "table": Tabulated,
}
