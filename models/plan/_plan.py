"""A defined-benefit plan in its steady state."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ..values import (
    Amount,
    Array,
    Caution,
    InputError,
    Number,
    Positive,
    Range,
    Rate,
    SearchableRate,
    Value,
)
from ._by_year import ByYear, Schedule

# Real plans imply 0 to 5%. Beyond these limits, the figures are almost surely in mixed units.
_BELIEVABLE_GROWTH = (-0.2, 0.25)
_USUAL_GROWTH = (-0.03, 0.08)
_LEAST_USUAL_BENEFITS = 0.001
_FLOWS = ("normal_cost", "benefits")
_SAME_UNIT = "Give every amount in the same unit (all in dollars, or all in thousands)"


@dataclass(frozen=True)
class Basis:
    """A plan's figures, all filled in, at one valuation rate or at an array of them."""

    liability: Array
    normal_cost: Array
    benefits: Array
    valuation_rate: Array
    growth: float

    @property
    def net_force(self) -> Array:
        """ln((1 + i)/(1 + g)): the force of interest on amounts measured against payroll."""
        return np.log1p(self.valuation_rate) - math.log1p(self.growth)


class Plan(Value):
    """A plan with liability AL, normal cost NC and benefits B, all growing with payroll.

    Give ``benefits`` or ``normal_cost`` and the other follows, with ``growth`` (default 0).
    Give both and growth follows, from 1 + g = (1 + i)(AL + NC − B)/AL.

    With ``by_year``, the figures come from it, and results are in each year's own money.

    Amounts may be in any one unit of money. Rates are fractions, or text such as ``"5%"``.

    Args:
        liability: The actuarial liability.
        valuation_rate: The yearly discount rate. It may be a `Range`, to be searched.
        benefits: Those paid this year.
        normal_cost: This year's.
        growth: The yearly growth of payroll.
        assets: Today's market value; by default the liability.
        payroll: This year's.
        present_value_salaries: For the aggregate method.
        present_value_benefits: For the aggregate method; by default AL + NC × PVS / payroll.
        by_year: The figures for each year, in place of those above.

    >>> Plan(liability=644.87, benefits=40, valuation_rate="2%").valuation_rate
    0.02
    """

    liability: Positive = Field(description="the actuarial liability, AL")
    valuation_rate: SearchableRate = Field(description='the yearly discount rate, such as "5%"')
    benefits: Amount | None = Field(default=None, description="benefits paid each year, B")
    normal_cost: Number | None = Field(default=None, description="the yearly normal cost, NC")
    growth: Rate | None = Field(default=None, description="the yearly growth of payroll")
    assets: Amount | None = Field(
        default=None, description="today's assets; by default the liability"
    )
    payroll: Positive | None = Field(default=None, description="this year's payroll, S")
    present_value_salaries: Positive | None = Field(
        default=None, description="PVS, for the aggregate method"
    )
    present_value_benefits: Positive | None = Field(
        default=None, description="PVB, for the aggregate method; by default AL + NC × PVS / S"
    )

    by_year: ByYear | None = Field(default=None, description="the figures for each year")

    @model_validator(mode="before")
    @classmethod
    def _start_from_first_year(cls, fields: Any) -> Any:
        table = fields.get("by_year")
        if not isinstance(table, dict | ByYear):
            return fields
        try:
            by_year = table if isinstance(table, ByYear) else ByYear(**table)
        except InputError as error:
            raise error._under("by_year") from None
        today = {
            name: column[0]
            for name, column in by_year.columns.items()
            if column[0] or name in _FLOWS
        }
        for name in by_year.columns:
            if fields.get(name) not in (None, today.get(name)):
                raise InputError("by_year gives this too", "Remove it", name, fields[name])
        if fields.get("growth") is None and by_year.payroll and min(by_year.payroll) > 0:
            today["growth"] = (by_year.payroll[-1] / by_year.payroll[0]) ** (
                1 / (len(by_year.payroll) - 1)
            ) - 1
        return {**fields, **today, "by_year": by_year}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.by_year and isinstance(self.valuation_rate, Range):
            problem = "the figures by year were made at one rate, so it cannot move"
            raise InputError(problem, "Give that rate", "valuation_rate", self.valuation_rate)
        if self.benefits is None and self.normal_cost is None:
            raise InputError("this is missing", "Give benefits or normal_cost, or both", "benefits")
        if self._implies_growth:
            self._check_implied_growth()
        for key, most in (("normal_cost", 1), ("benefits", 2), ("assets", 100), ("payroll", 100)):
            amount = getattr(self, key)
            if amount is not None and abs(amount) > most * self.liability:
                problem = f"that is {amount / self.liability:,.3g} times the liability"
                raise InputError(problem, _SAME_UNIT, key, amount)
        return self

    def _check_implied_growth(self) -> None:
        if self.growth is not None:
            remedy = "Remove growth, benefits or normal_cost"
            problem = "benefits and normal_cost together already fix the growth"
            raise InputError(problem, remedy, "growth", self.growth)
        if isinstance(self.valuation_rate, Range):
            raise InputError(
                "with both benefits and normal_cost given, payroll growth would move with the rate",
                "To search the rate, give growth in place of normal_cost",
                "valuation_rate",
                self.valuation_rate,
            )
        growth = self._basis().growth
        low, high = _BELIEVABLE_GROWTH
        if not low <= growth <= high:
            key, other = ("normal_cost", "benefits") if growth > 0 else ("benefits", "normal_cost")
            raise InputError(
                f"with liability = {self.liability:.12g} and {other} = {getattr(self, other):.12g},"
                f" this implies payroll growth of {growth:,.0%} a year",
                _SAME_UNIT,
                key,
                getattr(self, key),
            )

    @property
    def _implies_growth(self) -> bool:
        """Whether payroll growth follows from the other figures."""
        return self.benefits is not None and self.normal_cost is not None and not self.by_year

    @property
    def _opening_assets(self) -> float:
        """Today's assets."""
        return self.liability if self.assets is None else self.assets

    @property
    def _has_yearly_figures(self) -> bool:
        """Whether the figures do more than grow with payroll."""
        return self.by_year is not None

    @property
    def _is_tabulated(self) -> bool:
        """Whether the figures come as a whole table, of which a method may need only some."""
        return self.by_year is not None

    def _rate(self, given: ArrayLike | None) -> Array:
        if given is None and isinstance(self.valuation_rate, Range):
            remedy = "Give a fixed rate, or search it with an objective"
            raise InputError("no single rate", remedy, "valuation_rate", self.valuation_rate)
        return np.asarray(self.valuation_rate if given is None else given, dtype=float)

    def _basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        """The plan's figures at its own valuation rate, or at others with the liability held."""
        both_given = self.benefits is not None and self.normal_cost is not None
        growth = self.growth or 0.0
        rate = self._rate(valuation_rate)
        if self._implies_growth:
            carried = 1 + ((self.normal_cost or 0) - (self.benefits or 0)) / self.liability
            growth = (1 + float(self._rate(None))) * carried - 1
        interest = self.liability * (rate - growth) / (1 + rate)  # d × AL
        if self.benefits is None:
            normal_cost = np.asarray(self.normal_cost, dtype=float)
            benefits = normal_cost + interest
        else:
            benefits = np.asarray(self.benefits)
            normal_cost = benefits - interest
            if both_given:
                normal_cost = np.where(
                    rate == self.valuation_rate, self.normal_cost or 0, normal_cost
                )
        return Basis(np.asarray(self.liability), normal_cost, benefits, rate, growth)

    def _check_reaches(self, years: int | None) -> None:
        """Raise unless there are figures up to that year; None is the long run."""
        last = len(self.by_year.liability) - 1 if self.by_year else math.inf
        if self.by_year and years is None:
            remedy = f"Add [horizon] years = {last}"
            raise InputError("figures by year have no long run", remedy, "plan.by_year")
        if years is not None and years > last:
            problem = f"the plan's figures run from year 0 to year {last}"
            raise InputError(problem, f"Use {last} or less, or extend them", "horizon.years", years)

    def _schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        """The figures from today to that year, as the engines read them."""
        basis, ones = self._basis(valuation_rate), np.ones(years + 1)
        steady = {name: getattr(self, name) for name in ByYear.model_fields}
        steady |= {name: getattr(basis, name) for name in ("liability", *_FLOWS)}
        figures: dict[str, Any] = {
            name: None if value is None else np.asarray(value)[..., None] * ones
            for name, value in steady.items()
        }
        if self.by_year is None:
            return Schedule(**figures, unit=ones)
        unit = (1 + basis.growth) ** np.arange(years + 1.0)
        figures |= {
            name: np.array(column[: years + 1]) / unit
            for name, column in self.by_year.columns.items()
        }
        return Schedule(**figures, unit=unit)

    def _summary(self) -> dict[str, float]:
        """The plan as a result records it, with whatever follows from its figures filled in."""
        figures = {name: float(value) for name, value in vars(self._basis()).items()}
        given = {"assets": self.assets, "payroll": self.payroll}
        return figures | {name: value for name, value in given.items() if value is not None}

    def _valuation(self) -> dict[str, Any] | None:
        """Today's members by both cost methods, if the plan has members."""
        return None

    def _liability_in(self, year: int) -> float:
        """In the money of results."""
        schedule = self._schedule(year)
        return float(schedule.liability[-1] * schedule.unit[-1])

    def _cautions(self) -> list[str]:
        """What is allowed in this plan, but odd enough to check."""
        if self.by_year:
            return self.by_year._cautions(float(self._basis().valuation_rate))
        basis = self._basis()
        found: list[str] = []
        if not _USUAL_GROWTH[0] <= basis.growth <= _USUAL_GROWTH[1]:
            text = (
                f"The plan's figures mean payroll growth of {basis.growth:.1%} a year, where real "
                "plans show 0 to 5%. Check them."
            )
            found.append(Caution("odd-growth", text))
        if basis.normal_cost < 0:
            text = (
                f"The plan's normal cost is negative ({basis.normal_cost:.4g}): interest on the "
                "liability is more than the benefits. Check the figures, or give plan.growth."
            )
            found.append(Caution("negative-normal-cost", text))
        elif basis.benefits < _LEAST_USUAL_BENEFITS * self.liability:
            text = f"Benefits are below 0.1% of the liability. {_SAME_UNIT}."
            found.append(Caution("tiny-benefits", text))
        return found
