"""The rows of a table of amortization bases, told from its totals."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ...models import InputError
from ...models.values import show
from ..tables import Table, is_word, note, says_total, spell_amount, tidy, vocabulary, warn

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
    # Accounting formats write nothing as "$ -".
    dashes = {
        text for column in texts.values() for text in column if re.fullmatch(vocabulary.DASH, text)
    }
    table = replace(table, missing=(*table.missing, *dashes))
    for key in texts:
        table.refuse_percent(places[key], f"columns.{key}")
    numbers = {key: table.numbers(places[key]).tolist() for key in texts}

    rows = []
    for k, index in enumerate(table.rows):
        title = f"row {table.grid.row_numbers[index]} of {table.title}"
        if names[k]:
            title += f" ({show(names[k])})"
        figures = {key: column[k] for key, column in numbers.items() if not math.isnan(column[k])}
        if "payment" in figures:
            figures["payment"] *= payment_scale
        if texts["balance"][k] in dashes:
            figures["balance"] = 0.0
        words = [tidy(cell) for cell in table.grid.rows[index] if is_word(cell)]
        is_blank = not any(figures.values()) and (figures or texts["balance"][k] == "")
        if is_blank:
            continue
        if "payment" in texts and "payment" not in figures:
            written = texts["payment"][k]
            if written.casefold() not in {"", *table.missing_words} and not any(
                map(says_total, words)
            ):
                remedy = f"Correct it; or, if nothing is paid, set missing = [{show(written)}]"
                raise InputError(f"{title} has {show(written)} for its payment", remedy, "missing")
        words = [word for word in words if word not in dashes]
        rows.append(BaseRow(index, title, names[k], words, figures))
    return rows


def _sum(rows: Sequence[BaseRow], key: str) -> float:
    return math.fsum(row.figures.get(key, 0.0) for row in rows)


def _decimals(value: float) -> int:
    return next((digits for digits in range(-3, 7) if round(value, digits) == value), 7)


def _adds_up(total: BaseRow, parts: Sequence[BaseRow], key: str = "balance") -> bool:
    """Whether the total is their sum, if each is out by half of the last digit that is shown."""
    if not parts or key not in total.figures:
        return False
    values = [row.figures[key] for row in (total, *parts) if key in row.figures]
    digits = max(map(_decimals, values))
    gross = sum(map(abs, values))
    rounding = 0.5 * len(values) * 10.0**-digits
    if digits < 0:  # Round figures may be exact ones.
        rounding = min(rounding, 1e-4 * gross)
    # A spreadsheet may hold the parts in full, and a total that was typed in rounded.
    rounding = max(rounding, 0.5 * 10.0 ** -max(_decimals(values[0]), 0))
    return abs(total.figures[key] - _sum(parts, key)) <= rounding + 1e-12 * gross


def without_totals(rows: Sequence[BaseRow], scheduled: Collection[int]) -> list[BaseRow]:
    candidates = [row for row in rows if row.index not in scheduled]
    totals = [row for row in candidates if any(map(says_total, row.words))]
    bases = [row for row in rows if row not in totals]
    for total in totals:
        _check_total(total, bases, totals)
    if len(bases) < 2 or bases[-1] is not rows[-1] or rows[-1].index in scheduled:
        return bases

    *others, last = bases
    has_years = "years" in last.figures
    if not _adds_up(last, others) or (len(others) == 1 and (has_years or last.name)):
        return bases
    if has_years and last.name:
        warn(
            "bases-possible-total",
            f"The balance in {last.title} is the sum of those above it. It has a name and years, "
            "so it was counted as a base. If it is their total, call it Total.",
        )
        return bases
    if has_years:
        warn(
            "bases-possible-total",
            f"The balance in {last.title} is the sum of those above it, so it was left out as "
            "their total. If it is a base, give it a name or move it up.",
        )
    _check_total(last, others, [])
    return others


def _check_total(total: BaseRow, bases: Sequence[BaseRow], totals: Sequence[BaseRow]) -> None:
    """A total may be of every base, of those since an earlier total, or of those under it."""
    starts = [-1, *(other.index for other in totals if other.index < total.index)]
    stop = min((other.index for other in totals if other.index > total.index), default=math.inf)
    spans = [(start, total.index) for start in reversed(starts)] + [(total.index, stop)]
    groups = [[row for row in bases if start < row.index < end] for start, end in spans]
    groups = [group for group in (*groups, list(bases)) if group] or [[]]
    stated = total.figures.get("balance", 0.0)
    parts = min(groups, key=lambda group: abs(_sum(group, "balance") - stated))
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
