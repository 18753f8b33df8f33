"""Signs that a list or a grid of members does not mean what it was read to mean."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, Caution, show
from ..tables import Table, is_figure, other_columns

_COUNT = re.compile(r"(number|no\.?|num)([ _]of[ _]\w+)?|members|lives|head ?count|n", re.I)
_STATUS = re.compile(r"(\w+[ _])?status", re.IGNORECASE)
_NOT_AT_WORK = re.compile(r"termin|retire|defer|inactive|left|leaver|withdr|dead|deceas", re.I)
_IDENTITY = re.compile(r"(\w+[ _])?id", re.IGNORECASE)


def doubts_about_list(table: Table, headers: Mapping[str, str], at_work: np.ndarray) -> list[str]:
    """What the columns that were not used say against the reading."""
    found: list[str] = []
    for place, header in other_columns(table, headers.values()).items():
        if _COUNT.fullmatch(header) and "count" not in headers and _holds_counts(table, place):
            raise InputError(
                f"column {show(header)} of {table.title} may say how many members each row is",
                f"If it does, set columns.count = {show(header)}; if not, rename it",
                "columns.count",
            )
        if _STATUS.fullmatch(header):
            texts = np.array(table.text(place))[at_work].tolist()
            if gone := [text for text in texts if _NOT_AT_WORK.match(text)]:
                warning = (
                    f"In {table.title}, {len(gone):,} with a salary and a status such as "
                    f"{show(gone[0])} were valued as members at work. Keep those who are with "
                    "where, or give pensioners a pension in place of a salary."
                )
                found.append(Caution("inactive-members", warning))
        if _IDENTITY.fullmatch(header):
            counts = Counter(filter(None, table.text(place)))
            repeated = [text for text, count in counts.items() if count > 1]
            if 0 < 2 * len(repeated) <= len(counts):  # Mostly repeats would name groups.
                warning = (
                    f"Column {show(header)} of {table.title} repeats {show(repeated)}. "
                    "Every row was counted."
                )
                found.append(Caution("repeated-members", warning))
    return found


def _holds_counts(table: Table, place: int) -> bool:
    """Not the rows' own numbers, which step up by 1."""
    if not all(map(is_figure, table.cells(place))):
        return False
    steps = np.diff(table.numbers(place))
    return len(steps) == 0 or bool((steps == 1).mean() < 0.5)


def doubts_about_grids(counts: Array, salaries: Array, title: str) -> list[str]:
    if len(counts) < 3 or 2 * np.log(salaries / counts).std() >= np.log(salaries).std():
        return []
    warning = (
        f"The figures of {title} rise with the headcount, as totals would. They were read as the "
        "mean salary of each cell."
    )
    return [Caution("possible-salary-totals", warning)]
