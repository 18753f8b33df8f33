"""From a history of yearly returns to a return model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..models import AssetReturns, BootstrapReturns, IidReturns, InputError, ReturnModel
from ..models._assets import from_log_moments
from ..models._errors import suggest
from ._history import History

FEWEST_YEARS = 3
_SHORT_SAMPLE = 30


@dataclass(frozen=True)
class Fit:
    """A return model, and the history that it was fitted to."""

    returns: ReturnModel
    table: dict[str, Any]
    """The model as the [returns] table of a study."""
    history: History
    warnings: tuple[str, ...]

    @property
    def sample(self) -> dict[str, dict[str, Any]]:
        """For each column, its period, and the mean and deviation of its yearly log returns."""
        history = self.history
        return {
            name: {
                "years": len(column),
                "first": history.first,
                "last": history.last,
                "mean_log": float(column.mean()),
                "sd_log": float(column.std(ddof=1)),
            }
            for name, column in zip(history.names, history.log_returns.T, strict=True)
        }


def _fit_iid(history: History) -> dict[str, Any]:
    if len(history.names) != 1:
        remedy = 'Name one column, or use model = "assets"'
        raise InputError("this model takes one series of returns", remedy, "columns", history.names)
    returns = np.expm1(history.log_returns[:, 0])
    return {"mean": float(returns.mean()), "sd": float(returns.std(ddof=1))}


def _fit_assets(history: History) -> dict[str, Any]:
    covariance = np.atleast_2d(np.cov(history.log_returns, rowvar=False))
    return from_log_moments(history.names, history.log_returns.mean(axis=0), covariance)


def _resample(history: History, block_years: int | None = None) -> dict[str, Any]:
    returns = dict(zip(history.names, np.expm1(history.log_returns).T.tolist(), strict=True))
    return {
        "block_years": min(5, len(history.log_returns) // 2)
        if block_years is None
        else block_years,
        "assets": returns,
    }


_FITTERS: dict[str, tuple[type[ReturnModel], Callable[..., dict[str, Any]]]] = {
    "iid": (IidReturns, _fit_iid),
    "assets": (AssetReturns, _fit_assets),
    "bootstrap": (BootstrapReturns, _resample),
}


def fit_returns(history: History, model: str, **options: Any) -> Fit:
    """Fit the model that a study would name as ``returns.model``."""
    if model not in _FITTERS:
        raise InputError(
            f'model = "{model}" cannot be fitted to a history', suggest(model, _FITTERS)
        )
    years = len(history.log_returns)
    if years < FEWEST_YEARS:
        raise InputError(
            f"the history has only {years} whole years", f"Give {FEWEST_YEARS} or more"
        )
    kind, fitter = _FITTERS[model]
    table = {"model": model, **fitter(history, **options)}
    try:
        returns = kind(**table)
    except InputError as error:
        if error.key in options:
            raise
        problem = f"the fit gives a figure that cannot be used ({error.key}: {error.problem})"
        raise InputError(problem, "Check the history's values and units") from None
    warnings = list(history.warnings)
    if years < _SHORT_SAMPLE:
        warnings.append(f"The history has only {years} years, so the fitted figures are rough.")
    return Fit(returns, table, history, tuple(warnings))
