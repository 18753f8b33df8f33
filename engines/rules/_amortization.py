"""Amortization of the unfunded liability: over one period, or in layers."""

import math

import numpy as np

from ...models.values import Array
from ..core import compiled, instalment, layer_shares
from ._loops import add_multiple
from ._step import Line, LinearTerms, PathDecision, PathState, Setup, Step

# The layers' running totals are added up afresh before their rounding has grown this much.
_MOST_COMPOUNDING = 100


def _payment_terms(setup: Setup) -> tuple[float, float]:
    """What a payment grows by in a year, and the force of interest net of that growth."""
    is_level_dollar = getattr(setup.case.policy, "amortization", "") == "level-dollar"
    step = setup.deflator if is_level_dollar else 1.0
    return step, float(setup.linear.basis.net_force) - math.log(step)


class OnePeriod(Step):
    """The whole unfunded liability, over a period that is open or that counts down to 1."""

    keys = ("method", "amortization", "valuation_interval")

    def start(self, setup: Setup, state: PathState) -> None:
        policy, (step, force) = self.policy, _payment_terms(setup)
        since = setup.years % policy.valuation_interval
        if policy.spread_period is None:
            shares = policy.spread_factor
        elif policy.method == "closed":
            terms = np.maximum(policy.spread_period - (setup.years - since), 1)
            shares = instalment(terms, since, force)
        else:
            shares = instalment(np.full(len(since), policy.spread_period), since, force)
        self._shares = shares * step**since * setup.timing
        (self._unfunded,) = state.memory.rows(1)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        _pay_share(
            year % self.policy.valuation_interval == 0,
            self._shares[year],
            state.liability,
            state.actuarial_assets,
            state.normal_cost,
            self._unfunded,
            decision.contribution,
        )

    def linear(self) -> LinearTerms | None:
        if self.policy._rule_values().keys() & set(self.keys):
            return None
        return LinearTerms(_open_period_line, in_long_run=True)


def _open_period_line(setup: Setup, _: Line) -> Line:
    factor = setup.linear.values["spread_factor"][..., None] + 0.0 * setup.years
    return Line(setup.schedule.normal_cost + factor * setup.schedule.liability, factor)


@compiled
def _pay_share(
    is_valuation: bool,
    share: float,
    liability: Array,
    assets: Array,
    normal_cost: Array,
    unfunded: Array,
    contribution: Array,
) -> None:
    if is_valuation:
        for path in range(len(assets)):
            unfunded[path] = liability[path] - assets[path]
    for path in range(len(assets)):
        contribution[path] = normal_cost[path] + share * unfunded[path]


class Layers(Step):
    """What the earlier bases do not explain of the unfunded liability is a new base.

    Only their total payment and balance are carried forward. A base changes the total just at the
    few ages where its payment does not follow from the one before.
    """

    keys = ("method", "amortization", "valuation_interval")

    def start(self, setup: Setup, state: PathState) -> None:
        step, force = _payment_terms(setup)
        left, paid = layer_shares(self.policy.spread_period, force)
        # No base is older than the projection.
        growth = step ** np.arange(min(len(paid), len(setup.years)))
        self._left, self._paid = left[: len(growth)] * growth, paid[: len(growth)] * growth
        changes = np.append(self._paid[1:], 0) - step * self._paid
        self._ages = 1 + np.flatnonzero(np.abs(changes) > 1e-14 * self._paid.max())
        self._changes = changes[self._ages - 1]
        self._factors = (setup.interest, step, setup.timing, self._paid[0])
        force = max(abs(math.log(setup.interest)), abs(math.log(step)), 0.04)
        self._refresh = math.ceil(math.log(_MOST_COMPOUNDING) / force)
        self._bases = state.memory.ring(len(growth) + 1)
        self._payment, self._balance = state.memory.rows(2)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        bases, payment, balance = self._bases, self._payment, self._balance
        if year % self._refresh == 0:
            _add_up(year, self._left, self._paid, bases, payment, balance)
        _add_base(
            year,
            year % self.policy.valuation_interval == 0,
            self._factors,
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

    def linear(self) -> LinearTerms | None:
        if self.policy._rule_values().keys() & {"amortization", "valuation_interval"}:
            return None
        return LinearTerms(at_horizon=None, in_long_run=True)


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
    factors: tuple[float, float, float, float],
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
    interest, step, timing, first_share = factors
    new = bases[year % len(bases)]
    for path in range(len(assets)):
        base = liability[path] - assets[path] - balance[path] if is_valuation else 0.0
        due = payment[path] + first_share * base
        new[path] = base
        contribution[path] = normal_cost[path] + timing * due
        balance[path] = (balance[path] + base - due) * interest
        payment[path] = step * due
    for index, age in enumerate(ages):
        if age <= year + 1:
            add_multiple(changes[index], bases[(year + 1 - age) % len(bases)], payment)
