"""Assets' names, as two documents spell them."""

import difflib
import re
from collections.abc import Sequence
from functools import lru_cache

from ...models.values import show, suggest
from ..tables import Cell, tidy, vocabulary

_LONGEST_NAME = 200
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴-⁹⁽⁾ᵃᵇᶜᵈᵉ]")
_LAST_MARK = re.compile(r"(?:[-–—−*†‡§^:,]|\((?:\d{1,2}|[a-z])\)|\[(?:\d{1,2}|[a-z])\])$")
_NUMBERING = re.compile(r"^(\(?\d{1,2}[.)] |[-*•] ?)+")
_RUN_ON_FOOTNOTE = re.compile(r"(?<=[^\W\d])\d{1,2}$")
# A break between digits is kept, since "1-3 years" is not "13 years".
_PUNCTUATION = re.compile(r"(?<!\d)[^\w+<>]|[^\w+<>](?!\d)|_")
_MEASURE = re.compile(
    r"(\b(inflation|cpi(-?[uwh])?|rpi|hicp|gdp|(wage|salary|payroll|gdp) growth|discount rate)"
    r"( (rate|index|assumption|expectations?))?"
    rf"|^(?:{vocabulary.SUM})( (fund|portfolio|plan|assets))?|^portfolio|^average)( ?\(.*\))?$",
    re.IGNORECASE,
)


def as_written(cell: Cell) -> str:
    """Raised footnote marks go first, since tidying would turn them into digits."""
    if isinstance(cell, str):
        cell = _SUPERSCRIPTS.sub("", cell[:_LONGEST_NAME])
    return tidy(cell)


def without_marks(name: str) -> str:
    bare = _NUMBERING.sub("", as_written(name))
    while _LAST_MARK.search(bare):
        bare = _LAST_MARK.sub("", bare).rstrip()
    return bare or name


def is_measure(name: str) -> bool:
    """Return whether this is inflation, a total or the like, which no fund can hold."""
    return bool(_MEASURE.search(_RUN_ON_FOOTNOTE.sub("", without_marks(name))))


@lru_cache(maxsize=4096)
def _spellings(name: str) -> tuple[str, ...]:
    """From the strictest to the most forgiving."""
    written = as_written(name)
    letters = _PUNCTUATION.sub("", without_marks(name).casefold().replace("&", "and"))
    return written, written.casefold(), re.sub(r"[^\w+<>]", "-", letters) or written


def matches(name: str, names: Sequence[str]) -> list[int]:
    """The places of the names that match in the closest way."""
    own, others = _spellings(name), [_spellings(other) for other in names]
    for level, spelling in enumerate(own):
        if found := [k for k, other in enumerate(others) if other[level] == spelling]:
            return found
    # Only one side may lose its digits: "Equity1" is "Equity", but "Tier1" is not "Tier2".
    bare = _RUN_ON_FOOTNOTE.sub("", own[-1])
    return [
        k
        for k, other in enumerate(others)
        if (other[-1] == bare and _RUN_ON_FOOTNOTE.search(own[0]))
        or (_RUN_ON_FOOTNOTE.search(other[0]) and _RUN_ON_FOOTNOTE.sub("", other[-1]) == own[-1])
    ]


def suggest_near(name: str, names: Sequence[str]) -> str:
    by_letters = {_spellings(other)[-1]: other for other in names}
    wanted = _spellings(name)[-1]
    near = [letters for letters in by_letters if wanted in letters]
    near += difflib.get_close_matches(wanted, by_letters)
    if not near:
        return suggest(name, names)
    listed = " or ".join(show(by_letters[letters]) for letters in list(dict.fromkeys(near))[:4])
    return f"Did you mean {listed}?"
