"""Warnings: sentences that a reader must see, each with a code that a script can rely on."""

from collections.abc import Iterable
from typing import Any, Self

UNCODED = "other"


class Caution(str):
    """A warning's text, which also knows its ``code``."""

    __slots__ = ("code",)
    code: str

    def __new__(cls, code: str, text: str) -> Self:
        caution = super().__new__(cls, text)
        caution.code = code
        return caution

    def __reduce__(self) -> tuple[Any, ...]:
        return Caution, (self.code, str(self))


def code_of(warning: str) -> str:
    return warning.code if isinstance(warning, Caution) else UNCODED


def codes_of(warnings: Iterable[str]) -> list[str]:
    return [code_of(warning) for warning in warnings]


def reworded(warning: str, text: str) -> Caution:
    """Return the same warning in other words."""
    return Caution(code_of(warning), text)


def with_code(warnings: Iterable[str], *codes: str) -> list[str]:
    return [warning for warning in warnings if code_of(warning) in codes]


def without_code(warnings: Iterable[str], *codes: str) -> list[str]:
    return [warning for warning in warnings if code_of(warning) not in codes]
