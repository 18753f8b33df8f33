"""Results as plain data: making it, and reading it whatever kind of answer it is."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from ...models import Choice, Range, Rule
from ...models.policy import as_recorded
from ...models.values import Caution, codes_of

Record = Mapping[str, Any]


def for_json(value: Any) -> Any:
    """Plain lists and dictionaries, with None for numbers that strict JSON cannot hold."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    return for_json(as_recorded(value)) if isinstance(value, Rule | Range | Choice) else value


def leaves(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key. A list is one value."""
    for key, value in record.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def are_records(items: object) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, Mapping) for i in items)


def warnings_record(warnings: Sequence[str]) -> dict[str, list[str]]:
    return {"warnings": [str(text) for text in warnings], "warning_codes": codes_of(warnings)}


def warnings_in(record: Record) -> tuple[str, ...]:
    return tuple(map(Caution, record["warning_codes"], record["warnings"]))


def from_json(value: Any, missing: float = math.nan) -> Any:
    """The reverse of `for_json`, for data in which each None stands for the ``missing`` number."""
    if isinstance(value, Mapping):
        return {key: from_json(item, missing) for key, item in value.items()}
    if isinstance(value, list):
        return tuple(from_json(item, missing) for item in value)
    return missing if value is None else value
