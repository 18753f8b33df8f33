"""A defined-benefit plan in its steady state."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    Amount,
    Array,
    InputError,
    Number,
    Positive,
    Range,
    Rate,
    SearchableRate,
    Value,
    percent_remedy,
    read_share,
    whole,
    within,
)
from ._bases import AmortizationBase
from ._by_year import ByYear, Schedule
from ._oddities import about_plan
from ._opening import SAME_UNIT, check_opening
from ._profiled import check_profile, given_duration, profiled_flows, profiled_terms
from ._stated_at import StatedAt
from ._terms import ByTerm, MarketValuation

# Real plans imply 0 to 5%. Beyond these limits, the figures are almost surely in mixed units.
_BELIEVABLE_GROWTH = (-0.2, 0.25)
_LONGEST_PROJECTION = 1000
_FLOWS = ("normal_cost", "benefits")


def _read_share_of_payroll(value: object) -> float:
    share = read_share(value)
    if share >= 1 and not isinstance(value, str):
        remedy = percent_remedy(share)
        raise InputError(f"that is {share:.0%} of payroll", remedy, value=value)
    return within(read_share, 0, 1)(value)


_ShareOfPayroll = Annotated[
    float, PlainValidator(_read_share_of_payroll), WithJsonSchema(SHARE_SCHEMA)
]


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


class Plan(Value):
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
        benefit_growth: Of a liability that rolls forward; by default ``growth``.
        member_rate: The members' contributions, as a share of payroll.
        expenses: As a share of payroll.
        bases: The existing amortization bases.
        deferred_gains: What each coming valuation will recognise; losses are negative.
        actuarial_assets: Today's actuarial value; by default, assets less the deferred gains.
        stated_at: How the figures move with ``valuation_rate``.
        market: A `MarketValuation`, to make the liability move with a rate of the return model.
        duration: With ``market``, the liability's Macaulay duration, in years.

    >>> Plan(liability=644.87, benefits=40, valuation_rate="2%").valuation_rate
    0.02
    """

    liability: Positive = Field(description="the actuarial accrued liability (AL)")
    valuation_rate: SearchableRate = Field(
        description='the yearly discount rate, such as "5%". It may be zero or negative'
    )
    benefits: Amount | None = Field(
        default=None,
        description=(
            "this year's benefit payments (B). Give this or normal_cost, and the other follows. "
            "Give both, and growth follows"
        ),
    )
    normal_cost: Number | None = Field(
        default=None, description="this year's total normal cost (NC), the members' part included"
    )
    growth: Rate | None = Field(
        default=None,
        description=(
            "the yearly growth of payroll; 0 by default. Results are then in today's money, "
            "unless the liability is projected year by year"
        ),
    )
    assets: Amount | None = Field(
        default=None,
        description=(
            "the market value of assets today; by default the liability. Long-run figures do "
            "not depend on it"
        ),
    )
    payroll: Positive | None = Field(
        default=None,
        description="this year's covered payroll, of which every contribution rate is a share",
    )
    present_value_salaries: Positive | None = Field(
        default=None,
        description="the present value of future salaries (PVS), for the aggregate method",
    )
    present_value_benefits: Positive | None = Field(
        default=None,
        description=(
            "the present value of future benefits (PVB), for the aggregate method; by default "
            "AL + NC × PVS / payroll"
        ),
    )

    by_year: ByYear | None = Field(
        default=None,
        description=(
            "a projection of the liability, normal cost and benefits, in place of this year's "
            "figures: a file, or lists"
        ),
    )
    year: Annotated[int, PlainValidator(whole(1800, 2500)), WHOLE_SCHEMA] | None = Field(
        default=None,
        description="the valuation's calendar year, which labels the years of the result",
    )
    timing: Literal["start", "middle"] = Field(
        default="start",
        description=(
            '"middle" says that the normal cost, benefits and expenses are the amounts paid at '
            "mid-year, as valuations publish them. No interest is added to them, and "
            "contributions are paid at mid-year too"
        ),
    )
    benefit_growth: Rate | None = Field(
        default=None,
        description=(
            "the yearly growth of benefit payments, in a plan that gives normal_cost, benefits "
            "and growth; by default that of payroll"
        ),
    )
    member_rate: _ShareOfPayroll | None = Field(
        default=None,
        description=(
            "the members' contributions, as a share of payroll. The employer pays the rest"
        ),
    )
    expenses: _ShareOfPayroll = Field(
        default=0.0,
        description=(
            "the yearly expenses that contributions must also cover, as a share of payroll; 0 "
            "by default"
        ),
    )
    bases: tuple[AmortizationBase, ...] = Field(
        default=(),
        description=(
            "up to 1,000 existing amortization bases: a list with { balance, years } for each, "
            "or a file"
        ),
    )
    deferred_gains: tuple[Number, ...] | None = Field(
        default=None,
        description=(
            "the investment gains that each coming valuation will recognise, the next one "
            "first. A loss is negative"
        ),
    )
    actuarial_assets: Amount | None = Field(
        default=None,
        description=(
            "the actuarial value of assets today; by default the market value less the deferred "
            "gains. If it is given alone, layered smoothing runs the difference off evenly "
            "over smoothing_years − 1 years, or over one"
        ),
    )
    stated_at: StatedAt | None = Field(
        default=None,
        description=(
            "{ rate, duration }: how the liability and the normal cost move when the discount "
            "rate is changed"
        ),
    )
    market: MarketValuation | None = Field(
        default=None,
        description=(
            "{ curve, series }: makes the liability move with an interest rate of the return model"
        ),
    )
    duration: Positive | None = Field(
        default=None,
        description=(
            "the liability's Macaulay duration in years, for a plan at market rates with no "
            "cash_flows. A smooth profile with that duration stands for them"
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _start_from_first_year(cls, fields: Any) -> Any:
        table = fields.get("by_year")
        if not isinstance(table, dict | ByYear):
            return fields
        try:
            by_year = table if isinstance(table, ByYear) else ByYear(**table)
        except InputError as error:
            raise error._under("by_year") from None
        today = {
            name: column[0]
            for name, column in by_year.columns.items()
            if column[0] or name in _FLOWS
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
        if self.stated_at:
            self._check_stated_at(self.stated_at)
        if self.benefit_growth is not None and not self._rolls_forward:
            problem = "only a liability that rolls forward reads this, so it would be ignored"
            remedy = "Give normal_cost, benefits and growth too, or remove it"
            raise InputError(problem, remedy, "benefit_growth", self.benefit_growth)
        if self._implies_growth:
            self._check_implied_growth()
        for key, most in (("normal_cost", 1), ("benefits", 2), ("assets", 100), ("payroll", 100)):
            amount = getattr(self, key)
            if amount is not None and abs(amount) > most * self.liability:
                problem = f"that is {amount / self.liability:,.3g} times the liability"
                raise InputError(problem, SAME_UNIT, key, amount)
        check_opening(self, self.liability, self.payroll)
        check_profile(self)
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
        growth = self._basis().growth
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

    @property
    def _implies_growth(self) -> bool:
        """Whether payroll growth follows from the other figures."""
        return self._has_both_flows and self.growth is None

    @property
    def _rolls_forward(self) -> bool:
        """Whether the liability follows from the other figures, year by year."""
        return self._has_both_flows and self.growth is not None

    @property
    def _has_both_flows(self) -> bool:
        return self.benefits is not None and self.normal_cost is not None and not self.by_year

    @property
    def _moves_with_rate(self) -> bool:
        """Whether the liability is valued afresh at another rate."""
        return self.stated_at is not None

    @property
    def _opening_assets(self) -> float:
        """Today's assets."""
        return self.liability if self.assets is None else self.assets

    @property
    def _has_yearly_figures(self) -> bool:
        """Whether the figures do more than grow with payroll."""
        return self.by_year is not None or self._rolls_forward

    @property
    def _is_tabulated(self) -> bool:
        """Whether the figures come as a whole table, of which a method may need only some."""
        return self.by_year is not None

    def _rate(self, given: ArrayLike | None) -> Array:
        if given is None and isinstance(self.valuation_rate, Range):
            remedy = "Give a fixed rate, or search it with an objective"
            raise InputError("no single rate", remedy, "valuation_rate", self.valuation_rate)
        return np.asarray(self.valuation_rate if given is None else given, dtype=float)

    @property
    def _delay(self) -> float:
        """How far into the year the plan's own cash flows are paid."""
        return 0.5 if self.timing == "middle" else 0.0

    def _timing(self, rate: ArrayLike) -> Array:
        """The interest that the plan's own cash flows carry by the time that they are paid."""
        return np.asarray((1 + np.asarray(rate)) ** self._delay)

    def _rates_by_year(self, years: int, valuation_rate: Array) -> Array:
        """The return that the valuation assumes in each year from 0, along a new last axis."""
        return valuation_rate[..., None] * np.ones(years + 1)

    def _moved_to(self, rate: Array) -> tuple[Array, Array]:
        """The liability, and any normal cost that was given, as it is paid."""
        cost, stated = self.normal_cost or 0.0, self.stated_at
        if stated is None:
            return np.asarray(self.liability), np.asarray(cost)
        moved = stated._moved(cost, stated.normal_cost_duration, rate)
        return stated._liability(self.liability, rate), moved

    def _basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        """The plan's figures at its own valuation rate, or at others."""
        rate, growth = self._rate(valuation_rate), self.growth or 0.0
        if self._implies_growth:
            own = self._rate(None)
            liability, cost = self._moved_to(own)
            carried = 1 + (cost - (self.benefits or 0)) / self._timing(own) / liability
            growth = float((1 + own) * carried - 1)
        timing, (liability, cost) = self._timing(rate), self._moved_to(rate)
        interest = liability * (rate - growth) / (1 + rate)  # d × AL
        if self.benefits is None and self.stated_at is None:
            return Basis(liability, cost / timing, cost / timing + interest, rate, growth)
        benefits = self._benefits(growth) / timing
        if None in (self.benefits, self.normal_cost):
            return Basis(liability, benefits - interest, benefits, rate, growth)
        return Basis(liability, cost / timing, benefits, rate, growth)

    def _benefits(self, growth: float) -> Array:
        """As they are paid. Those that follow from the other figures do so at the stated rate."""
        if self.benefits is not None or self.stated_at is None:
            return np.asarray(self.benefits)
        rate = self.stated_at.rate
        interest = self.liability * (rate - growth) / (1 + rate)
        return (self.normal_cost or 0) + interest * self._timing(rate)

    def _last_year(self) -> float:
        """The last for which there are figures."""
        if self.by_year:
            return len(self.by_year.liability) - 1
        if self._rolls_forward and not isinstance(self.valuation_rate, Range):
            with np.errstate(all="ignore"):
                is_owed = self._schedule(_LONGEST_PROJECTION).liability >= 0
            return math.inf if is_owed.all() else int(is_owed.argmin()) - 1
        return math.inf

    def _check_reaches(self, years: int | None) -> None:
        """Raise unless there are figures up to that year; None is the long run."""
        last = self._last_year()
        if years is None and self.by_year:
            remedy = f"Add [horizon] years = {last}"
            raise InputError("figures by year have no long run", remedy, "plan.by_year")
        if years is None and self._rolls_forward:
            problem = (
                "with benefits and normal_cost too, the liability rolls forward to no long run"
            )
            remedy = "Add [horizon] years = 30, say; or remove growth, benefits or normal_cost"
            raise InputError(problem, remedy, "plan.growth", self.growth)
        if years is not None and years > last:
            problem = f"the plan's figures run from year 0 to year {last}"
            remedy = f"Use {last} or less, or extend them"
            if self._rolls_forward:
                problem = f"the benefits use up the whole liability after year {last}"
                remedy = f"Use {last} or less, or check plan.benefits and plan.benefit_growth"
            raise InputError(problem, remedy, "horizon.years", years)
        if years is not None and self._rolls_forward and isinstance(self.valuation_rate, Range):
            for end in (self.valuation_rate.min, self.valuation_rate.max):
                if end is not None:
                    self.replace(valuation_rate=end)._check_reaches(years)

    def _schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        """The figures from today to that year, as the engines read them."""
        basis, ones = self._basis(valuation_rate), np.ones(years + 1)
        steady = {name: getattr(self, name) for name in ByYear.model_fields}
        steady |= {name: getattr(basis, name) for name in ("liability", *_FLOWS)}
        figures: dict[str, Any] = {
            name: None if value is None else np.asarray(value)[..., None] * ones
            for name, value in steady.items()
        }
        figures["timing"] = self._timing(basis.valuation_rate)[..., None] * ones
        if not self._has_yearly_figures:
            return Schedule(**figures, unit=ones)
        unit = (1 + basis.growth) ** np.arange(years + 1.0)
        if self.by_year is None:
            return Schedule(**figures | self._rolled(basis, years), unit=unit)
        for name, column in self.by_year.columns.items():
            figures[name] = np.array(column[: years + 1]) / unit
            if name in _FLOWS:
                figures[name] /= self._timing(basis.valuation_rate)
        return Schedule(**figures, unit=unit)

    def _rolled(self, basis: Basis, years: int) -> dict[str, Array]:
        """The benefits, and the liability that they leave each year."""
        rise = (
            1.0 if self.benefit_growth is None else (1 + self.benefit_growth) / (1 + basis.growth)
        )
        benefits = basis.benefits[..., None] * rise ** np.arange(years + 1)
        compound = np.exp(basis.net_force[..., None] * np.arange(years + 1))
        flows = (basis.normal_cost[..., None] - benefits) / compound
        earlier = np.cumsum(flows, axis=-1) - flows
        return {
            "benefits": benefits,
            "liability": (basis.liability[..., None] + earlier) * compound,
        }

    def _by_term(self, years: int, valuation_rate: ArrayLike | None = None) -> ByTerm:
        """The schedule's liability and normal cost, by the years until each part is paid."""
        return profiled_terms(self, self._schedule(years, valuation_rate))

    def _cash_flows(self) -> Array | None:
        """The benefits earned so far, by year, if they are known or a profile stands for them."""
        return profiled_flows(self) if self.market else None

    def _duration(self) -> float | None:
        return given_duration(self) if self.market else None

    def _summary(self) -> dict[str, float]:
        """The plan as a result records it, with whatever follows from its figures filled in."""
        basis = self._basis()
        figures = {name: float(value) for name, value in vars(basis).items()}
        figures |= {name: figures[name] * float(self._schedule(0).timing[0]) for name in _FLOWS}
        given = {"assets": self.assets, "payroll": self.payroll, "year": self.year}
        given["duration"] = self._duration()
        if self.stated_at and self.assets is not None:
            given["net_pension_liability"] = figures["liability"] - self.assets
        figures |= {name: value for name, value in given.items() if value is not None}
        return figures | self._scaling

    @property
    def _scaling(self) -> dict[str, float]:
        """The factors by which valued figures were scaled to given ones."""
        return {}

    def _valuation(self) -> dict[str, Any] | None:
        """Today's members by both cost methods, if the plan has members."""
        return None

    def _liability_in(self, year: int) -> float:
        """In the money of results."""
        schedule = self._schedule(year)
        return float(schedule.liability[-1] * schedule.unit[-1])

    def _cautions(self) -> list[str]:
        return about_plan(self)
