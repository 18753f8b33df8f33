"""A mix that follows the funded ratio. It is a plain table, so that a result's can be pasted."""

import itertools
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

_KEYS = ("funded_ratio", "weights", "one_way", "state")
_MOST_POINTS = 100
_EXAMPLE = '{ funded_ratio = [0.7, 1.1], weights = { equity = [0.8, 0.2], bond = "rest" } }'


def read_each(values: Sequence[object], read: Callable[[object], Any]) -> tuple[Any, ...]:
    return tuple(required(str(place), value, read) for place, value in enumerate(values))


def required(key: str, value: object, read: Callable[[object], Any]) -> Any:
    if value is None:
        raise InputError("this is missing", f"Add it, as in {_EXAMPLE}", key)
    return read_at(key, value, read)


def read_ratios(value: object) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or not 2 <= len(value) <= _MOST_POINTS:
        problem = f"not a list of 2 to {_MOST_POINTS} funded ratios"
        raise InputError(problem, "Write one such as [0.7, 1.1]", value=value)
    ratios = read_each(value, bounded(searchable(within(read_share, 0))))
    least = 0.0
    for place, ratio in enumerate(ratios):
        low, high = weight_limits(ratio)
        # A long table may climb this high by steps. A leap is a percentage without its sign.
        if high > max(10, 2 * least) and "%" not in str(value[place]):
            problem = f"that is {high:g} times the liability"
            raise InputError(problem, percent_remedy(high), str(place), high)
        if high < least:
            problem = "these are out of order"
            raise NoSuchCaseError(problem, "List them from the lowest up", value=value)
        least = max(least, low)
    return ratios


def read_states(value: object) -> tuple[float, ...]:
    if not isinstance(value, list | tuple) or not 2 <= len(value) <= _MOST_POINTS:
        problem = f"not a list of 2 to {_MOST_POINTS} rates"
        raise InputError(problem, 'Write one such as ["0%", "3%", "6%"]', value=value)
    states = read_each(value, read_share)
    if any(later <= earlier for earlier, later in itertools.pairwise(states)):
        raise InputError("these are out of order", "List them from the lowest up", value=value)
    if abs(states[len(states) // 2]) >= 1:
        raise InputError("these look like percentages", 'Write 3% as "3%" or 0.03', value=value)
    return states


def read_by_state(states: int, read: Callable[[object], Any], value: object) -> tuple[Any, ...]:
    is_rows = isinstance(value, list | tuple) and all(isinstance(r, list | tuple) for r in value)
    if not isinstance(value, list | tuple) or not is_rows or len(value) != states:
        problem = f"state has {states} values, so this needs {states} rows"
        raise InputError(problem, "Give a list by funded ratio for each", value=value)
    return read_each(value, read)


def _read_point(value: object) -> Any:
    weight = bounded(read_weight)(value)
    if weight == "rest":
        problem = "an asset takes the rest at every point or at none"
        raise InputError(problem, 'Write "rest" in place of the whole list', value=value)
    return weight


def _read_row(points: int, value: object) -> Any:
    if not isinstance(value, list | tuple) or len(value) != points:
        count = len(value) if isinstance(value, list | tuple) else 1
        problem = f"funded_ratio has {points} points, and this has {count}"
        raise InputError(problem, "Give a weight for each, or one number for all", value=value)
    return read_each(value, _read_point)


def _read_asset(points: int, states: int, value: object) -> Any:
    if not isinstance(value, list | tuple):
        return bounded(read_weight)(value)
    if states:
        return read_by_state(states, partial(_read_row, points), value)
    return _read_row(points, value)


def _read_weights(points: int, states: int, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not value or not all(isinstance(n, str) for n in value):
        remedy = 'Write one such as { equity = [0.8, 0.2], bond = "rest" }'
        raise InputError("not a table of weights by asset name", remedy, value=value)
    read = partial(_read_asset, points, states)
    weights = {name: required(name, one, read) for name, one in value.items()}
    rests = sum(weight == "rest" for weight in weights.values())
    if rests > 1:
        raise InputError('only one asset can take the "rest"', "Fix the others", value=value)
    for state, point in itertools.product(range(states or 1), range(points)):
        given = _given_at(weights, state, point).values()
        if not rests and any(isinstance(weight, Range | Choice) for weight in given):
            problem = "searched weights need an asset to make up the fund"
            raise InputError(problem, 'Give one asset "rest"', value=value)
        least = math.fsum(weight_limits(weight)[0] for weight in given)
        row = f" in row {state + 1}" if states else ""
        problem = f"at point {point + 1} of {points}{row} they come to {least:.6g}"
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
    ratios = required("funded_ratio", value.get("funded_ratio"), read_ratios)
    path = {"funded_ratio": ratios}
    if value.get("state") is not None:
        path["state"] = required("state", value["state"], read_states)
    read = partial(_read_weights, len(ratios), len(path.get("state", ())))
    path["weights"] = required("weights", value.get("weights"), read)
    if value.get("one_way") is not None:
        path["one_way"] = read_at("one_way", value["one_way"], choosable(_read_switch))
    return path


def _given_at(weights: Mapping[str, Any], state: int, point: int) -> dict[str, Any]:
    """Return the weights at a point, leaving out the asset that takes the rest."""

    def at(weight: Any) -> Any:
        if not isinstance(weight, list | tuple):
            return weight
        return weight[state][point] if isinstance(weight[0], list | tuple) else weight[point]

    return {name: at(weight) for name, weight in weights.items() if weight != "rest"}


def _middle_state(path: Mapping[str, Any]) -> int:
    return len(path.get("state", ())) // 2


def _with_rest(weights: Mapping[str, Any], given: Mapping[str, float]) -> dict[str, float]:
    rest = max(1 - math.fsum(given.values()), 0.0)
    return {name: given.get(name, rest) for name in weights}


def glide_mixes(path: Mapping[str, Any], state: int | None = None) -> list[dict[str, float]]:
    """Return the weights at each point of a fixed glide path; by default, in its middle row."""
    row = _middle_state(path) if state is None else state
    weights, points = path["weights"], range(len(path["funded_ratio"]))
    return [_with_rest(weights, _given_at(weights, row, point)) for point in points]


def typical_mix(path: Mapping[str, Any]) -> dict[str, float]:
    """Return the mean mix of the points, with searched weights as near their middles as can be."""
    weights, mixes = path["weights"], []
    for point in range(len(path["funded_ratio"])):
        at_point = _given_at(weights, _middle_state(path), point)
        ends = {name: weight_limits(one) for name, one in at_point.items()}
        least, most = (math.fsum(pair[side] for pair in ends.values()) for side in (0, 1))
        part = min(max(1 - least, 0.0) / (most - least), 0.5) if most > least else 0.0
        given = {name: low + part * (high - low) for name, (low, high) in ends.items()}
        mixes.append(_with_rest(weights, given))
    return {name: math.fsum(mix[name] for mix in mixes) / len(mixes) for name in weights}


_NUMBER = searchable_schema(SHARE_SCHEMA)
BY_POINT = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": _MOST_POINTS}
STATES = {"type": "array", "items": SHARE_SCHEMA, "minItems": 2, "maxItems": _MOST_POINTS}
_BY_STATE = {"type": "array", "items": BY_POINT}
_SCHEMA = {
    "type": "object",
    "properties": {
        "funded_ratio": {
            "description": "from 2 to 100 funded ratios at market value, lowest first. Two equal "
            "points make a step, and the later mix holds at the step itself",
            **BY_POINT,
        },
        "weights": {
            "description": "for each asset, a list with a weight for each point, one weight for "
            'all points, or "rest". They sum to 1 at each point, as policy.weights do',
            "type": "object",
            "additionalProperties": {"anyOf": [BY_POINT, _BY_STATE, _NUMBER, {"enum": ["rest"]}]},
        },
        "state": {
            "description": "short rates, lowest first, for a mix that follows the short rate too. "
            "Each list of weights then becomes a row for each rate",
            **STATES,
        },
        "one_way": {
            "description": "true makes the mix follow the highest funded ratio so far, "
            "today's included",
            "anyOf": [{"type": "boolean"}, {"type": "object", "required": ["choices"]}],
        },
    },
    "required": ["funded_ratio", "weights"],
    "additionalProperties": False,
}
GlidePath = Annotated[Mapping[str, Any], PlainValidator(_read_glide_path), WithJsonSchema(_SCHEMA)]
