"""The coefficients of the annuity problem at each step, and the regime that they imply.

The option value of waiting earns A·W + B a year, with A = f·(ψ(1) − ρ − μ) + α + μ + f′ and
B = K·(f·(ρ + μ) − f′) (Hainaut & Deelstra, 2014). Wealth is in units of today's.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...models import Annuitant, FundModel, InputError, InsurerBasis, Mortality
from ...models.annuity import along
from ...models.values import Array, placed_under

ABOVE, BELOW, ALWAYS, NEVER = range(4)
REGIMES = ("above", "below", "always", "never")
_FINE = 1 / 512
_MOST_LEFT_ALIVE = 0.02


@dataclass(frozen=True)
class Terms:
    """By step. ``times`` has one more entry, the last age's."""

    times: Array
    payouts: Array
    rates: Array
    """q = 1/Δ + ρ + μ."""
    growth_rates: Array
    """q − ψ(1)."""
    per_wealth: Array
    constant: Array

    @cached_property
    def steps(self) -> Array:
        return np.diff(self.times)

    def steps_at(self, times: Array) -> np.ndarray:
        """The step in which each time falls."""
        return np.searchsorted(self.times[:-1], times + 1e-9) - 1

    @cached_property
    def asymptotes(self) -> tuple[Array, Array]:
        """The worth of waiting at least one step: per unit of a huge wealth, and with none."""
        found = []
        for gains, rates in ((self.per_wealth, self.growth_rates), (self.constant, self.rates)):
            later = 0.0
            worths = []
            for gain, rate, step in zip(
                *(array[::-1].tolist() for array in (gains, rates, self.steps)), strict=True
            ):
                later = (max(later, 0) / step + gain) / rate
                worths.append(later)
            found.append(np.array(worths[::-1]))
        return found[0], found[1]

    @cached_property
    def regimes(self) -> np.ndarray:
        """The option value is convex in wealth, so its two ends say where it can be zero."""
        rich, poor = self.asymptotes
        waits = np.where(
            rich > 0, np.where(poor < 0, BELOW, NEVER), np.where(rich < 0, ABOVE, NEVER)
        )
        return np.where((rich <= 0) & (poor <= 0), ALWAYS, waits)


class StoppingProblem:
    def __init__(self, annuitant: Annuitant, fund: FundModel, mortality: Mortality) -> None:
        self.annuitant = annuitant
        self.fund = fund
        self.mortality = mortality
        self.years = annuitant.last_age - annuitant.age
        try:
            mortality._check_covers(annuitant.age, annuitant.last_age)
        except InputError as error:
            raise placed_under(error, "mortality") from None
        if isinstance(basis := annuitant.moneys_worth, InsurerBasis):
            self._member_annuities = self._annuities(
                mortality, annuitant.discount_rate, "mortality"
            )
            key = "mortality"
            if basis.insurer_mortality:
                key = "annuitize.moneys_worth.insurer_mortality"
            self._insurer_annuities = self._annuities(
                basis.insurer_mortality or mortality, basis.insurer_rate, key
            )
        if (
            annuitant.step
            and (self.terms(self.fixed_times(annuitant.step)).growth_rates <= 0).any()
        ):
            problem = "the fund grows so fast that over such a step its value is infinite"
            raise InputError(
                problem, "Use a shorter step, or none", "annuitize.step", annuitant.step
            )

    def _annuities(self, mortality: Mortality, rate: float, key: str) -> tuple[Array, Array]:
        """Times, and the value at each of 1 a year paid continuously for life."""
        age = self.annuitant.age
        last = mortality.span[1]
        try:
            mortality._check_covers(age, self.annuitant.last_age)
        except InputError as error:
            raise placed_under(error, key) from None
        left = float(mortality.survival(self.annuitant.last_age, last - self.annuitant.last_age))
        if left > _MOST_LEFT_ALIVE:
            problem = (
                f"the life table ends too soon to price an annuity: at age {last:g}, with "
                f"{left:.0%} of buyers alive"
            )
            raise InputError(problem, "Use one that runs to the end of life", key)
        times = np.linspace(0, last - age, math.ceil((last - age) / _FINE) + 1)
        decays = np.diff(mortality.hazard(age + times) + rate * times)
        step = times[1]
        within = step * np.divide(
            -np.expm1(-decays), decays, out=np.ones(len(decays)), where=decays != 0
        )
        pairs = zip(within[::-1].tolist(), np.exp(-decays[::-1]).tolist(), strict=True)
        values = itertools.accumulate(
            pairs, lambda later, pair: pair[0] + pair[1] * later, initial=0.0
        )
        return times, np.array(list(values))[::-1]

    def moneys_worth(self, times: Array) -> Array:
        basis = self.annuitant.moneys_worth
        if not isinstance(basis, InsurerBasis):
            return along(basis, self.annuitant.age, times)
        to_member = np.interp(times, *self._member_annuities)
        to_insurer = np.interp(times, *self._insurer_annuities)
        return np.asarray((1 - basis.loading) * to_member / to_insurer)

    def fixed_times(self, step: float) -> Array:
        return np.append(step * np.arange(math.ceil(self.years / step - 1e-9)), self.years)

    def terms(self, times: Array) -> Terms:
        """With a fixed step, as published, α and μ are taken at each step's start; else over it."""
        person = self.annuitant
        steps = np.diff(times)
        spans = np.minimum(steps, 1e-6) if person.step else steps
        ages = person.age + times[:-1]
        deaths = (self.mortality.hazard(ages + spans) - self.mortality.hazard(ages)) / spans
        payouts = along(person.payout_rate, person.age, times[:-1] + spans / 2)
        discount = person.discount_rate + deaths
        growth = float(self.fund.exponent(1)) - payouts
        worth = self.moneys_worth(times)
        rise = np.diff(worth) / steps
        worth = worth[:-1]
        per_wealth = worth * (growth - discount) + payouts + deaths + rise
        return Terms(
            times=times,
            payouts=payouts,
            rates=1 / steps + discount,
            growth_rates=1 / steps + discount - growth,
            per_wealth=np.where(np.abs(per_wealth) < 1e-13, 0.0, per_wealth),
            constant=person.fee / person.wealth * (worth * discount - rise),
        )

    @cached_property
    def fine_terms(self) -> Terms:
        """Fine enough to place each change of regime to within a day."""
        return self.terms(self.fixed_times(_FINE))

    def regimes_at(self, times: Array) -> np.ndarray:
        fine = self.fine_terms
        return np.asarray(fine.regimes[fine.steps_at(times)])

    def refined_times(self, per_year: int) -> Array:
        """Each year, cut where the regime changes, and each piece cut into this many steps."""
        fine = self.fine_terms
        changes = fine.times[1:-1][np.diff(fine.regimes) != 0]
        knots = np.union1d(
            self.fixed_times(1.0), changes[np.abs(changes - changes.round()) > 2 * _FINE][:20]
        )
        return np.append(
            np.linspace(knots[:-1], knots[1:], per_year, endpoint=False).T.ravel(), self.years
        )
