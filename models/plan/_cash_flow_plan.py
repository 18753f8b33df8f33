"""A plan that is valued from the benefits earned so far, year by year."""

from functools import cached_property
from typing import Annotated, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..indexation import Tranche, read_cash_flows, total_cash_flows
from ..values import Array, Caution, InputError, Positive, Range
from ._opening import SAME_UNIT, about_bases, check_opening
from ._plan import figures_of
from ._terms import curve_factors, newly_earned
from ._valued_plan import ValuedFigures, ValuedPlan

_VALUED = ("normal_cost", "benefits", "by_year", "benefit_growth", "stated_at", "duration")
_MOST_TRANCHES = 20
_USUAL_GAP = 0.15


class CashFlowPlan(ValuedPlan):
    """A plan that is valued from the benefits that its members have earned so far.

    A ``"closed"`` plan earns no more, and needs a horizon. In a ``"stationary"`` one, each year's
    service restores the same cash flows, grown by ``growth``, and its value is the normal cost.
    The other fields are those of `Plan`, but ``normal_cost`` and ``benefits`` cannot be given.

    Args:
        cash_flows: By year, this year's first. With ``timing = "middle"`` they fall at mid-year.
        tranches: In their place, a `Tranche` under each name. They need ``inflation``.
        valuation_rate: The yearly discount rate. It may be a `Range`, to be searched.
        spot_rates: In its place, yearly rates by term, from 1 year. They need a horizon.
        membership: ``"closed"`` or ``"stationary"``.
        liability: If it is given, the cash flows are scaled to it.
        market: A `MarketValuation`, to make the liability move with a rate.

    >>> plan = CashFlowPlan(cash_flows=range(40, 0, -1), valuation_rate="2%")
    >>> round(plan.liability, 2)
    644.87
    """

    liability: Positive = Field(
        default=0.0,
        description="the actuarial accrued liability (AL). Any cash_flows are scaled to it",
    )
    cash_flows: Annotated[
        tuple[float, ...], PlainValidator(read_cash_flows), WithJsonSchema({"type": "array"})
    ] = Field(
        default=(),
        description=(
            "the benefits earned so far, by year of payment, this year's first: a list, or a file"
        ),
    )
    tranches: dict[str, Tranche] | None = Field(
        default=None,
        description=(
            "in place of cash_flows, up to 20 parts of a closed plan with increases of their "
            "own: NAME = { cash_flows, cola = { share, floor, cap } }"
        ),
    )
    membership: Literal["closed", "stationary"] = Field(
        default="closed",
        description=(
            "whether the plan is closed, or each year's service restores the same cash flows"
        ),
    )

    def _figures(self) -> ValuedFigures:
        return _CashFlowFigures(self)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.tranches is not None:
            self._add_up(self.tranches)
        if not self.cash_flows:
            raise InputError("this is missing", "Give cash_flows or tranches", "cash_flows")
        for name in _VALUED:
            if name in self.model_fields_set:
                problem = "this follows from cash_flows, so it would be ignored"
                raise InputError(problem, "Remove it", name, getattr(self, name))
        if "liability" in self.model_fields_set and isinstance(self.valuation_rate, Range):
            problem = "the cash flows are scaled to the liability at one rate"
            remedy = "Give that rate, or remove liability"
            raise InputError(problem, remedy, "valuation_rate", self.valuation_rate)
        figures = cast(ValuedFigures, figures_of(self))
        rate = figures.settle_rate()
        basis, timing = figures.basis(rate), float(figures.schedule(0, rate).timing[0])
        liability = float(basis.liability)
        for key in ("assets", "payroll"):
            if (getattr(self, key) or 0) > 100 * liability:
                problem = f"that is {getattr(self, key) / liability:,.3g} times the liability"
                raise InputError(problem, SAME_UNIT, key, getattr(self, key))
        check_opening(self, liability, self.payroll)
        # Set past the frozen fields, and left out of those that `replace` passes on.
        self.__dict__.update(
            liability=self.liability or liability,
            normal_cost=float(basis.normal_cost) * timing,
            benefits=float(basis.benefits) * timing,
        )
        return self

    def _add_up(self, tranches: dict[str, Tranche]) -> None:
        if not 1 <= len(tranches) <= _MOST_TRANCHES:
            remedy = f"Give from 1 to {_MOST_TRANCHES}"
            raise InputError(f"{len(tranches)} tranches", remedy, "tranches")
        for key in ("cash_flows", "cola", "retiree_share"):
            if key in self.model_fields_set:
                problem = "each tranche says this for itself, so it would be ignored"
                raise InputError(problem, "Remove it, or remove tranches", key)
        if self.membership != "closed":
            problem = "only a closed plan can be given in tranches"
            raise InputError(problem, "Remove it", "membership", self.membership)
        if self.inflation is None:
            remedy = "Add the inflation at which the tranches were projected"
            raise InputError("this is missing", remedy, "inflation")
        self.__dict__["cash_flows"] = total_cash_flows(tranches.values())


class _CashFlowFigures(ValuedFigures):
    plan: CashFlowPlan

    @property
    def _is_scaled(self) -> bool:
        return "liability" in self.plan.model_fields_set

    @cached_property
    def _scale(self) -> float:
        if not self._is_scaled:
            return 1.0
        terms = np.arange(len(self.plan.cash_flows)) + self.delay
        if self.plan.spot_rates is None:
            factors = (1 + self.rate(None)) ** -terms
        else:
            factors = curve_factors(self.plan.spot_rates, 0, terms)[0]
        return self.plan.liability / float(factors @ self.plan.cash_flows)

    @property
    def moves_with_rate(self) -> bool:
        return not self._is_scaled

    @property
    def scaling(self) -> dict[str, float]:
        return {"cash_flow_factor": self._scale} if self._is_scaled else {}

    def retiree_shares(self, years: int, valuation_rate: ArrayLike | None = None) -> Array | None:
        if self.plan.retiree_share is None and self.plan.membership == "closed":
            return np.ones(years + 1)
        return super().retiree_shares(years, valuation_rate)

    def earned(self, years: int, rate: float) -> tuple[Array, Array]:
        flows = self._scale * np.array(self.plan.cash_flows)
        if self.plan.membership == "stationary":
            return np.append(flows, 0.0)[None], newly_earned(flows, self._payroll_growth)[None]
        later = np.arange(years + 1)[:, None]
        left = np.pad(flows, (0, years))[later + np.arange(len(flows))]
        return left / (1 + self._payroll_growth) ** later, np.zeros(left.shape)

    def _at_one_rate(self, years: int, rate: Array) -> dict[str, Array | None]:
        earned, added = self.earned(years, 0.0)
        factors = (1 + rate[..., None]) ** -(np.arange(earned.shape[-1]) + self.delay)
        steady = ("payroll", "present_value_salaries", "present_value_benefits")
        return {
            "liability": factors @ earned.T,
            "normal_cost": factors @ added.T,
            "benefits": factors[..., :1] * earned[:, 0],
            **{name: getattr(self.plan, name) for name in steady},
        }

    def cautions(self) -> list[str]:
        found = [*about_bases(self.plan), *self._about_curve()]
        if abs(self._scale - 1) > _USUAL_GAP:
            text = (
                f"The cash flows were multiplied by {self._scale:.4g} to match the liability. "
                "Check that the two are for the same members, in the same unit."
            )
            found.append(Caution("large-calibration", text))
        if self.plan.assets and self.plan.assets < 0.01 * self.plan.liability:
            found.append(
                Caution("tiny-assets", f"Assets are below 1% of the liability. {SAME_UNIT}.")
            )
        if (self.plan.normal_cost or 0) < 0:
            text = (
                "The normal cost is negative, since these cash flows cannot be those of a "
                'stationary plan. Give plan.growth, or set plan.membership = "closed".'
            )
            found.append(Caution("negative-normal-cost", text))
        return found
