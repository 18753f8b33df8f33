"""Any number of named assets, with returns independent from year to year."""

import itertools
from collections.abc import Collection, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    Array,
    Deviation,
    InputError,
    NoSuchCaseError,
    Rate,
    Value,
    read_share,
    show,
    suggest,
    within,
)
from ._returns import ReturnModel, lognormal
from ._state_space import StateSpace

MOST_ASSETS = 200
_ROUNDING = 1e-10
_read_correlation = within(read_share, -1, 1)


def _read_pair(value: object) -> tuple[str, str, float]:
    match value:
        case [str(first), str(second), correlation]:
            return first, second, _read_correlation(correlation)
    remedy = 'Write two names and a number, as in [["equity", "bond", 0.2]]'
    raise InputError("not a correlation", remedy, value=value)


Correlation = Annotated[
    tuple[str, str, float],
    PlainValidator(_read_pair),
    WithJsonSchema(
        {"type": "array", "prefixItems": [{"type": "string"}, {"type": "string"}, NUMBER_SCHEMA]}
    ),
]


def check_asset_names(names: Collection[str]) -> None:
    if not 1 <= len(names) <= MOST_ASSETS:
        raise InputError(f"{len(names)} assets", f"Give from 1 to {MOST_ASSETS}", "assets")
    for name in names:
        if not name.strip():
            raise InputError("an asset has no name", "Name it", "assets", name)


def correlation_root(names: Sequence[str], pairs: Sequence[tuple[str, str, float]]) -> Array:
    """A square root of the correlation matrix. Pairs that are left out are uncorrelated."""
    position = {name: index for index, name in enumerate(names)}
    matrix = np.eye(len(names))
    seen = set()
    for pair in pairs:
        first, second, correlation = pair
        for name in (first, second):
            if name not in position:
                problem = f"no asset is named {show(name)}"
                raise InputError(problem, suggest(name, names), "correlations", pair)
        remedy = "Give each pair of two assets once"
        if first == second:
            raise InputError("an asset with itself", remedy, "correlations", pair)
        if frozenset(pair[:2]) in seen:
            raise InputError("this pair is given twice", remedy, "correlations", pair)
        seen.add(frozenset(pair[:2]))
        row, column = position[first], position[second]
        matrix[row, column] = matrix[column, row] = correlation
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -_ROUNDING:
        raise NoSuchCaseError(
            "no assets can have these correlations together: some mix would have a negative "
            f"variance (the matrix is not positive semidefinite; eigenvalue {eigenvalues[0]:.3g})",
            f"Check their signs, or shrink them all by {1 - 1 / (1 - eigenvalues[0]):.1%} or more",
            "correlations",
            pairs,
        )
    # The symmetric root is unique, so simulated paths do not depend on the eigensolver.
    root: Array = (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T
    return root


def correlation_list(names: Sequence[str], covariance: Array) -> list[list[Any]]:
    """The ``correlations`` of a study, from a covariance matrix."""
    deviations = np.sqrt(np.diag(covariance).clip(0))
    return [
        [
            names[j],
            names[k],
            float(np.clip(covariance[j, k] / deviations[j] / deviations[k], -1, 1)),
        ]
        for j, k in itertools.combinations(range(len(names)), 2)
        if min(deviations[j], deviations[k]) > 1e-14
    ]


def from_log_moments(names: Sequence[str], means: Array, covariance: Array) -> dict[str, Any]:
    """The keys of `AssetReturns`, from the means and the covariance of log returns."""
    growth = np.exp(means + np.diag(covariance) / 2)
    deviations = growth * np.sqrt(np.expm1(np.diag(covariance)))
    assets = {
        name: {"mean": float(growth[k] - 1), "sd": float(deviations[k])}
        for k, name in enumerate(names)
    }
    return {"assets": assets, "correlations": correlation_list(names, covariance)}


class Asset(Value):
    """The mean and standard deviation of an asset's yearly return.

    Args:
        mean: The arithmetic mean of the yearly return, as ``0.05`` or ``"5%"``.
        sd: The standard deviation of the yearly return, written likewise.
    """

    mean: Rate = Field(description='the mean yearly return, such as "5%"')
    sd: Deviation = Field(description='the standard deviation of the return, such as "15%"')


class AssetReturns(ReturnModel):
    """Named lognormal assets in a fund that is kept at its weights.

    Returns are independent from year to year.

    Args:
        assets: An `Asset`, or a table of its arguments, for each name.
        correlations: Those of the log returns, each as two names and a number from -1 to 1. Pairs
            that are left out are uncorrelated.
        model: Always ``"assets"``, its name in a study.

    Example:
        >>> returns = AssetReturns(
        ...     assets={"equity": Asset(mean="7%", sd="18%"), "bond": Asset(mean="3%", sd="6%")},
        ...     correlations=[("equity", "bond", 0.2)],
        ... )
        >>> returns.asset_names
        ('equity', 'bond')
    """

    model: Literal["assets"] = "assets"
    assets: dict[str, Asset] = Field(description="NAME = { mean, sd } for each asset")
    correlations: tuple[Correlation, ...] = Field(default=(), description="of the log returns")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_asset_names(self.assets)
        correlation_root(self.asset_names, self.correlations)
        return self

    @property
    def asset_names(self) -> tuple[str, ...]:
        return tuple(self.assets)

    def _state_space(self) -> StateSpace:
        means, deviations = np.array([lognormal(a.mean, a.sd) for a in self.assets.values()]).T
        root = correlation_root(self.asset_names, self.correlations)
        return StateSpace.independent(means, deviations[:, None] * root)
