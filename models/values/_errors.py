"""The errors that users see."""

import difflib
import json
from collections.abc import Iterable, Mapping

_LONGEST_VALUE = 120
_MOST_NAMES_LISTED = 30


class PensionoptError(Exception):
    """The base of every error that pensionopt raises on purpose.

    Its arguments are those of `Exception`.
    """


class InputError(PensionoptError, ValueError):
    """Input that cannot be used: the key, its value, what is wrong, and the remedy.

    It reads ``key = value: problem. Remedy.`` Neither sentence needs its full stop.

    Args:
        problem: What is wrong.
        remedy: What to do about it.
        key: The argument or the dotted key of a study that is at fault, if there is one.
        value: What was given for it, or None to leave that out.
    """

    def __init__(self, problem: str, remedy: str, key: str = "", value: object = None) -> None:
        super().__init__(problem, remedy, key, value)
        self.problem = problem
        self.remedy = remedy
        self.key = key
        self.value = value

    def __str__(self) -> str:
        subject = []
        if self.key:
            subject.append(self.key)
        if self.value is not None:
            subject.append(show(self.value))
        text = f"{self.problem}. {self.remedy}"
        if not self.remedy.endswith("?"):
            text += "."
        if subject:
            return f"{' = '.join(subject)}: {text}"
        return text


def placed_under(error: InputError, table: str) -> InputError:
    """Return the same error, with its key placed inside ``table``."""
    key = ".".join(part for part in (table, error.key) if part)
    return type(error)(error.problem, error.remedy, key, error.value)


class NoSuchCaseError(InputError):
    """Values that are each allowed, but describe nothing together. In a sweep, this is a row."""

    status = "infeasible"


class NonStationaryError(NoSuchCaseError):
    status = "unstable"


def show(value: object) -> str:
    """Return a value as a study file would spell it, cut short if it is long."""
    text = _spell(value, depth=0)
    if len(text) > _LONGEST_VALUE:
        return text[: _LONGEST_VALUE - 3] + "..."
    return text


def _spell(value: object, depth: int) -> str:
    if depth > 3:
        return "..."
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        pairs = (f"{key} = {_spell(item, depth + 1)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_spell(item, depth + 1) for item in value[:_LONGEST_VALUE]) + "]"
    return str(value)


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a remedy for an unknown name: the near one, or else the list."""
    names = list(known)
    by_folded = {candidate.casefold(): candidate for candidate in names}
    near = difflib.get_close_matches(name[:_LONGEST_VALUE].casefold(), by_folded, n=1)
    if near:
        return f"Did you mean {show(by_folded[near[0]])}?"
    listed = ", ".join(names[:_MOST_NAMES_LISTED])
    if len(names) > _MOST_NAMES_LISTED:
        listed += ", ..."
    return f"Use one of: {listed}"
