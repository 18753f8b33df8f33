"""A defined-benefit plan in its steady state."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from ._base import Value
from ._errors import InputError
from ._numbers import Amount, Number, Positive, Range, Rate, SearchableRate

Array = NDArray[np.floating[Any]]

# Real plans imply 0 to 5%. Beyond these limits, the figures are almost surely in mixed units.
_BELIEVABLE_GROWTH = (-0.2, 0.25)
_USUAL_GROWTH = (-0.03, 0.08)
_LEAST_USUAL_BENEFITS = 0.001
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

    >>> plan = Plan(liability=644.87, benefits=40, valuation_rate=0.02)
    >>> round(float(plan.basis().normal_cost), 2)
    27.36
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

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.benefits is None and self.normal_cost is None:
            raise InputError("this is missing", "Give benefits or normal_cost, or both", "benefits")
        if self.benefits is not None and self.normal_cost is not None:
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
        growth = self.basis().growth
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
    def opening_assets(self) -> float:
        """Today's assets."""
        return self.liability if self.assets is None else self.assets

    def basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        """The plan's figures at its own valuation rate, or at others with the liability held."""
        both_given = self.benefits is not None and self.normal_cost is not None
        growth = self.growth or 0.0
        if not isinstance(self.valuation_rate, Range):
            valuation_rate = self.valuation_rate if valuation_rate is None else valuation_rate
            if self.benefits is not None and self.normal_cost is not None:
                carried = 1 + (self.normal_cost - self.benefits) / self.liability
                growth = (1 + self.valuation_rate) * carried - 1
        elif valuation_rate is None:
            remedy = "Give a fixed rate, or search it with an objective"
            raise InputError("no single rate", remedy, "valuation_rate", self.valuation_rate)
        rate = np.asarray(valuation_rate, dtype=float)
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

    def cautions(self) -> list[str]:
        """What is allowed in this plan, but odd enough to check."""
        basis, found = self.basis(), []
        if not _USUAL_GROWTH[0] <= basis.growth <= _USUAL_GROWTH[1]:
            found.append(
                f"The plan's figures mean payroll growth of {basis.growth:.1%} a year, where real "
                "plans show 0 to 5%. Check them."
            )
        if basis.normal_cost < 0:
            found.append(
                f"The plan's normal cost is negative ({basis.normal_cost:.4g}): interest on the "
                "liability is more than the benefits. Check the figures, or give plan.growth."
            )
        elif basis.benefits < _LEAST_USUAL_BENEFITS * self.liability:
            found.append(f"Benefits are below 0.1% of the liability. {_SAME_UNIT}.")
        return found
