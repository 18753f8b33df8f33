"""Enough of an expression's units to catch a percentage that stands for money."""

from dataclasses import dataclass

from ...models import InputError
from ...objectives import Objective
from ...objectives.sums import parts


@dataclass(frozen=True)
class Quantity:
    """Part of an expression. Where its unit is in doubt, it has neither mark."""

    objective: Objective
    money: str = ""
    """The name of an amount of money in it."""
    percentage: str = ""
    """A percentage in it that is not a percentage of anything."""

    @classmethod
    def of(cls, objective: Objective) -> "Quantity":
        for term in parts(objective)[0]:
            if term.metric and term.metric.metric.unit.startswith("money"):
                return cls(objective, money=term.name)
        return cls(objective)

    def __neg__(self) -> "Quantity":
        return Quantity(-self.objective, self.money, self.percentage)

    def __add__(self, other: "Quantity") -> "Quantity":
        total = self.objective + other.objective
        return Quantity(total, self.money or other.money, self.percentage or other.percentage)

    def __mul__(self, other: "Quantity") -> "Quantity":
        """A small plain factor may turn money into a share, as in ``0.001 * mean_fund``."""
        product = self.objective * other.objective
        factor, amount = (self, other) if self.objective.is_constant else (other, self)
        keeps_unit = factor.percentage or abs(parts(factor.objective)[1]) >= 1
        if keeps_unit and not amount.objective.is_constant:
            return Quantity(product, amount.money, amount.percentage)
        return Quantity(product)

    def __truediv__(self, other: "Quantity") -> "Quantity":
        are_numbers = self.objective.is_constant and other.objective.is_constant
        percentage = self.percentage if are_numbers and not other.percentage else ""
        return Quantity(self.objective / other.objective, percentage=percentage)

    def refuse_mixture(self) -> None:
        if self.money and self.percentage:
            share = self.percentage
            raise InputError(
                f"{self.money} is in money, and {share} is a percentage of nothing",
                f"Say of what, as in {share} * payroll or {share} * liability; or give an amount",
            )
