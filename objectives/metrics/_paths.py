"""Metrics of simulated paths.

"In any year" runs from today to the horizon, both included. The others are at the horizon.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...engines.core import Paths
from ...models import InputError
from ...models.policy import MOST_YEARS, read_level, read_payroll_share
from ...models.values import Array, Mask, read_rate, read_share, whole, within
from ..sums import Argument, Metric, Objective, Unit, objective_of
from ._estimators import cvar_of, mean_of, pooled_deviation_of, quantile_of

# A floor or a cap puts many paths exactly on a round number, give or take rounding.
_ROUNDING = 1e-12


def _read_ratio(value: object) -> float:
    ratio = read_share(value)
    if not 0 <= ratio <= 5:
        raise InputError(f"{ratio:g} is not a funded ratio", "Write 40% as 0.4 or 40%")
    return ratio


def _chance(
    name: str, words: str, event: Callable[..., Any], *arguments: Argument, of_payroll: bool = False
) -> Metric:
    return Metric(
        name,
        "share",
        words,
        event,
        mean_of,
        arguments,
        needs_payroll=of_payroll,
        needs_horizon=True,
        tail="value",
    )


_FUNDED_BELOW = _chance(
    "prob_funded_below",
    "Chance of ever being {} funded or less",
    lambda paths, ratio: paths.funded_ratio.min(axis=0) <= ratio + _ROUNDING,
    Argument(_read_ratio, "0.4"),
)


def prob_funded_below(ratio: float) -> Objective:
    """The chance that the funded ratio is at or below a level in any year.

    Args:
        ratio: The market value of the fund over the liability, such as 0.4.

    >>> prob_funded_below(0.4) <= 0.05
    Constraint(prob_funded_below(0.4) <= 0.05)
    """
    return objective_of(_FUNDED_BELOW, ratio)


_CONTRIBUTION_ABOVE = _chance(
    "prob_contribution_above",
    "Chance of ever paying {} of payroll or more",
    lambda paths, rate: paths.contribution_rate.max(axis=0) >= rate - _ROUNDING,
    Argument(read_payroll_share, "0.3"),
    of_payroll=True,
)


def prob_contribution_above(rate: float) -> Objective:
    """The chance that the contribution is at or above a rate in any year.

    Args:
        rate: A share of payroll, such as 0.3.
    """
    return objective_of(_CONTRIBUTION_ABOVE, rate)


def _ever_rises(rates: Array, rise: float, years: int) -> Mask:
    found = np.zeros(rates.shape[1], dtype=bool)
    for year in range(1, len(rates)):
        found |= rates[year] - rates[max(year - years, 0) : year].min(axis=0) >= rise - _ROUNDING
    return found


_CONTRIBUTION_RISE = _chance(
    "prob_contribution_rise",
    "Chance of a rise of {} of payroll within {} years",
    lambda paths, rise, years: _ever_rises(paths.contribution_rate, rise, years),
    Argument(read_payroll_share, "0.1"),
    Argument(whole(1, MOST_YEARS), "5", is_percentage=False),
    of_payroll=True,
)


def prob_contribution_rise(rise: float, years: int) -> Objective:
    """The chance that the contribution rate ever rises by so much within so long.

    Args:
        rise: A share of payroll, such as 0.1.
        years: The span, in whole years.
    """
    return objective_of(_CONTRIBUTION_RISE, rise, years)


prob_depleted = objective_of(
    _chance("prob_depleted", "Chance that assets run out", lambda paths: paths.depleted)
)


def _quantile(amount: str, unit: Unit, words: str, of_payroll: bool = False) -> Metric:
    return Metric(
        f"quantile_{amount}",
        unit,
        words + " at its {} quantile",
        lambda paths, _: getattr(paths, amount)[-1],
        quantile_of,
        (Argument(within(read_share, 0, 1, strictly=True), "0.05"),),
        needs_payroll=of_payroll,
        tail="argument",
    )


_FUND = _quantile("fund", "money", "Fund")
_FUNDED_RATIO = _quantile("funded_ratio", "share", "Funded ratio")
_CONTRIBUTION = _quantile("contribution", "money", "Contribution")
_CONTRIBUTION_RATE = _quantile("contribution_rate", "share", "Contribution rate", of_payroll=True)


def quantile_fund(share: float) -> Objective:
    """A quantile of the fund, in the plan's money.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_FUND, share)


def quantile_funded_ratio(share: float) -> Objective:
    """A quantile of the market value of the fund over the liability.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_FUNDED_RATIO, share)


def quantile_contribution(share: float) -> Objective:
    """A quantile of the contribution, in the plan's money.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_CONTRIBUTION, share)


def quantile_contribution_rate(share: float) -> Objective:
    """A quantile of the contribution, as a share of payroll.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_CONTRIBUTION_RATE, share)


_CVAR_DEFICIT = Metric(
    "cvar_deficit",
    "money",
    "Deficit's CVaR at {}",
    lambda paths, _: paths.liability[-1] - paths.fund[-1],
    cvar_of,
    (Argument(read_level, "0.95"),),
    tail="argument",
)


def cvar_deficit(level: float) -> Objective:
    """The mean of liability less fund over its worst paths, in the plan's money.

    Args:
        level: The confidence level: 0.95 takes the worst 5%.
    """
    return objective_of(_CVAR_DEFICIT, level)


def _present_value(paths: Paths, amounts: Array, rate: float | None) -> Array:
    if rate is None:
        rate = paths.valuation_rate
    factors = paths.to_nominal[:-1] / (1 + rate) ** np.arange(len(amounts) - 1)
    values: Array = np.einsum("t,tp->p", factors, amounts[:-1])
    return values


_PV_CONTRIBUTIONS = Metric(
    "pv_contributions",
    "money",
    "Present value of contributions",
    lambda paths, rate=None: _present_value(paths, paths.contribution, rate),
    mean_of,
    (Argument(read_rate, None),),
    needs_horizon=True,
)


def pv_contributions(rate: float | None = None) -> Objective:
    """The mean present value of contributions before the horizon, in the plan's money.

    Args:
        rate: The yearly discount rate, as a fraction; by default the plan's.
    """
    if rate is None:
        return objective_of(_PV_CONTRIBUTIONS)
    return objective_of(_PV_CONTRIBUTIONS, rate)


def _changes(amounts: Array) -> Array:
    changes = np.diff(amounts, axis=0)
    return np.stack([changes.mean(axis=0), np.einsum("tp,tp->p", changes, changes) / len(changes)])


sd_contribution_change = objective_of(
    Metric(
        "sd_contribution_change",
        "money",
        "Deviation of the yearly change in contributions",
        lambda paths: _changes(paths.contribution),
        pooled_deviation_of,
        needs_horizon=True,
    )
)
