"""From a history of yearly returns to a return model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...models import (
    ArmaReturns,
    AssetReturns,
    BootstrapReturns,
    IidReturns,
    InputError,
    ReturnModel,
    ThreeAssetReturns,
    VarReturns,
)
from ...models.values import Caution, show, suggest
from ..history import History
from ._arma import fit_arma
from ._estimate import Estimate
from ._independent import fit_assets, fit_iid, resample
from ._var import fit_three_asset, fit_var

FEWEST_YEARS = 3
SHORT_SAMPLE = 30
_VALUES_PER_FIGURE = 5


@dataclass(frozen=True)
class Fit:
    """A return model, and the history that it was fitted to.

    Args:
        returns: The fitted model.
        table: The model as the [returns] table of a study.
        history: The history that it was fitted to.
        warnings: Those of the history, and then those of the fit. Each has a ``code``.
        options: The options of `fit_returns` that fit the same structure again, with no search.
        standard_errors: That of each fitted figure, in the figure's own unit, by its dotted key,
            such as ``"assets.equity.mean"``.
        notes: What the fit chose. The history's own notes say what was read.
    """

    returns: ReturnModel
    table: dict[str, Any]
    history: History
    warnings: tuple[str, ...]
    options: dict[str, Any]
    standard_errors: dict[str, float]
    notes: tuple[str, ...]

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


class _Fitter(NamedTuple):
    kind: type[ReturnModel]
    estimate: Callable[..., Estimate]
    options: tuple[str, ...] = ()


_FITTERS = {
    "iid": _Fitter(IidReturns, fit_iid),
    "arma": _Fitter(ArmaReturns, fit_arma, ("order",)),
    "assets": _Fitter(AssetReturns, fit_assets),
    "var": _Fitter(VarReturns, fit_var, ("short_rate", "persistence")),
    "three-asset": _Fitter(ThreeAssetReturns, fit_three_asset, ("mixing",)),
    "bootstrap": _Fitter(BootstrapReturns, resample, ("block_years",)),
}
FIT_OPTIONS = {model: fitter.options for model, fitter in _FITTERS.items()}
"""For each model, the keys that stand beside a history, since a fit does not give them."""


def check_options(model: str, options: Mapping[str, Any]) -> None:
    """Refuse a model that has no fit, or an option that its fit would ignore."""
    if model not in _FITTERS:
        raise InputError(
            f"model = {show(model)} cannot be fitted to a history", suggest(model, _FITTERS)
        )
    for key, value in options.items():
        if key not in FIT_OPTIONS[model]:
            owners = [f"model = {show(other)}" for other, own in FIT_OPTIONS.items() if key in own]
            remedy = "Remove it" + "".join(f", or use {owner}" for owner in owners)
            raise InputError(f"model = {show(model)} would ignore this", remedy, key, value)


def fit_returns(history: History, model: str, **options: Any) -> Fit:
    """Fit a return model to a history.

    Args:
        history: At least three years of returns, as from `read_history`.
        model: As a study names it in ``returns.model``: ``"iid"``, ``"arma"``, ``"assets"``,
            ``"var"``, ``"three-asset"`` or ``"bootstrap"``.
        **options: For ``"arma"``, ``order`` is ``[p, q]``, by default the one with the least BIC.
            For ``"var"``, ``short_rate`` names a column or a factor, and ``persistence`` fixes the
            share of a factor's distance from its mean that is left a year later. For
            ``"three-asset"``, ``mixing`` is that of `ThreeAssetReturns`. For ``"bootstrap"``,
            ``block_years`` is the length of a run, in years.

    Returns:
        The model, with its standard errors and any warnings.

    Example:
        >>> logs = np.log1p([[0.12], [-0.08], [0.21], [0.05]])
        >>> history = History(("fund",), logs, first=2020, last=2023, notes=(), warnings=())
        >>> fit = fit_returns(history, "iid")
        >>> round(fit.returns.mean, 3), round(fit.standard_errors["mean"], 3)
        (0.075, 0.061)
        >>> [warning.code for warning in fit.warnings]
        ['short-history']
    """
    check_options(model, options)
    if history.factors and model != "var":
        problem = f"model = {show(model)} has no factors, so they would be ignored"
        raise InputError(problem, 'Use model = "var", or remove them', "factors")
    years = len(history.log_returns)
    if years < FEWEST_YEARS:
        raise InputError(
            f"the history has only {years} whole years", f"Give {FEWEST_YEARS} or more"
        )
    fitter = _FITTERS[model]
    remedy = "Check the history's values and units"
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            estimate = fitter.estimate(history, **options)
    except (np.linalg.LinAlgError, FloatingPointError):
        raise InputError("the fit gives no finite figures", remedy) from None
    table = {"model": model, **estimate.figures}
    try:
        returns = fitter.kind(**table)
    except InputError as error:
        if error.key in options:
            raise
        problem = f"the fit gives a figure that cannot be used ({error.key}: {error.problem})"
        raise InputError(problem, remedy) from None
    warnings = [*history.warnings, *estimate.warnings]
    errors = {key: float(error) for key, error in estimate.errors.items()}
    if years < SHORT_SAMPLE:
        warning = f"The history has only {years} years, so the fitted figures are rough."
        warnings.append(Caution("short-history", warning))
    elif years * (len(history.names) + len(history.factors)) < _VALUES_PER_FIGURE * len(errors):
        warning = f"{years} years are few for {len(errors)} figures, so these are rough."
        warnings.append(Caution("many-parameters", warning))
    options |= estimate.options
    return Fit(returns, table, history, tuple(warnings), options, errors, estimate.notes)
