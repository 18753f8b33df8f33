"""The ages of a life table: single years or bands, each once."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...models import InputError
from ...models.life import OLDEST
from ...models.values import show
from ..tables import Table, read_label

_WIDEST_STEP = 10


@dataclass(frozen=True)
class Ages:
    """The first and last age of each row, in the file's order. They differ only in a band."""

    firsts: tuple[int, ...]
    lasts: tuple[int, ...]
    ends_open: bool
    """Whether the oldest row is for that age and over."""

    @property
    def is_abridged(self) -> bool:
        return max(self.lasts) - min(self.firsts) >= len(self.firsts)


def read_ages(table: Table, place: int) -> Ages:
    labels = []
    for index, text in enumerate(table.text(place)):
        label = read_label(text)
        if label is None or label.low % 1 or not 0 <= label.low <= label.high <= OLDEST:
            problem = f"{table.cell_name(index, place)} is not a whole age from 0 to {OLDEST}"
            raise InputError(problem, "Correct it, or set age_column to the ages' header", "file")
        labels.append(label)
    ages = [max(label.years.start, 0) for label in labels]
    ends = {label.years.start: int(label.high) for label in labels if label.kind == "closed"}
    is_open = np.array([label.kind in ("from", "over") for label in labels])
    _check_once_each(table, ages)
    table.refuse(is_open & np.less(ages, max(ages)), "takes in the older ages", "Remove that row")
    # Some publishers write 60-65 for the five years up to the 65th birthday.
    if any(end > age and end in ages for age, end in ends.items()):
        ends = {age: max(end - 1, age) for age, end in ends.items()}
    if all(end - age <= 1 for age, end in ends.items()) and len(ends) < 2:
        ends = {}
    _check_no_gap(table, sorted(ages), ends)
    return Ages(tuple(ages), tuple(ends.get(age, age) for age in ages), bool(is_open.any()))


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
    spans = " and ".join(f"{name} ({_summarise(texts)})" for name, texts in labels.items())
    example = show({name: texts[-1] for name, texts in labels.items()})
    problem = f"{table.title} holds several life tables, one for each {spans}"
    raise InputError(problem, f"Choose one, as in where = {example}", "where")


def _summarise(texts: list[str]) -> str:
    kinds = list(dict.fromkeys(texts))
    return ", ".join(kinds) if len(kinds) <= 4 else f"{kinds[0]} to {kinds[-1]}"


def _check_no_gap(table: Table, ages: list[int], ends: dict[int, int]) -> None:
    """Steps of several years are in order if they are the table's habit."""
    gaps = [(low, high) for low, high in pairwise(ages) if high != ends.get(low, low) + 1]
    if not ends and len(gaps) > 1 and 2 * len(gaps) >= len(ages) - 1:
        gaps = [(low, high) for low, high in gaps if high - low > _WIDEST_STEP]
    if gaps:
        low, high = gaps[0]
        problem = f"in {table.title}, age {ends.get(low, low)} is followed by {high}"
        raise InputError(problem, "Give each of the ages between them once", "file")
