"""The one interface through which the rest of the project reads a plan."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..values import Array, InputError, Range
from ._by_year import Schedule
from ._keys import PlanKeys
from ._opening import opening_assets
from ._terms import ByTerm

FLOWS = ("normal_cost", "benefits")


@dataclass(frozen=True)
class Basis:
    """A plan's figures, all filled in, at one valuation rate or at an array of them.

    Cash flows are at their worth at the start of the year.
    """

    liability: Array
    normal_cost: Array
    benefits: Array
    valuation_rate: Array
    growth: float

    @property
    def net_force(self) -> Array:
        """ln((1 + i)/(1 + g)): the force of interest on amounts measured against payroll."""
        return np.log1p(self.valuation_rate) - math.log1p(self.growth)


class PlanFigures(ABC):
    """What follows from a plan's keys, on the plan's own assumptions. `figures_of` gives it."""

    def __init__(self, plan: PlanKeys) -> None:
        self.plan = plan

    @abstractmethod
    def basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        """Return today's figures at the plan's own valuation rate, or at others."""

    @abstractmethod
    def schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        """Return the figures from today to that year, as the engines read them."""

    @abstractmethod
    def by_term(self, years: int, valuation_rate: ArrayLike | None = None) -> ByTerm:
        """Return the schedule's liability and normal cost, by the years until each is paid."""

    @abstractmethod
    def check_reaches(self, years: int | None) -> None:
        """Raise unless there are figures up to that year; None is the long run."""

    @abstractmethod
    def cash_flows(self) -> Array | None:
        """Return the benefits earned so far, by year, if they are known or have a profile."""

    @abstractmethod
    def duration(self) -> float | None:
        """Return the liability's Macaulay duration, if it is known."""

    @abstractmethod
    def cautions(self) -> list[str]:
        """Return warnings of what is allowed in the plan, but odd enough to check."""

    @property
    @abstractmethod
    def is_steady(self) -> bool:
        """Whether the assumed figures only grow with payroll."""

    @property
    def has_yearly_figures(self) -> bool:
        """Whether the figures change, or move at random. Results are then in each year's money."""
        return not self.is_steady or bool(self.plan.inflation_risk or self.plan.liability_change)

    @property
    @abstractmethod
    def moves_with_rate(self) -> bool:
        """Whether the liability is valued afresh at another rate."""

    @property
    def is_tabulated(self) -> bool:
        """Whether the figures come as a whole table, of which a method may need only some."""
        return False

    @property
    def implies_growth(self) -> bool:
        """Whether payroll growth follows from the other figures."""
        return False

    @property
    def rolls_forward(self) -> bool:
        """Whether the liability follows from the other figures, year by year."""
        return False

    @property
    def scaling(self) -> dict[str, float]:
        """The factors by which valued figures were scaled to given ones."""
        return {}

    @property
    def opening_assets(self) -> float:
        return opening_assets(self.plan)

    def last_year(self) -> float:
        """Return the last year for which there are figures."""
        return math.inf

    def retiree_shares(self, years: int, valuation_rate: ArrayLike | None = None) -> Array | None:
        """Return the share of each year's liability that takes pension increases, if known."""
        share = self.plan.retiree_share
        return None if share is None else np.full(years + 1, share)

    def check_one_increase(self) -> None:
        """Raise unless the valuation assumes the same pension increase for all the members."""
        return

    def under_mortality(self, multiplier: float) -> "PlanFigures":
        """Return the figures if every death rate is multiplied by this."""
        problem = "only a plan that is valued from its members has death rates"
        raise InputError(problem, 'Use liability_change, such as ["4%"]', "mortality", multiplier)

    def valuation(self) -> dict[str, Any] | None:
        """Return today's members by both cost methods, if the plan has members."""
        return None

    def rate(self, given: ArrayLike | None) -> Array:
        if given is None and isinstance(self.plan.valuation_rate, Range):
            remedy = "Give a fixed rate, or search it with an objective"
            raise InputError("no single rate", remedy, "valuation_rate", self.plan.valuation_rate)
        return np.asarray(self.plan.valuation_rate if given is None else given, dtype=float)

    @property
    def delay(self) -> float:
        """How far into the year the plan's own cash flows are paid."""
        return 0.5 if self.plan.timing == "middle" else 0.0

    def timing(self, rate: ArrayLike) -> Array:
        """The interest that the plan's own cash flows carry by the time that they are paid."""
        return np.asarray((1 + np.asarray(rate)) ** self.delay)

    def rates_by_year(self, years: int, valuation_rate: Array) -> Array:
        """The return that the valuation assumes in each year from 0, along a new last axis."""
        return valuation_rate[..., None] * np.ones(years + 1)

    def summary(self) -> dict[str, float]:
        """The plan as a result records it, with whatever follows from its figures filled in."""
        basis = self.basis()
        figures = {name: float(value) for name, value in vars(basis).items()}
        figures |= {name: figures[name] * float(self.schedule(0).timing[0]) for name in FLOWS}
        given = {"assets": self.plan.assets, "payroll": self.plan.payroll, "year": self.plan.year}
        given["duration"] = self.duration()
        if self.plan.stated_at and self.plan.assets is not None:
            given["net_pension_liability"] = figures["liability"] - self.plan.assets
        figures |= {name: value for name, value in given.items() if value is not None}
        return figures | self.scaling

    def liability_in(self, year: int) -> float:
        """Return that year's liability, in the money of results."""
        schedule = self.schedule(year)
        return float(schedule.liability[-1] * schedule.unit[-1])
