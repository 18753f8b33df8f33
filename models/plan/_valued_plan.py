"""A plan whose figures are valued from the benefits that it expects to pay."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema

from ..indexation import LONGEST_TERM
from ..values import (
    Array,
    Caution,
    InputError,
    Key,
    Range,
    SearchableRate,
    ends_of,
    read_at,
    read_rate,
)
from ._by_year import Schedule
from ._figures import Basis, PlanFigures
from ._plan import Plan
from ._terms import ByTerm, curve_factors

_HIGHEST_USUAL_RATE, _HIGHEST_SPOT_RATE = 0.15, 0.3
_MOST_KNOWN = 16


def _read_spot_rates(value: object) -> tuple[float, ...]:
    if not isinstance(value, list | tuple | np.ndarray) or not 1 <= len(value) <= LONGEST_TERM:
        remedy = f'Give from 1 to {LONGEST_TERM} yearly rates, as in ["2%", "2.2%"]'
        raise InputError("not a list of rates", remedy, value=value)
    rates = tuple(read_at(str(k), rate, read_rate) or 0.0 for k, rate in enumerate(value))
    for index, rate in enumerate(rates):
        if abs(rate) > _HIGHEST_SPOT_RATE and not isinstance(value[index], str):
            problem = f"that is {rate:.0%} a year, so these rates look like percentages"
            raise InputError(problem, f'For {rate:g} percent write "{rate:g}%"', str(index), rate)
    return rates


_SpotRates = Annotated[
    tuple[float, ...], PlainValidator(_read_spot_rates), WithJsonSchema({"type": "array"})
]


class ValuedPlan(Plan):
    """What `MemberPlan` and `CashFlowPlan` share. It has no arguments of its own."""

    valuation_rate: SearchableRate = Field(
        default_factory=lambda: math.nan,
        description='the yearly discount rate, such as "5%". It may be zero or negative',
    )
    membership: Literal["closed", "replenished", "stationary"]
    spot_rates: Annotated[_SpotRates | None, Key("Spot rates", "share")] = Field(
        default=None,
        description=(
            "a yield curve in place of the discount rate: yearly rates by term from 1 year, or "
            "a file. It needs [horizon]"
        ),
    )


class ValuedFigures(PlanFigures):
    """Figures that are the present values of expected payments."""

    plan: ValuedPlan

    @abstractmethod
    def _at_one_rate(self, years: int, rate: Array) -> dict[str, Array | None]:
        """Return the amounts of a `Schedule`. A stationary plan may give one year for all."""

    @abstractmethod
    def earned(self, years: int, rate: float) -> tuple[Array, Array]:
        """The payments earned before each year, and in it, by year and term, in the same units."""

    @property
    def _payroll_growth(self) -> float:
        return self.plan.growth or 0.0

    def settle_rate(self) -> float:
        """The rate at which today's figures are filled in."""
        rate = self.plan.valuation_rate
        if self.plan.spot_rates is not None:
            if isinstance(rate, Range):
                problem = "the rate follows from spot_rates, so it cannot be searched"
                raise InputError(problem, "Remove one of the two", "valuation_rate", rate)
            rate = vars(self.plan)["valuation_rate"] = self._equivalent_rate(self.plan.spot_rates)
        if isinstance(rate, Range):
            # Where the rate is searched, these figures only set the scale of the search.
            low, high = ends_of(rate)
            return min(max(0.04, low), high)
        if math.isnan(rate):
            remedy = 'Add the yearly discount rate, such as "5%", or give spot_rates'
            raise InputError("this is missing", remedy, "valuation_rate")
        return rate

    def _equivalent_rate(self, spot_rates: tuple[float, ...]) -> float:
        """The one rate that gives the liability that the curve does."""
        from scipy.optimize import brentq

        def excess(rate: float) -> float:
            flows = self.earned(0, rate)[0][0]
            terms = np.arange(len(flows)) + self.delay
            return float(flows @ ((1 + rate) ** -terms - curve_factors(spot_rates, 0, terms)[0]))

        flows = self.earned(0, spot_rates[-1])[0][0]
        last = int(np.flatnonzero(flows > self._negligible * flows.max()).max(initial=0))
        if last > len(spot_rates):
            problem = (
                f"the curve ends at {len(spot_rates)} years, but the last payment is due in {last}"
            )
            remedy = f"Give rates up to {last} years; repeat the last one if there is no better"
            raise InputError(problem, remedy, "spot_rates")
        if not flows[1:].any():
            return spot_rates[0]
        forwards = 1 / curve_factors(spot_rates, len(spot_rates), np.ones(1)) - 1
        low, high = max(forwards.min() - 1e-3, -0.9), forwards.max() + 1e-3
        return float(brentq(excess, low, high, xtol=1e-16, rtol=1e-15))

    @property
    def _negligible(self) -> float:
        """A payment below this share of the largest needs no rate of its own on the curve."""
        return 0.0

    @property
    def moves_with_rate(self) -> bool:
        return True

    @property
    def is_steady(self) -> bool:
        return self.plan.membership == "stationary" and self.plan.spot_rates is None

    def check_reaches(self, years: int | None) -> None:
        if (
            years is not None
            and isinstance(self.plan.valuation_rate, Range)
            and self.plan.assets is None
        ):
            remedy = "Give it, since the liability moves with the rate"
            raise InputError("this is missing", remedy, "plan.assets")
        if years is None and self.plan.spot_rates is not None:
            problem = "forward rates change from year to year, so there is no long run"
            raise InputError(problem, "Add [horizon] years = 30, say", "plan.spot_rates")
        if years is None and not self.is_steady:
            remedy = (
                "Add [horizon] years = 30, say; or for the long run, set plan.membership = "
                '"stationary"'
            )
            raise InputError(
                "its figures change from year to year",
                remedy,
                "plan.membership",
                self.plan.membership,
            )

    def basis(self, valuation_rate: ArrayLike | None = None) -> Basis:
        rate = self.rate(valuation_rate)
        today = self.schedule(0, rate)
        owed, cost, paid = today.liability, today.normal_cost, today.benefits
        return Basis(owed[..., 0], cost[..., 0], paid[..., 0], rate, self._payroll_growth)

    def schedule(self, years: int, valuation_rate: ArrayLike | None = None) -> Schedule:
        rate, unit = self.rate(valuation_rate), np.ones(years + 1)
        columns = self._at_one_rate(years, rate).items()
        figures: dict[str, Any] = {
            name: None if one is None else one * unit for name, one in columns
        }
        if self.has_yearly_figures:
            unit = (1 + self._payroll_growth) ** np.arange(years + 1.0)
        timing = (1 + self.rates_by_year(years, rate)) ** self.delay
        schedule = Schedule(**figures, timing=timing, unit=unit)
        if self.plan.spot_rates is None:
            return schedule
        terms = self.by_term(years, rate)
        liability, all_benefits = terms.liability.sum(axis=-1), schedule.present_value_benefits
        if all_benefits is not None:
            all_benefits = all_benefits + liability - schedule.liability
        return replace(
            schedule,
            liability=liability,
            normal_cost=terms.normal_cost.sum(axis=-1),
            benefits=schedule.benefits * self.timing(rate)[..., None] / timing,
            present_value_benefits=all_benefits,
        )

    def rates_by_year(self, years: int, valuation_rate: Array) -> Array:
        if self.plan.spot_rates is None:
            return super().rates_by_year(years, valuation_rate)
        forwards = 1 / curve_factors(self.plan.spot_rates, years, np.ones(1))[:, 0] - 1
        return np.broadcast_to(forwards, (*valuation_rate.shape, years + 1))

    def by_term(self, years: int, valuation_rate: ArrayLike | None = None) -> ByTerm:
        rates = self.rate(valuation_rate)
        if rates.ndim:
            return self._valued_by_term(years, rates)
        key, known = (years, float(rates)), self._known_terms
        terms = known.get(key) or self._valued_by_term(years, rates)
        if len(known) >= _MOST_KNOWN:
            known.clear()
        known[key] = terms
        return terms

    @cached_property
    def _known_terms(self) -> dict[tuple[int, float], ByTerm]:
        """The values by term that were last made, since a search asks for them again and again."""
        return {}

    def _valued_by_term(self, years: int, rates: Array) -> ByTerm:
        distinct, position = np.unique(rates, return_inverse=True)
        values = []
        for rate in distinct.tolist():
            flows = np.array(self.earned(years, rate))
            terms = np.arange(flows.shape[-1]) + self.delay
            factors = np.broadcast_to((1 + rate) ** -terms, (years + 1, len(terms)))
            if self.plan.spot_rates is not None:
                factors = curve_factors(self.plan.spot_rates, years, terms)
            values.append(flows * factors)
        by_rate = np.array(values)[position.reshape(rates.shape)]
        return ByTerm(by_rate[..., 0, :, :], by_rate[..., 1, :, :], self.delay)

    def cash_flows(self) -> Array:
        flows = self.earned(0, float(self.rate(None)))[0][0]
        return np.asarray(np.trim_zeros(flows, "b"))

    def duration(self) -> float:
        return float(self.by_term(0).duration)

    def _about_curve(self) -> list[str]:
        found: list[str] = []
        if self.plan.spot_rates and max(self.plan.spot_rates) > _HIGHEST_USUAL_RATE:
            text = (
                f"The curve reaches {max(self.plan.spot_rates):.0%} a year. A percentage may have "
                'been taken for a fraction: write 0.25% as "0.25%".'
            )
            found.append(Caution("unlikely-rate", text))
        if self.plan.spot_rates and "valuation_rate" in self.plan.model_fields_set:
            text = (
                "The liability is valued on spot_rates, and not at the valuation_rate that was "
                "given. The one rate that gives the same liability is "
                f"{self.plan.valuation_rate:.3%}."
            )
            found.append(Caution("rate-from-curve", text))
        return found
