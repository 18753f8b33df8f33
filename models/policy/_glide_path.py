"""A mix that follows the funded ratio. It is a plain table, so that a result's can be pasted."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from ..values import (
    SHARE_SCHEMA,
    Choice,
    InputError,
    NoSuchCaseError,
    Range,
    choosable,
    percent_remedy,
    read_at,
    read_share,
    searchable,
    searchable_schema,
    suggest,
    within,
)
from ._rule_keys import bounded
from ._weights import WEIGHT_SUM_TOLERANCE, read_weight, weight_limits

_KEYS = ("funded_ratio", "weights", "one_way")
_MOST_POINTS = 100
_EXAMPLE = '{ funded_ratio = [0.7, 1.1], weights = { equity = [0.8, 0.2], bond = "rest" } }'


def _read_ratio(value: object) -> float:
    ratio = within(read_share, 0)(value)
    if ratio > 10 and not isinstance(value, str):
        remedy = percent_remedy(ratio)
        raise InputError(f"that is {ratio:g} times the liability", remedy, value=value)
    return ratio


def _read_each(values: Sequence[object], read: Callable[[object], Any]) -> tuple[Any, ...]:
    return tuple(_required(str(place), value, read) for place, value in enumerate(values))


def _required(key: str, value: object, read: Callable[[object], Any]) -> Any:
    if value is None:
        raise InputError("this is missing", f"Add it, as in {_EXAMPLE}", key)
    return read_at(key, value, read)


def _read_ratios(value: object) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or not 2 <= len(value) <= _MOST_POINTS:
        problem = f"not a list of 2 to {_MOST_POINTS} funded ratios"
        raise InputError(problem, "Write one such as [0.7, 1.1]", value=value)
    ratios = _read_each(value, bounded(searchable(_read_ratio)))
    least = 0.0
    for ratio in ratios:
        low, high = weight_limits(ratio)
        if high < least:
            problem = "these are out of order"
            raise NoSuchCaseError(problem, "List them from the lowest up", value=value)
        least = max(least, low)
    return ratios


def _read_point(value: object) -> Any:
    weight = bounded(read_weight)(value)
    if weight == "rest":
        problem = "an asset takes the rest at every point or at none"
        raise InputError(problem, 'Write "rest" in place of the whole list', value=value)
    return weight


def _read_asset(points: int, value: object) -> Any:
    if not isinstance(value, list | tuple):
        return bounded(read_weight)(value)
    if len(value) != points:
        problem = f"funded_ratio has {points} points, and this has {len(value)}"
        raise InputError(problem, "Give a weight for each, or one number for all", value=value)
    return _read_each(value, _read_point)


def _read_weights(points: int, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not value or not all(isinstance(n, str) for n in value):
        remedy = 'Write one such as { equity = [0.8, 0.2], bond = "rest" }'
        raise InputError("not a table of weights by asset name", remedy, value=value)
    weights = {n: _required(n, one, partial(_read_asset, points)) for n, one in value.items()}
    rests = sum(weight == "rest" for weight in weights.values())
    if rests > 1:
        raise InputError('only one asset can take the "rest"', "Fix the others", value=value)
    for point in range(points):
        given = _given_at(weights, point).values()
        if not rests and any(isinstance(weight, Range | Choice) for weight in given):
            problem = "searched weights need an asset to make up the fund"
            raise InputError(problem, 'Give one asset "rest"', value=value)
        least = math.fsum(weight_limits(weight)[0] for weight in given)
        problem = f"at point {point + 1} of {points} they come to {least:.6g}"
        if least > 1 + WEIGHT_SUM_TOLERANCE:
            remedy = "Lower one of them; to borrow, give an asset a negative weight"
            raise NoSuchCaseError(f"{problem}, which is over 1", remedy, value=value)
        if not rests and least < 1 - WEIGHT_SUM_TOLERANCE:
            remedy = 'Raise one of them, or give one asset "rest"'
            raise NoSuchCaseError(f"{problem}, which is under 1", remedy, value=value)
    return weights


def _read_switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError("the wrong kind of value", "Write true or false", value=value)
    return value


def _read_glide_path(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("not a table", f"Write one such as {_EXAMPLE}", value=value)
    for key in value:
        if key not in _KEYS:
            raise InputError("unknown key", suggest(str(key), _KEYS), str(key), value[key])
    ratios = _required("funded_ratio", value.get("funded_ratio"), _read_ratios)
    weights = _required("weights", value.get("weights"), partial(_read_weights, len(ratios)))
    path = {"funded_ratio": ratios, "weights": weights}
    if value.get("one_way") is not None:
        path["one_way"] = read_at("one_way", value["one_way"], choosable(_read_switch))
    return path


def _given_at(weights: Mapping[str, Any], point: int) -> dict[str, Any]:
    """All but the rest."""
    return {
        name: weight[point] if isinstance(weight, list | tuple) else weight
        for name, weight in weights.items()
        if weight != "rest"
    }


def _with_rest(weights: Mapping[str, Any], given: Mapping[str, float]) -> dict[str, float]:
    rest = max(1 - math.fsum(given.values()), 0.0)
    return {name: given.get(name, rest) for name in weights}


def glide_mixes(path: Mapping[str, Any]) -> list[dict[str, float]]:
    """The weights at each point of a fixed glide path."""
    weights, points = path["weights"], range(len(path["funded_ratio"]))
    return [_with_rest(weights, _given_at(weights, point)) for point in points]


def typical_mix(path: Mapping[str, Any]) -> dict[str, float]:
    """The mean over the points, with what is searched as near its middle as the fund allows."""
    weights, mixes = path["weights"], []
    for point in range(len(path["funded_ratio"])):
        ends = {name: weight_limits(one) for name, one in _given_at(weights, point).items()}
        least, most = (math.fsum(pair[side] for pair in ends.values()) for side in (0, 1))
        part = min(max(1 - least, 0.0) / (most - least), 0.5) if most > least else 0.0
        given = {name: low + part * (high - low) for name, (low, high) in ends.items()}
        mixes.append(_with_rest(weights, given))
    return {name: math.fsum(mix[name] for mix in mixes) / len(mixes) for name in weights}


_NUMBER = searchable_schema(SHARE_SCHEMA)
_BY_POINT = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": _MOST_POINTS}
_SCHEMA = {
    "type": "object",
    "properties": {
        "funded_ratio": _BY_POINT,
        "weights": {
            "type": "object",
            "additionalProperties": {"anyOf": [_BY_POINT, _NUMBER, {"enum": ["rest"]}]},
        },
        "one_way": {"anyOf": [{"type": "boolean"}, {"type": "object", "required": ["choices"]}]},
    },
    "required": ["funded_ratio", "weights"],
    "additionalProperties": False,
}
GlidePath = Annotated[Mapping[str, Any], PlainValidator(_read_glide_path), WithJsonSchema(_SCHEMA)]
