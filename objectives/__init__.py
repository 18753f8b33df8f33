"""Objectives: metrics such as ``var_fund``, sums and multiples of them, and your own."""

from ._metrics import (
    cv_contribution,
    cv_fund,
    liability,
    max_spread_period,
    max_spread_period_mean,
    mean_contribution,
    mean_fund,
    rate_gain,
    reference_rate,
    sd_contribution,
    sd_fund,
    spread_factor,
    spread_period,
    valuation_rate,
    var_contribution,
    var_fund,
    weight,
)
from ._objective import Objective, custom

__all__ = [
    "Objective",
    "custom",
    "cv_contribution",
    "cv_fund",
    "liability",
    "max_spread_period",
    "max_spread_period_mean",
    "mean_contribution",
    "mean_fund",
    "rate_gain",
    "reference_rate",
    "sd_contribution",
    "sd_fund",
    "spread_factor",
    "spread_period",
    "valuation_rate",
    "var_contribution",
    "var_fund",
    "weight",
]
