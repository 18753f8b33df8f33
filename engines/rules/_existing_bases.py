"""The payments and the balances of amortization bases."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...models import AmortizationBase
from ...models.plan import LONGEST_BASE
from ...models.values import Array
from ..core import Case, Interest, LinearRule


class BaseSchedules(NamedTuple):
    payments: Array
    """At their worth at the start of the year."""
    balances: Array
    """Before that year's payment."""


def payment_weights(
    terms: Any, ramp_up: Any, ramp_down: Any, made: Any, ages: Any, force: Any
) -> Array:
    """Each payment beside a full one, before growth. A period that is not whole ends in a part."""
    left = terms - ages
    ramp = np.minimum(
        (ages + 1 + made) / np.maximum(ramp_up, 1), np.ceil(left) / np.maximum(ramp_down, 1)
    )
    force = np.where(force == 0, 1e-30, force)
    part = np.expm1(-force * np.clip(left, 0, 1)) / np.expm1(-force)
    return np.where(ages >= 0, ramp.clip(0, 1) * part, 0.0)


def base_schedules(case: Case, linear: LinearRule, count: int) -> BaseSchedules:
    """By base and then year from 0, in each year's own money.

    A balance that a base's own schedule leaves is dropped, and so joins the next new base.
    """
    if not case.bases:
        return BaseSchedules(np.zeros((0, count)), np.zeros((0, count)))
    balance, terms, ramp_up, ramp_down, made, delay, lengths, given = _as_arrays(case.bases)
    years = np.arange(max(count, int(lengths.max())))
    interest = Interest.of(case, linear.basis.valuation_rate, len(years))
    discount = (1 + linear.basis.valuation_rate[..., None, None]) ** -years
    discount = discount / interest.accrual[..., None, :]
    force = linear.payment_force[..., None, None]
    fixed = np.pad(given, ((0, 0), (0, len(years) - given.shape[1])))
    fixed = fixed / interest.timing[..., None, :]
    ages = years - delay
    weights = payment_weights(terms, ramp_up, ramp_down, made, ages, force)
    worth = weights * np.exp(-force * ages.clip(max=LONGEST_BASE))
    total = worth.sum(axis=-1, keepdims=True)
    worth = fixed * discount + worth * (balance - fixed[..., :1]) / np.where(total > 0, total, 1)
    balances = np.where(years < lengths, balance - np.cumsum(worth, axis=-1) + worth, 0.0)
    return BaseSchedules((worth / discount)[..., :count], (balances / discount)[..., :count])


@lru_cache(maxsize=8)
def _as_arrays(bases: tuple[AmortizationBase, ...]) -> tuple[Array, ...]:
    """A column for each of a base's numbers; then the payments that are given, by year."""
    rows, given = [], np.zeros((len(bases), max(len(base.payments or [0]) for base in bases)))
    for base, row in zip(bases, given, strict=True):
        own = base.payments or (() if base.payment is None else (base.payment,))
        row[: len(own)] = own
        years = base.years or 0.0
        ramps = (base.ramp_up, base.ramp_down, base.payments_made)
        rows.append((base.balance, years, *ramps, len(own), max(len(own) + math.ceil(years), 1)))
    return (*np.array(rows).T[..., None], given)
