"""Shares of the fund by asset."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import PlainValidator, WithJsonSchema

from ..values import (
    SHARE_SCHEMA,
    Choice,
    InputError,
    NoSuchCaseError,
    Range,
    ends_of,
    percent_remedy,
    read_share,
    searchable,
    searchable_schema,
)

# Room for thirds written to six places, and for rounding in a solver's answer.
WEIGHT_SUM_TOLERANCE = 2e-6
_LARGEST_WEIGHT = 10.0

Weight = float | Range | Choice | Literal["rest"]
_read_searchable_weight = searchable(read_share)


def read_weight(value: object) -> Weight:
    if isinstance(value, str) and value == "rest":
        return "rest"
    weight: Weight = _read_searchable_weight(value)
    for end in filter(math.isfinite, weight_limits(weight)):
        if abs(end) > _LARGEST_WEIGHT:
            remedy = percent_remedy(end)
            raise InputError(f"that is {end:g} times the fund", remedy, value=value)
    return weight


def weight_limits(weight: Weight) -> tuple[float, float]:
    """Return the least and the most that a weight may be. The rest is never borrowed."""
    if isinstance(weight, Range):
        return ends_of(weight)
    if isinstance(weight, Choice):
        return min(weight.options), max(weight.options)
    return (0.0, math.inf) if weight == "rest" else (weight, weight)


def check_weights(weights: Mapping[str, Weight]) -> None:
    if sum(weight == "rest" for weight in weights.values()) > 1:
        raise InputError('only one asset can take the "rest"', "Fix the others", "weights", weights)
    if {Choice, Range} <= set(map(type, weights.values())):
        raise InputError(
            "choices and ranges cannot share the fund", "Use one kind", "weights", weights
        )
    limits = [weight_limits(weight) for weight in weights.values()]
    least, most = math.fsum(low for low, _ in limits), math.fsum(high for _, high in limits)
    if least > 1 + WEIGHT_SUM_TOLERANCE:
        problem = f"the weights cannot sum to 100%: they come to {100 * least:.7g}% at least"
        remedy = "Lower one of them; to borrow, give an asset a negative weight"
        raise NoSuchCaseError(problem, remedy, "weights", weights)
    if most < 1 - WEIGHT_SUM_TOLERANCE:
        problem = f"the weights cannot sum to 100%: they come to {100 * most:.7g}% at most"
        raise NoSuchCaseError(
            problem, 'Raise one of them, or give one asset "rest"', "weights", weights
        )


SearchableWeight = Annotated[
    Weight, PlainValidator(read_weight), WithJsonSchema(searchable_schema(SHARE_SCHEMA, "rest"))
]
