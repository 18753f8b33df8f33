"""What a reader has to say of a file: its notes and warnings, gathered in one place."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from ...models import InputError
from ...models.values import Caution, reworded, show
from ._grid import Grid

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Any)
_OTHER_WAY = {"row": "column", "column": "row", "Row": "Column", "Column": "Row"}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A reader's result says what was read in ``notes``, and what is in doubt in ``warnings``."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass
class _Remarks:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    hidden_sheets: list[str] = field(default_factory=list)


_remarks: ContextVar[_Remarks] = ContextVar("remarks")


def note(*texts: str) -> None:
    _remarks.get().notes.extend(texts)


def warn(code: str, text: str) -> None:
    _remarks.get().warnings.append(Caution(code, text))


def pass_on(reading: Reading) -> None:
    """Make the remarks on a table, or on another file, those of the reading in hand."""
    note(*reading.notes)
    _remarks.get().warnings.extend(reading.warnings)


def note_hidden_sheets(file: str, sheets: list[str]) -> None:
    _remarks.get().hidden_sheets.extend(sheets)
    note(f"Hidden sheets of {file} were not read: {show(sheets)}.")


@contextmanager
def remarks_apart() -> Iterator[_Remarks]:
    """Keep the remarks that are made within from the reading in hand, as for a mere trial."""
    token = _remarks.set(_Remarks())
    try:
        yield _remarks.get()
    finally:
        _remarks.reset(token)


def reader(read: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function add to its result all that is noted and warned of while it runs."""

    @wraps(read)
    def with_remarks(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        with remarks_apart() as said:
            try:
                result = read(*args, **kwargs)
            except InputError as error:
                if not said.hidden_sheets or not re.search("file|column", error.key):
                    raise
                names = " or ".join(map(show, said.hidden_sheets[:10]))
                remedy = f"{error.remedy.rstrip('.?')}. To read a hidden sheet, set sheet = {names}"
                raise InputError(error.problem, remedy, error.key, error.value) from None
        notes = tuple(dict.fromkeys((*result.notes, *said.notes)))
        warnings = tuple(dict.fromkeys((*result.warnings, *said.warnings)))
        return replace(result, notes=notes, warnings=warnings)

    return with_remarks


@contextmanager
def as_in_file(grid: Grid) -> Iterator[None]:
    """Swap rows for columns in all that is said within, if the grid was turned to be read."""
    if not grid.is_turned:
        yield
        return
    # The user's own text and our keys are matched first, so that they stay as they are.
    kept = rf'"(?:[^"\\]|\\.)*"|{re.escape(grid.file)}|columns?(?: =|\.\w)'
    words = re.compile(rf"{kept}|\b(?:[Rr]ow|[Cc]olumn)(?=s?\b)")

    def swap(text: str) -> str:
        return words.sub(lambda found: _OTHER_WAY.get(found[0], found[0]), text)

    with remarks_apart() as said:
        try:
            yield
        except InputError as error:
            problem, remedy = swap(error.problem), swap(error.remedy)
            raise InputError(problem, remedy, error.key, error.value) from None
    note(*map(swap, said.notes))
    _remarks.get().warnings.extend(reworded(text, swap(text)) for text in said.warnings)
