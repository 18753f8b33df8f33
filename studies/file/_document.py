"""A study as plain tables, read from a file."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ...calibration.tables import read_text
from ...models import InputError
from ...models.values import show
from ._stored import in_todays_format, is_result, opens_like_a_result, read_result

Document = dict[str, Any]

LARGEST_STUDY = 20_000_000  # bytes; a sweep may list a million values
DEEPEST = 20
# A Windows path in double quotes, whose backslashes TOML would take for escapes.
_WINDOWS_PATH = re.compile(
    r"""(\b(?:file|members|headcount|salary|pensioners|deferred|bases|assumptions|correlation_matrix)"?\s*[=:]\s*")"""
    r"""([^"\n]*\\[^"\n]*)(")"""
)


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
    if depth > DEEPEST:
        raise RecursionError
    if isinstance(value, dict):
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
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
