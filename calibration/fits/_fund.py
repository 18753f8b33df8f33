"""Brownian motion and Kou's jump diffusion, fitted to prices by maximum likelihood."""

import datetime
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...models import BrownianFund, FundModel, InputError, KouFund
from ...models.values import Array, Caution, suggest
from ..history import GROWTH_FACTORS, HistoryFile, read_series

FUND_MODELS: dict[str, type[FundModel]] = {"kou": KouFund, "brownian": BrownianFund}
_FEWEST = {"brownian": 10, "kou": 200}
_NODES = 2**13
# In units of one period and its deviation: drift, ln σ, ln λ, p, and the logarithms of the decays.
# σ is kept off 0, where any repeated price would make the likelihood infinite.
_BOUNDS = ((-3, 3), (-3, 0.5), (-8, 3), (0, 1), (-2.5, 3), (-2.5, 3))
_STARTS = (
    (0, -0.7, -0.5, 0.5, 0.2, 0.2),
    (0, -0.2, -2.5, 0.5, -0.5, -0.5),
    (0, -1.2, 0.7, 0.5, 0.7, 0.7),
)


@dataclass(frozen=True)
class FundFit:
    """A model of a member's fund, and how well it fits the prices.

    Args:
        fund: The fitted `BrownianFund` or `KouFund`, with yearly figures.
        standard_errors: That of each fitted figure, in the figure's own unit, by its name.
        log_likelihoods: That of the log returns, under each model that the sample is long enough
            for.
        sample: By the column's name, the dates and the number of prices used, and the mean and
            standard deviation of their log returns.
        notes: What was read, and what was fitted.
        warnings: Doubts about the file or the fit. Each has a ``code``.
    """

    fund: FundModel
    standard_errors: dict[str, float]
    log_likelihoods: dict[str, float]
    sample: dict[str, dict[str, Any]]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def fit_fund(
    source: HistoryFile,
    model: str,
    folder: Path = Path(),
    *,
    start: datetime.date | None = None,
    end: datetime.date | None = None,
) -> FundFit:
    """Fit a model of a member's fund to one column of prices, by maximum likelihood.

    Args:
        source: The file, with one column and ``values="prices"`` or ``"growth-factors"``. They are
            used at their own frequency.
        model: ``"kou"``, which needs 200 returns, or ``"brownian"``, which needs 10.
        folder: The folder from which a relative path in ``source`` starts.
        start: The first date to use. By default it is the file's first.
        end: The last date to use. By default it is the file's last.

    Returns:
        The model, with its standard errors and any warnings.
    """
    if model not in FUND_MODELS:
        raise InputError("not a model of the fund", suggest(model, FUND_MODELS), "model", model)
    if len(source.columns) != 1:
        raise InputError(
            "this model takes one series", "Name one column", "columns", source.columns
        )
    if source.values not in ("prices", GROWTH_FACTORS):
        raise InputError(
            "this model is fitted to prices", 'Set values = "prices"', "values", source.values
        )
    for key in ("price_index", "inflation", "dividends", "factors"):
        if getattr(source, key):
            raise InputError(
                "this fit would ignore it", "Remove this key", key, getattr(source, key)
            )
    read = read_series(source, folder)
    (series,) = read.series
    dates = series.dates.astype("datetime64[D]")
    earliest = np.datetime64(start or datetime.date.min)
    latest = np.datetime64(end or datetime.date.max)
    inside = (dates >= earliest) & (dates <= latest)
    dates = dates[inside]
    if source.values == GROWTH_FACTORS:  # The first only dates the opening price.
        returns = np.log1p(series.values[inside][1:])
    else:
        returns = np.diff(np.log(series.values[inside]))
    if len(returns) < _FEWEST[model] or not returns.std():
        problem = (
            f"{read.title} has {len(returns)} returns in that period, which is too few or too "
            "even for this model"
        )
        raise InputError(
            problem,
            f"Give {_FEWEST[model]} or more; it runs from {series.dates[0]} to {series.dates[-1]}",
        )
    years = float((dates[-1] - dates[0]).astype(int)) / 365.25
    per_year = len(returns) / years
    fits = {"brownian": _brownian(returns, per_year)}
    if len(returns) >= _FEWEST["kou"]:
        fits["kou"] = _kou(returns, per_year)
    figures, errors, _ = fits[model]
    likelihoods = {name: fit[2] for name, fit in fits.items()}
    compared = "; ".join(f"{name} {value:,.1f}" for name, value in likelihoods.items())
    # Four more figures must earn their place, by the Bayesian information criterion.
    gain = likelihoods[model] - likelihoods["brownian"]
    unproven = model == "kou" and gain < 2 * math.log(len(returns))
    try:
        fund = FUND_MODELS[model](**figures)
    except InputError as error:
        if unproven:
            problem = f"these prices show no clear jumps to fit (log-likelihoods: {compared})"
            raise InputError(problem, 'Use "brownian"', "model", model) from None
        raise InputError(
            f"the fit gives a figure that cannot be used ({error.key}: {error.problem})",
            "Use a longer period",
        ) from None
    sample = {
        "years": years,
        "first": int(str(dates[0])[:4]),
        "last": int(str(dates[-1])[:4]),
        "mean_log": float(returns.mean() * per_year),
        "sd_log": float(returns.std(ddof=1) * per_year**0.5),
        "first_date": str(dates[0]),
        "last_date": str(dates[-1]),
        "prices": len(dates),
        "mean_per_period": float(returns.mean()),
        "sd_per_period": float(returns.std(ddof=1)),
    }
    notes = (
        *read.notes,
        f"Fitted {len(dates):,} prices from {dates[0]} to {dates[-1]}, at {per_year:.1f} a year.",
        f"Log-likelihoods: {compared}.",
        "The drift is that of these prices. If they leave out dividends, add the payout rate "
        "to it.",
    )
    warnings = read.warnings
    if unproven:
        warning = "These prices show no clear jumps; Brownian motion fits about as well."
        warnings += (Caution("no-clear-jumps", warning),)
    return FundFit(fund, errors, likelihoods, {series.name: sample}, notes, warnings)


Fitted = tuple[dict[str, float], dict[str, float], float]


def _brownian(returns: Array, per_year: float) -> Fitted:
    count = len(returns)
    volatility = float(returns.std() * per_year**0.5)
    errors = {
        "drift": volatility * (per_year / count) ** 0.5,
        "volatility": volatility / (2 * count) ** 0.5,
    }
    likelihood = -count / 2 * (math.log(2 * math.pi * returns.var()) + 1)
    return {"drift": float(returns.mean() * per_year), "volatility": volatility}, errors, likelihood


def _kou(returns: Array, per_year: float) -> Fitted:
    """The density is the characteristic function, inverted on a grid."""
    from scipy.optimize import minimize

    scale = float(returns.std())
    standard = returns / scale
    spacing = 2 * (np.abs(standard).max() + 60) / _NODES
    grid = spacing * (np.arange(_NODES) - _NODES // 2)
    waves = -2j * np.pi * np.fft.rfftfreq(_NODES, spacing)

    def log_densities(x: Any) -> Array:
        drift, share = x[0], x[3]
        sigma, rate, up, down = np.exp(x[[1, 2, 4, 5]])
        jumps = share * waves / (up - waves) - (1 - share) * waves / (down + waves)
        density = (
            np.fft.irfft(np.exp(drift * waves + sigma**2 * waves**2 / 2 + rate * jumps)) / spacing
        )
        return np.asarray(
            np.interp(standard, grid, np.log(np.fft.fftshift(density).clip(min=1e-14)))
        )

    def figures(x: Any) -> Array:
        return np.array(
            [
                x[0] * scale * per_year,
                np.exp(x[1]) * scale * per_year**0.5,
                np.exp(x[2]) * per_year,
                x[3],
                *np.exp(x[4:]) / scale,
            ]
        )

    runs = (
        minimize(  # type: ignore[call-overload]
            lambda x: -log_densities(x).mean(),
            np.array(start),
            method="L-BFGS-B",
            jac="3-point",
            bounds=_BOUNDS,
            options={"ftol": 1e-12},
        )
        for start in _STARTS
    )
    best = min(runs, key=lambda run: run.fun).x
    # Standard errors from the outer product of the scores, carried through to the figures.
    scores, slopes = (
        np.array(
            [(function(best + step) - function(best - step)) / 2e-5 for step in 1e-5 * np.eye(6)]
        )
        for function in (log_densities, figures)
    )
    errors = np.sqrt(
        np.diag(slopes.T @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ slopes).clip(0)
    )
    names = [name for name in KouFund.model_fields if name != "model"]
    found, spread = (
        dict(zip(names, array.tolist(), strict=True)) for array in (figures(best), errors)
    )
    return found, spread, float(log_densities(best).sum() - len(returns) * math.log(scale))
