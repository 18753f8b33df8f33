"""Reading the flags of ``fit``."""

import calendar
import datetime
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import Any, TypeVar

from ..calibration import HistoryFile
from ..calibration.fits import FIT_OPTIONS
from ..models import InputError
from ._flags import Flags, as_table, split_pair

Read = TypeVar("Read")

FIT_FLAGS = Flags({"model", "year_end", *HistoryFile.model_fields, *chain(*FIT_OPTIONS.values())})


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
        year = int(found[1])
        if flag != "--to":
            return datetime.date(year, int(found[2] or 1), int(found[3] or 1))
        month = int(found[2] or 12)
        last_day = calendar.monthrange(year, month)[1]
        return datetime.date(year, month, int(found[3] or last_day))
    except ValueError:
        raise InputError(
            "not a date", "Write it as 2003-06-01, 2003-06 or 2003", flag, text
        ) from None


def read_factors_from(texts: Sequence[str]) -> dict[str, Any] | None:
    """A text without a key is the file."""
    pairs = [split_pair(text) if "=" in text else ("file", text) for text in texts]
    keys: dict[str, Any] = as_table("factors_from", pairs)
    if keys.get("missing") in ("", "[]"):
        keys["missing"] = []
    if keys.get("block", "").isdecimal():
        keys["block"] = int(keys["block"])
    return keys or None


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
    return as_table(key, pairs)


def read_from_flags(
    read: Callable[[HistoryFile], Read],
    columns: Mapping[str, Sequence[str]],
    added: Mapping[str, Sequence[str]],
    keys: Mapping[str, Any],
) -> Read:
    """Read each column as NAME=HEADER; or, if the file lacks that header, all as a header."""
    pairs = {key: [split_pair(text) for text in texts] for key, texts in columns.items()}
    first_error = None
    while True:
        named = {key: as_table(key, own) for key, own in pairs.items()}
        tables = {key: _for_columns(key, texts, named["columns"]) for key, texts in added.items()}
        try:
            return read(HistoryFile(**{**keys, **named, **tables}))
        except InputError as error:
            key, _, name = error.key.partition(".")
            if name not in named.get(key, ()):
                raise
            first_error = first_error or error
            place = list(named[key]).index(name)
            text = columns[key][place]
            if pairs[key][place] == (text, text):
                raise first_error from None
            pairs[key][place] = (text, text)
