"""The moments of yearly amounts, in the long run or at the horizon."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...engines.core import Course, Estimate, Formula, variance_at, variation
from ..sums import Metric, Objective, Unit, objective_of
from ._amounts import (
    CONTRIBUTION,
    CONTRIBUTION_RATE,
    EMPLOYER_RATE,
    FUND,
    FUNDED_RATIO,
    LIABILITY,
    SURPLUS,
    Amount,
)
from ._estimators import deviation_of, mean_of, variance_of, variation_of


def _mean(amount: Amount, course: Course, year: int) -> Formula:
    return Formula.of(amount.mean(course, year))


def _variance(amount: Amount, course: Course, year: int) -> Formula:
    variance = amount.variance(course, year)
    return Formula(partial(variance_at, variance), variance)


def _deviation(amount: Amount, course: Course, year: int) -> Formula:
    variance = amount.variance(course, year)
    return Formula(lambda gain: np.sqrt(variance_at(variance, gain)), square=variance)


def _variation(amount: Amount, course: Course, year: int) -> Formula:
    deviation, mean = _deviation(amount, course, year), _mean(amount, course, year)
    return Formula(lambda gain: variation(deviation.at(gain), mean.at(gain)))


_STATISTICS: dict[str, tuple[Unit, str, Callable[..., Estimate], Callable[..., Formula]]] = {
    "mean": ("money", "Mean", mean_of, _mean),
    "var": ("money squared", "Variance", variance_of, _variance),
    "sd": ("money", "Standard deviation", deviation_of, _deviation),
    "cv": ("number", "Coefficient of variation", variation_of, _variation),
}


def _moment(statistic: str, amount: Amount) -> Objective:
    unit, lead, estimate, formula = _STATISTICS[statistic]
    return objective_of(
        Metric(
            f"{statistic}_{amount.name}",
            "share" if amount.per else unit,
            f"{lead} of {amount.words}",
            estimate=estimate,
            series=amount.series,
            formula=partial(formula, amount),
            needs_payroll=amount.per == "payroll",
            is_share_of_liability=amount.per == "liability",
        )
    )


mean_fund = _moment("mean", FUND)
var_fund = _moment("var", FUND)
sd_fund = _moment("sd", FUND)
cv_fund = _moment("cv", FUND)
mean_contribution = _moment("mean", CONTRIBUTION)
var_contribution = _moment("var", CONTRIBUTION)
sd_contribution = _moment("sd", CONTRIBUTION)
cv_contribution = _moment("cv", CONTRIBUTION)
mean_funded_ratio = _moment("mean", FUNDED_RATIO)
sd_funded_ratio = _moment("sd", FUNDED_RATIO)
mean_contribution_rate = _moment("mean", CONTRIBUTION_RATE)
sd_contribution_rate = _moment("sd", CONTRIBUTION_RATE)
mean_employer_rate = _moment("mean", EMPLOYER_RATE)
sd_employer_rate = _moment("sd", EMPLOYER_RATE)
mean_surplus = _moment("mean", SURPLUS)
var_surplus = _moment("var", SURPLUS)
sd_surplus = _moment("sd", SURPLUS)
mean_liability = _moment("mean", LIABILITY)
sd_liability = _moment("sd", LIABILITY)

MOMENTS = tuple(
    f"{statistic}_{amount}"
    for amount in ("fund", "contribution")
    for statistic in ("mean", "var", "sd", "cv")
)
EXACT_METRICS = (*MOMENTS, "max_spread_period", "max_spread_period_mean")
"""What an exact result has, without being asked."""


LIABILITY_MOMENTS = ("mean_surplus", "var_surplus", "sd_surplus", "mean_liability", "sd_liability")
MARKET_METRICS = (*LIABILITY_MOMENTS, "hedge_ratio")
"""What a result also has, if its liability is at market rates."""
