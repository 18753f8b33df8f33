"""A scheme's rules, laid out by whole years of age and service."""

from collections.abc import Mapping

import numpy as np

from ..values import Array, Mask
from ._members import AGES
from ._scheme import LAST_RETIREMENT, Scheme

_YEARS = np.arange(AGES)


class Decrements:
    """Each table has a row for each age and a column for each length of service."""

    def __init__(self, scheme: Scheme) -> None:
        self.scheme = scheme
        self.last_age = _last_age(scheme)
        """Whoever is still at work retires on reaching it."""
        self.retiring, self.share_paid = self._retirement()
        self.leaving = np.where(self.retiring > 0, 0.0, self._withdrawal())
        self.pay = self._pay_scale()
        """By service, for a first salary of 1."""
        self.benefit, self.refund = self._earned()
        """By service, for a last salary of 1."""
        self.keeps_pension = np.zeros(AGES)
        """By service, the share of leavers who do."""
        if scheme.vesting_years is not None:
            take_refund = scheme.refund.vested_share if scheme.refund else 0.0
            self.keeps_pension[scheme.vesting_years :] = 1 - take_refund

    def _retirement(self) -> tuple[Array, Array]:
        scheme = self.scheme
        is_full = self._has_full_pension()
        rates = _joined(scheme.retirement_rates or {0: 0.0}, before=0.0)[:, None]
        factors: Array = np.ones(AGES)
        early = rates
        if scheme.early_retirement_factors:
            below = scheme.early_retirement_factors.items()
            reduced = {age: factor for age, factor in below if age < scheme.retirement_age}
            factors = _joined(reduced | {scheme.retirement_age: 1.0}, before=0.0)
            if scheme.early_retirement_rates:
                early = _joined(scheme.early_retirement_rates, before=0.0)[:, None]
            early = early * (factors > 0)[:, None]
        elif scheme.unreduced:
            early = np.zeros((AGES, 1))
        retiring = np.where(is_full, rates, early)
        retiring[:, : scheme.vesting_years or 0] = 0
        retiring[self.last_age :] = 1
        return retiring, np.where(is_full, 1.0, factors[:, None])

    def _has_full_pension(self) -> Mask:
        age, service = np.meshgrid(_YEARS, _YEARS, indexing="ij")
        is_full: Mask = age >= self.scheme.retirement_age
        if rule := self.scheme.unreduced:
            is_full |= (
                (age + service >= rule.points) & (age >= rule.age) & (service >= rule.service)
            )
        return is_full

    def _withdrawal(self) -> Array:
        by_age, by_service = self.scheme.withdrawal, self.scheme.withdrawal_by_service
        later = _joined(by_age if isinstance(by_age, dict) else {0: by_age})[:, None]
        if by_service is None:
            return np.broadcast_to(later, (AGES, AGES))
        if "withdrawal" not in self.scheme.model_fields_set:
            return np.broadcast_to(_joined(by_service), (AGES, AGES))
        return np.where(max(by_service) >= _YEARS, _joined(by_service), later)

    def _pay_scale(self) -> Array:
        rises = np.full(AGES, self.scheme.salary_growth)
        if table := self.scheme.salary_growth_by_service:
            rises = np.where(max(table) >= _YEARS, _joined(table), rises)
        return np.append(1.0, np.cumprod(1 + rises[:-1]))

    def _earned(self) -> tuple[Array, Array]:
        scheme = self.scheme
        years_ago = _YEARS[:, None] - _YEARS
        last_salary = self.pay[(_YEARS - 1).clip(0)]
        is_final = (years_ago >= 1) & (years_ago <= scheme.final_average_years)
        final_pay = is_final @ self.pay / is_final.sum(axis=1).clip(1)
        refund = np.zeros(AGES)
        if scheme.refund:
            credited = np.tril((1 + scheme.refund.interest) ** years_ago.clip(0), -1)
            refund = scheme.refund.rate * credited @ self.pay
        return scheme.accrual * _YEARS * final_pay / last_salary, refund / last_salary


def _joined(table: Mapping[int, float], before: float | None = None) -> Array:
    """A table's value at every whole year. Its last value runs on."""
    return np.asarray(np.interp(_YEARS, list(table), list(table.values()), left=before))


def _last_age(scheme: Scheme) -> int:
    rates = scheme.retirement_rates
    if not rates:
        return scheme.retirement_age
    certain = [age for age, rate in rates.items() if rate == 1 and age >= scheme.retirement_age]
    last = min(certain, default=max(rates) + 1)
    return min(max(last, scheme.retirement_age), LAST_RETIREMENT)
