"""Between the flags of ``fit`` and the keys of a study: reading them, and naming them."""

import calendar
import datetime
import json
import re
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeVar

from ..calibration import HistoryFile
from ..calibration._fit import FIT_OPTIONS
from ..models._errors import InputError

Read = TypeVar("Read")

_KEYS = {"model", *HistoryFile.model_fields, *(k for keys in FIT_OPTIONS.values() for k in keys)}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_VALUE = rf"{_QUOTED}|\[(?:{_QUOTED}|[^\]])*\]|\{{(?:{_QUOTED}|[^}}])*\}}|-?\d+"
_ANY_KEY = "|".join(sorted(_KEYS))
# Quoted text is the user's own, and is matched first so that it stays as it is.
_MENTION = re.compile(
    rf"{_QUOTED}|\b(?P<key>{_ANY_KEY}) = (?P<value>{_VALUE})"
    rf"|(?<![^ ])(?P<bare>{'|'.join(sorted(k for k in _KEYS if '_' in k))})(?![\w-]|\.\w)"
    rf"|(?:(?<=[Ss]et )|(?<=under ))(?P<word>{_ANY_KEY})\b"
)


def _flag(key: str) -> str:
    return {"columns": "--column", "file": "FILE"}.get(key, "--" + key.replace("_", "-"))


def _setting(key: str, value: object) -> str:
    """The flags that give a key this value."""
    if isinstance(value, Mapping):
        value = [f"{name}={item}" for name, item in value.items()]
    items = list(value) if isinstance(value, list | tuple) else [value]
    if key == "missing" and not items:
        return "--zeros-are-real"
    if key == "order":
        items = [",".join(map(str, items))]
    shown = (str(item) if str(item).isprintable() else repr(item) for item in items)
    return " ".join(f"{_flag(key)} {shlex.quote(item)}" for item in shown) or _flag(key)


def _reword(found: re.Match[str]) -> str:
    if not found["key"]:
        key = found["bare"] or found["word"]
        return _flag(key) if key else found[0]
    pair = re.fullmatch(rf"\{{ (.*) = ({_QUOTED}) \}}", found["value"])
    try:
        value = {pair[1]: json.loads(pair[2])} if pair else json.loads(found["value"])
    except ValueError:
        return f"{_flag(found['key'])} {found['value']}"
    return _setting(found["key"], value)


def in_flags(text: str) -> str:
    """A message about a study's keys, reworded for the command line."""
    return _MENTION.sub(_reword, text).replace("this key", "this flag")


def error_in_flags(error: InputError) -> InputError:
    key, _, name = error.key.partition(".")
    subject = error.key
    if key == "file":
        subject = "" if error.value is None else _setting(key, error.value)
    elif key in _KEYS and error.value is None:
        subject = _flag(key)
    elif key in _KEYS:
        named = name and name != error.value
        subject = _setting(key, {name: error.value} if named else error.value)
    return InputError(in_flags(error.problem), in_flags(error.remedy), subject)


def read_order(text: str | None) -> list[int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"\[?\s*(\d{1,9})\s*[, ]\s*(\d{1,9})\s*\]?", text)):
        raise InputError("not two whole numbers", "Write p,q as in order = [1, 1]", "order", text)
    return [int(found[1]), int(found[2])]


def read_date(flag: str, text: str | None) -> datetime.date | None:
    """A year or a month stands for its first day, or after --to for its last."""
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?", text)
    try:
        if found is None:
            raise ValueError
        year, month = int(found[1]), int(found[2] or (12 if flag == "--to" else 1))
        return datetime.date(
            year,
            month,
            int(found[3] or (calendar.monthrange(year, month)[1] if flag == "--to" else 1)),
        )
    except ValueError:
        raise InputError(
            "not a date", "Write it as 2003-06-01, 2003-06 or 2003", flag, text
        ) from None


def _table(key: str, pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    table: dict[str, str] = {}
    for name, value in pairs:
        if name in table:
            raise InputError("this name is given twice", "Give each once", f"{key}.{name}", value)
        table[name] = value
    return table


def _split(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    return (name.strip(), value) if sign else (text, text)


def read_where(texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError("this has no value", "Write COLUMN=VALUE", "where", text)
    return _table("where", [_split(text) for text in texts])


def _for_columns(key: str, texts: Sequence[str], names: Collection[str]) -> dict[str, str]:
    pairs = []
    for text in texts:
        if name := max((n for n in names if text.startswith(f"{n}=")), key=len, default=""):
            pairs.append((name, text[len(name) + 1 :]))
        elif len(names) == 1:
            pairs.append((next(iter(names)), text))
        else:
            remedy = f"Write NAME=HEADER, where NAME is one of: {', '.join(names)}"
            raise InputError("it is unclear which column this is added to", remedy, key, text)
    return _table(key, pairs)


def read_from_flags(
    read: Callable[[HistoryFile], Read],
    columns: Sequence[str],
    added: Mapping[str, Sequence[str]],
    keys: Mapping[str, Any],
) -> Read:
    """Read each column as NAME=HEADER; or, if the file lacks that header, all as a header."""
    pairs = [_split(text) for text in columns]
    first_error = None
    while True:
        names = _table("columns", pairs)
        tables = {key: _for_columns(key, texts, names) for key, texts in added.items()}
        try:
            return read(HistoryFile(columns=names, **{**keys, **tables}))
        except InputError as error:
            blamed = [k for k, (name, _) in enumerate(pairs) if error.key == f"columns.{name}"]
            if not blamed:
                raise
            first_error, text = first_error or error, columns[blamed[0]]
            if pairs[blamed[0]] == (text, text):
                raise first_error from None
            pairs[blamed[0]] = (text, text)
