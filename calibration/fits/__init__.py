"""Return models fitted to a history."""

from ._fit import FIT_OPTIONS, Fit, check_options, fit_returns
from ._fund import FUND_MODELS, FundFit, fit_fund
from ._inflation import fit_inflation

__all__ = [
    "FIT_OPTIONS",
    "FUND_MODELS",
    "Fit",
    "FundFit",
    "check_options",
    "fit_fund",
    "fit_inflation",
    "fit_returns",
]
