"""The fit of an ARMA(p, q) to yearly log returns, by exact Gaussian likelihood."""

import contextlib
import itertools
import warnings

import numpy as np

from ...models import InputError
from ...models.economy import LARGEST_ROOT
from ...models.values import Array, Caution
from ..history import History
from ._arma_optima import Arma, local_optima
from ._estimate import (
    Estimate,
    check_varies,
    mean_return,
    moment_errors,
    only_series,
    root_warnings,
)

_MOST_LAGS = 10
_MOST_LAGS_SEARCHED = 2
_YEARS_PER_LAG = 4
_EDGE_OF_INVERTIBLE = 0.98
_FREQUENCIES = 2048
_SAME_BIC = 0.002


def fit_arma(history: History, order: object = None) -> Estimate:
    from statsmodels.tsa.arima_process import arma_acovf

    logs = only_series(history)
    check_varies(history.names, history.log_returns)
    years = len(logs)
    scale = float(logs.std())
    standard = (logs - logs.mean()) / scale  # The optimiser's tolerances suit figures near 1.
    notes: tuple[str, ...] = ()
    if order is None:
        best = _search(standard)
        notes = (
            f"ARMA({len(best.ar)}, {len(best.ma)}) has the least BIC of the orders tried, "
            "with p and q at most 2.",
        )
    else:
        best = _fit_order(standard, *_read_order(order, years))
    cautions = root_warnings(_largest_root(-best.ar))
    if _largest_root(best.ma) > _EDGE_OF_INVERTIBLE:
        warning = (
            "The moving average has a root at or near 1, so shocks all but cancel and long-run "
            "risk may be much understated. Try a lower order."
        )
        cautions += (Caution("moving-average-root", warning),)
    autocovariances = arma_acovf(
        np.r_[1, -best.ar], np.r_[1, best.ma], years, best.innovation_variance * scale**2
    )
    mean, of_mean = mean_return(float(logs.mean()) + scale * best.mean, autocovariances)
    log_sd = float(np.sqrt(autocovariances[0]))
    p, q = len(best.ar), len(best.ma)
    keys = [*(f"ar.{lag}" for lag in range(p)), *(f"ma.{lag}" for lag in range(q))]
    errors = {"mean": of_mean, "log_sd": moment_errors(autocovariances)[1] / (2 * log_sd)}
    errors |= dict(zip(keys, _coefficient_errors(best, years).tolist(), strict=True))
    return Estimate(
        {"mean": mean, "log_sd": log_sd, "ar": best.ar.tolist(), "ma": best.ma.tolist()},
        errors,
        {"order": [p, q]},
        notes,
        cautions,
    )


def _read_order(order: object, years: int) -> tuple[int, int]:
    if not (
        isinstance(order, list | tuple)
        and len(order) == 2
        and all(type(lags) is int and 0 <= lags <= _MOST_LAGS for lags in order)
    ):
        remedy = f"Give p and q, each from 0 to {_MOST_LAGS}, as in order = [1, 1]"
        raise InputError("not the order of an ARMA model", remedy, "order", order)
    if years < (fewest := _fewest_years(sum(order))):
        problem = f"this needs {fewest} years, and the history has {years}"
        raise InputError(problem, "Use a lower order", "order", order)
    return order[0], order[1]


def _fewest_years(lags: int) -> int:
    return 3 + _YEARS_PER_LAG * lags


def _search(series: Array) -> Arma:
    fits = []
    for p, q in itertools.product(range(_MOST_LAGS_SEARCHED + 1), repeat=2):
        if len(series) >= _fewest_years(p + q):
            fits += _fits(series, p, q)
    # In short samples the likelihood piles up at a unit moving-average root, by accident.
    usable = [
        fit
        for fit in fits
        if _largest_root(-fit.ar) <= LARGEST_ROOT and _largest_root(fit.ma) <= _EDGE_OF_INVERTIBLE
    ]
    return _best(usable)


def _fit_order(series: Array, p: int, q: int) -> Arma:
    fits = _fits(series, p, q)
    if not fits:
        raise InputError("the fit did not converge", "Use a lower order", "order", [p, q])
    return _best([fit for fit in fits if _largest_root(-fit.ar) <= LARGEST_ROOT] or fits)


def _best(fits: list[Arma]) -> Arma:
    """Climbs to one peak end a hair apart. The first is given, so that results are steady."""
    least = min(fit.bic for fit in fits)
    return next(fit for fit in fits if fit.bic <= least + _SAME_BIC)


def _fits(series: Array, p: int, q: int) -> list[Arma]:
    """The peaks of the likelihood that were found, statsmodels' own first."""
    years = len(series)
    if p == q == 0:
        bic = years * (np.log(2 * np.pi) + 1) + 2 * np.log(years)
        return [Arma(float(bic), 0.0, np.empty(0), np.empty(0), 1.0)]
    fits = _from_usual_start(series, p, q)
    if q or not fits:  # It is a moving average that gives the likelihood several peaks.
        fits += local_optima(series, p, q)
    return fits


def _from_usual_start(series: Array, p: int, q: int) -> list[Arma]:
    from statsmodels.tsa.arima.model import ARIMA

    with warnings.catch_warnings(), np.errstate(all="ignore"), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore")
        model = ARIMA(series, order=(p, 0, q), trend="c")
        start = None
        # The gradient method can stall beside the optimum; the simplex then confirms it.
        for method, steps in (("lbfgs", 200), ("nm", 2000)):
            settings = {"method": method, "maxiter": steps}
            found = model.fit(start_params=start, cov_type="none", method_kwargs=settings)
            start = found.params
            if found.mle_retvals["converged"] and np.isfinite(found.bic) and found.llf != 0:
                return [Arma(found.bic, start[0], found.arparams, found.maparams, start[-1])]
    return []


def _largest_root(coefficients: Array) -> float:
    return float(np.abs(np.roots(np.r_[1, coefficients])).max(initial=0))


def _coefficient_errors(fit: Arma, years: int) -> Array:
    """From Whittle's information, which unlike a numerical Hessian is never indefinite."""
    turns = np.exp(-1j * np.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES)[:, None]
    slopes = []
    for coefficients in (-fit.ar, fit.ma):
        powers = turns ** np.arange(1, len(coefficients) + 1)
        slopes.append(2 * (powers / (1 + powers @ coefficients)[:, None]).real)
    scores = np.hstack(slopes)
    information = years * scores.T @ scores / (2 * _FREQUENCIES)
    # Roots that cancel leave the coefficients undetermined: the errors are then huge, not NaN.
    errors: Array = np.sqrt(np.diag(np.linalg.inv(information + 1e-8 * np.eye(len(information)))))
    return errors
