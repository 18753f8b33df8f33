"""Value a membership, today and as it ages.

Everything is linear in salaries and pensions, so members are first added up by age and by age at
entry. The work after that does not depend on how many there are.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..life import Mortality
from ..values import Array, InputError
from ._members import AGES, Members, Scheme

CostMethod = Literal["entry-age-normal", "projected-unit-credit"]
_NEW_HIRE_YEARS = 5


@dataclass(frozen=True)
class Census:
    """The membership at the start of a year, once that day's retirements have happened."""

    salaries: Array
    """By age and age at entry, both below the retirement age."""
    pensions: Array
    lump_sums: float


class Workforce:
    """How a membership ages, which does not depend on the valuation rate."""

    def __init__(self, members: Members, scheme: Scheme, mortality: Mortality | None) -> None:
        self.scheme = scheme
        self.retirement = scheme.retirement_age
        self.service = np.arange(AGES)[:, None] - np.arange(AGES)
        # Those already at the retirement age, or past it, retire today on their present salary.
        earned = (
            scheme.accrual
            * (members.salaries * self.service).sum(axis=1)
            * (np.arange(AGES) >= self.retirement)
        )
        at_work = members.salaries[: self.retirement, : self.retirement]
        self.today = self._with_retirements(at_work, members.pensions, earned)
        self.lives, self.stays = self._chances(mortality)
        recent = at_work * (self.service[: self.retirement, : self.retirement] < _NEW_HIRE_YEARS)
        entries = (recent if recent.any() else at_work).sum(axis=0)
        self.hires = np.diag(entries / (entries.sum() or 1))

    def _with_retirements(self, salaries: Array, pensions: Array, earned: Array) -> Census:
        if self.scheme.benefit == "annuity":
            return Census(salaries, pensions + earned, 0.0)
        return Census(salaries, pensions, float(earned.sum()))

    def _chances(self, mortality: Mortality | None) -> tuple[Array, Array]:
        """By age, of living another year; and of still being at work in a year."""
        at_work = np.flatnonzero(self.today.salaries.any(axis=0))
        needed = np.flatnonzero(self.today.pensions).tolist()
        if len(at_work) and self.scheme.benefit == "annuity":
            needed.append(self.retirement)
        if mortality is None and needed:
            raise InputError(
                "this is missing",
                "Pensions need a life table or a law: add [mortality]",
                "mortality",
            )
        lives = np.ones(AGES)
        dies_at_work = mortality is not None and self.scheme.deaths_in_service
        if mortality is not None:
            if not needed and not dies_at_work:
                raise InputError(
                    "no one here dies, so it would be ignored", "Remove it", "mortality"
                )
            try:
                mortality._check_covers(
                    min(needed, default=self.retirement), max([*needed, self.retirement])
                )
            except InputError as error:
                raise error._under("mortality") from None
            first, last = map(int, mortality.span)
            if dies_at_work and len(at_work) and at_work[0] < first:
                raise InputError(
                    f"the life table starts at age {first}, but members joined from age "
                    f"{at_work[0]}",
                    "Use a table that covers them, or set plan.scheme.deaths_in_service = false",
                    "mortality",
                )
            lives[last:] = 0
            lives[first:last] = np.exp(-np.diff(mortality.hazard(np.arange(first, last + 1))))
        stays = 1 - self.scheme._withdrawal_rates()
        if dies_at_work:
            stays = stays * lives
        return lives, stays[: self.retirement]

    def _aged(self, census: Census) -> Census:
        kept = census.salaries * self.stays[:, None]
        earned = np.zeros(AGES)
        earned[self.retirement] = (
            self.scheme.accrual * kept[-1] @ self.service[self.retirement, : self.retirement]
        )
        salaries = np.pad(kept[:-1], ((1, 0), (0, 0))) * (1 + self.scheme.salary_growth)
        pensions = np.append(0, (census.pensions * self.lives)[:-1]) * (
            1 + self.scheme.pension_growth
        )
        return self._with_retirements(salaries, pensions, earned)

    def each_year(self, payroll_growth: float | None) -> Iterator[Census]:
        """From today. With a growth, new members are hired to keep payroll growing at that rate."""
        census = self.today
        wanted = census.salaries.sum()
        while True:
            yield census
            census = self._aged(census)
            if payroll_growth is not None:
                wanted *= 1 + payroll_growth
                census.salaries[:] += max(wanted - census.salaries.sum(), 0) * self.hires

    def stationary(self, payroll_growth: float) -> Census:
        """Where steady hiring leads, scaled to today's payroll."""
        census = Census(self.hires, np.zeros(AGES), 0.0)
        shrink = 1 / (1 + payroll_growth)
        for _ in range(AGES):
            aged = self._aged(census)
            census = Census(
                aged.salaries * shrink + self.hires, aged.pensions * shrink, aged.lump_sums * shrink
            )
        scale = float(self.today.salaries.sum() / (census.salaries.sum() or 1))
        return Census(census.salaries * scale, census.pensions * scale, census.lump_sums * scale)


def value(
    workforce: Workforce, censuses: list[Census], rates: Array, method: CostMethod
) -> dict[str, Array]:
    """Each figure of a `ByYear`, with the rates' shape and then an axis for the censuses."""
    distinct, position = np.unique(rates, return_inverse=True)
    scheme, retirement = workforce.scheme, workforce.retirement
    discount = 1 / (1 + distinct)
    # By age and rate, working back from the end: 1 of pension, and for 1 of salary the pay that is
    # to come and the benefit of one year's service.
    annuity = np.zeros((AGES + 1, len(distinct)))
    pay = np.zeros((retirement + 1, len(distinct)))
    unit = np.zeros((retirement + 1, len(distinct)))
    for age in reversed(range(AGES)):
        annuity[age] = (
            1 + discount * (1 + scheme.pension_growth) * workforce.lives[age] * annuity[age + 1]
        )
    unit[-1] = scheme.accrual
    if scheme.benefit == "annuity":
        unit[-1] *= annuity[retirement]
    unit[-1] /= 1 + scheme.salary_growth
    for age in reversed(range(retirement)):
        carried = discount * (1 + scheme.salary_growth) * workforce.stays[age]
        pay[age] = 1 + carried * pay[age + 1]
        unit[age] = carried * unit[age + 1]
    pay, unit = pay[:-1], unit[:-1]
    career = retirement - np.arange(retirement)

    salaries = np.array([census.salaries for census in censuses])
    pensions = np.array([census.pensions for census in censuses])
    lump_sums = np.array([[census.lump_sums] for census in censuses])
    by_age = salaries.sum(axis=2)
    in_payment = pensions @ annuity[:-1] + lump_sums
    all_benefits = salaries @ career @ unit + in_payment
    if method == "projected-unit-credit":
        normal_cost = by_age @ unit
        future_cost = (by_age * career) @ unit
    else:
        share_of_pay = unit * career[:, None] / pay  # By age at entry.
        normal_cost = salaries.sum(axis=1) @ share_of_pay
        future_cost = ((salaries @ share_of_pay) * pay).sum(axis=1)
    figures = {
        "liability": all_benefits - future_cost,
        "normal_cost": normal_cost,
        "benefits": pensions.sum(axis=1, keepdims=True) + lump_sums,
        "payroll": by_age.sum(axis=1, keepdims=True),
        "present_value_salaries": by_age @ pay,
        "present_value_benefits": all_benefits,
    }
    shape = (len(censuses), len(distinct))
    return {
        name: np.broadcast_to(table, shape).T[position.reshape(rates.shape)]
        for name, table in figures.items()
    }
