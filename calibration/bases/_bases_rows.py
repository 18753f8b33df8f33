"""The rows of a table of amortization bases, told from its totals."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...models import InputError
from ...models.values import show
from ..tables import (
    Table,
    adds_up,
    half_a_digit,
    is_word,
    note,
    runs_of_total,
    says_total,
    spell_amount,
    tidy,
    vocabulary,
    warn,
)

_ONLY_TOTAL = re.compile(rf"(?:{vocabulary.SUM}):?", re.IGNORECASE)


@dataclass(frozen=True)
class BaseRow:
    index: int
    """Its place in the grid."""
    title: str
    name: str
    words: Sequence[str]
    figures: dict[str, float]
    """Only those that are filled in."""


def read_base_rows(table: Table, places: Mapping[str, int], payment_scale: float) -> list[BaseRow]:
    texts = {key: table.text(place) for key, place in places.items()}
    names = texts.pop("name", [""] * len(table))
    written = {text for column in texts.values() for text in column}
    dashes = {text for text in written if re.fullmatch(vocabulary.DASH, text)}  # As in "$ -".
    table = replace(table, missing=(*table.missing, *dashes))
    for key in texts:
        table.refuse_percent(places[key], f"columns.{key}")
    numbers = {key: table.numbers(places[key]).tolist() for key in texts}

    rows = []
    for k, index in enumerate(table.rows):
        title = table.row_name(k) + (f" ({show(names[k])})" if names[k] else "")
        figures = {key: column[k] for key, column in numbers.items() if not math.isnan(column[k])}
        if "payment" in figures:
            figures["payment"] *= payment_scale
        if texts["balance"][k] in dashes:
            figures["balance"] = 0.0
        words = [tidy(cell) for cell in table.grid.rows[index] if is_word(cell)]
        if not any(figures.values()) and (figures or texts["balance"][k] == ""):
            continue
        unread = texts["payment"][k] if "payment" in texts and "payment" not in figures else ""
        if unread.casefold() not in {"", *table.missing_words} and not any(map(says_total, words)):
            remedy = f"Correct it; or, if nothing is paid, set missing = [{show(unread)}]"
            raise InputError(f"{title} has {show(unread)} for its payment", remedy, "missing")
        rows.append(BaseRow(index, title, names[k], words, figures))
    return rows


def _sum(rows: Sequence[BaseRow], key: str) -> float:
    return math.fsum(row.figures.get(key, 0.0) for row in rows)


def _adds_up(total: BaseRow, parts: Sequence[BaseRow], key: str = "balance") -> bool:
    """Return whether the total is the sum of the parts, but for rounding."""
    values = np.array([row.figures[key] for row in (total, *parts) if key in row.figures])
    if not parts or key not in total.figures:
        return False
    gross, rounding = np.abs(values).sum(), half_a_digit(values) * (len(values) - 1)
    for unit in (10, 100, 1000):
        if not (values % unit).any():  # Round figures may be exact ones.
            rounding = min(unit / 2 * len(values), 1e-4 * gross)
    return adds_up(total.figures[key], _sum(parts, key), rounding, gross)


def without_totals(rows: Sequence[BaseRow], scheduled: Collection[int]) -> list[BaseRow]:
    totals = [row for row in rows if row.index not in scheduled and any(map(says_total, row.words))]
    bases = [row for row in rows if row not in totals]
    for total in totals:
        runs = runs_of_total(total.index, [row.index for row in totals], rows[-1].index + 1)
        _check_total(total, [[row for row in bases if row.index in run] for run in runs])
    if len(bases) < 2 or bases[-1] is not rows[-1] or rows[-1].index in scheduled:
        return bases

    *others, last = bases
    has_years = "years" in last.figures
    if not _adds_up(last, others) or (len(others) == 1 and (has_years or last.name)):
        return bases
    is_base = has_years and bool(last.name)
    if has_years:
        done = "It was left out as their total. If it is a base, give it a name or move it up"
        if is_base:
            done = "It was counted as a base, for its name and years. If it is not, call it Total"
        warn(
            "bases-possible-total",
            f"The balance in {last.title} is the sum of those above. {done}.",
        )
    if is_base:
        return bases
    _check_total(last, [others])
    return others


def _check_total(total: BaseRow, groups: Sequence[list[BaseRow]]) -> None:
    """Compare a total with the group of bases that comes nearest to it."""
    stated = total.figures.get("balance", 0.0)
    parts = min(filter(None, groups), key=lambda g: abs(_sum(g, "balance") - stated), default=[])
    is_plain = any(map(_ONLY_TOTAL.fullmatch, total.words))
    if "years" in total.figures and not is_plain and not _adds_up(total, parts):
        raise InputError(
            f"{total.title} is named like a total, but has years and is not the sum of other rows",
            'If it is a base, take "total" out of its name; if not, clear its years',
            "file",
        )
    note(f"Left out as a total: {total.title}.")
    for key in ("balance", "payment"):
        if key in total.figures and not _adds_up(total, parts, key):
            warn(
                "bases-total-differs",
                f"The total {key} in {total.title} is {spell_amount(total.figures[key])}, but "
                f"the bases add up to {spell_amount(_sum(parts, key))}. Check for a lost row or a "
                "lost minus sign.",
            )
