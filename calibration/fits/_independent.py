"""Fits of the models that estimate no dependence between years."""

import numpy as np

from ...models.economy import from_log_moments
from ..history import History
from ._estimate import Estimate, correlation_errors, only_series


def fit_iid(history: History) -> Estimate:
    returns = np.expm1(only_series(history))
    years = len(returns)
    sd = float(returns.std(ddof=1))
    # The model assumes no distribution, so the error of sd uses the sample's fourth moment.
    fourth = float(np.mean((returns - returns.mean()) ** 4))
    of_variance = (max(fourth - sd**4 * (years - 3) / (years - 1), 0) / years) ** 0.5
    errors = {"mean": sd / years**0.5, "sd": of_variance / (2 * sd) if sd else 0.0}
    return Estimate({"mean": float(returns.mean()), "sd": sd}, errors)


def fit_assets(history: History) -> Estimate:
    years = len(history.log_returns)
    covariance = np.atleast_2d(np.cov(history.log_returns, rowvar=False))
    figures = from_log_moments(history.names, history.log_returns.mean(axis=0), covariance)
    errors = {}
    for (name, asset), variance in zip(figures["assets"].items(), np.diag(covariance), strict=True):
        of_mean = np.sqrt(variance / years)
        of_variance = variance * np.sqrt(2 / (years - 1))
        slope = 0.5 + 0.5 / -np.expm1(-variance) if variance else 0.0  # d ln(sd) / d variance
        errors[f"assets.{name}.mean"] = (1 + asset["mean"]) * np.hypot(of_mean, of_variance / 2)
        errors[f"assets.{name}.sd"] = asset["sd"] * np.hypot(of_mean, of_variance * slope)
    return Estimate(figures, errors | correlation_errors(figures["correlations"], years - 1))


def resample(history: History, block_years: int | None = None) -> Estimate:
    returns = dict(zip(history.names, np.expm1(history.log_returns).T.tolist(), strict=True))
    if block_years is None:
        block_years = min(5, len(history.log_returns) // 2)
    return Estimate({"block_years": block_years, "assets": returns})
