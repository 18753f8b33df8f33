"""Any number of named assets, with returns independent from year to year."""

import itertools
import math
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    Array,
    Caution,
    Deviation,
    InputError,
    Key,
    NoSuchCaseError,
    Rate,
    Value,
    read_share,
    show,
    suggest,
    within,
)
from ._correlations import describe_fault, is_valid, is_valid_but_for_rounding, nearest_valid
from ._returns import ReturnModel, lognormal
from ._state_space import StateSpace

MOST_ASSETS = 200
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


def _given_matrix(names: Sequence[str], pairs: Sequence[tuple[str, str, float]]) -> Array:
    """Pairs that are left out are uncorrelated."""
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
    return matrix


# A sweep or a sensitivity builds the same matrix many times.
@lru_cache(maxsize=16)
def _valid_matrix(
    names: tuple[str, ...], pairs: tuple[tuple[str, str, float], ...]
) -> tuple[Array, tuple[Caution, ...]]:
    """The matrix as it is given, or the nearest valid one and a warning."""
    given = _given_matrix(names, pairs)
    if is_valid(given):
        return given, ()
    if not is_valid_but_for_rounding(given):
        least = np.linalg.eigvalsh(given)[0]
        shrinkage = math.ceil(1000 * (1 - 1 / (1 - least))) / 1000
        raise NoSuchCaseError(
            "no assets can have these correlations together: some mix would have a negative "
            f"variance, and rounding does not explain it. {describe_fault(names, given)}",
            f"Check those figures and their signs, or shrink them all by {shrinkage:.1%} or more",
            "correlations",
            pairs,
        )
    nearest = nearest_valid(given)
    changes = np.triu(np.abs(nearest - given), 1)
    j, k = divmod(int(changes.round(12).argmax()), len(names))
    text = (
        "The correlations are not valid together as they stand, but only through rounding, so the "
        f"nearest valid matrix was used. The largest change is {changes[j, k]:.2g}: that of "
        f"{show(names[j])} and {show(names[k])} went from {given[j, k]:.6g} to {nearest[j, k]:.6g}."
    )
    return nearest, (Caution("correlations-repaired", text),)


def correlation_root(names: Sequence[str], pairs: Sequence[tuple[str, str, float]]) -> Array:
    """A square root of the correlation matrix, once any fault of rounding is repaired."""
    eigenvalues, vectors = np.linalg.eigh(_valid_matrix(tuple(names), tuple(pairs))[0])
    # The symmetric root is unique, so simulated paths do not depend on the eigensolver.
    root: Array = (vectors * np.sqrt(eigenvalues.clip(0))) @ vectors.T
    return root


def correlation_cautions(
    names: Sequence[str], pairs: Sequence[tuple[str, str, float]]
) -> tuple[Caution, ...]:
    return _valid_matrix(tuple(names), tuple(pairs))[1]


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

    mean: Annotated[Rate, Key("Mean", "share")] = Field(
        description='the arithmetic mean of the yearly return, such as "5%"'
    )
    sd: Annotated[Deviation, Key("Standard deviation", "share")] = Field(
        description='the standard deviation of the return, such as "15%"'
    )


class AssetReturns(ReturnModel):
    """Named lognormal assets in a fund that is kept at its weights.

    Returns are independent from year to year.

    Args:
        assets: An `Asset`, or a table of its arguments, for each name.
        correlations: Those of the log returns, each as two names and a number from -1 to 1. Pairs
            that are left out are uncorrelated. If they are impossible together only through
            rounding, the nearest valid matrix is used, and answers carry a warning.
        model: Always ``"assets"``, its name in a study.

    Example:
        >>> returns = AssetReturns(
        ...     assets={"equity": Asset(mean="7%", sd="18%"), "bond": Asset(mean="3%", sd="6%")},
        ...     correlations=[("equity", "bond", 0.2)],
        ... )
        >>> returns.asset_names
        ('equity', 'bond')
    """

    model: Literal["assets"] = Field(
        default="assets",
        description=("asset classes with lognormal returns that are independent from year to year"),
    )
    assets: dict[str, Asset] = Field(
        description=(
            "NAME = { mean, sd } for each of up to 200 asset classes. These replace any figures "
            "read from a file"
        )
    )
    correlations: tuple[Correlation, ...] = Field(
        default=(),
        description=(
            'the correlations of log returns, as [["equity", "bond", 0.2]]. A pair that is left '
            "out has none"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_asset_names(self.assets)
        correlation_root(self.asset_names, self.correlations)
        return self

    @property
    def asset_names(self) -> tuple[str, ...]:
        return tuple(self.assets)

    def _cautions(self) -> tuple[Caution, ...]:
        return correlation_cautions(self.asset_names, self.correlations)

    def state_space(self) -> StateSpace:
        means, deviations = np.array([lognormal(a.mean, a.sd) for a in self.assets.values()]).T
        root = correlation_root(self.asset_names, self.correlations)
        return StateSpace.independent(means, deviations[:, None] * root)
