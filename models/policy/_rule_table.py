"""A contribution that is read from a table. It is a plain one, so that a result's can be pasted."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from ..values import InputError, percent_remedy, read_share, searchable, suggest
from ._glide_path import (
    BY_POINT,
    STATES,
    read_by_state,
    read_each,
    read_ratios,
    read_states,
    required,
)
from ._rule_keys import bounded

_KEYS = ("funded_ratio", "contribution", "state")
_EXAMPLE = "{ funded_ratio = [0.5, 1.0, 1.5], contribution = [0.1, 0.03, 0.0] }"


def _read_row(ratios: tuple[Any, ...], value: object) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple) or len(value) != len(ratios):
        problem = f"not a list of {len(ratios)} contributions, one for each funded ratio"
        raise InputError(problem, "Give each as a share of the liability", value=value)
    row = read_each(value, bounded(searchable(read_share)))
    for place, (ratio, share) in enumerate(zip(ratios, row, strict=True)):
        are_fixed = isinstance(ratio, float) and isinstance(share, float)
        if are_fixed and abs(share) > 2 + 2 * ratio and not isinstance(value[place], str):
            problem = f"that is {share:g} times the liability"
            raise InputError(problem, percent_remedy(share), str(place), share)
    return row


def _read_table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("not a table", f"Write one such as {_EXAMPLE}", value=value)
    for key in value:
        if key not in _KEYS:
            raise InputError("unknown key", suggest(str(key), _KEYS), str(key), value[key])
    for key in _KEYS[:2]:
        if value.get(key) is None:
            raise InputError("this is missing", f"Add it, as in {_EXAMPLE}", key)
    ratios = required("funded_ratio", value["funded_ratio"], read_ratios)
    fixed = [ratio for ratio in ratios if isinstance(ratio, float)]
    if len(set(fixed)) < len(fixed):
        raise InputError("a funded ratio is given twice", "Give each once", "funded_ratio", ratios)
    table, read = {"funded_ratio": ratios}, partial(_read_row, ratios)
    if value.get("state") is not None:
        table["state"] = required("state", value["state"], read_states)
        read = partial(read_by_state, len(table["state"]), read)
    return table | {"contribution": required("contribution", value["contribution"], read)}


_SCHEMA = {
    "type": "object",
    "properties": {
        "funded_ratio": {
            "description": "from 2 to 100 funded ratios at actuarial value, lowest first",
            **BY_POINT,
        },
        "contribution": {
            "description": "the whole contribution at each, expenses included, as a share of the "
            "liability. The line is straight between the points, and is carried on outside them",
            "anyOf": [BY_POINT, {"type": "array", "items": BY_POINT}],
        },
        "state": {
            "description": "short rates under three-asset, or expected log returns under arma of "
            "order 1, lowest first. Then contribution has a row for each",
            **STATES,
        },
    },
    "required": ["funded_ratio", "contribution"],
    "additionalProperties": False,
}
RuleTable = Annotated[Mapping[str, Any], PlainValidator(_read_table), WithJsonSchema(_SCHEMA)]
