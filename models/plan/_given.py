"""The figures of a plan that is given by its totals, or by a table of years."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..values import Array, InputError, Range
from ._by_year import SCHEDULED, Schedule
from ._figures import FLOWS, Basis, PlanFigures
from ._keys import has_both_flows
from ._oddities import about_plan
from ._profiled import given_duration, profiled_flows, profiled_terms
from ._terms import ByTerm

_LONGEST_PROJECTION = 1000
_GAP_LEFT = 0.95
"""The share of maturing benefits' gap from their lasting level that is left after a year."""


class GivenFigures(PlanFigures):
    """Figures that grow with payroll, roll forward from this year's, or come by year."""

    @property
    def implies_growth(self) -> bool:
        return has_both_flows(self.plan) and self.plan.growth is None

    @property
    def rolls_forward(self) -> bool:
        return has_both_flows(self.plan) and self.plan.growth is not None

    @property
    def moves_with_rate(self) -> bool:
        return self.plan.stated_at is not None

    @property
    def is_steady(self) -> bool:
        return self.plan.by_year is None and not self.rolls_forward

    @property
    def is_tabulated(self) -> bool:
        return self.plan.by_year is not None

    def _moved_to(self, rate: Array) -> tuple[Array, Array]:
        """The liability, and any normal cost that was given, as it is paid."""
        cost, stated = self.plan.normal_cost or 0.0, self.plan.stated_at
        if stated is None:
            return np.asarray(self.plan.liability), np.asarray(cost)
        moved = stated._moved(cost, stated.normal_cost_duration, rate)
        return stated._liability(self.plan.liability, rate), moved

    def basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        rate, growth = self.rate(valuation_rate), self.plan.growth or 0.0
        if self.implies_growth:
            own = self.rate(None)
            liability, cost = self._moved_to(own)
            carried = 1 + (cost - (self.plan.benefits or 0)) / self.timing(own) / liability
            growth = float((1 + own) * carried - 1)
        timing, (liability, cost) = self.timing(rate), self._moved_to(rate)
        interest = liability * (rate - growth) / (1 + rate)  # d × AL
        if self.plan.benefits is None and self.plan.stated_at is None:
            return Basis(liability, cost / timing, cost / timing + interest, rate, growth)
        benefits = self._benefits(growth) / timing
        if None in (self.plan.benefits, self.plan.normal_cost):
            return Basis(liability, benefits - interest, benefits, rate, growth)
        return Basis(liability, cost / timing, benefits, rate, growth)

    def _benefits(self, growth: float) -> Array:
        """Return the benefits as they are paid. Any that are implied are so at the stated rate."""
        if self.plan.benefits is not None or self.plan.stated_at is None:
            return np.asarray(self.plan.benefits)
        rate = self.plan.stated_at.rate
        interest = self.plan.liability * (rate - growth) / (1 + rate)
        return (self.plan.normal_cost or 0) + interest * self.timing(rate)

    def last_year(self) -> float:
        if self.plan.by_year:
            return len(self.plan.by_year.liability) - 1
        if self.rolls_forward and not isinstance(self.plan.valuation_rate, Range):
            with np.errstate(all="ignore"):
                schedule = self.schedule(_LONGEST_PROJECTION)
            is_owed = (schedule.liability >= 0) & (schedule.benefits >= 0)
            return math.inf if is_owed.all() else int(is_owed.argmin()) - 1
        return math.inf

    def check_reaches(self, years: int | None) -> None:
        last = self.last_year()
        if years is None and self.plan.by_year:
            remedy = f"Add [horizon] years = {last}"
            raise InputError("figures by year have no long run", remedy, "plan.by_year")
        if years is None and self.rolls_forward:
            problem = (
                "with benefits and normal_cost too, the liability rolls forward to no long run"
            )
            remedy = "Add [horizon] years = 30, say; or remove growth, benefits or normal_cost"
            raise InputError(problem, remedy, "plan.growth", self.plan.growth)
        if years is not None and years > last:
            problem = f"the plan's figures run from year 0 to year {last}"
            remedy = f"Use {last} or less, or extend them"
            if self.rolls_forward:
                problem = f"the benefits use up the whole liability after year {last}"
                remedy = f'Use {last} or less, or set plan.benefit_growth = "maturing"'
            if self.plan.benefit_growth == "maturing":
                problem = f"maturing benefits leave nothing to pay after year {last}"
                remedy = f"Use {last} or less, or check plan.normal_cost and plan.growth"
            raise InputError(problem, remedy, "horizon.years", years)
        if years is not None and self.rolls_forward and isinstance(self.plan.valuation_rate, Range):
            for end in (self.plan.valuation_rate.min, self.plan.valuation_rate.max):
                if end is not None:
                    GivenFigures(self.plan.replace(valuation_rate=end)).check_reaches(years)

    def schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        basis, ones = self.basis(valuation_rate), np.ones(years + 1)
        steady = {name: getattr(self.plan, name) for name in SCHEDULED}
        steady |= {name: getattr(basis, name) for name in ("liability", *FLOWS)}
        figures: dict[str, Any] = {
            name: None if value is None else np.asarray(value)[..., None] * ones
            for name, value in steady.items()
        }
        figures["timing"] = self.timing(basis.valuation_rate)[..., None] * ones
        if not self.has_yearly_figures:
            return Schedule(**figures, unit=ones)
        unit = (1 + basis.growth) ** np.arange(years + 1.0)
        if self.is_steady:
            return Schedule(**figures, unit=unit)
        if self.plan.by_year is None:
            return Schedule(**figures | self._rolled(basis, years), unit=unit)
        for name, column in self.plan.by_year.columns.items():
            if name in SCHEDULED:
                figures[name] = np.array(column[: years + 1]) / unit
            if name in FLOWS:
                figures[name] /= self.timing(basis.valuation_rate)
        return Schedule(**figures, unit=unit)

    def _rolled(self, basis: Basis, years: int) -> dict[str, Array]:
        """Return the benefits, and the liability that they leave each year."""
        growth = self.plan.benefit_growth
        if growth == "maturing":
            return _maturing(basis, years)
        rise = 1.0 if growth is None else (1 + growth) / (1 + basis.growth)
        benefits = basis.benefits[..., None] * rise ** np.arange(years + 1)
        compound = np.exp(basis.net_force[..., None] * np.arange(years + 1))
        flows = (basis.normal_cost[..., None] - benefits) / compound
        earlier = np.cumsum(flows, axis=-1) - flows
        return {
            "benefits": benefits,
            "liability": (basis.liability[..., None] + earlier) * compound,
        }

    def retiree_shares(self, years: int, valuation_rate: ArrayLike | None = None) -> Array | None:
        table = self.plan.by_year
        if not (table and table.retiree_liability):
            return super().retiree_shares(years, valuation_rate)
        part, whole = np.array([table.retiree_liability, table.liability])[:, : years + 1]
        return np.asarray(np.divide(part, whole, out=np.ones(years + 1), where=whole > 0))

    def by_term(self, years: int, valuation_rate: ArrayLike | None = None) -> ByTerm:
        return profiled_terms(self, self.schedule(years, valuation_rate))

    def cash_flows(self) -> Array | None:
        return profiled_flows(self) if self.plan.market else None

    def duration(self) -> float | None:
        return given_duration(self.plan) if self.plan.market else None

    def cautions(self) -> list[str]:
        return about_plan(self)


def _maturing(basis: Basis, years: int) -> dict[str, Array]:
    """Return benefits that drift to the level at which the liability grows with payroll."""
    lasting = -np.expm1(-basis.net_force)[..., None]
    today = ((basis.benefits - basis.normal_cost) / basis.liability)[..., None]
    net_outgo = lasting + (today - lasting) * _GAP_LEFT ** np.arange(years + 1)
    rises = (1 - net_outgo) / (1 - lasting)
    multiples = np.ones(rises.shape)
    np.cumprod(rises[..., :-1], axis=-1, out=multiples[..., 1:])
    liability = basis.liability[..., None] * multiples
    benefits = basis.normal_cost[..., None] + net_outgo * liability
    return {"benefits": benefits, "liability": liability}
