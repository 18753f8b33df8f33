"""Answers give their warnings as plain strings, which any serializer takes, and keep the codes."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, InitVar, dataclass
from typing import Any, ClassVar

from ...models.values import UNCODED, Caution, codes_of


class Warned:
    """An answer that has ``warnings``. Code that passes them on must call `coded_warnings`."""

    @property
    def _coded(self) -> tuple[str, ...]:
        """Its warnings, each with its code."""
        raise NotImplementedError

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """A stable code for each of ``warnings``, in order."""
        return tuple(codes_of(self._coded))


@dataclass(frozen=True)
class HoldsWarnings(Warned):
    """An answer that is given its warnings in a field, and sets their codes aside."""

    _WARNINGS_FIELD: ClassVar[str] = "warnings"
    _: KW_ONLY
    # As an argument it is carried over by `replace`; as no field it stays out of `asdict`.
    _code_by_text: InitVar[Mapping[str, str] | None] = None

    def __post_init__(self, _code_by_text: Mapping[str, str] | None) -> None:
        given = getattr(self, self._WARNINGS_FIELD)
        codes = {str(text): text.code for text in given if isinstance(text, Caution)}
        object.__setattr__(self, "_code_by_text", {**(_code_by_text or {}), **codes})
        object.__setattr__(self, self._WARNINGS_FIELD, tuple(map(str, given)))

    @property
    def _coded(self) -> tuple[str, ...]:
        texts = getattr(self, self._WARNINGS_FIELD)
        codes = vars(self)["_code_by_text"]
        return tuple(Caution(codes.get(text, UNCODED), text) for text in texts)


def coded_warnings(part: Any) -> tuple[str, ...]:
    """The warnings of any part of a study's result, each with its code."""
    if isinstance(part, Warned):
        return part._coded
    return tuple(getattr(part, "warnings", ()))
