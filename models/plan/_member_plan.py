"""A plan whose figures are valued from its members."""

import itertools
from datetime import date
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, InstanceOf, model_validator

from ..life import Mortality
from ..values import Array, Caution, InputError, Range
from ._by_year import ByYear, Schedule
from ._members import Members, Scheme
from ._opening import about_bases, check_opening
from ._plan import Basis, Plan
from ._valuation import Census, CostMethod, Workforce, value

_VALUED = (*ByYear.model_fields, "by_year", "timing", "benefit_growth", "stated_at")
_LEAST_FINAL_DEATH_CHANCE = 0.3


class MemberPlan(Plan):
    """A plan whose figures are valued from its ``members`` and their ``scheme``.

    A ``"closed"`` membership takes no one new. A ``"replenished"`` one hires, at the ages at which
    its newest members joined, to keep payroll growing at ``growth``. Both need a horizon.
    ``"stationary"`` is the mature state to which such hiring leads, scaled to today's payroll; it
    has a long run.

    The other fields, which are those of `Plan`, are valued and cannot be given: ``liability``,
    ``normal_cost``, ``benefits``, ``payroll``, ``present_value_salaries`` and
    ``present_value_benefits``. Nor can ``by_year``.

    Args:
        members: The `Members`, at work and retired.
        scheme: The `Scheme`, which sets their benefits.
        valuation_rate: The yearly discount rate, as ``0.06`` or ``"6%"``. With a `Range`, a search
            revalues the plan at each rate.
        valuation_date: From which a file's dates give ages and service.
        mortality: A life table or a law. Pensions need one.
        cost_method: ``"entry-age-normal"`` or ``"projected-unit-credit"``.
        membership: ``"closed"``, ``"replenished"`` or ``"stationary"``.
        growth: The yearly growth of payroll. By default it is the scheme's ``salary_growth``.
        assets: Today's assets, in the same money as the salaries. By default they equal the
            liability.

    Example:
        >>> from pensionopt.models import Makeham
        >>> plan = MemberPlan(
        ...     members=Members(age=[35, 55], service=[5, 25], salary=[50_000, 80_000]),
        ...     scheme=Scheme(accrual="1.6%", retirement_age=65, salary_growth="3%"),
        ...     mortality=Makeham(a=0.0005, b=0.00003, c=1.1),
        ...     valuation_rate="6%",
        ... )
        >>> round(plan.payroll), round(plan.liability)
        (130000, 280891)
    """

    liability: float = 0.0
    members: Members = Field(description="a list of members, or grids of headcount and salary")
    scheme: Scheme = Field(description="{ accrual, retirement_age, salary_growth }")
    mortality: InstanceOf[Mortality] | None = None
    cost_method: CostMethod = "entry-age-normal"
    membership: Literal["closed", "replenished", "stationary"] = "replenished"
    valuation_date: date | None = Field(default=None, description="such as 2024-12-31")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _VALUED:
            if name in self.model_fields_set:
                problem = "this is valued from the members, so it would be ignored"
                raise InputError(problem, "Remove it", name, getattr(self, name))
        if self.membership == "stationary" and not self._workforce.hires.any():
            raise InputError(
                "no one is at work, so there is no hiring to go on",
                'Use "closed"',
                "membership",
                self.membership,
            )
        rate = self.valuation_rate
        if isinstance(rate, Range):
            # Where the rate is searched, these figures only set the scale of the search.
            low, high = rate._ends()
            rate = min(max(0.04, low), high)
        figures = {name: float(column[0]) for name, column in self._figures(0, rate).items()}
        if not figures["liability"] > 0:
            raise InputError(
                "these members have earned no benefit yet", "Check their service", "members"
            )
        if self.assets is not None and self.assets > 100 * max(
            figures["liability"], figures["payroll"]
        ):
            problem = f"that is {self.assets / figures['liability']:,.3g} times the liability"
            raise InputError(
                problem, "Give it in the same unit as the salaries", "assets", self.assets
            )
        check_opening(self, figures["liability"], figures["payroll"] or None)
        # Set past the frozen fields, and left out of those that `replace` passes on.
        self.__dict__.update(figures | {name: figures[name] or None for name in list(figures)[3:]})
        return self

    @cached_property
    def _workforce(self) -> Workforce:
        return Workforce(self.members, self.scheme, self.mortality)

    @property
    def _payroll_growth(self) -> float:
        return self.scheme.salary_growth if self.growth is None else self.growth

    @cached_property
    def _known_years(self) -> dict[int, list[Census]]:
        return {}

    def _figures(self, years: int, rate: ArrayLike) -> dict[str, Array]:
        if years not in self._known_years:
            if self.membership == "stationary":
                censuses = [self._workforce.stationary(self._payroll_growth)]
            else:
                growth = None if self.membership == "closed" else self._payroll_growth
                censuses = list(itertools.islice(self._workforce.each_year(growth), years + 1))
            self._known_years[years] = censuses
        return value(
            self._workforce,
            self._known_years[years],
            np.asarray(rate, dtype=float),
            self.cost_method,
        )

    @property
    def _has_both_flows(self) -> bool:
        return False

    @property
    def _moves_with_rate(self) -> bool:
        return True

    @property
    def _has_yearly_figures(self) -> bool:
        return self.membership != "stationary"

    @property
    def _is_tabulated(self) -> bool:
        return True

    def _basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        rate = self._rate(valuation_rate)
        today = {name: column[..., 0] for name, column in self._figures(0, rate).items()}
        return Basis(
            today["liability"], today["normal_cost"], today["benefits"], rate, self._payroll_growth
        )

    def _check_reaches(self, years: int | None) -> None:
        if years is not None and isinstance(self.valuation_rate, Range) and self.assets is None:
            remedy = "Give it, since the liability moves with the rate"
            raise InputError("this is missing", remedy, "plan.assets")
        if years is None and self._has_yearly_figures:
            remedy = (
                "Add [horizon] years = 30, say; or for the long run, set plan.membership = "
                '"stationary"'
            )
            raise InputError(
                "its figures change from year to year", remedy, "plan.membership", self.membership
            )

    def _schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        rate = self._rate(valuation_rate)
        if self._has_yearly_figures:
            figures = self._figures(years, rate)
            unit = (1 + self._payroll_growth) ** np.arange(years + 1.0)
        else:
            figures = self._figures(0, rate)
            unit = np.ones(years + 1)
        return Schedule(**{name: column / unit for name, column in figures.items()}, unit=unit)

    def valuation(self) -> dict[str, Any]:
        """Today's members, valued by both cost methods.

        Returns:
            For each cost method, the liability, the normal cost and the plan's other figures by
            name, in the same money as the salaries.
        """
        workforce = self._workforce
        rate = self._rate(None)
        methods: tuple[CostMethod, ...] = ("entry-age-normal", "projected-unit-credit")
        return {
            method: {
                name: float(column[0])
                for name, column in value(workforce, [workforce.today], rate, method).items()
            }
            for method in methods
        }

    def _valuation(self) -> dict[str, Any]:
        return self.valuation()

    def _cautions(self) -> list[str]:
        found: list[str] = about_bases(self)
        pays_pensions = self._workforce.today.pensions.any() or self.scheme.benefit == "annuity"
        if self.mortality and pays_pensions:
            last = self.mortality.span[1]
            if last < 105 and self.mortality.death_chance(last - 1) < _LEAST_FINAL_DEATH_CHANCE:
                warning = f"The life table ends at age {last:g}, so pensions are undervalued."
                found.append(Caution("pensions-undervalued", warning))
        past = self.members.column("age") > self.scheme.retirement_age
        if late := self.members.counts[past & (self.members.column("salary") > 0)].sum():
            warning = (
                f"Members still at work past the retirement age ({late:,.0f} of them) retire "
                "today, so their salaries are not in the payroll."
            )
            found.append(Caution("past-retirement-age", warning))
        if self.scheme.withdrawal:
            warning = (
                "Members who withdraw are given no benefit. If they keep one, the liability "
                "is understated."
            )
            found.append(Caution("no-withdrawal-benefit", warning))
        if self.assets and self.assets < 0.01 * self.liability:
            warning = (
                "Assets are below 1% of the liability. Give them in the same unit as the salaries."
            )
            found.append(Caution("tiny-assets", warning))
        return found
