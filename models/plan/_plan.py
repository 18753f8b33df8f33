"""A defined-benefit plan in its steady state."""

from typing import Any, Self

from pydantic import model_validator

from ..values import (
    InputError,
    Range,
    placed_under,
)
from ._by_year import SCHEDULED, ByYear
from ._figures import FLOWS, PlanFigures
from ._given import GivenFigures
from ._keys import PlanKeys
from ._opening import SAME_UNIT, check_opening
from ._profiled import check_profile
from ._stated_at import StatedAt

# Real plans imply 0 to 5%. Beyond these limits, the figures are almost surely in mixed units.
_BELIEVABLE_GROWTH = (-0.2, 0.25)


class Plan(PlanKeys):
    """A plan with liability AL, normal cost NC and benefits B, all growing with payroll.

    Give ``benefits`` or ``normal_cost`` and the other follows, with ``growth`` (default 0).
    Give both and growth follows, from 1 + g = (1 + i)(AL + NC − B)/AL.

    Give all three and the liability rolls forward; or give ``by_year``. Results are then in each
    year's own money.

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
        year: The valuation's calendar year, for labels.
        timing: ``"middle"`` if the normal cost, benefits and expenses are paid at mid-year.
        benefit_growth: Of a liability that rolls forward; by default ``growth``. With
            ``"maturing"``, benefits drift to the level at which the liability grows with payroll.
        member_rate: The members' contributions, as a share of payroll.
        expenses: As a share of payroll.
        bases: The existing amortization bases.
        deferred_gains: What each coming valuation will recognise; losses are negative.
        actuarial_assets: Today's actuarial value; by default, assets less the deferred gains.
        stated_at: How the figures move with ``valuation_rate``.
        market: A `MarketValuation`, to make the liability move with a rate of the return model.
        duration: With ``market``, the liability's Macaulay duration, in years.
        inflation: The yearly inflation that the valuation assumes.
        cola: The yearly pension increase that the valuation assumes.
        retiree_share: The share of the liability that takes pension increases.
        inflation_risk: An `Inflation`, to make pay, benefits and the liability follow prices.
        liability_change: A `LiabilityChange`, to revise the liability at random.

    >>> Plan(liability=644.87, benefits=40, valuation_rate="2%").valuation_rate
    0.02
    """

    def _figures(self) -> PlanFigures:
        return GivenFigures(self)

    @model_validator(mode="before")
    @classmethod
    def _start_from_first_year(cls, fields: Any) -> Any:
        table = fields.get("by_year")
        if not isinstance(table, dict | ByYear):
            return fields
        try:
            by_year = table if isinstance(table, ByYear) else ByYear(**table)
        except InputError as error:
            raise placed_under(error, "by_year") from None
        today = {
            name: column[0]
            for name, column in by_year.columns.items()
            if name in SCHEDULED and (column[0] or name in FLOWS)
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
        if self.by_year and self.by_year.retiree_liability and self.retiree_share is not None:
            problem = "by_year gives the pensioners' liability, so this would be ignored"
            raise InputError(problem, "Keep one of the two", "retiree_share", self.retiree_share)
        if self.stated_at:
            self._check_stated_at(self.stated_at)
        if self.benefit_growth is not None and not figures_of(self).rolls_forward:
            problem = "only a liability that rolls forward reads this, so it would be ignored"
            remedy = "Give normal_cost, benefits and growth too, or remove it"
            raise InputError(problem, remedy, "benefit_growth", self.benefit_growth)
        if figures_of(self).implies_growth:
            self._check_implied_growth()
        for key, most in (("normal_cost", 1), ("benefits", 2), ("assets", 100), ("payroll", 100)):
            amount = getattr(self, key)
            if amount is not None and abs(amount) > most * self.liability:
                problem = f"that is {amount / self.liability:,.3g} times the liability"
                raise InputError(problem, SAME_UNIT, key, amount)
        check_opening(self, self.liability, self.payroll)
        check_profile(figures_of(self))
        return self

    def _check_stated_at(self, stated: StatedAt) -> None:
        for key in ("by_year", "present_value_salaries", "present_value_benefits"):
            if getattr(self, key) is not None:
                problem = f"{key} was made at one rate, and cannot move with it"
                raise InputError(problem, "Remove one of the two", "stated_at")
        if stated.normal_cost_duration is not None and None in (self.normal_cost, self.benefits):
            raise InputError(
                "the normal cost follows from the other figures, so this would be ignored",
                "Give normal_cost, benefits and growth, or remove it",
                "stated_at.normal_cost_duration",
                stated.normal_cost_duration,
            )
        stated._check_against(self.liability)

    def _check_implied_growth(self) -> None:
        if isinstance(self.valuation_rate, Range):
            raise InputError(
                "with both benefits and normal_cost given, payroll growth would move with the rate",
                "To search the rate, give growth in place of normal_cost",
                "valuation_rate",
                self.valuation_rate,
            )
        growth = figures_of(self).basis().growth
        low, high = _BELIEVABLE_GROWTH
        if not low <= growth <= high:
            key, other = ("normal_cost", "benefits") if growth > 0 else ("benefits", "normal_cost")
            raise InputError(
                f"with liability = {self.liability:.12g} and {other} = {getattr(self, other):.12g},"
                f" this implies payroll growth of {growth:,.0%} a year",
                SAME_UNIT,
                key,
                getattr(self, key),
            )


def figures_of(plan: Plan) -> PlanFigures:
    """Return what follows from a plan's keys. It is made once, since a valuation can be slow."""
    known: PlanFigures | None = vars(plan).get("_known_figures")
    if known is None or known.plan is not plan:  # A copy of a plan carries the original's.
        known = vars(plan)["_known_figures"] = plan._figures()
    return known
