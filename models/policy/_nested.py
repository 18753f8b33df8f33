"""Numbers inside a key's lists and tables, by dotted names such as ``contribution_rate.2``."""

from collections.abc import Mapping
from typing import Any

from ..values import Value


def as_plain(value: Any) -> Any:
    """Return a declared table as a dictionary of what was given, and any other value as it is."""
    if not isinstance(value, Value):
        return value
    given = value.model_fields_set
    return {name: as_plain(item) for name, item in value if name in given and item is not None}


def _members(value: Any) -> Mapping[str, Any]:
    if isinstance(value, tuple):
        return {str(place): item for place, item in enumerate(value)}
    return value if isinstance(value, Mapping) else {}


def inner_values(name: str, value: Any) -> dict[str, Any]:
    """Return each value inside a list or a table by its dotted name, or a plain one by ``name``."""
    found = {} if _members(value) else {name: value}
    for key, item in _members(value).items():
        found |= inner_values(f"{name}.{key}", item)
    return found


def with_inner_values(name: str, value: Any, changes: Mapping[str, Any]) -> Any:
    if name in changes or not _members(value):
        return changes.get(name, value)
    members = _members(value).items()
    changed = {key: with_inner_values(f"{name}.{key}", item, changes) for key, item in members}
    return tuple(changed.values()) if isinstance(value, tuple) else changed
