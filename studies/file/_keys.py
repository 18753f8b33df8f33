"""Dotted keys: naming a value of a study, and changing it."""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...models import InputError
from ...models.values import has_own_ends, show
from ._document import DEEPEST, Document

_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^."']*[^."'\s]))\s*(?:\.(?!$)|$)""")
# Either of these fixes the other, so setting one replaces the other.
_RIVALS = {"spread_period": "spread_factor", "weights": "glide_path"}
_RIVALS |= {other: one for one, other in _RIVALS.items()}
OTHER_NAMES = {"amortization_period": "spread_period", "discount_rate": "valuation_rate"}
"""The profession's words, and the keys that they stand for."""
_WITH_OTHER_NAMES = ("plan", "policy", "current")


def released_key(key: str) -> str:
    parts = split_key(key)
    place = 2 if parts[0] == "policies" else 1
    if len(parts) <= place or parts[0] not in (*_WITH_OTHER_NAMES, "policies"):
        return key
    if parts[place] not in OTHER_NAMES:
        return key
    return join_key([*parts[:place], OTHER_NAMES[parts[place]], *parts[place + 1 :]])


def with_released_names(document: Mapping[str, Any]) -> Document:
    renamed = dict(document)
    for name in _WITH_OTHER_NAMES:
        if name in document:
            renamed[name] = _renamed(document[name], name)
    if isinstance(policies := document.get("policies"), Mapping):
        renamed["policies"] = {
            name: _renamed(table, join_key(["policies", name])) for name, table in policies.items()
        }
    return renamed


def _renamed(table: Any, name: str) -> Any:
    if not (isinstance(table, Mapping) and table.keys() & OTHER_NAMES.keys()):
        return table
    for other, own in OTHER_NAMES.items():
        if other in table and own in table:
            problem = f"it means {own}, which is given too"
            raise InputError(problem, "Keep one", f"{name}.{other}", table[other])
    return {OTHER_NAMES.get(key, key): value for key, value in table.items()}


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. A part with a dot in it goes in quotes."""
    parts: list[str] = []
    position = 0
    while position < len(key) or not parts:
        match = _KEY_PART.match(key, position)
        if not match or len(parts) >= DEEPEST:
            raise InputError(f"{show(key)} is not a dotted key", "Write one such as returns.mean")
        parts.append(match[match.lastindex or 0])
        position = match.end()
    return parts


def join_key(parts: Sequence[object]) -> str:
    return ".".join(f'"{part}"' if "." in str(part) else str(part) for part in parts)


def dotted(table: Mapping[str, Any], is_value: Callable[[Mapping[str, Any]], bool]) -> Document:
    """A table whose keys are dotted keys, in quotes or not, as one flat table."""
    flat: Document = {}
    for key, value in table.items():
        stem = join_key(split_key(key))
        nested = isinstance(value, Mapping) and value and not is_value(value)
        inner = {stem: value}
        if nested:
            inner = {f"{stem}.{k}": v for k, v in dotted(value, is_value).items()}
        if repeated := inner.keys() & flat.keys():
            raise InputError("this key is given twice", "Keep one", min(repeated))
        flat |= inner
    return flat


def with_own_ends_apart(flat: Mapping[str, Any]) -> Document:
    """Split into its keys any table that was taken for a range, but has a min or max of its own."""
    found: Document = {}
    for key, value in flat.items():
        if isinstance(value, Mapping) and has_own_ends(key):
            found |= {f"{key}.{name}": item for name, item in value.items()}
        else:
            found[key] = value
    return found


def with_value(document: Mapping[str, Any], key: str, value: object) -> Document:
    """A copy with the value at a dotted key set, or removed if it is None."""
    return with_released_names(_with_value(document, split_key(released_key(key)), 0, value))


def _with_value(holder: Any, parts: list[str], depth: int, value: object) -> Any:
    if isinstance(holder, Mapping):  # sweep."returns.mean" may be named without its quotes.
        for end in range(len(parts), depth + 1, -1):
            if (quoted := ".".join(parts[depth:end])) in holder:
                parts = [*parts[:depth], quoted, *parts[end:]]
                break
    part, last, key = parts[depth], depth == len(parts) - 1, join_key(parts)
    slot: Any = part
    if isinstance(holder, list | tuple):
        if not (part.isascii() and part.isdigit() and len(part) < 9 and int(part) < len(holder)):
            remedy = f"Give a position from 0 to {len(holder) - 1}, or set the whole list"
            raise InputError(f"{join_key(parts[:depth])} has no such entry", remedy, key, value)
        copy: Any = list(holder)
        slot, inner = int(part), holder[int(part)]
    elif isinstance(holder, Mapping):
        copy, inner = dict(holder), holder.get(part, {})
        if value is None and part not in holder:
            raise InputError("the study has no such key to remove", "Check its spelling", key)
        if parts[:depth] == ["policy"] and value is not None:
            copy.pop(_RIVALS.get(part), None)
    else:
        problem = f"{join_key(parts[:depth])} is {show(holder)}, not a table"
        raise InputError(
            problem, "Set that key as a whole, as in { min = 1, max = 30 }", key, value
        )
    if last and value is None:
        del copy[slot]
    else:
        copy[slot] = value if last else _with_value(inner, parts, depth + 1, value)
    return copy


def parse_setting(setting: str) -> tuple[str, object]:
    """``KEY=VALUE`` from a command line: the value is TOML or plain text, or nothing to remove."""
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not key:
        remedy = "Write KEY=VALUE, as in --set returns.mean=0.04"
        raise InputError("no key and value", remedy, "--set", setting)
    if not text:
        return key, None
    try:
        parsed = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        if text[0] in "[{" and key != "title":
            remedy = 'Write it as in a study file, such as { min = 1, max = 30 } or ["a", "b"]'
            raise InputError("not a valid list or table", remedy, key, text) from None
        return key, text
    plain = len(parsed) > 1 or (key == "title" and not isinstance(parsed["value"], str))
    return key, text if plain else parsed["value"]
