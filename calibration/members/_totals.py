"""A list's own rows of totals: telling them from members, and checking the members against them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ...models import InputError
from ...models.values import Array, Mask, show
from ..tables import (
    adds_up,
    half_a_digit,
    is_error,
    is_figure,
    note,
    parse_number,
    runs_of_total,
    spell_amount,
    tidy,
    vocabulary,
    warn,
)
from ._bands import not_a_band
from ._finding import Found, is_age
from ._units import MONEY

_OTHER = f"{vocabulary.STATISTIC}|{vocabulary.EXTREME}"
_LABEL = re.compile(
    rf"\b(?:{vocabulary.SUMMARY}|{_OTHER})\b|^(?:all|overall|count|head ?count|number of)\b", re.I
)
# No one is called this, though some are called Mean or Sum.
_PLAINLY = re.compile(
    r"\W*(?:[^,]* )?(?:sub[ -]?)?totals?\W*"
    r"|(?:(?:grand |sub[ -]?)total|totals? ?(?:for\b|of\b|[-:(])).*"
    rf"|totals? (?:all|active|retire|defer|pension|member|staff|employee).*|summe|gesamt"
    rf"|(?!mean\b)(?:{vocabulary.MEAN}|{_OTHER})\W*",
    re.IGNORECASE,
)
_NOT_A_SUM = re.compile(rf"\b(?:{_OTHER})", re.IGNORECASE)
_A_MEAN = re.compile(rf"\b(?:{vocabulary.MEAN})\b", re.IGNORECASE)
_MOST_GROUPS = 50


class _Sums:
    """The sums of a list's columns, as they are written, over any run of its members."""

    def __init__(self, columns: Mapping[str, Array], members: Mask) -> None:
        self.columns, self.members = columns, members
        self._steps, self._running = {}, {}
        ones = np.ones(len(members))
        heads = np.nan_to_num(columns.get("count", ones))
        for role, column in {"members": ones, **columns}.items():
            values = np.nan_to_num(column) * members
            parts = np.column_stack([values != 0, heads * (values != 0), values, values * heads])
            self._running[role] = np.vstack([np.zeros(4), parts.cumsum(axis=0)])
            self._steps[role] = half_a_digit(column[members])

    def over(self, role: str, run: range) -> list[float]:
        """Return a column's filled rows, their heads, and its plain and weighted sums."""
        return list(self._running[role][run.stop] - self._running[role][run.start])

    def figures(self, row: int) -> dict[str, float]:
        """Return the count and the amounts that a row states."""
        figures = {role: float(column[row]) for role, column in self.columns.items()}
        return {role: figure for role, figure in figures.items() if figure > 0 and role != "age"}

    def is_sum(self, role: str, figure: float, run: range) -> bool:
        rows, heads, plain, weighted = self.over(role, run)
        step = self._steps[role]
        if role in ("count", "members"):
            return adds_up(figure, plain, 0 if step == 0.5 else step * rows)
        return adds_up(figure, plain, step * rows) or adds_up(figure, weighted, step * heads)

    def is_mean(self, role: str, figure: float, run: range) -> bool:
        rows, heads, plain, weighted = self.over(role, run)
        if not heads:
            return False
        everyone = self.over("members", run)[1]
        means = (plain / rows, weighted / heads, plain / heads, weighted / everyone)
        return any(adds_up(figure, mean, self._steps[role]) for mean in means)

    def is_total(self, row: int, label: str, run: range, needs_proof: bool = False) -> bool:
        """Return whether each figure in a row is the sum of a run, or its mean if it may be."""
        figures, rows = self.figures(row), self.over("members", run)[0]
        if not rows or not figures:
            return False
        others = [role for role in figures if not self.is_sum(role, figures[role], run)]
        # A member may be paid the same as a neighbour, or the mean; but not be of that age too.
        is_unproved = needs_proof and (rows == 1 or len(others) == len(figures))
        ages = self.columns.get("age")
        if is_unproved and (ages is None or not self.is_mean("age", ages[row], run)):
            return False
        if "count" in self.columns or _A_MEAN.search(label):
            return all(self.is_mean(role, figures[role], run) for role in others)
        return not others


def _labels(found: Found, places: Mapping[str, int]) -> dict[int, str]:
    """The rows that have a word such as Total or Mean, with that cell."""
    labels: dict[int, str] = {}
    for place in range(len(found.headers)):
        cells = found.cells(place)
        hits = set(filter(_LABEL.search, (cell for cell in set(cells) if isinstance(cell, str))))
        if place == places.get("status"):  # Which may be "Total disability".
            hits = {cell for cell in hits if "disab" not in cell.casefold()}
        if hits:
            labels = {row: tidy(cell) for row, cell in enumerate(cells) if cell in hits} | labels
    return dict(sorted(labels.items()))


def _written(found: Found, place: int, strict: Mask) -> Array:
    """Return a column's figures. Only the rows that are not ``strict`` may hold words."""
    rows = [row for row, cell in enumerate(found.cells(place)) if strict[row] or parse_number(cell)]
    values = np.full(len(found), np.nan)
    values[rows] = found.take(rows).numbers(place)
    return values


def keep_members(found: Found, places: Mapping[str, int]) -> Found:
    """Return the table with only its members' rows, and compare them with its totals."""
    age_place = places.get("age", places.get("birth_date", found.age_place))
    ages = found.cells(age_place)
    valid = {cell for cell in set(ages) if is_age(cell) and not found.is_absent(cell)}
    members = np.array([cell in valid for cell in ages])
    labels = _labels(found, places)
    unnamed = set(np.flatnonzero(~members).tolist()) - labels.keys()
    doubtful = [row for row in labels if members[row] and not _PLAINLY.fullmatch(labels[row])]
    members[list(labels)] = False
    roles = [role for role in ("count", *MONEY) if role in places]
    columns = {role: _written(found, places[role], members) for role in roles}
    if "age" in places and labels:
        columns["age"] = _written(found, age_place, np.zeros_like(members))
    breaks = {*unnamed, *np.searchsorted(found.rows, sorted(found.lines)).tolist()}

    # A row with an age and a doubtful name is a total only if it adds up.
    sums, marks = _Sums(columns, members), sorted({*labels, *breaks})
    named_so = []
    for row in filter(sums.figures, doubtful):
        runs = runs_of_total(row, marks, len(found))
        if not any(sums.is_total(row, labels[row], run, needs_proof=True) for run in runs):
            named_so.append(row)
    if named_so:
        warn(
            "possible-total",
            f"Counted as members, since they do not add up as totals would: "
            f"{found.spell(named_so)} of {found.title}, with words such as "
            f"{show(labels[named_so[0]])}. If one is a total, remove its age.",
        )
    members[named_so] = True

    named = labels.keys() - named_so
    sums, marks = _Sums(columns, members), sorted(named | breaks)
    agreeing = []
    for row in sorted(named | unnamed):
        runs = [
            run for run in runs_of_total(row, marks, len(found)) if row in named or len(run) > 2
        ]
        is_total = any(sums.is_total(row, labels.get(row, ""), run) for run in runs)
        if is_total or (row in named and _agrees_otherwise(found, sums, labels, row, runs)):
            agreeing.append(row)
    _check_strays(found, sorted(unnamed.difference(agreeing)), members, age_place)
    _doubt_last_row(found, sums)
    if agreeing:
        note(f"The totals in {found.spell(agreeing)} of {found.title} agree.")
    summed: frozenset[str] = frozenset()
    if totals := named.union(agreeing):
        note(f"Not counted as members of {found.title}: {found.spell(totals)}.")
        added = {role: np.nansum(columns[role][members]) for role in roles}
        summed = frozenset(r for r in roles if np.isclose(columns[r][max(totals)], added[r], 1e-3))
    return replace(found.take(np.flatnonzero(members).tolist()), summed=summed)


def _agrees_otherwise(
    found: Found, sums: _Sums, labels: Mapping[int, str], row: int, runs: Sequence[range]
) -> bool:
    """Return whether a total agrees as a lone figure or as one group's, and warn if it differs."""
    label, figures = labels[row], sums.figures(row)
    cells = found.grid.rows[found.rows[row]]
    numbers = [number.likely for cell in cells if (number := parse_number(cell))]
    if _NOT_A_SUM.search(label) or (not figures and (_A_MEAN.search(label) or len(numbers) != 1)):
        return False
    if len(numbers) == 1:
        for role, run in product({"members", *sums.columns} - {"age"}, runs):
            if numbers[0] == sums.over(role, run)[1] or sums.is_sum(role, numbers[0], run):
                return True
    words = " ".join(map(tidy, cells)).casefold()
    searched = len(found.headers) if len(labels) <= _MOST_GROUPS else 0
    for column in map(found.cells, range(searched)):
        for name in set(column):  # "Total retired" is of the rows that share a word with it.
            if name != "" and str(name).casefold() in words and not is_figure(name):
                group = _Sums(sums.columns, sums.members & [cell == name for cell in column])
                if group.is_total(row, label, range(len(found))):
                    return True
    figures = figures or {"members": numbers[0]}
    role = min(figures, key=lambda role: any(sums.is_sum(role, figures[role], run) for run in runs))
    choices = []
    for _, heads, plain, weighted in (sums.over(role, run) for run in runs):
        choices += [plain] if role == "count" else [plain, weighted, weighted / max(heads, 1)]
    ours = min(choices, key=lambda choice: abs(choice - figures[role]))
    warn(
        "members-total-differs",
        f"Row {found.row_numbers[row]} of {found.title}, {show(label)}, gives "
        f"{spell_amount(figures[role])} for the {role.replace('_', ' ')}, but its rows give "
        f"{spell_amount(ours)}. It was not counted. Look for missing or repeated rows; if it is a "
        "member, rename it.",
    )
    return False


def _doubt_last_row(found: Found, sums: _Sums) -> None:
    last = len(found) - 1
    figures, above = sums.figures(last), range(last)
    agree = (sums.over(r, above)[0] > 2 and sums.is_sum(r, figures[r], above) for r in figures)
    if sums.members[last] and figures.keys() & set(MONEY) and all(agree):
        warn(
            "possible-total",
            f"Row {found.row_numbers[last]} of {found.title} is the sum of those above it, but "
            "was counted as a member. If it is their total, remove its age.",
        )


def _check_strays(found: Found, rows: Sequence[int], members: Mask, age_place: int) -> None:
    """A row without an age is refused, unless it lies outside the list or holds only words."""
    inside, ages = np.flatnonzero(members), found.cells(age_place)
    outside = []
    for row in rows:
        cells = found.grid.rows[found.rows[row]]
        has_figures = any(map(is_figure, cells))
        is_inside = len(inside) > 0 and inside[0] < row < inside[-1]
        is_empty = found.is_absent(ages[row])
        if error := next(filter(is_error, cells), None):
            problem = f"{found.row_name(row)} has the error {error}, and no age"
            raise InputError(problem, "Correct it, or remove the row", "file")
        if has_figures and not is_empty and (is_inside or len(str(ages[row]).split()) < 4):
            where = f"in row {found.row_numbers[row]}, {found.name(age_place)}"
            raise not_a_band(ages[row], where, ", or a date; or, for a total, write Total")
        if has_figures and is_inside:
            problem = f"{found.row_name(row)} has no {show(found.headers[age_place])}"
            raise InputError(problem, "Fill it in, or remove the row", "file")
        if has_figures or is_inside:
            outside.append(row)
    if not members.any():
        raise InputError(f"{found.title} lists no members", "Give each member a row", "file")
    if words := set(rows).difference(outside):
        note(f"Left out of {found.title} as words: {found.spell(words)}.")
    if outside:
        text = f"Left out of {found.title}, for want of an age: {found.spell(outside)}."
        warn("row-left-out", f"{text} Give a member an age, and call a total Total.")
