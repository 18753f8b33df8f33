"""Amortization of the unfunded liability: over one period."""

import math

import numpy as np

from ...models.policy import rule_values
from ...models.values import Array
from ..core import compiled, instalment, spread_factor
from ._loops import on_path
from ._step import Line, LinearTerms, PathDecision, PathState, Setup, Step

AMORTIZATION_KEYS = ("method", "amortization", "payment_growth", "valuation_interval")


def payment_terms(setup: Setup) -> tuple[float, float]:
    """What a payment grows by in a year, and the force of interest net of that growth."""
    force = float(setup.linear.payment_force)
    return math.exp(float(setup.linear.basis.net_force) - force), force


class OnePeriod(Step):
    """What the existing bases leave of the unfunded liability, over a period that is open or that
    counts down to 1."""

    keys = AMORTIZATION_KEYS

    def start(self, setup: Setup, state: PathState) -> None:
        policy, (step, force) = self.policy, payment_terms(setup)
        since = setup.years % policy.valuation_interval
        if policy.spread_period is None:
            shares = policy.spread_factor
        elif policy.method == "closed":
            terms = np.maximum(policy.spread_period - (setup.years - since), 1)
            shares = instalment(terms, since, force)
        else:
            shares = instalment(np.full(len(since), policy.spread_period), since, force)
        accrued = setup.accrual / setup.accrual[setup.years - since]
        self._shares = (shares * step**since * accrued * setup.timing).tolist()
        self._explained = setup.existing.balances.tolist()
        (self._unfunded,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        _pay_share(
            year % self.policy.valuation_interval == 0,
            self._shares[year],
            self._explained[year],
            state.liability,
            state.actuarial_assets,
            state.normal_cost,
            self._unfunded,
            decision.contribution,
        )

    def linear(self) -> LinearTerms | None:
        if self.policy.valuation_interval != 1:
            return None
        is_plain = not rule_values(self.policy).keys() & set(self.keys)
        return LinearTerms(_one_period_line, in_long_run=is_plain)


def _one_period_line(setup: Setup, line: Line) -> Line:
    values, schedule = setup.linear.values, setup.schedule
    factor = values["spread_factor"][..., None] + 0.0 * setup.years
    if setup.case.policy.method == "closed":
        terms = np.maximum(values["spread_period"][..., None] - setup.years, 1)
        factor = spread_factor(terms, setup.linear.payment_force[..., None])[0]
    target = schedule.liability + line.deferred - setup.existing.balances
    return Line(schedule.normal_cost + factor * target, factor)


class LaggedClosedPeriod(Step):
    """Each valuation takes off the payments that are fixed already, and sets those that follow."""

    keys = (*AMORTIZATION_KEYS, "lag")

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup = setup
        self._fixed = state.memory.rows(self.policy.lag + self.policy.valuation_interval)
        self._fixed[:] = 0.0

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if year % self.policy.valuation_interval == 0:
            self._set_payments(year, state)
        due = self._fixed[year % len(self._fixed)]
        as_paid = self.setup.timing[year] * self.setup.accrual[year]
        np.add(state.normal_cost, as_paid * due, out=decision.contribution)

    def _set_payments(self, year: int, state: PathState) -> None:
        setup, fixed = self.setup, self._fixed
        step, force = payment_terms(setup)
        # A plan with no bases starts paying its opening deficit today.
        wait = self.policy.lag if year or setup.case.bases else 0
        rest = state.liability - state.actuarial_assets - setup.existing.balances[year]
        rest /= setup.accrual[year]
        for ahead in range(wait):
            rest = (rest - fixed[(year + ahead) % len(fixed)]) * setup.level_interest
        ages = np.arange(len(fixed) - wait)
        term = np.asarray(max(self.policy.spread_period - year - wait, 1))
        for age, share in enumerate(instalment(term, ages, force) * step**ages):
            fixed[(year + wait + age) % len(fixed)] = share * rest


@compiled
def _pay_share(
    is_valuation: bool,
    share: float,
    explained: float,
    liability: Array,
    assets: Array,
    normal_cost: Array,
    unfunded: Array,
    contribution: Array,
) -> None:
    if is_valuation:
        for path in range(len(assets)):
            unfunded[path] = on_path(liability, path) - assets[path] - explained
    for path in range(len(assets)):
        contribution[path] = on_path(normal_cost, path) + share * unfunded[path]
