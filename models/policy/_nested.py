"""Numbers inside a key's lists and tables, by dotted names such as ``contribution_rate.2``."""

from collections.abc import Mapping
from typing import Any


def _members(value: Any) -> Mapping[str, Any]:
    if isinstance(value, tuple):
        return {str(place): item for place, item in enumerate(value)}
    return value if isinstance(value, Mapping) else {}


def inner_values(name: str, value: Any) -> dict[str, Any]:
    """A plain value is its own only one."""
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
