"""The expected payments to members who are in the plan together, at any valuation rate."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..values import Array
from ._careers import Careers, Lives
from ._decrements import Decrements
from ._members import AGES, Totals
from ._survival import Survival

LONGEST_CAREER = 101


@dataclass(frozen=True)
class Intake:
    """Today's members, or one year's hires. Each last axis runs over the years from their first."""

    payments: Array
    """To members now at work, to deferred members and to pensioners."""
    per_year_served: Array
    """Payments by the year of exit, each divided by the whole service that earns it."""
    salaries: Array
    """By group."""
    entry_payments: Array
    """By group, to a member with a salary of 1 at entry, in the years from entry."""
    entry_salaries: Array

    @classmethod
    def of(cls, totals: Totals, rules: Decrements, survival: Survival, start: int = 0) -> Self:
        """Of one sex in one tier, ``start`` years from today."""
        payments = np.zeros((3, 2, AGES))
        for place, amounts in ((1, totals.deferred_pensions), (2, totals.pensions)):
            ages = np.flatnonzero(amounts)
            if len(ages):
                lives = Lives(rules, survival, ages, np.full(len(ages), start))
                profiles = lives.deferred(is_lump_sum=False) if place == 1 else lives.pension
                payments[place] = _widened(amounts[ages] @ profiles, AGES)
        ages, entries = np.nonzero(totals.salaries)
        if not len(ages):
            nobody = np.zeros((0, LONGEST_CAREER))
            no_exits = np.zeros((2, LONGEST_CAREER, AGES))
            return cls(payments, no_exits, nobody, np.zeros((0, AGES + 1)), nobody)

        salaries, service = totals.salaries[ages, entries][:, None], ages - entries
        careers = Careers(rules, survival, ages, service, np.full(len(ages), start))
        own = careers.payments()
        payments[0] = _widened(salaries[:, 0] @ own, AGES)
        by_exit = careers.payments_by_exit(salaries / careers.service.clip(1))
        from_entry, paid = careers, own
        if service.any():
            from_entry = Careers(rules, survival, entries, 0 * service, start - service)
            paid = from_entry.payments()
        return cls(
            payments,
            _widened(by_exit, LONGEST_CAREER, AGES),
            _widened(salaries * careers.salaries, LONGEST_CAREER),
            at_year_starts(_widened(paid, AGES)),
            _widened(from_entry.salaries, LONGEST_CAREER),
        )

    @classmethod
    def total(cls, parts: list[Self]) -> Self:
        return cls(
            np.sum([part.payments for part in parts], axis=0),
            np.sum([part.per_year_served for part in parts], axis=0),
            np.concatenate([part.salaries for part in parts]),
            np.concatenate([part.entry_payments for part in parts]),
            np.concatenate([part.entry_salaries for part in parts]),
        )

    @property
    def payroll(self) -> Array:
        return _widened(self.salaries.sum(axis=0), AGES)

    def unearned(self, years: np.ndarray) -> Array:
        """The payments that service from each of these years on will earn, by that year."""
        to_serve = (np.arange(LONGEST_CAREER) - years[:, None]).clip(0)
        return np.asarray(to_serve @ self.per_year_served)


def at_year_starts(payments: Array) -> Array:
    """With each year's end taken as the next one's start."""
    joined = _widened(payments[0], payments.shape[-1] + 1)
    joined[..., 1:] += payments[1]
    return joined


def _widened(table: Array, *sizes: int) -> Array:
    """With zeros at the end of its last axes."""
    wide: Array = np.zeros(table.shape[: -len(sizes)] + sizes)
    wide[tuple(map(slice, table.shape))] = table
    return wide
