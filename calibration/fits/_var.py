"""Fits by least squares: the vector autoregression, and the three-asset model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models import InputError
from ...models.economy import correlation_list, stationary_covariance
from ...models.values import Array, suggest
from ..history import History
from ._estimate import (
    Estimate,
    check_varies,
    check_years,
    correlation_errors,
    mean_return,
    moment_errors,
    root_warnings,
)

_THREE_ASSETS = ("cash", "bond", "equity")


def _regress_on_last_year(names: Sequence[str], logs: Array) -> tuple[Array, Array, Array]:
    """The slopes, one equation a row; the residuals; and the diagonal of the inverse of X′X."""
    check_varies(names, logs[:-1])
    before, after = (part - part.mean(axis=0) for part in (logs[:-1], logs[1:]))
    solver = np.linalg.pinv(before)
    slopes = (solver @ after).T
    return slopes, after - before @ slopes.T, (solver**2).sum(axis=1)


def fit_var(history: History, short_rate: object = None) -> Estimate:
    names, logs = history.names, history.log_returns
    if short_rate is not None and short_rate not in names:
        remedy = suggest(str(short_rate), names)
        raise InputError("no column has this name", remedy, "short_rate", short_rate)
    check_years(history, 2 * len(names) + 3)
    slopes, residuals, spread = _regress_on_last_year(names, logs)
    warnings = root_warnings(float(np.abs(np.linalg.eigvals(slopes)).max()))
    freedom = len(residuals) - len(names) - 1
    covariance = residuals.T @ residuals / freedom
    lagged = stationary_covariance(slopes, residuals.T / np.sqrt(freedom))
    autocovariances = np.empty_like(logs)
    for lag in range(len(logs)):
        autocovariances[lag] = np.diag(lagged)
        lagged = slopes @ lagged
    assets, errors = {}, {}
    for k, name in enumerate(names):
        # The sample mean, since the one that the intercepts imply is wild near a unit root.
        mean, of_mean = mean_return(float(logs[:, k].mean()), autocovariances[:, k])
        shock = float(np.sqrt(covariance[k, k]))
        lags = dict(zip(names, slopes[k].tolist(), strict=True))
        assets[name] = {"mean": mean, "shock": shock, "lags": lags}
        errors[f"assets.{name}.mean"] = of_mean
        errors[f"assets.{name}.shock"] = shock / (2 * freedom) ** 0.5
        for other, factor in zip(names, spread, strict=True):
            errors[f"assets.{name}.lags.{other}"] = shock * factor**0.5
    pairs = correlation_list(names, covariance)
    figures: dict[str, Any] = {}
    if short_rate is not None:
        figures["short_rate"] = short_rate
    figures |= {"assets": assets, "correlations": pairs}
    return Estimate(figures, errors | correlation_errors(pairs, freedom), warnings=warnings)


def fit_three_asset(history: History, mixing: object = None) -> Estimate:
    if sorted(history.names) != sorted(_THREE_ASSETS):
        problem = "this model takes three columns, named equity, bond and cash"
        raise InputError(problem, "Give them those names", "columns", history.names)
    check_years(history, 7)
    logs = history.log_returns[:, [history.names.index(name) for name in _THREE_ASSETS]]
    years = len(logs)
    cash = logs[:, :1]
    slopes, surprises, spread = _regress_on_last_year(["cash"], cash)
    persistence = float(slopes[0, 0])
    warnings = root_warnings(abs(persistence))
    # Cash earns y(t−1), so the rate shock of year t shows in the cash return of year t + 1.
    excess = logs[:, 1:] - cash
    shocks = np.hstack([surprises, excess[:-1] - excess[:-1].mean(axis=0)])
    check_varies(_THREE_ASSETS, shocks)
    freedom = np.array([years - 3, years - 2, years - 2])
    # The model's loadings are the Cholesky factor of the shocks' covariance.
    upper = np.linalg.qr(shocks / np.sqrt(freedom)).R
    loadings = upper.T * np.sign(np.diag(upper))
    autocovariances = loadings[0, 0] ** 2 / (1 - persistence**2) * persistence ** np.arange(years)
    tables = {
        "short_rate": {"mean": float(cash.mean()), "persistence": persistence},
        "equity": {"premium": float(excess[:, 1].mean())},
        "bond": {"premium": float(excess[:, 0].mean())},
    }
    errors = {
        "short_rate.mean": moment_errors(autocovariances)[0],
        "short_rate.persistence": loadings[0, 0] * spread[0] ** 0.5,
        "equity.premium": excess[:, 1].std(ddof=1) / years**0.5,
        "bond.premium": excess[:, 0].std(ddof=1) / years**0.5,
    }
    for row, (table, *keys) in enumerate(
        (
            ("short_rate", "shock"),
            ("bond", "rate_shock", "own_shock"),
            ("equity", "rate_shock", "bond_shock", "own_shock"),
        )
    ):
        for place, key in enumerate(keys):
            own = loadings[row, place]
            later = loadings[row, place + 1 :]
            tables[table][key] = float(own)
            errors[f"{table}.{key}"] = np.sqrt((own**2 / 2 + later @ later) / freedom[row])
    if mixing is None:
        return Estimate(tables, errors, warnings=warnings)
    return Estimate({"mixing": mixing, **tables}, errors, warnings=warnings)
