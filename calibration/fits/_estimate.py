"""What a fitter gives, and the sampling theory that the fitters share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models import InputError
from ...models.economy import LARGEST_ROOT
from ...models.values import Array, Caution, show
from ..history import History

_NEAR_UNIT_ROOT = 0.9
_NO_VARIATION = 1e-10


@dataclass(frozen=True)
class Estimate:
    """The figures of a [returns] table, with their standard errors by dotted key."""

    figures: dict[str, Any]
    errors: dict[str, float] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    """Choices that the fitter made, which a refit need not make again."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def only_series(history: History) -> Array:
    if len(history.names) != 1:
        remedy = 'Name one column, or use model = "assets"'
        raise InputError("this model takes one series of returns", remedy, "columns", history.names)
    return history.log_returns[:, 0]


def check_years(history: History, fewest: int) -> None:
    if (years := len(history.log_returns)) < fewest:
        problem = f"the history has only {years} whole years"
        raise InputError(problem, f"Give {fewest} or more, or use a simpler model")


def check_varies(names: Sequence[str], columns: Array) -> None:
    """Refuse columns that leave a regression nothing to work with."""
    centred = columns - columns.mean(axis=0)
    for count, name in enumerate(names, 1):
        if np.linalg.matrix_rank(centred[:, :count], tol=_NO_VARIATION) < count:
            how = "is constant"
            if count > 1:
                how += ", or follows exactly from the others"
            remedy = 'Name another column, or use model = "assets"'
            raise InputError(f"the return of {show(name)} {how}", remedy, f"columns.{name}")


def root_warnings(root: float) -> tuple[str, ...]:
    """Refuse a fit with no long run; warn of one that is near it."""
    if root > LARGEST_ROOT:
        raise InputError(
            f"the fitted process is not stationary (its largest root has modulus {root:.4g})",
            "Check that these are returns; use a longer history, or a simpler model",
        )
    if root < _NEAR_UNIT_ROOT:
        return ()
    warning = (
        f"The fitted process is near a unit root (modulus {root:.3f}). Its long-run mean and "
        "variance are poorly known, and the standard errors understate that."
    )
    return (Caution("near-unit-root", warning),)


def moment_errors(autocovariances: Array) -> tuple[float, float]:
    """Standard errors of the mean and variance of n Gaussian years, from lags 0 to n − 1."""
    years = len(autocovariances)
    weights = 2 * (1 - np.arange(years) / years) / years
    weights[0] /= 2
    of_mean = weights @ autocovariances
    of_variance = 2 * weights @ autocovariances**2
    return float(np.sqrt(max(float(of_mean), 0.0))), float(np.sqrt(of_variance))


def mean_return(mean_log: float, autocovariances: Array) -> tuple[float, float]:
    """The mean of a lognormal return, and its standard error."""
    of_mean, of_variance = moment_errors(autocovariances)
    growth = float(np.exp(mean_log + autocovariances[0] / 2))
    return growth - 1, growth * float(np.hypot(of_mean, of_variance / 2))


def correlation_errors(pairs: Sequence[Sequence[Any]], freedom: int) -> dict[str, float]:
    return {f"correlations.{a}.{b}": (1 - value**2) / freedom**0.5 for a, b, value in pairs}
