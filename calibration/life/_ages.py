"""The ages of a life table: whole, each once, and with none left out."""

import re
from collections import Counter
from itertools import pairwise

from ...models import InputError
from ...models.life import OLDEST
from ...models.values import show
from ..tables import Table

_AGE = re.compile(
    r"([0-9]{1,3})(?:[.,]0*)?(?: ?(?:years?|yrs?))? ?"
    r"(?:(\+|(?:and|or|&) (?:over|older|above|more|up))|(?:[-–]|to) ?([0-9]{1,3}))?",
    re.IGNORECASE,
)
_BY_SINGLE_YEARS = "Use the complete table, with a row for each year of age"


def read_ages(table: Table, place: int) -> list[int]:
    """The age of each row, in the file's order."""
    ages, open_ended = [], []
    for text, row in zip(table.text(place), table.row_numbers, strict=True):
        match = _AGE.fullmatch(text.lstrip("'"))
        if not match or int(match[1]) > OLDEST:
            raise InputError(
                f"{show(text)} in row {row}, column {show(table.headers[place])} of "
                f"{table.title} is not a whole age from 0 to {OLDEST}",
                "Correct it, or set age_column to the header of the ages",
                "file",
            )
        ages.append(int(match[1]))
        if match[2]:
            open_ended.append(ages[-1])
        if match[3] and int(match[3]) - ages[-1] not in (0, 1):
            problem = f"{table.title} is abridged: row {row} covers ages {text}"
            raise InputError(problem, _BY_SINGLE_YEARS, "file")
    _check_once_each(table, ages)
    _check_no_gap(table, sorted(ages))
    for age in open_ended:
        if age < max(ages):
            problem = f"{table.title} has a row for {age} and over, and also older ages"
            raise InputError(problem, "Remove that row", "file")
    return ages


def _check_once_each(table: Table, ages: list[int]) -> None:
    age, times = Counter(ages).most_common(1)[0]
    if times == 1:
        return
    labels = {}
    for place, header in enumerate(table.headers):
        texts = table.text(place)
        kinds = len(set(texts))
        # A label such as the year or the sex has few values, and several at each age.
        if 1 < kinds <= times and len(set(zip(ages, texts, strict=True))) >= 1.5 * len(set(ages)):
            labels[header] = texts
    if not labels:
        rows = [row for row, own in zip(table.row_numbers, ages, strict=True) if own == age]
        problem = f"age {age} is in both row {rows[0]} and row {rows[1]} of {table.title}"
        raise InputError(problem, "Give each age once", "file")
    spans = " and ".join(f"{header} ({_summarise(texts)})" for header, texts in labels.items())
    example = ", ".join(
        f"{_toml_key(name)} = {_toml_value(texts[-1])}" for name, texts in labels.items()
    )
    problem = f"{table.title} holds several life tables, one for each {spans}"
    raise InputError(problem, f"Choose one, as in where = {{ {example} }}", "where")


def _summarise(texts: list[str]) -> str:
    kinds = list(dict.fromkeys(texts))
    if len(kinds) <= 4:
        return ", ".join(kinds)
    return f"{kinds[0]} to {kinds[-1]}"


def _toml_key(header: str) -> str:
    if re.fullmatch(r"[\w-]+", header, re.ASCII):
        return header
    return show(header)


def _toml_value(text: str) -> str:
    if re.fullmatch(r"[1-9][0-9]*", text):
        return text
    return show(text)


def _check_no_gap(table: Table, ages: list[int]) -> None:
    gaps = [(low, high) for low, high in pairwise(ages) if high > low + 1]
    if not gaps:
        return
    jump = f"age {gaps[0][0]} is followed by {gaps[0][1]}"
    if len(gaps) > 1 and 2 * len(gaps) >= len(ages) - 1:
        raise InputError(f"{table.title} is abridged: {jump}", _BY_SINGLE_YEARS, "file")
    raise InputError(f"in {table.title}, {jump}", "Add the ages between", "file")
