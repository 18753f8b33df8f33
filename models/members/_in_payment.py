"""The part of a membership's liability that is for benefits which have started, year by year."""

import numpy as np

from ..values import Array
from ._careers import Careers, Lives
from ._members import AGES
from ._workforce import Workforce


def in_payment_by_year(workforce: Workforce, hired: Array, rate: float) -> Array:
    """Return that part for as many years as there are payrolls to be hired."""
    years = len(hired)
    values = np.zeros(years + AGES)
    values[:AGES] = _in_payment(workforce, None, rate)
    hires = None
    for year in map(int, np.flatnonzero(hired)):
        if hires is None or workforce.improves:
            hires = _in_payment(workforce, year, rate)
        values[year : year + AGES] += hired[year] * hires
    return values[:years]


def in_payment_stationary(workforce: Workforce, growth: float, rate: float) -> Array:
    """Return that part where steady hiring leads."""
    return np.asarray(workforce.steady_hiring(growth) @ _in_payment(workforce, 0, rate))[None]


def _in_payment(workforce: Workforce, hired_in: int | None, rate: float) -> Array:
    """Value in each year the benefits that have started, for some hires or today's members."""
    by_start = np.zeros((2, AGES, AGES))
    for totals, rules, survival in workforce.people(are_new=hired_in is not None):
        for amounts, is_deferred in ((totals.deferred_pensions, True), (totals.pensions, False)):
            ages = np.flatnonzero(amounts)
            if not len(ages):
                continue
            lives = Lives(rules, survival, ages, np.zeros_like(ages))
            paid, starts = lives.pension, np.zeros_like(ages)
            if is_deferred:
                paid, starts = lives.deferred(is_lump_sum=False), lives.due[:, 0]
            own = by_start[..., : len(lives.years)]
            np.add.at(own.swapaxes(0, 1), starts, (amounts[ages, None] * paid).swapaxes(0, 1))
        ages, entries = np.nonzero(totals.salaries)
        if len(ages):
            careers = Careers(
                rules, survival, ages, ages - entries, np.full(len(ages), hired_in or 0)
            )
            paid = careers.payments_by_start(totals.salaries[ages, entries][:, None])
            by_start[:, : paid.shape[1], : paid.shape[2]] += paid
    factors = (1 + rate) ** -np.arange(AGES, dtype=float)
    started = (by_start[0] + by_start[1] / (1 + rate)).cumsum(axis=0)
    return np.asarray(np.triu(started) @ factors / factors)
