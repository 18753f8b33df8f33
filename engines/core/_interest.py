"""The interest that a valuation assumes, year by year.

On a yield curve a balance earns each year's forward rate. Each payment on it is the share of the
balance that it would be at the one valuation rate, so the balance is cleared on its day.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...models.values import Array
from ._case import Case


@dataclass(frozen=True)
class Interest:
    """Arrays have a batch's axes, and then the years from 0."""

    rates: Array
    timing: Array
    """What a cash flow has grown by when it is paid."""
    accrual: Array
    """What 1 has grown to at these rates, over what it would have at the valuation rate."""

    @classmethod
    def of(cls, case: Case, valuation_rate: Array, count: int) -> Self:
        rates = case.figures.rates_by_year(count - 1, valuation_rate)
        accrual = np.ones(rates.shape)
        excess = (1 + rates[..., :-1]) / (1 + valuation_rate[..., None])
        np.cumprod(excess, axis=-1, out=accrual[..., 1:])
        return cls(rates, (1 + rates) ** case.delay, accrual)
