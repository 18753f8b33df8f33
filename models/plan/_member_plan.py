"""A plan whose figures are valued from its members."""

from datetime import date
from functools import cached_property
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, InstanceOf, model_validator

from ..life import Mortality, MortalityBasis, MortalityBySex
from ..members import (
    COST_METHODS,
    CostMethod,
    Factors,
    Members,
    Scheme,
    Tier,
    Workforce,
    earned_by_year,
    earned_stationary,
    in_payment_by_year,
    in_payment_stationary,
    value_by_year,
    value_stationary,
    value_today,
    workforce_of,
)
from ..values import Array, Caution, Chance, InputError
from ._by_year import SCHEDULED
from ._opening import about_bases, check_opening
from ._plan import figures_of
from ._published import Published, about_factors
from ._valued_plan import ValuedFigures, ValuedPlan

_VALUED = (
    *SCHEDULED,
    "by_year",
    "timing",
    "benefit_growth",
    "stated_at",
    "duration",
    "retiree_share",
)


class MemberPlan(ValuedPlan):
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
        spot_rates: In its place, yearly rates by term, from 1 year. They need a horizon.
        valuation_date: The day on which a file's dates give ages and service. It sets ``year``.
        mortality: A life table or a law, a `MortalityBasis` or a `MortalityBySex`. Pensions need
            one.
        female_share: Of the members whose sex is not known, where mortality is by sex.
        tiers: Further members, each `Tier` with a scheme of its own. All are added up.
        published: The `Published` liability and normal cost, to which the values are scaled.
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

    liability: float = Field(
        default=0.0,
        description=(
            "the actuarial accrued liability (AL). Any cash_flows are scaled to it, and a plan "
            "with members calculates its own"
        ),
    )
    members: Members = Field(
        description=(
            "the members from whom the plan is valued: a list of members, or grids of headcount "
            "and salary"
        )
    )
    scheme: Scheme = Field(
        description=(
            "the benefits and decrements of those members: { accrual, retirement_age, "
            "salary_growth }"
        )
    )
    mortality: (
        InstanceOf[Mortality] | InstanceOf[MortalityBasis] | InstanceOf[MortalityBySex] | None
    ) = None
    cost_method: CostMethod = Field(
        default="entry-age-normal",
        description=(
            "the actuarial cost method by which members are valued. The result's valuation has "
            "today's figures by both"
        ),
    )
    membership: Literal["closed", "replenished", "stationary"] = Field(
        default="replenished",
        description=(
            'who joins. No one joins a "closed" plan, the default with cash_flows. In a '
            '"replenished" plan, the default with members, hiring keeps payroll growing at '
            'growth, or else as salaries do. Both need [horizon]. A "stationary" plan has a '
            "long run: it is the mature state to which that hiring leads, scaled to today's "
            'payroll, or one whose cash flows are restored each year. With duration, "closed" '
            "runs the profile off"
        ),
    )
    valuation_date: date | None = Field(
        default=None,
        description="the date up to which ages and service are counted, such as 2024-12-31",
    )
    female_share: Chance | None = Field(
        default=None,
        description=(
            "the share of women among members whose sex is not given, where mortality is by sex"
        ),
    )
    tiers: tuple[Tier, ...] = Field(
        default=(),
        description=(
            "further groups of members with other benefits, with { members, scheme } for each"
        ),
    )
    published: Published | None = Field(
        default=None,
        description=(
            "{ rate, liability, normal_cost }: the actuary's own figures, to which the "
            "valuation is scaled"
        ),
    )

    def _figures(self) -> ValuedFigures:
        return _MemberFigures(self)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _VALUED:
            if name in self.model_fields_set:
                problem = "this is valued from the members, so it would be ignored"
                remedy = "Remove it"
                if name in Published.model_fields:
                    remedy += f"; or to scale to it, give published = {{ rate = …, {name} = … }}"
                raise InputError(problem, remedy, name, getattr(self, name))
        if self.cola not in (None, self.scheme.pension_growth):
            problem = (
                f"the members are valued at scheme.pension_growth = {self.scheme.pension_growth:g}"
            )
            raise InputError(problem, "Remove it, or make the two agree", "cola", self.cola)
        self.__dict__["cola"] = self.scheme.pension_growth
        if self.valuation_date and self.year is None:
            self.__dict__["year"] = self.valuation_date.year
        valued = cast(_MemberFigures, figures_of(self))
        if self.membership == "stationary" and not valued.workforce.today.payroll[0]:
            raise InputError(
                "no one is at work, so there is no hiring to go on",
                'Use "closed"',
                "membership",
                self.membership,
            )
        today = vars(valued.schedule(0, valued.settle_rate()))
        figures = {name: float(today[name][0]) for name in SCHEDULED}
        if not figures["liability"] > 1e-12 * figures["present_value_benefits"]:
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

    def valuation(self) -> dict[str, Any]:
        """Today's members, valued by both cost methods, before any scaling to ``published``.

        Returns:
            For each cost method, the liability, the normal cost and the plan's other figures by
            name, in the same money as the salaries. The liability is also given by status.
        """
        return cast(_MemberFigures, figures_of(self)).valuation()


class _MemberFigures(ValuedFigures):
    plan: MemberPlan

    @property
    def _people(self) -> tuple[list[tuple[Members, Scheme]], Any, int | None, float | None]:
        """The arguments of a `Workforce`."""
        plan = self.plan
        tiers = [(tier.members, tier.scheme or plan.scheme) for tier in plan.tiers]
        return [(plan.members, plan.scheme), *tiers], plan.mortality, plan.year, plan.female_share

    @cached_property
    def workforce(self) -> Workforce:
        return workforce_of(*self._people)

    @property
    def _payroll_growth(self) -> float:
        return self.plan.scheme.salary_growth if self.plan.growth is None else self.plan.growth

    @cached_property
    def _factors(self) -> Factors:
        if self.plan.published is None:
            return Factors()
        valued = self._by_name(0, self.plan.published.rate, Factors())
        return self.plan.published._factors({name: float(own[0]) for name, own in valued.items()})

    def retiree_shares(self, years: int, valuation_rate: ArrayLike | None = None) -> Array:
        rate = float(self.rate(valuation_rate))
        if (years, rate) not in self._known_shares:
            whole = self._by_name(years, rate, Factors())["liability"]
            if self.plan.membership == "stationary":
                part = in_payment_stationary(self.workforce, self._payroll_growth, rate)
            else:
                part = in_payment_by_year(self.workforce, self._hiring(years), rate)
            shares = np.divide(part, whole, out=np.ones(len(whole)), where=whole > 0)
            self._known_shares[years, rate] = shares * np.ones(years + 1)
        return self._known_shares[years, rate]

    @cached_property
    def _known_shares(self) -> dict[tuple[int, float], Array]:
        """The pensioners' shares by horizon and rate, which every policy of a search asks for."""
        return {}

    def check_one_increase(self) -> None:
        for place, tier in enumerate(self.plan.tiers):
            if tier.scheme and tier.scheme.pension_growth != self.plan.cola:
                problem = (
                    "one rule for pension increases cannot serve tiers that assume different ones"
                )
                remedy = "Give every tier the same, or remove the policy's rule"
                raise InputError(problem, remedy, f"plan.tiers.{place}.scheme.pension_growth")

    def under_mortality(self, multiplier: float) -> "_MemberFigures":
        problem = remedy = ""
        if self.plan.mortality is None:
            problem, remedy = "no one in this plan dies", "Remove it"
        elif self.plan.membership == "stationary":
            problem = "a stationary plan would gain or lose its extra pensioners all at once"
            remedy = 'Set plan.membership = "replenished", or use liability_change'
        if problem:
            raise InputError(problem, remedy, "mortality", multiplier)
        changed = _MemberFigures(self.plan)
        changed.workforce = Workforce(*self._people, multiplier)
        changed._factors = self._factors  # Scaled afresh, the change would be scaled away.
        return changed

    def _hiring(self, years: int) -> Array:
        if self.plan.membership == "closed":
            return np.zeros(years + 1)
        return self.workforce.hiring(years, self._payroll_growth)

    def _by_name(
        self, years: int, rate: ArrayLike, factors: Factors | None = None
    ) -> dict[str, Array]:
        """Return each figure of a `ByYear`, with the rates' shape and then the years."""
        distinct, position = np.unique(np.asarray(rate, dtype=float), return_inverse=True)
        basis = (distinct, self.plan.cost_method, factors or self._factors)
        if self.plan.membership == "stationary":
            figures = value_stationary(self.workforce, self._payroll_growth, *basis)
        else:
            figures = value_by_year(self.workforce, self._hiring(years), *basis)
        return {name: table.T[position.reshape(np.shape(rate))] for name, table in figures.items()}

    def _at_one_rate(self, years: int, rate: Array) -> dict[str, Array | None]:
        figures = self._by_name(years, rate)
        return {name: column / self._sizes(years) for name, column in figures.items()}

    def _sizes(self, years: int) -> Array:
        if self.plan.membership == "stationary":
            return np.ones(1)
        return np.asarray((1 + self._payroll_growth) ** np.arange(years + 1.0))

    def earned(self, years: int, rate: float) -> tuple[Array, Array]:
        basis = (rate, self.plan.cost_method, self._factors)
        if self.plan.membership == "stationary":
            return earned_stationary(self.workforce, self._payroll_growth, *basis)
        earned, added = earned_by_year(self.workforce, self._hiring(years), *basis)
        return earned / self._sizes(years)[:, None], added / self._sizes(years)[:, None]

    @property
    def _negligible(self) -> float:
        return 1e-4

    @property
    def is_tabulated(self) -> bool:
        return True

    def valuation(self) -> dict[str, Any]:
        rate = float(self.rate(None))
        return {method: value_today(self.workforce, rate, method) for method in COST_METHODS}

    @property
    def scaling(self) -> dict[str, float]:
        if self.plan.published is None:
            return {}
        return {f"{name}_factor": factor for name, factor in self._factors._asdict().items()}

    def cautions(self) -> list[str]:
        found = [*about_bases(self.plan), *self.workforce.cautions(), *about_factors(self._factors)]
        found += self._about_curve()
        if self.plan.membership == "stationary" and self.workforce.improves:
            warning = (
                "A stationary plan cannot go on improving, so all its members live as long as "
                "those who join today will."
            )
            found.append(Caution("improvement-held", warning))
        if self.plan.assets and self.plan.assets < 0.01 * self.plan.liability:
            warning = (
                "Assets are below 1% of the liability. Give them in the same unit as the salaries."
            )
            found.append(Caution("tiny-assets", warning))
        return found
