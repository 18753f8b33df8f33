"""Value a membership's payments by a cost method: today, year by year, or when it is mature.

Figures are named as in `ByYear`. Each has a row for each year, and a column for each rate.
"""

from typing import Literal, NamedTuple

import numpy as np

from ..values import Array
from ._careers import ratio
from ._intake import LONGEST_CAREER, Intake, at_year_starts
from ._members import AGES
from ._workforce import Workforce

CostMethod = Literal["entry-age-normal", "projected-unit-credit"]
COST_METHODS: tuple[CostMethod, ...] = ("entry-age-normal", "projected-unit-credit")
Figures = dict[str, Array]
_STATUSES = ("active", "deferred", "retired")


class Factors(NamedTuple):
    """What the benefits of past service, and of future service, are multiplied by."""

    liability: float = 1.0
    normal_cost: float = 1.0


class Discount:
    def __init__(self, rates: Array) -> None:
        self.factors: Array = (1 + rates) ** -np.arange(AGES + 1.0)[:, None]

    def paid(self, payments: Array) -> Array:
        """Each year's payments, at their worth at its start."""
        return np.asarray(payments[0][:, None] + payments[1][:, None] * self.factors[1])

    def to_come(self, flows: Array) -> Array:
        """In each year, the value of the flows from then on."""
        factors = self.factors[:AGES]
        return np.asarray((flows * factors)[::-1].cumsum(axis=0)[::-1] / factors)


def _normal_cost(intake: Intake, discount: Discount, method: CostMethod) -> Array:
    factors = discount.factors
    cost = np.zeros((AGES, factors.shape[1]))
    if method == "entry-age-normal":
        pay = intake.entry_salaries @ factors[:LONGEST_CAREER]
        cost[:LONGEST_CAREER] = intake.salaries.T @ ratio(intake.entry_payments @ factors, pay)
    else:
        by_exit = at_year_starts(intake.per_year_served) @ factors
        later_exits = by_exit[:0:-1].cumsum(axis=0)[::-1]
        cost[: len(later_exits)] = later_exits / factors[: len(later_exits)]
    return cost


def figures_of(intake: Intake, discount: Discount, method: CostMethod) -> Figures:
    benefits = discount.paid(intake.payments.sum(axis=0))
    normal_cost = _normal_cost(intake, discount, method)
    payroll = intake.payroll[:, None] * np.ones_like(benefits)
    all_benefits = discount.to_come(benefits)
    return {
        "liability": all_benefits - discount.to_come(normal_cost),
        "normal_cost": normal_cost,
        "benefits": benefits,
        "payroll": payroll,
        "present_value_salaries": discount.to_come(payroll),
        "present_value_benefits": all_benefits,
    }


def value_today(workforce: Workforce, rate: float, method: CostMethod) -> dict[str, float]:
    """With the liability of each status."""
    discount = Discount(np.array([rate]))
    figures = figures_of(workforce.today, discount, method)
    today = {name: float(table[0, 0]) for name, table in figures.items()}
    values = [float(discount.to_come(discount.paid(own))[0, 0]) for own in workforce.today.payments]
    values[0] -= today["present_value_benefits"] - today["liability"]
    return today | {f"liability_{s}": value for s, value in zip(_STATUSES, values, strict=True)}


def value_by_year(
    workforce: Workforce, hired: Array, rates: Array, method: CostMethod, factors: Factors
) -> Figures:
    """For as many years as there are payrolls to be hired."""
    discount, years = Discount(rates), len(hired)
    today = figures_of(workforce.today, discount, method)
    figures = {name: _for_years(table, years) for name, table in today.items()}
    for year, hires in workforce.valued_hires(hired, lambda one: figures_of(one, discount, method)):
        for name, table in hires.items():
            figures[name][year : year + AGES] += hired[year] * table[: years - year]
    if factors == Factors():
        return figures
    # Both parts of the benefits are scaled, so the liability still rolls forward with no gain.
    earned = _earned_today(workforce.today, discount, today)
    past = {"benefits": earned, "liability": discount.to_come(earned)}
    past["present_value_benefits"] = past["liability"]
    figures["normal_cost"] *= factors.normal_cost
    for name, table in past.items():
        figures[name] *= factors.normal_cost
        figures[name] += (factors.liability - factors.normal_cost) * _for_years(table, years)
    return figures


def _earned_today(intake: Intake, discount: Discount, figures: Figures) -> Array:
    """The payments that the liability stands for: all, less a share of those of future service."""
    unearned = discount.paid(intake.unearned(np.array([0]))[:, 0])
    future_cost = figures["present_value_benefits"][0] - figures["liability"][0]
    return figures["benefits"] - unearned * ratio(future_cost, discount.to_come(unearned)[0])


def value_stationary(
    workforce: Workforce, growth: float, rates: Array, method: CostMethod, factors: Factors
) -> Figures:
    """Where steady hiring leads, scaled to today's payroll."""
    hires = workforce.hires(0)
    sizes = workforce.steady_hiring(growth)
    figures: Figures = {
        name: (sizes @ table)[None]
        for name, table in figures_of(hires, Discount(rates), method).items()
    }
    if factors == Factors():
        return figures
    future_cost = figures["present_value_benefits"] - figures["liability"]
    liability = factors.liability * figures["liability"]
    normal_cost = factors.normal_cost * figures["normal_cost"]
    return figures | {
        "liability": liability,
        "normal_cost": normal_cost,
        "benefits": normal_cost + liability * (rates - growth) / (1 + rates),
        "present_value_benefits": liability + factors.normal_cost * future_cost,
    }


def _for_years(table: Array, years: int) -> Array:
    return np.pad(table[:years], ((0, max(years - AGES, 0)), (0, 0)))
