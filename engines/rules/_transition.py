"""A change of policy at a date, which honours what today's policy has fixed.

The mix, the smoothing, the pension increase and a user's rules change at the date. The funding
method changes at the first valuation from then on. The contribution, with its limits and its
sharing, stays today's until the longer of the two lags has passed.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...models import Policy, SpreadPolicy
from ...models.values import Array
from ..core import Case
from ._book import Amortize, Book, is_delayed
from ._contribution import contribution_steps
from ._limits import Limits
from ._step import PathDecision, PathState, Setup, Step

StepsOf = Callable[[Case], list[Step]]


def todays_setup(setup: Setup) -> Setup:
    today = setup.case.today
    return replace(setup, case=today, linear=today.linear_rule({}))


def first_valuation(case: Case) -> int:
    """Return the year of the new policy's first valuation."""
    interval: Any = case.today.policy.valuation_interval
    return int(math.ceil(case.change_year / interval) * interval)


def first_payment(case: Case) -> int:
    """Return the first year whose contribution the new policy sets."""
    lags: list[Any] = [case.today.policy.lag, case.policy.lag]
    return first_valuation(case) + int(max(lags))


class Replace(Step):
    """Runs today's steps of one stage of the year, and from some year the new policy's."""

    def __init__(self, case: Case, steps_of: StepsOf, year_of: Callable[[Case], int]) -> None:
        super().__init__(case.policy)
        self._before, self._after = steps_of(case.today), steps_of(case)
        self._year_of = year_of
        self.keys = tuple(key for step in self._after for key in step.keys)

    def start(self, setup: Setup, state: PathState) -> None:
        self._year = self._year_of(setup.case)
        for steps, own in ((self._before, todays_setup(setup)), (self._after, setup)):
            for step in steps:
                step.start(own, state)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if year == self._year:
            for step in self._after:
                step.take_over(self._before)
        _run(self._before if year < self._year else self._after, year, state, decision)


class ReplaceLimits(Replace):
    """Also hands the last rate of today's policy to a collar, though today's may have had none."""

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        super().apply(year, state, decision)
        if year == self._year - 1 and state.payroll:
            for step in self._after:
                if isinstance(step, Limits):
                    step.measure_from(decision.contribution / (state.payroll * state.pay))


class HoldTodaysMix(Step):
    def start(self, setup: Setup, state: PathState) -> None:
        self._year, self._weights = setup.case.change_year, todays_setup(setup).linear.weights

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        if year < self._year:
            decision.weights = self._weights


class ChangeMethod(Step):
    """Runs today's funding method and then the new one, on one book of amortization."""

    def __init__(self, case: Case) -> None:
        super().__init__(case.policy)
        self._book = Book(case.policy)
        self._before = contribution_steps(case.today, self._book)
        self._after = contribution_steps(case, self._book)
        self.keys = (*(key for step in self._after for key in step.keys), "effective_year")

    def start(self, setup: Setup, state: PathState) -> None:
        case, today = setup.case, todays_setup(setup)
        self.setup = replace(setup, first_valuation=first_valuation(case))
        self._first_payment = first_payment(case)
        self._book.open(today, state)
        for step in self._before:
            step.start(today, state)
        for step in self._after:
            step.start(self.setup, state)
            if isinstance(step, Amortize):
                step.first_payment = self._first_payment
                if not _goes_on_counting(case.today.policy, case.policy):
                    step.counts_from = self.setup.first_valuation

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        first = self.setup.first_valuation
        if year == first:
            for step in self._before:
                if isinstance(step, Amortize):
                    step.give_way(year, self._first_payment - 1)
        if year < self._first_payment:
            _run(self._before, year, state, decision)
        if year == first:
            self._hand_over(year, state, decision.contribution)
        if year >= first:
            fixed = decision.contribution.copy()
            _run(self._after, year, state, decision)
            if year < self._first_payment:
                decision.contribution[:] = fixed
        self._book.apply(year, state, decision)

    def _hand_over(self, year: int, state: PathState, required: Array) -> None:
        book, setup, wait = self._book, self.setup, self._first_payment - year
        today = setup.case.today.policy
        book.fixed[year + wait :] = 0.0
        if self.policy.existing_bases == "restart":
            book.note_liability(year, state)
            book.drop(1.0, year, wait)
        is_unbooked = is_delayed(today) or not isinstance(today, SpreadPolicy)
        if wait and is_unbooked and not is_delayed(self.policy):
            # This year's payment stands for those that are still to come from today's policy.
            paid = required - state.normal_cost - state.expenses * state.pay
            booked = book.due(year)
            book.expected[year : year + wait] = paid / (setup.timing * setup.accrual)[year] - booked


def _goes_on_counting(today: Policy, new: Any) -> bool:
    """Whether a closed period is the one that is counting down already."""
    is_same = today.method == "closed" and getattr(today, "spread_period", 0) == new.spread_period
    return bool(is_same and new.existing_bases == "keep")


def _run(steps: Sequence[Step], year: int, state: PathState, decision: PathDecision) -> None:
    for step in steps:
        step.apply(year, state, decision)
