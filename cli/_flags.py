"""Between a command's flags and the keys of a study: reading them, and naming them."""

import json
import re
import shlex
from collections.abc import Collection, Mapping, Sequence

from ..models import InputError

_QUOTED = r'"(?:[^"\\]|\\.)*"'
_VALUE = rf"{_QUOTED}|\[(?:{_QUOTED}|[^\]])*\]|\{{(?:{_QUOTED}|[^}}])*\}}|-?\d+"


class Flags:
    """Rewords messages about these keys for the command line."""

    def __init__(self, keys: Collection[str]) -> None:
        self._keys = keys
        every = "|".join(sorted(keys))
        joined = "|".join(sorted(key for key in keys if "_" in key))
        # Quoted text is the user's own, and is matched first so that it stays as it is.
        self._mention = re.compile(
            rf"{_QUOTED}|\b(?P<key>{every}) = (?P<value>{_VALUE})"
            rf"|(?<![^ ])(?P<bare>{joined})(?![\w-]|\.\w)"
            rf"|(?:(?<=[Ss]et )|(?<=under ))(?P<word>{every})\b"
        )

    def reword(self, text: str) -> str:
        return self._mention.sub(_reword, text).replace("this key", "this flag")

    def error(self, error: InputError) -> InputError:
        key, _, name = error.key.partition(".")
        subject = error.key
        if key == "file" and error.value is None:
            subject = ""
        elif key == "file":
            subject = _setting(key, error.value)
        elif key in self._keys:
            if error.value is None:
                subject = _flag(key)
            elif name and name != error.value:
                subject = _setting(key, {name: error.value})
            else:
                subject = _setting(key, error.value)
        return InputError(self.reword(error.problem), self.reword(error.remedy), subject)


def _quote(text: str) -> str:
    """Double quotes work in every shell, cmd.exe included, unless the text has a $ or the like."""
    quoted = shlex.quote(text)
    if quoted == text or re.search(r'["$`!\\]', text):
        return quoted
    return f'"{text}"'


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
    return " ".join(f"{_flag(key)} {_quote(item)}" for item in shown) or _flag(key)


def _reword(found: re.Match[str]) -> str:
    if not found["key"]:
        if key := found["bare"] or found["word"]:
            return _flag(key)
        return found[0]
    pairs = re.findall(rf"(?:\{{|,) (.*?) = ({_QUOTED}|[-\d.]+)(?=,| \}})", found["value"])
    try:
        value = {name: json.loads(item) for name, item in pairs} or json.loads(found["value"])
    except ValueError:
        return f"{_flag(found['key'])} {found['value']}"
    return _setting(found["key"], value)


def as_table(key: str, pairs: Sequence[tuple[str, str]]) -> dict[str, str]:
    table: dict[str, str] = {}
    for name, value in pairs:
        if name in table:
            raise InputError("this name is given twice", "Give each once", f"{key}.{name}", value)
        table[name] = value
    return table


def split_pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign:
        return text, text
    return name.strip(), value


def read_where(texts: Sequence[str]) -> dict[str, str]:
    for text in texts:
        if "=" not in text:
            raise InputError("this has no value", "Write COLUMN=VALUE", "where", text)
    return as_table("where", [split_pair(text) for text in texts])
