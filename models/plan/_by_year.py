"""A plan's figures year by year."""

from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from ..values import Amount, Array, Caution, InputError, Number, Positive, Value

SCHEDULED = (
    "liability",
    "normal_cost",
    "benefits",
    "payroll",
    "present_value_salaries",
    "present_value_benefits",
)
"""The figures that a plan, its table by year and its `Schedule` all have."""


class ByYear(Value):
    """One entry for each year from today, each in that year's own money.

    Args:
        liability: The actuarial liability at the start of each year.
        normal_cost: Of each year.
        benefits: Paid in each year.
        payroll: Of each year.
        present_value_salaries: For the aggregate method.
        present_value_benefits: For the aggregate method.
        retiree_liability: The part of the liability that takes pension increases.
    """

    liability: tuple[Amount, ...] = Field(
        description=("the accrued liability in each year, today's first, typed in place of a file")
    )
    normal_cost: tuple[Number, ...] = Field(
        description="the normal cost in each year, this year's first"
    )
    benefits: tuple[Amount, ...] = Field(
        description="the benefit payments in each year, this year's first"
    )
    payroll: tuple[Amount, ...] | None = Field(
        default=None, description="the payroll in each year, this year's first"
    )
    present_value_salaries: tuple[Amount, ...] | None = Field(
        default=None,
        description=("the present value of future salaries in each year, for the aggregate method"),
    )
    present_value_benefits: tuple[Positive, ...] | None = Field(
        default=None,
        description=("the present value of future benefits in each year, for the aggregate method"),
    )
    retiree_liability: tuple[Amount, ...] | None = Field(
        default=None,
        description="the part of each year's liability that is for pensions in payment",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.liability) < 2:
            raise InputError(
                "too short", "Give today's and at least one more", "liability", self.liability
            )
        for name, column in self.columns.items():
            if len(column) != len(self.liability):
                problem = f"it has {len(column)} years, and liability has {len(self.liability)}"
                raise InputError(problem, "Give one entry for each year", name, column)
        for year, part in enumerate(self.retiree_liability or ()):
            if part > self.liability[year]:
                problem = f"in year {year} it is more than the whole liability"
                raise InputError(problem, "Check the two columns", "retiree_liability", part)
        return self

    @property
    def columns(self) -> dict[str, tuple[float, ...]]:
        return {name: column for name, column in self if column is not None}

    def _cautions(self, valuation_rate: float) -> list[str]:
        """A liability far from what the year before rolls forward to is a sign of mixed units."""
        for year in range(1, len(self.liability)):
            carried = (
                self.liability[year - 1] + self.normal_cost[year - 1] - self.benefits[year - 1]
            )
            rolled = carried * (1 + valuation_rate)
            if abs(self.liability[year] - rolled) > 0.25 * self.liability[year - 1]:
                text = (
                    f"The liability in year {year} is {self.liability[year]:.6g}, but the year "
                    f"before rolls forward to {rolled:.6g}. Check the figures and their units."
                )
                return [Caution("liability-jumps", text)]
        return []


@dataclass(frozen=True)
class Schedule:
    """Figures for each year from 0, along the last axis, with payroll growth divided out."""

    liability: Array
    normal_cost: Array
    benefits: Array
    payroll: Array | None
    present_value_salaries: Array | None
    present_value_benefits: Array | None
    timing: Array
    """The interest that the plan's own cash flows carry by the time that they are paid."""
    unit: Array
    """What turns them into the money in which results are given."""
