"""The contribution that a funding method requires."""

import numpy as np

from ...models.values import Array
from ..core import Case
from ._amortization import Layers, OnePeriod
from ._step import NO_CHANGE, Line, LinearTerms, PathDecision, PathState, Setup, Step


def contribution_steps(case: Case) -> list[Step]:
    policy = case.policy
    if case.contributions is not None:
        return [GivenSchedule(policy)]
    steps: list[Step] = [_METHODS[policy.method](policy)]
    if policy.rate_gain != 0:
        steps.append(RateTerm(policy))
    if policy.lag != 0:
        steps.append(Lag(policy))
    return steps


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
        self._line = _aggregate_line(setup)
        valued = setup.years - setup.years % self.policy.valuation_interval
        self._scale = setup.timing * _payroll_since(setup, valued)
        (self._required,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if year % self.policy.valuation_interval == 0:
            np.multiply(state.actuarial_assets, -self._line.factor[year], out=self._required)
            self._required += self._line.intercept[year]
        np.multiply(self._required, self._scale[year], out=decision.contribution)

    def linear(self) -> LinearTerms | None:
        if self.policy.valuation_interval != 1:
            return None
        return LinearTerms(lambda setup, _: _aggregate_line(setup), in_long_run=True)


def _aggregate_line(setup: Setup) -> Line:
    schedule = setup.schedule
    salaries, payroll = schedule.present_value_salaries, schedule.payroll
    assert salaries is not None
    assert payroll is not None
    # With no one left at work, a deficit is paid at once.
    factor = np.divide(payroll, salaries, out=np.ones_like(salaries), where=salaries > 0)
    factor = factor.clip(max=1)
    if schedule.present_value_benefits is None:
        return Line(schedule.normal_cost + factor * schedule.liability, factor)
    return Line(factor * schedule.present_value_benefits, factor)


class RateTerm(Step):
    """Huang and Cairns' term: more is paid when the last valuation's short rate was low."""

    def start(self, setup: Setup, state: PathState) -> None:
        self._gain = float(setup.linear.values["rate_gain"]) * setup.timing
        self._reference = float(setup.linear.values["reference_rate"])

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        assert state.market.short_rate is not None
        if year % self.policy.valuation_interval == 0:
            self._term = self._gain * np.expm1(self._reference - state.market.short_rate)
        decision.contribution += self._term

    def linear(self) -> LinearTerms:
        return NO_CHANGE  # The exact engine has this term in closed form.


class Lag(Step):
    """A valuation sets the share of payroll for a later year. Today's also covers the first."""

    keys = ("lag",)

    def start(self, setup: Setup, state: PathState) -> None:
        self._valued = np.maximum(setup.years - self.policy.lag, 0)
        self._scale = _payroll_since(setup, self._valued)
        self._set = state.memory.rows(self.policy.lag + 1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        self._set[year % len(self._set)] = decision.contribution
        due = self._set[self._valued[year] % len(self._set)]
        np.multiply(due, self._scale[year], out=decision.contribution)


def _payroll_since(setup: Setup, earlier: np.ndarray) -> Array:
    """Each year's payroll over that of an earlier year; 1 once there is none to compare."""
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
}
