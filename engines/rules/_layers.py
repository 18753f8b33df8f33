"""Amortization in layers: each valuation's loss is a base with a period of its own."""

import math
from typing import Any

import numpy as np

from ...models.policy import rule_values
from ...models.values import Array
from ..core import compiled
from ._amortization import AMORTIZATION_KEYS, payment_terms
from ._existing_bases import BaseSchedules, payment_weights
from ._loops import add_multiple, on_path
from ._step import LinearTerms, PathDecision, PathState, Setup, Step

# The layers' running totals are added up afresh before their rounding has grown this much.
_MOST_COMPOUNDING = 100


class Layers(Step):
    """What the earlier bases do not explain of the unfunded liability is a new base.

    Only their total payment and balance are carried forward. A base changes the total just at the
    few ages where its payment does not follow from the one before. They are kept at level
    interest, and so without a curve's `accrual`.
    """

    keys = (*AMORTIZATION_KEYS, "ramp_up", "ramp_down", "lag")

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup, step = setup, payment_terms(setup)[0]
        self._paid, self._left = new_base(setup, self.policy.lag, len(setup.years))
        changes = np.append(self._paid[1:], 0) - step * self._paid
        self._ages = 1 + np.flatnonzero(np.abs(changes) > 1e-13 * self._paid.max())
        self._changes = changes[self._ages - 1]
        self._factors = [
            (setup.level_interest, step, timing * accrual, self._paid[0], 1 / accrual)
            for timing, accrual in zip(setup.timing.tolist(), setup.accrual.tolist(), strict=True)
        ]
        self._explained = setup.existing.balances.copy()
        self._opening_payments = np.zeros(len(setup.years))
        force = max(abs(math.log(setup.level_interest)), abs(math.log(step)), 0.04)
        self._refresh = math.ceil(math.log(_MOST_COMPOUNDING) / force)
        self._bases = state.memory.ring(len(self._paid) + 1)
        self._payment, self._balance = state.memory.rows(2)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        bases, payment, balance = self._bases, self._payment, self._balance
        if year == 0 and self.policy.lag and not self.setup.case.bases:
            self._pay_opening_deficit(float(state.liability.flat[0] - state.actuarial_assets[0]))
        if year % self._refresh == 0:
            _add_up(year, self._left, self._paid, bases, payment, balance)
        _add_base(
            year,
            year % self.policy.valuation_interval == 0,
            self._factors[year],
            self._explained[year],
            self._opening_payments[year],
            self._ages,
            self._changes,
            state.liability,
            state.actuarial_assets,
            state.normal_cost,
            bases,
            payment,
            balance,
            decision.contribution,
        )

    def _pay_opening_deficit(self, deficit: float) -> None:
        """A plan with no bases starts on it today. It is the same on every path."""
        paid, left = new_base(self.setup, 0, len(self._explained))
        self._opening_payments[: len(paid)] = deficit * paid
        self._explained[: len(left)] = deficit * left * self.setup.accrual[: len(left)]

    def linear(self) -> LinearTerms | None:
        if (rule_values(self.policy).keys() & set(self.keys)) - {"method"}:
            return None
        return LinearTerms(at_horizon=None, in_long_run=True)


def new_base(setup: Setup, lag: int, most: int, period: float | None = None) -> BaseSchedules:
    """Return a base of 1, by age. It earns level interest until it is first paid."""
    policy: Any = setup.case.policy
    force = float(setup.linear.payment_force)
    period = period or policy.spread_period
    ages = np.arange(lag + math.ceil(period)) - lag
    weights = payment_weights(period, policy.ramp_up, policy.ramp_down, 0, ages, force)
    worth = weights * np.exp(-force * ages - (-force * ages).max())
    worth /= worth.sum()
    compound = setup.level_interest ** np.arange(min(len(ages), most))
    left = np.cumsum(worth[::-1])[::-1]
    return BaseSchedules(worth[:most] * compound, left[:most] * compound)


@compiled
def _add_up(
    year: int, left: Array, paid: Array, bases: Array, payment: Array, balance: Array
) -> None:
    """This year's totals of the earlier bases."""
    payment[:] = 0.0
    balance[:] = 0.0
    for age in range(1, min(len(paid), year + 1)):
        add_multiple(paid[age], bases[(year - age) % len(bases)], payment)
        add_multiple(left[age], bases[(year - age) % len(bases)], balance)


@compiled
def _add_base(
    year: int,
    is_valuation: bool,
    factors: tuple[float, float, float, float, float],
    explained: float,
    opening_payment: float,
    ages: np.ndarray,
    changes: Array,
    liability: Array,
    assets: Array,
    normal_cost: Array,
    bases: Array,
    payment: Array,
    balance: Array,
    contribution: Array,
) -> None:
    """Set this year's contribution, and move the totals on to next year."""
    interest, step, timing, first_share, to_level = factors
    new = bases[year % len(bases)]
    for path in range(len(assets)):
        base = (
            (on_path(liability, path) - assets[path] - explained) * to_level - balance[path]
            if is_valuation
            else 0.0
        )
        due = payment[path] + first_share * base
        new[path] = base
        contribution[path] = on_path(normal_cost, path) + timing * (due + opening_payment)
        balance[path] = (balance[path] + base - due) * interest
        payment[path] = step * due
    for index, age in enumerate(ages):
        if age <= year + 1:
            add_multiple(changes[index], bases[(year + 1 - age) % len(bases)], payment)
