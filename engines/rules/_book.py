"""Amortization kept as a book of every coming payment, path by path.

It is slower than the running totals of the plain methods, but bases can be dropped on some paths,
have periods of their own, and pass from one policy to the next. Amounts in the book are worth what
they are at the start of their year, at level interest, and so without a curve's `accrual`.
"""

from typing import Any

import numpy as np

from ...models import Policy
from ...models.policy import in_turn
from ...models.values import Array
from ..core import Interest, instalment
from ._amortization import AMORTIZATION_KEYS, payment_terms
from ._existing_bases import base_schedules
from ._layers import new_base
from ._loops import add_multiple
from ._step import PathDecision, PathState, Setup, Step

BOOK_KEYS = ("liability_change_period", "surplus_period")
"""The keys that only the book can follow."""
_ROUNDING = 1e-10


def is_delayed(policy: Policy) -> bool:
    """Whether a lag delays the whole rate. Layers and a closed period allow for it themselves."""
    return policy.lag != 0 and policy.method not in ("losses", "closed")


class Book(Step):
    """What valuations have set. As a step it closes each year, after all that read it."""

    def __init__(self, policy: Policy) -> None:
        super().__init__(policy)
        self._lags: list[Any] = [one.lag for one in in_turn(policy)]

    def open(self, setup: Setup, state: PathState) -> None:
        """Enter the existing bases, on the terms of the policy that is in force today."""
        self.setup, years = setup, len(setup.years)
        count = years + max(self._lags)
        accrual = Interest.of(setup.case, setup.linear.basis.valuation_rate, count).accrual
        to_level = setup.deflator ** np.arange(count) / accrual
        each = base_schedules(setup.case, setup.linear, count)
        self._existing = [part.sum(axis=0) * to_level for part in each]
        # Rows past the horizon hold what a lag has fixed, which the last valuations count.
        self.layers, self.fixed = (state.memory.rows(count) for _ in range(2))
        """The payments on later bases; and those of one period, or of dropped bases."""
        self.layers[:] = self.fixed[:] = 0.0
        self.expected = np.zeros(self.fixed.shape)
        """What a previous policy that keeps no book is expected to pay before it gives way."""
        self.balance, self.surprise, self._keeps_existing = state.memory.rows(3)
        """The later bases' balance; and the liability's surprises since the last valuation."""
        self.balance[:] = self.surprise[:] = 0.0
        self._keeps_existing[:] = 1.0
        self._foreseen: Array | None = None

    def start(self, setup: Setup, state: PathState) -> None:
        if setup.case.today is setup.case:
            self.open(setup, state)

    def due(self, year: int) -> Array:
        existing: Array = self._keeps_existing * self._existing[0][year]
        existing += self.layers[year] + self.fixed[year]
        return existing

    def explained(self, year: int, wait: int) -> Array:
        """Return the balance of all bases, with the payments that are fixed for the next years."""
        total: Array = self.balance + self._keeps_existing * self._existing[1][year]
        for later in range(year, year + wait):
            payments = self.fixed[later] + self.expected[later]
            total += payments * self.setup.level_interest ** (year - later)
        return total

    def drop(self, where: Array | float, year: int, wait: int) -> None:
        """Drop the bases where this is 1, except for their payments in the next ``wait`` years."""
        for later in range(year, year + wait):
            self.fixed[later] += where * (self.due(later) - self.fixed[later])
        for kept in (self.layers[year:], self.balance, self.surprise, self._keeps_existing):
            kept *= 1 - where

    def add_base(self, year: int, amount: Array, payments: Array) -> None:
        """Enter a base, with the payments on each 1 of it from this year on."""
        self.balance += amount
        for payment, due in zip(payments.tolist(), self.layers[year:], strict=False):
            add_multiple(payment, amount, due)

    def note_liability(self, year: int, state: PathState) -> None:
        """Add this year's surprise in the liability, unless it has been added already."""
        if self._foreseen is not None:
            self.surprise += (state.liability - self._foreseen) / self.setup.accrual[year]
            self._foreseen = None

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        setup = self.setup
        self.note_liability(year, state)
        self.balance -= self.layers[year]
        self.balance *= setup.level_interest
        self.surprise *= setup.level_interest
        flows = (state.normal_cost - state.benefits) / setup.timing[year]
        self._foreseen = (state.liability + flows) * setup.interest[year]


class Amortize(Step):
    """Each valuation books what the bases leave of the unfunded liability."""

    keys = (*AMORTIZATION_KEYS, *BOOK_KEYS, "ramp_up", "ramp_down", "lag", "existing_bases")

    def __init__(self, policy: Policy, book: Book) -> None:
        super().__init__(policy)
        self._book = book
        self.first_payment = 0
        """No valuation changes what is paid before this year, which an earlier policy has fixed."""
        self.counts_from = 0
        """The year from which a closed period counts down."""
        self.last_payment: int | None = None
        """Once it is replaced, the last year whose payment it must still set."""

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup = setup
        self._step, self._force = payment_terms(setup)
        # A delayed method's payments are rates, which `Lag` holds back and no valuation counts.
        self._rates = state.memory.rows(len(setup.years)) if is_delayed(self.policy) else None

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if self.setup.last_valuation[year] == year:
            self._value(year, state)
        decision.contribution[:] = state.normal_cost
        if self._rates is not None:
            decision.contribution += _as_paid(self.setup, year, self._rates[year])

    def _value(self, year: int, state: PathState) -> None:
        policy, book = self.policy, self._book
        # A plan with no bases starts paying its opening deficit today.
        held = policy.lag if year or self.setup.case.bases else 0
        held = max(held, self.first_payment - year)
        wait, payments = (held, book.fixed) if self._rates is None else (0, self._rates)
        is_replaced = self.last_payment is not None and self._rates is None
        if is_replaced:  # It fills any gap until a successor with a longer lag starts to pay.
            if self._gap_after(year + wait) <= 0 or year > self._replaced_in:
                return
            payments = payments[: year + wait + self._gap_after(year + wait)]
        book.note_liability(year, state)
        unfunded = (state.liability - state.actuarial_assets) / self.setup.accrual[year]
        in_surplus = np.zeros(len(unfunded))
        if policy.surplus_period is not None:
            in_surplus[unfunded <= _ROUNDING * state.liability] = 1.0
            book.drop(in_surplus, year, held)
        rest = unfunded - book.explained(year, held)
        payments[year + wait :] = 0.0
        if policy.surplus_period is not None:
            self._over_one_period(policy.surplus_period, rest * in_surplus, year, wait, payments)
            rest *= 1 - in_surplus
        if policy.method != "losses":
            self._over_one_period(self._period(year + wait), rest, year, wait, payments)
        elif is_replaced:
            for amount, shares in self._new_bases(rest, wait):
                for share, due in zip(shares.tolist(), payments[year:], strict=False):
                    due += share * amount
        else:
            for amount, shares in self._new_bases(rest, wait):
                book.add_base(year, amount, shares)
        if self.last_payment is None:
            book.surprise[:] = 0.0

    def give_way(self, year: int, last_payment: int) -> None:
        """Make this year's valuation the last, and let it set no payment after that year."""
        self._replaced_in, self.last_payment = year, last_payment

    def _period(self, first_paid: int) -> float | None:
        period: float | None = self.policy.spread_period
        if period is not None and self.policy.method == "closed":
            return max(period - (first_paid - self.counts_from), 1)
        return period

    def _over_one_period(
        self, period: float | None, amount: Array, year: int, wait: int, payments: Array
    ) -> None:
        """Add the payments that run until those of the next valuation begin."""
        until_next = self.policy.valuation_interval + max(self.policy.lag - wait, 0)
        ages = np.arange(max(until_next, self._gap_after(year + wait)))
        shares = self.policy.spread_factor
        if period is not None:
            shares = instalment(np.asarray(period), ages, self._force)
        shares = shares * self._step**ages * self.setup.level_interest**wait
        for share, due in zip(shares.tolist(), payments[year + wait :], strict=False):
            due += share * amount

    def _new_bases(self, rest: Array, wait: int) -> list[tuple[Array, Array]]:
        """Return each new base's amount, and the payments on each 1 of it."""
        most, period = len(self._book.layers), self.policy.liability_change_period
        usual = new_base(self.setup, wait, most).payments
        if period is None:
            return [(rest, usual)]
        own = self._book.surprise
        return [(rest - own, usual), (own, new_base(self.setup, wait, most, period).payments)]

    def _gap_after(self, year: int) -> int:
        return 0 if self.last_payment is None else self.last_payment + 1 - year


class PayWhatIsBooked(Step):
    """Adds the expenses, and what the book holds for the year."""

    def __init__(self, policy: Policy, book: Book) -> None:
        super().__init__(policy)
        self._book = book

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        decision.contribution += state.expenses * state.pay
        decision.contribution += _as_paid(self.setup, year, self._book.due(year))


def _as_paid(setup: Setup, year: int, booked: Array) -> Array:
    return np.asarray(setup.timing[year] * setup.accrual[year] * booked)
