"""Results as plain data: making it, and reading it whatever kind of answer it is."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

Record = Mapping[str, Any]


def for_json(value: Any) -> Any:
    """Plain lists and dictionaries, with None for numbers that strict JSON cannot hold."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    return value


def leaves(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key. A list is one value."""
    for key, value in record.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def are_records(items: object) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, Mapping) for i in items)
