"""What groups of members are expected to earn, and to be paid, in each coming year.

Payments have a first axis of two: those at the start of the year, and those at its end. A pension
paid in instalments is shared between the two, which values it as Woolhouse's formula does.
"""

import numpy as np

from ..values import Array
from ._decrements import Decrements
from ._members import AGES
from ._survival import Survival


class Lives:
    """The payments of a pension of 1 to lives of given ages, with a row for each."""

    def __init__(
        self, rules: Decrements, survival: Survival, ages: np.ndarray, starts: np.ndarray
    ) -> None:
        scheme = rules.scheme
        self.years = np.arange(AGES - ages.min())
        self.lives_at_work, lives = survival.chances(ages, starts, len(self.years))
        self.level = _running_product(lives * (1 + scheme.pension_growth))
        """What is left in each year of a pension of 1 that starts now."""
        late = (1 - 1 / scheme.payments_per_year) / 2
        self.pension = np.array([(1 - late) * self.level, late * self.level * lives])
        self.waiting = _running_product(self.lives_at_work * (1 + scheme.deferred_growth))
        """What is left in each year of a benefit of 1 that is deferred now."""
        self.due = (scheme.retirement_age - ages).clip(0)[:, None]
        """The year in which the retirement age is reached."""

    def deferred(self, is_lump_sum: bool) -> Array:
        """The payments of a benefit of 1 that is deferred now."""
        at_start = np.take_along_axis(self.waiting, self.due, axis=1)
        if is_lump_sum:
            once = at_start * (self.years == self.due)
            return np.array([once, np.zeros_like(once)])
        units = ratio(at_start, np.take_along_axis(self.level, self.due, axis=1))
        return np.asarray(self.pension * (units * (self.years >= self.due)))


class Careers:
    """Members at work, each group with a salary of 1 in its first year.

    Retirement comes at the start of a year, and deaths and withdrawals during it. Those at work
    in the first year have already chosen to stay for it, if they had the choice.
    """

    def __init__(
        self,
        rules: Decrements,
        survival: Survival,
        ages: np.ndarray,
        service: np.ndarray,
        starts: np.ndarray,
    ) -> None:
        lives = Lives(rules, survival, ages, starts)
        span = max(rules.last_age - int(ages.min()), 0) + 1
        age = (ages[:, None] + np.arange(span)).clip(max=AGES - 1)
        self.service = (service[:, None] + np.arange(span)).clip(max=AGES - 1)
        retiring, leaving = rules.retiring[age, self.service], rules.leaving[age, self.service]
        retiring[:, 0] = ages >= rules.last_age
        survives = lives.lives_at_work[:, :span]
        arrives = _running_product((1 - retiring) * survives * (1 - leaving))
        works = arrives * (1 - retiring)
        left = np.pad((works * survives * leaving)[:, :-1], ((0, 0), (1, 0)))

        pay = rules.pay[self.service] / rules.pay[service][:, None]
        last_pay = np.pad(pay[:, :-1], ((0, 0), (1, 0)), constant_values=1)
        benefit = rules.benefit[self.service] * last_pay
        keeps = rules.keeps_pension[self.service]
        deferred = left * keeps * benefit
        is_due = age >= rules.scheme.retirement_age
        starting = arrives * retiring * rules.share_paid[age, self.service] * benefit
        starting += deferred * is_due

        is_lump_sum = rules.scheme.benefit == "lump-sum"
        self.salaries: Array = works * pay
        self._due = lives.due[:, 0]
        self._pension, self._deferred_payments = lives.pension, lives.deferred(is_lump_sum)
        # Each of these three is by group and by the year of exit.
        self._deferred = ratio(deferred * ~is_due, lives.waiting[:, :span])
        self._lump_sums = left * (1 - keeps) * rules.refund[self.service] * last_pay
        self._pensions = np.zeros_like(starting)
        if is_lump_sum:
            self._lump_sums += starting
        else:
            self._pensions = ratio(starting, lives.level[:, :span])

    def payments(self) -> Array:
        """By group and year."""
        later = ((0, 0), (0, self._pension.shape[-1] - self.service.shape[1]))
        paid = self._pension * np.pad(self._pensions, later).cumsum(axis=1)
        paid += self._deferred_payments * self._deferred.sum(axis=1, keepdims=True)
        paid[0] += np.pad(self._lump_sums, later)
        return np.asarray(paid)

    def payments_by_exit(self, weights: Array) -> Array:
        """By the year of exit and the year, added up over groups with a weight for each exit."""
        paid = np.triu((self._pensions * weights).T @ self._pension)
        paid += (self._deferred * weights).T @ self._deferred_payments
        exits = np.arange(self.service.shape[1])
        paid[0, exits, exits] += (self._lump_sums * weights).sum(axis=0)
        return np.asarray(paid)

    def payments_by_start(self, salaries: Array) -> Array:
        """Return all the groups' payments, by the year in which the benefit starts and the year."""
        years, exits = self._pension.shape[-1], np.arange(self.service.shape[1])
        paid = np.zeros((2, years, years))
        paid[:, exits] = np.triu((self._pensions * salaries).T @ self._pension)
        paid[0, exits, exits] += (self._lump_sums * salaries).sum(axis=0)
        deferred = (self._deferred * salaries).sum(axis=1, keepdims=True) * self._deferred_payments
        np.add.at(paid.swapaxes(0, 1), self._due, deferred.swapaxes(0, 1))
        return paid


def _running_product(factors: Array) -> Array:
    """Of the columns before each."""
    return np.pad(factors[:, :-1], ((0, 0), (1, 0)), constant_values=1).cumprod(axis=1)


def ratio(top: Array, bottom: Array) -> Array:
    """With 0 where no one is left."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 1e-200)
