"""A valuation's published figures, to which the value of a plan's members is scaled."""

from collections.abc import Mapping
from typing import Self

from pydantic import Field, model_validator

from ..members import Factors
from ..values import Caution, Chance, InputError, Positive, Rate, Value

_USUAL_GAP = 0.15
_LARGEST_FACTOR = 5


class Published(Value):
    """The actuary's own figures for the same members.

    Args:
        rate: The discount rate at which they were valued.
        liability: The actuarial liability, in the same money as the salaries.
        normal_cost: The total normal cost, at its worth at the start of the year.
        normal_cost_rate: In its place, the normal cost as a share of payroll.
    """

    rate: Rate = Field(description="the discount rate of the published figures")
    liability: Positive | None = Field(
        default=None,
        description="the published accrued liability, in the same unit as the salaries",
    )
    normal_cost: Positive | None = Field(
        default=None, description="the published normal cost, in the same unit as the salaries"
    )
    normal_cost_rate: Chance | None = Field(
        default=None,
        description="the published normal cost as a share of payroll, in place of normal_cost",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        costs = [cost for cost in (self.normal_cost, self.normal_cost_rate) if cost is not None]
        if len(costs) > 1:
            raise InputError("normal_cost is given too", "Give one of the two", "normal_cost_rate")
        if self.liability is None and not costs:
            raise InputError("this is missing", "Give liability or normal_cost", "liability")
        return self

    def _factors(self, valued: Mapping[str, float]) -> Factors:
        """What the members' figures at this rate are multiplied by."""
        wanted = {"liability": self.liability, "normal_cost": self.normal_cost}
        if self.normal_cost_rate is not None:
            wanted["normal_cost"] = self.normal_cost_rate * valued["payroll"]
        factors = {}
        for name, figure in wanted.items():
            if figure is None:
                continue
            own = valued[name]
            if not own / _LARGEST_FACTOR < figure < own * _LARGEST_FACTOR:
                problem = (
                    f"the members are valued at {own:,.0f}, which is too far from {figure:,.0f}"
                )
                remedy = (
                    "Give it in the same unit as the salaries, and check that no members are "
                    "missing; a share of payroll goes in normal_cost_rate"
                )
                raise InputError(problem, remedy, f"published.{name}")
            factors[name] = figure / own
        return Factors(**factors)


def about_factors(factors: Factors) -> list[str]:
    return [
        Caution(
            "large-calibration",
            f"The members' {name.replace('_', ' ')} was multiplied by {factor:.3f} to match the "
            f"published one. That is beyond {_USUAL_GAP:.0%}, so the members or the scheme may not "
            "describe this plan.",
        )
        for name, factor in factors._asdict().items()
        if abs(factor - 1) > _USUAL_GAP
    ]
