"""The plan's own figures by year, in the result's money."""

from functools import cached_property

import numpy as np

from ...models.plan import Schedule
from ...models.values import Array
from ._case import Case


class Figures:
    """The plan's assumed figures for a batch of valuation rates, with years along the last axis."""

    def __init__(self, case: Case, years: int, valuation_rate: Array) -> None:
        self._case, self.years, self.valuation_rate = case, years, valuation_rate
        self.delay = case.delay
        self.is_at_market = case.exposure is not None
        """If so, the liability and the normal cost here are those of a rate that never moves."""

    @cached_property
    def _schedule(self) -> Schedule:
        return self._case.figures.schedule(self.years, self.valuation_rate)

    @cached_property
    def _as_paid(self) -> Array:
        return self._schedule.timing * self._schedule.unit

    @cached_property
    def liability(self) -> Array:
        return self._schedule.liability * self._schedule.unit

    @cached_property
    def normal_cost(self) -> Array:
        return self._schedule.normal_cost * self._as_paid

    @cached_property
    def benefits(self) -> Array:
        return self._schedule.benefits * self._as_paid

    @cached_property
    def payroll(self) -> Array:
        """The payroll by year, or zeros if the plan gives none."""
        payroll = self._schedule.payroll
        return (0.0 if payroll is None else payroll) * self._schedule.unit

    @cached_property
    def members(self) -> Array:
        """The members' contributions by year."""
        return (self._case.plan.member_rate or 0.0) * self.payroll

    @cached_property
    def to_nominal(self) -> Array:
        """What turns an amount into money of its day."""
        growth = self._case.figures.basis(self.valuation_rate).growth
        return np.asarray((1 + growth) ** np.arange(self.years + 1) / self._schedule.unit)

    @property
    def flows(self) -> tuple[str, ...]:
        """The names of those that an outcome has beside the liability."""
        return (
            "normal_cost",
            "benefits",
            *(() if self._case.plan.payroll is None else ["payroll"]),
        )

    def at_horizon(self, name: str) -> Array:
        return np.asarray(getattr(self, name)[..., -1])
