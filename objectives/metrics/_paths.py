"""Metrics of simulated paths.

"In any year" runs from today to the horizon, both included. The others are at the horizon.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...models import InputError
from ...models.policy import MOST_YEARS, read_level, read_payroll_share
from ...models.values import Array, Mask, read_share, whole
from ..sums import Argument, Metric, Objective, objective_of
from ._amounts import (
    CONTRIBUTION,
    CONTRIBUTION_RATE,
    EMPLOYER_CONTRIBUTION,
    EMPLOYER_RATE,
    FUND,
    FUNDED_RATIO,
    SURPLUS,
    Amount,
)
from ._estimators import SHARE_BELOW, cvar_of, mean_of, pooled_deviation_of, quantile_of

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
    lambda paths, ratio: (paths.funded_ratio.min(axis=0) <= ratio + _ROUNDING) | paths.depleted,
    Argument(_read_ratio, "0.4"),
)


def prob_funded_below(ratio: float) -> Objective:
    """The chance that the funded ratio is at or below a level in any year.

    A path on which assets run out has been below every level.

    Args:
        ratio: The market value of the fund over the liability, such as 0.4.

    >>> prob_funded_below(0.4) <= 0.05
    Constraint(prob_funded_below(0.4) <= 0.05)
    """
    return objective_of(_FUNDED_BELOW, ratio)


def _above(name: str, words: str, rates: Amount) -> Metric:
    return _chance(
        name,
        words,
        lambda paths, rate: rates.series(paths).max(axis=0) >= rate - _ROUNDING,
        Argument(read_payroll_share, "0.3"),
        of_payroll=True,
    )


_CONTRIBUTION_ABOVE = _above(
    "prob_contribution_above", "Chance of ever paying {} of payroll or more", CONTRIBUTION_RATE
)
_EMPLOYER_ABOVE = _above(
    "prob_employer_rate_above",
    "Chance that the employer ever pays {} of payroll or more",
    EMPLOYER_RATE,
)


def prob_contribution_above(rate: float) -> Objective:
    """The chance that the contribution is at or above a rate in any year.

    Args:
        rate: A share of payroll, such as 0.3.
    """
    return objective_of(_CONTRIBUTION_ABOVE, rate)


def prob_employer_rate_above(rate: float) -> Objective:
    """The chance that the employer's part is at or above a rate in any year.

    Args:
        rate: A share of payroll, such as 0.3.
    """
    return objective_of(_EMPLOYER_ABOVE, rate)


def _ever_rises(rates: Array, rise: float, years: int) -> Mask:
    found = np.zeros(rates.shape[1], dtype=bool)
    for year in range(1, len(rates)):
        found |= rates[year] - rates[max(year - years, 0) : year].min(axis=0) >= rise - _ROUNDING
    return found


def _rise(name: str, words: str, rates: Amount) -> Metric:
    return _chance(
        name,
        words + " of {} of payroll within {} years",
        lambda paths, rise, years: _ever_rises(rates.series(paths), rise, years),
        Argument(read_payroll_share, "0.1"),
        Argument(whole(1, MOST_YEARS), "5", is_percentage=False),
        of_payroll=True,
    )


_CONTRIBUTION_RISE = _rise("prob_contribution_rise", "Chance of a rise", CONTRIBUTION_RATE)
_EMPLOYER_RISE = _rise(
    "prob_employer_rate_rise", "Chance of a rise for the employer", EMPLOYER_RATE
)


def prob_contribution_rise(rise: float, years: int) -> Objective:
    """The chance that the contribution rate ever rises by so much within so long.

    Args:
        rise: A share of payroll, such as 0.1.
        years: The span, in whole years.
    """
    return objective_of(_CONTRIBUTION_RISE, rise, years)


def prob_employer_rate_rise(rise: float, years: int) -> Objective:
    """The chance that the employer's rate ever rises by so much within so long.

    Args:
        rise: A share of payroll, such as 0.1.
        years: The span, in whole years.
    """
    return objective_of(_EMPLOYER_RISE, rise, years)


prob_depleted = objective_of(
    _chance("prob_depleted", "Chance that assets run out", lambda paths: paths.depleted)
)


def _quantile(amount: Amount, words: str) -> Metric:
    return Metric(
        f"quantile_{amount.name}",
        "share" if amount.per else "money",
        words + " at its {} quantile",
        estimate=quantile_of,
        arguments=(SHARE_BELOW,),
        series=amount.series,
        needs_payroll=amount.per == "payroll",
        tail="argument",
    )


_FUND = _quantile(FUND, "Fund")
_SURPLUS = _quantile(SURPLUS, "Surplus")
_FUNDED_RATIO = _quantile(FUNDED_RATIO, "Funded ratio")
_CONTRIBUTION = _quantile(CONTRIBUTION, "Contribution")
_CONTRIBUTION_RATE = _quantile(CONTRIBUTION_RATE, "Contribution rate")
_EMPLOYER_CONTRIBUTION = _quantile(EMPLOYER_CONTRIBUTION, "Employer's contribution")
_EMPLOYER_RATE = _quantile(EMPLOYER_RATE, "Employer's rate")


def quantile_fund(share: float) -> Objective:
    """A quantile of the fund, in the plan's money.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_FUND, share)


def quantile_surplus(share: float) -> Objective:
    """A quantile of the fund less the liability, in the plan's money.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_SURPLUS, share)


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


def quantile_employer_contribution(share: float) -> Objective:
    """A quantile of the employer's part of the contribution, in the plan's money.

    Args:
        share: That of the paths which lie below it, such as 0.95.
    """
    return objective_of(_EMPLOYER_CONTRIBUTION, share)


def quantile_employer_rate(share: float) -> Objective:
    """A quantile of the employer's part of the contribution, as a share of payroll.

    Args:
        share: That of the paths which lie below it, such as 0.95.
    """
    return objective_of(_EMPLOYER_RATE, share)


_CVAR_DEFICIT = Metric(
    "cvar_deficit",
    "money",
    "Deficit's CVaR at {}",
    estimate=cvar_of,
    arguments=(Argument(read_level, "0.95"),),
    series=lambda paths: paths.liability - paths.fund,
    tail="argument",
)


def cvar_deficit(level: float) -> Objective:
    """The mean of liability less fund over its worst paths, in the plan's money.

    Args:
        level: The confidence level: 0.95 takes the worst 5%.
    """
    return objective_of(_CVAR_DEFICIT, level)


def _changes(amounts: Array) -> Array:
    changes = np.diff(amounts, axis=0)
    return np.stack([changes.mean(axis=0), np.einsum("tp,tp->p", changes, changes) / len(changes)])


def _change(amount: Amount) -> Objective:
    return objective_of(
        Metric(
            f"sd_{amount.name}_change",
            "share" if amount.per else "money",
            f"Deviation of the yearly change in {amount.words}",
            lambda paths: _changes(amount.series(paths)),
            pooled_deviation_of,
            needs_payroll=amount.per == "payroll",
            needs_horizon=True,
        )
    )


sd_contribution_change = _change(CONTRIBUTION)
sd_employer_contribution_change = _change(EMPLOYER_CONTRIBUTION)
sd_employer_rate_change = _change(EMPLOYER_RATE)
