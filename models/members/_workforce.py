"""A membership as it ages and is replenished, which does not depend on the valuation rate.

Everything is linear in salaries and pensions, so members are first added up by sex, age and age at
entry. The work after that does not depend on how many there are.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..life import Mortality, MortalityBasis, MortalityBySex, PlanMortality
from ..values import Array, Caution, InputError
from ._decrements import Decrements
from ._intake import Intake
from ._members import AGES, Members, Totals
from ._scheme import Scheme
from ._survival import Survival

Valued = TypeVar("Valued")
_NEW_HIRE_YEARS = 5
_LEAST_FINAL_DEATH_CHANCE = 0.3


@dataclass(frozen=True)
class _Group:
    """One sex in one tier."""

    totals: Totals
    rules: Decrements
    survival: Survival

    def entries(self, most_service: int) -> Array:
        """The salaries of those with less service, by their age at entry."""
        age = np.arange(AGES)[:, None]
        is_counted = (age < self.rules.last_age) & (age - age.T < most_service)
        return np.asarray((self.totals.salaries * is_counted).sum(axis=0))

    def pension_ages(self) -> list[int]:
        """The ages at which pensions are paid today, and the first at which others will be."""
        scheme, totals = self.rules.scheme, self.totals
        ages = np.flatnonzero(totals.pensions).tolist()
        ages += np.flatnonzero(totals.deferred_pensions).clip(scheme.retirement_age).tolist()
        if scheme.benefit == "annuity":
            earliest = min(int(self.rules.retiring.any(axis=1).argmax()), scheme.retirement_age)
            ages += np.flatnonzero(totals.salaries.any(axis=1)).clip(earliest).tolist()
        return list(ages)

    def check(self) -> None:
        scheme = self.rules.scheme
        deferred = np.flatnonzero(self.totals.deferred_pensions[: scheme.retirement_age])
        earlier = [*np.flatnonzero(self.entries(AGES)), *deferred]
        youngest = int(min(earlier)) if earlier else None
        self.survival.check_covers(self.pension_ages(), self.rules.last_age, youngest)


class Workforce:
    def __init__(
        self,
        tiers: Sequence[tuple[Members, Scheme]],
        mortality: PlanMortality | None,
        year: int | None,
        female_share: float | None,
        death_multiplier: float = 1.0,
    ) -> None:
        self._tiers, self._mortality = tiers, mortality
        self._check_sexes(female_share)
        self._groups = []
        for members, scheme in tiers:
            rules = Decrements(scheme)
            for counts, basis in _by_sex(members, mortality, female_share or 0.0):
                survival = Survival(basis, year, scheme.deaths_in_service, death_multiplier)
                self._groups.append(_Group(members._totals(counts), rules, survival))
        for group in self._groups:
            group.check()
        self._pays_pensions = any(group.pension_ages() for group in self._groups)
        self._check_all_is_read()
        self.today = Intake.total([Intake.of(g.totals, g.rules, g.survival) for g in self._groups])
        self.improves = any(group.survival.improves for group in self._groups)
        self._hires: dict[int, Intake] = {}

    def _bases(self) -> list[MortalityBasis]:
        mortality = self._mortality
        given = (
            [mortality.female, mortality.male]
            if isinstance(mortality, MortalityBySex)
            else [mortality]
        )
        return [
            one if isinstance(one, MortalityBasis) else MortalityBasis(retired=one)
            for one in given
            if one is not None
        ]

    def _check_sexes(self, female_share: float | None) -> None:
        needs_share = isinstance(self._mortality, MortalityBySex) and any(
            members._has_unknown_sex for members, _ in self._tiers
        )
        if needs_share and female_share is None:
            problem = "mortality is by sex, and some members have none"
            remedy = 'Give the members a column of sex, or add the share of women, such as "60%"'
            raise InputError(problem, remedy, "female_share")
        if female_share is not None and not needs_share:
            problem = "no member's table depends on this, so it would be ignored"
            remedy = "Remove it, or add mortality.female and mortality.male"
            raise InputError(problem, remedy, "female_share", female_share)

    def _check_all_is_read(self) -> None:
        schemes = [scheme for _, scheme in self._tiers]
        dies_at_work = any(scheme.deaths_in_service for scheme in schemes)
        if self._mortality is not None and not dies_at_work and not self._pays_pensions:
            raise InputError("no one here dies, so it would be ignored", "Remove it", "mortality")
        if not self._pays_pensions and schemes[0].payments_per_year > 1:
            problem = "no pension is paid, so this would be ignored"
            raise InputError(problem, "Remove it", "scheme.payments_per_year")
        defers = any(g.totals.deferred_pensions.any() for g in self._groups) or any(
            scheme.vesting_years is not None for scheme in schemes
        )
        if schemes[0].deferred_growth and not defers:
            problem = "no pension is deferred, so this would be ignored"
            raise InputError(problem, "Add vesting_years, or remove it", "scheme.deferred_growth")

    def hires(self, year: int) -> Intake:
        """Those who join in that year, with a payroll of 1. They are like the newest members."""
        year = year if self.improves else 0
        if year not in self._hires:
            self._hires[year] = Intake.total([Intake.of(*one, year) for one in self.people(True)])
        return self._hires[year]

    def people(self, are_new: bool) -> list[tuple[Totals, Decrements, Survival]]:
        """Return each group of today's members, or of a year's hires with a payroll of 1."""
        if not are_new:
            return [(group.totals, group.rules, group.survival) for group in self._groups]
        entries = np.array([group.entries(_NEW_HIRE_YEARS) for group in self._groups])
        if not entries.any():
            entries = np.array([group.entries(AGES) for group in self._groups])
        none = np.zeros(AGES)
        return [
            (Totals(np.diag(shares), none, none), group.rules, group.survival)
            for group, shares in zip(self._groups, entries / (entries.sum() or 1), strict=True)
        ]

    def valued_hires(
        self, hired: Array, value: Callable[[Intake], Valued]
    ) -> Iterator[tuple[int, Valued]]:
        """Each year with any hiring, and its hires' value. Without improvement all share one."""
        valued = None
        for year in map(int, np.flatnonzero(hired)):
            if valued is None or self.improves:
                valued = value(self.hires(year))
            yield year, valued

    def hiring(self, years: int, payroll_growth: float) -> Array:
        """The payroll to be hired in each year from today, so that it grows at that rate."""
        payroll = np.append(self.today.payroll, np.zeros(years))
        hired = np.zeros(years + 1)
        for year in range(1, years + 1):
            hired[year] = max(payroll[0] * (1 + payroll_growth) ** year - payroll[year], 0)
            payroll[year : year + AGES] += hired[year] * self.hires(year).payroll
        return hired

    def steady_hiring(self, payroll_growth: float) -> Array:
        """The payroll hired in each past year, for a mature plan with today's payroll."""
        sizes = (1 + payroll_growth) ** -np.arange(AGES, dtype=float)
        return np.asarray(sizes * self.today.payroll[0] / (sizes @ self.hires(0).payroll))

    def cautions(self) -> Iterator[str]:
        for table in (basis.retired for basis in self._bases() if self._pays_pensions):
            last = table.span[1]
            if last < 105 and table.death_chance(last - 1) < _LEAST_FINAL_DEATH_CHANCE:
                warning = f"The life table ends at age {last:g}, so pensions are undervalued."
                yield Caution("pensions-undervalued", warning)
                break
        dies_at_work = any(scheme.deaths_in_service for _, scheme in self._tiers)
        if not dies_at_work and any(basis.before_retirement for basis in self._bases()):
            warning = (
                "No one dies before retirement, though there is a table for it. To apply it, "
                "remove plan.scheme.deaths_in_service."
            )
            yield Caution("employee-table-unused", warning)
        late = 0.0
        for members, scheme in self._tiers:
            is_past = members.column("age") > Decrements(scheme).last_age
            late += members.counts[is_past & (members.column("salary") > 0)].sum()
        if late:
            warning = (
                f"Members still at work past the retirement age ({late:,.0f} of them) retire "
                "today, so their salaries are not in the payroll."
            )
            yield Caution("past-retirement-age", warning)
        if any(s._has_leavers and s.vesting_years is None and not s.refund for _, s in self._tiers):
            warning = (
                "Members who withdraw are given no benefit. If they keep one, the liability "
                "is understated: give plan.scheme.vesting_years or plan.scheme.refund."
            )
            yield Caution("no-withdrawal-benefit", warning)


_latest: list[tuple[object, Workforce]] = []


def workforce_of(
    tiers: Sequence[tuple[Members, Scheme]],
    mortality: PlanMortality | None,
    year: int | None,
    female_share: float | None,
) -> Workforce:
    """The latest is kept, since a sweep over the rate values the same members again and again."""
    inputs = (tiers, mortality, year, female_share)
    described = (inputs, [scheme.model_fields_set for _, scheme in tiers])
    for known, workforce in _latest:
        if known == described:
            return workforce
    workforce = Workforce(*inputs)
    _latest[:] = [(described, workforce)]
    return workforce


def _by_sex(
    members: Members, mortality: PlanMortality | None, female_share: float
) -> list[tuple[Array, Mortality | MortalityBasis | None]]:
    if not isinstance(mortality, MortalityBySex):
        return [(members.counts, mortality)]
    return [
        (members._counts_of("female", female_share), mortality.female),
        (members._counts_of("male", 1 - female_share), mortality.male),
    ]
