"""A study as plain tables: read from a file, and changed by dotted key."""

import json
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ..calibration._text import read_text
from ..models import InputError
from ..models._errors import show
from ._stored import in_todays_format, is_result, opens_like_a_result, read_result

Document = dict[str, Any]

LARGEST_STUDY = 20_000_000  # bytes; a sweep may list a million values
_DEEPEST = 20
_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^."']*[^."'\s]))\s*(?:\.(?!$)|$)""")
# Either of these fixes the other, so setting one replaces the other.
_RIVALS = {"spread_period": "spread_factor", "spread_factor": "spread_period"}
# A Windows path in double quotes, whose backslashes TOML would take for escapes.
_WINDOWS_PATH = re.compile(r"""(\bfile"?\s*[=:]\s*")([^"\n]*\\[^"\n]*)(")""")


@cache
def package_version() -> str:
    from importlib.metadata import version

    return version("pensionopt")


def as_key(tables: object) -> str:
    """Text that differs whenever the tables do, even those from Python with arrays in them."""

    def spell(value: Any) -> object:
        if isinstance(value, BaseModel):
            return [type(value).__name__, dict(value)]
        if isinstance(value, Mapping):
            return dict(value)
        return value.tolist() if hasattr(value, "tolist") else repr(value)

    return json.dumps(tables, default=spell)


def read_document(path: Path) -> Document:
    """The tables of a TOML or JSON study file, or of the study that a result records."""
    if opens_like_a_result(path):
        return dict(read_result(path)["study"])
    text = _WINDOWS_PATH.sub(_escape_backslashes, read_text(path, limit=LARGEST_STUDY))
    is_json = text.lstrip().startswith("{") or path.suffix.lower() == ".json"
    try:
        document = (
            json.loads(text, object_pairs_hook=_no_repeats) if is_json else tomllib.loads(text)
        )
        _check_depth(document)
    except InputError:
        raise
    except RecursionError:
        raise InputError(
            f"{path} is nested too deeply", "Follow the layout of an example"
        ) from None
    except ValueError as error:
        raise _syntax_error(path, text, "JSON" if is_json else "TOML", error) from None
    if not isinstance(document, dict):
        raise InputError(f"{path} holds no tables", "Start from one that `pensionopt new` writes")
    if is_result(document):
        return dict(in_todays_format(document)["study"])
    document.pop("$schema", None)  # It tells an editor where the schema is.
    return document


def _escape_backslashes(match: re.Match[str]) -> str:
    """Double the backslashes of a path, unless it is already written with escapes."""
    escaped = re.fullmatch(r"(?:[^\\]|\\\\|\\/|\\u[0-9a-fA-F]{4})*", match[2])
    return match[0] if escaped else match[1] + match[2].replace("\\", "\\\\") + match[3]


def _check_depth(value: object, depth: int = 0) -> None:
    if depth > _DEEPEST:
        raise RecursionError
    for item in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        if isinstance(item, dict | list):
            _check_depth(item, depth + 1)


def _no_repeats(pairs: list[tuple[str, Any]]) -> Document:
    table: Document = {}
    for key, value in pairs:
        if key in table:
            raise InputError("this key is given twice", "Keep one", key, value)
        table[key] = value
    return table


def _syntax_error(path: Path, text: str, language: str, error: ValueError) -> InputError:
    problem, remedy = f"{path} is not valid {language}: {error}", "Correct that line"
    lines, place = text.split("\n"), re.search(r"line (\d+)", str(error))
    if place and int(place[1]) <= len(lines):
        line = lines[int(place[1]) - 1].strip()
        problem += f", which reads {show(line)}"
        if "\u00a0" in line:
            remedy = "Retype its spaces: one is a non-breaking space"
        elif re.search(r"[“”‘’]", line):
            remedy = 'Use straight quotes, as in "iid"'
        elif re.search(r"\d\s*%(?![\"'])", line):
            remedy = 'Put a percentage in quotes, as in "5%"'
        elif re.search(r"\d,\d", line):
            remedy = "Write numbers with a decimal point and no separators"
        elif re.search(r"=\s*[^\W\d]", line):
            remedy = 'Put text in quotes, as in "free"'
    return InputError(problem, remedy)


def split_key(key: str) -> list[str]:
    """The parts of a dotted key. A part with a dot in it goes in quotes."""
    parts: list[str] = []
    position = 0
    while position < len(key) or not parts:
        match = _KEY_PART.match(key, position)
        if not match or len(parts) >= _DEEPEST:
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
        inner = (
            {f"{stem}.{k}": v for k, v in dotted(value, is_value).items()}
            if nested
            else {stem: value}
        )
        for repeated in inner.keys() & flat.keys():
            raise InputError("this key is given twice", "Keep one", repeated)
        flat |= inner
    return flat


def with_value(document: Mapping[str, Any], key: str, value: object) -> Document:
    """A copy with the value at a dotted key set, or removed if it is None."""
    parts = split_key(key)
    changed: Document = _with_value(document, parts, 0, value)
    return changed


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
