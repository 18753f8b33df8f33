"""Fits by least squares: the vector autoregression, and the three-asset model."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ...models import InputError
from ...models.economy import LARGEST_ROOT, correlation_list, stationary_covariance
from ...models.values import Array, suggest
from ..history import History, names_inflation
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


def fit_var(history: History, short_rate: object = None, persistence: object = None) -> Estimate:
    names = (*history.names, *history.factors)
    values = np.column_stack([history.log_returns, *history.factors.values()])
    held = len(history.names)
    if short_rate is not None and short_rate not in names:
        remedy = suggest(str(short_rate), names)
        raise InputError("no column has this name", remedy, "short_rate", short_rate)
    check_years(history, 2 * len(names) + 3)
    _check_factors_vary(names, values[:-1], held)
    slopes, residuals, spread = _regress_on_last_year(names, values)
    if persistence is not None:
        slopes, residuals = _with_persistence(persistence, slopes, residuals, values, held)
    elif history.factors:
        _check_factors_revert(slopes)
    warnings = root_warnings(_largest_root(slopes))
    freedom = len(residuals) - len(names) - 1
    covariance = residuals.T @ residuals / freedom
    lagged = stationary_covariance(slopes, residuals.T / np.sqrt(freedom))
    autocovariances = np.empty_like(values)
    for lag in range(len(values)):
        autocovariances[lag] = np.diag(lagged)
        lagged = slopes @ lagged
    figures: dict[str, Any] = {}
    if short_rate is not None:
        figures["short_rate"] = short_rate
    errors = {}
    for k, name in enumerate(names):
        # The sample mean, since the one that the intercepts imply is wild near a unit root.
        mean = float(values[:, k].mean())
        if k < held:
            table, (mean, of_mean) = "assets", mean_return(mean, autocovariances[:, k])
        else:
            table, of_mean = "factors", moment_errors(autocovariances[:, k])[0]
        shock = float(np.sqrt(covariance[k, k]))
        errors[f"{table}.{name}.mean"] = of_mean
        errors[f"{table}.{name}.shock"] = shock / (2 * freedom) ** 0.5
        lags = dict(zip(names, slopes[k].tolist(), strict=True))
        if k < held or persistence is None:
            for other, factor in zip(names, spread, strict=True):
                errors[f"{table}.{name}.lags.{other}"] = shock * factor**0.5
        else:
            lags = {name: lags[name]}
        figures.setdefault(table, {})[name] = {"mean": mean, "shock": shock, "lags": lags}
    pairs = figures["correlations"] = correlation_list(names, covariance)
    errors |= correlation_errors(pairs, freedom)
    return Estimate(figures, errors, notes=_start_notes(history, short_rate), warnings=warnings)


def _largest_root(slopes: Array) -> float:
    return float(np.abs(np.linalg.eigvals(slopes)).max())


def _check_factors_vary(names: Sequence[str], values: Array, held: int) -> None:
    try:
        check_varies(names, values)
    except InputError as error:
        name = error.key.removeprefix("columns.")
        if name not in names[held:]:
            raise
        problem = "this factor is constant, or follows exactly from the other columns"
        raise InputError(problem, "Name another column", f"factors.{name}") from None


def _check_factors_revert(slopes: Array) -> None:
    if (root := _largest_root(slopes)) > LARGEST_ROOT:
        raise InputError(
            "in these years the yield trends, and shows no mean to return to (the fit's largest "
            f"root has modulus {root:.4g})",
            "Use a history in which yields both rose and fell; or assume how slowly they return "
            "to their mean, as in persistence = 0.95",
        )


def _with_persistence(
    persistence: object, slopes: Array, residuals: Array, values: Array, held: int
) -> tuple[Array, Array]:
    """The likeliest slopes, and their residuals, if each factor follows only its own last value."""
    if held == len(slopes):
        problem = "the history has no factors, so this would be ignored"
        raise InputError(problem, "Remove it", "persistence", persistence)
    is_number = isinstance(persistence, int | float) and not isinstance(persistence, bool)
    if not is_number or not 0 <= cast(float, persistence) <= LARGEST_ROOT:
        problem = f"not a number from 0 to {LARGEST_ROOT}"
        raise InputError(problem, "Write one such as 0.95", "persistence", persistence)
    fixed = cast(float, persistence) * np.eye(len(slopes))[held:]
    # An asset's forecast must move with the yield's, or a bond would gain from nothing.
    responses = np.linalg.lstsq(residuals[:, held:], residuals[:, :held])[0].T
    slopes = np.vstack([slopes[:held] + responses @ (fixed - slopes[held:]), fixed])
    before, after = (part - part.mean(axis=0) for part in (values[:-1], values[1:]))
    return slopes, after - before @ slopes.T


def _start_notes(history: History, short_rate: object) -> tuple[str, ...]:
    notes = []
    for name, levels in history.factors.items():
        note = (
            f"A projection starts {name} at its mean, and not at its last value, {levels[-1]:.2%}"
        )
        if names_inflation(name):
            note += ", unless inflation.last gives it."
        elif short_rate == name:
            note += ", unless horizon.short_rate gives today's."
        elif short_rate is None:
            note += ", unless the liability follows it and horizon.short_rate gives today's."
        else:
            note += f". horizon.short_rate gives today's value of {short_rate}, and not of {name}."
        notes.append(note)
    return tuple(notes)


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
