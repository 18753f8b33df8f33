"""Ways to read a result's JSON that hold for every kind of answer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..studies import StudyResult, Sweep

Record = Mapping[str, Any]


def outline(result: StudyResult) -> dict[str, Any]:
    """The result's JSON, less the rows of a sweep, which may run to millions."""
    if isinstance(result.answer, Sweep):
        result = replace(result, answer=replace(result.answer, _texts=[]))
    return result.to_dict()


def leaves(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its dotted key. A list is one value."""
    for key, value in record.items():
        if isinstance(value, Mapping) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def are_records(items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, Mapping) for i in items)
