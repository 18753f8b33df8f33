"""The payments that a membership's liability and normal cost stand for, by year and term.

A liability stands for all the members' payments, less a share of those that future service earns.
By projected unit credit that share is 1. By entry age it is whatever the future normal costs buy.
"""

import numpy as np

from ..values import Array
from ._careers import ratio
from ._intake import Intake
from ._members import AGES
from ._valuation import CostMethod, Discount, Factors, figures_of
from ._workforce import Workforce


def _of_intake(intake: Intake, rate: float, method: CostMethod) -> Array:
    """What is earned before each year, and in it, by that year and the term."""
    discount = Discount(np.array([rate]))
    figures = {name: table[:, 0] for name, table in figures_of(intake, discount, method).items()}
    factors, years = discount.factors[:AGES, 0], np.arange(AGES)
    at_start, at_end = intake.unearned(years)
    unearned = at_start + at_end / (1 + rate)
    future_cost = figures["present_value_benefits"] - figures["liability"]
    share = ratio(future_cost * factors, unearned @ factors)
    earned = figures["benefits"] - share[:, None] * unearned
    added = np.diff(earned, axis=0, append=earned[-1:])
    return _by_term(np.array([earned, added]))


def _by_term(by_year_paid: Array) -> Array:
    years = np.arange(AGES)
    padded = np.pad(by_year_paid, ((0, 0), (0, 0), (0, AGES)))
    return padded[:, years[:, None], years[:, None] + years]


def earned_by_year(
    workforce: Workforce, hired: Array, rate: float, method: CostMethod, factors: Factors
) -> tuple[Array, Array]:
    years, today = len(hired), _of_intake(workforce.today, rate, method)
    flows = np.zeros((2, years, AGES))
    flows[:, :AGES] = today[:, :years]
    for year, hires in workforce.valued_hires(hired, lambda one: _of_intake(one, rate, method)):
        flows[:, year : year + AGES] += hired[year] * hires[:, : years - year]
    flows *= factors.normal_cost
    past = _by_term(np.broadcast_to(today[0, 0], (1, AGES, AGES)))[0]
    flows[0, :AGES] += (factors.liability - factors.normal_cost) * past[:years]
    return flows[0], flows[1]


def earned_stationary(
    workforce: Workforce, growth: float, rate: float, method: CostMethod, factors: Factors
) -> tuple[Array, Array]:
    earned, added = workforce.steady_hiring(growth) @ _of_intake(workforce.hires(0), rate, method)
    return factors.liability * earned[None], factors.normal_cost * added[None]
