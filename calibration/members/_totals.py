"""A list's own rows of totals: telling them from members, and checking the members against them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import Array, Mask, show
from ..tables import (
    Cell,
    half_a_digit,
    is_error,
    is_figure,
    note,
    parse_number,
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


class _Sums:
    """The sums of a list's columns, as they are written, over any run of its members."""

    def __init__(self, columns: Mapping[str, Array], members: Mask) -> None:
        self._rounding = {role: half_a_digit(column[members]) for role, column in columns.items()}
        heads = np.nan_to_num(columns.get("count", np.ones(len(members)))) * members
        self._running = {"": self._run(members, heads)}
        for role, column in columns.items():
            values = np.nan_to_num(column) * members
            self._running[role] = self._run(
                values != 0, heads * (values != 0), values, values * heads
            )

    @staticmethod
    def _run(*columns: np.ndarray) -> Array:
        return np.vstack([np.zeros(len(columns)), np.column_stack(columns).cumsum(axis=0)])

    def over(self, role: str, run: range) -> list[float]:
        """The rows and the heads; for a column, also its plain and its weighted sum."""
        return list(self._running[role][run.stop] - self._running[role][run.start])

    def is_sum(self, role: str, figure: float, run: range) -> bool:
        rows, heads, plain, weighted = self.over(role, run)
        step = self._rounding[role]
        if role == "count":
            return abs(figure - plain) <= (1e-6 if step == 0.5 else step * (rows + 1))
        own = half_a_digit(np.array([figure])) + 1e-12 * plain
        is_plain = abs(figure - plain) <= min(step * rows, 0.02 * plain) + own
        return is_plain or abs(figure - weighted) <= min(step * heads, 0.02 * weighted) + own

    def is_mean(self, role: str, figure: float, run: range) -> bool:
        rows, heads, plain, weighted = self.over(role, run)
        if not heads:
            return not figure
        means = (plain / rows, weighted / heads, plain / heads, weighted / self.over("", run)[1])
        slack = self._rounding[role] + half_a_digit(np.array([figure]))
        return any(abs(figure - mean) <= slack for mean in means)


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


def _written(found: Found, place: int, aged: Mask, strict: bool = True) -> Array:
    """A column's figures. A row that is no member's may have words in it."""
    cells = found.cells(place)
    if strict:
        doubted = np.flatnonzero(~aged).tolist()
        words = {row for row in doubted if not parse_number(cells[row])}
    else:
        banded = {cell for cell in set(cells) if not parse_number(cell)}
        words = {row for row, cell in enumerate(cells) if cell in banded}
    rows = [row for row in range(len(cells)) if row not in words]
    values = np.full(len(cells), np.nan)
    values[rows] = found.take(rows).numbers(place)
    return values


def keep_members(found: Found, places: Mapping[str, int]) -> Found:
    """Return the table with only its members' rows, and compare them with its totals."""
    age_place = places.get("age", places.get("birth_date", found.age_place))
    ages = found.cells(age_place)
    valid = {
        cell for cell in set(ages) if is_age(cell) and not (found.missing and found.is_absent(cell))
    }
    aged = np.array([cell in valid for cell in ages])
    labels = _labels(found, places)
    plain = aged.copy()
    plain[list(labels)] = False
    roles = [role for role in ("count", *MONEY) if role in places]
    columns = {role: _written(found, places[role], plain) for role in roles}
    if "age" in places and labels:
        columns["age"] = _written(found, age_place, plain, strict=False)
    totals = _Totals(found, columns, roles, aged, labels)
    members = totals.find_members()
    strays = [row for row in np.flatnonzero(~aged).tolist() if row not in totals.rows]
    _check_strays(found, strays, members, age_place)
    if not members.any():
        raise InputError(f"{found.title} lists no members", "Give each member a row", "file")
    totals.say()
    summed = frozenset(
        role
        for role in roles
        for row in totals.rows[-1:]
        if np.isclose(columns[role][row], np.nansum(columns[role][members]), rtol=1e-3)
    )
    return replace(found.take(np.flatnonzero(members).tolist()), summed=summed)


class _Totals:
    def __init__(
        self,
        found: Found,
        columns: Mapping[str, Array],
        roles: Sequence[str],
        aged: Mask,
        labels: Mapping[int, str],
    ) -> None:
        self._found, self._columns, self._roles = found, columns, roles
        self._aged, self._labels = aged, labels
        self.rows: list[int] = []
        self._agreeing: list[int] = []
        self._named_so: list[int] = []

    def _figures(self, row: int) -> dict[str, float]:
        figures = {role: float(self._columns[role][row]) for role in self._roles}
        return {role: figure for role, figure in figures.items() if figure > 0}

    def _runs(self, row: int, marks: Sequence[int]) -> Iterator[range]:
        """What a total may be of: the rows back to an earlier total, or on to a later one."""
        index, size = int(np.searchsorted(marks, row)), len(self._aged)
        for mark in reversed(marks[max(index - 12, 0) : index]):
            yield range(mark, row)
        yield range(row)
        later = [mark for mark in marks[index : index + 2] if mark > row]
        yield range(row, later[0] if later else size)
        yield range(size)

    def _adds_up(self, row: int, sums: _Sums, run: range, needs_proof: bool) -> bool:
        figures, rows = self._figures(row), sums.over("", run)[0]
        if not rows or not figures:
            return False
        is_sum = {role: sums.is_sum(role, figure, run) for role, figure in figures.items()}
        if needs_proof and (rows == 1 or not any(is_sum.values())):
            # A member may be paid the same as a neighbour, or the mean; but not be of that age too.
            age = self._columns["age"][row] if "age" in self._columns else np.nan
            if np.isnan(age) or not sums.is_mean("age", age, run):
                return False
        may_be_mean = "count" in self._columns or _A_MEAN.search(self._labels.get(row, ""))
        return all(
            is_sum[role] or (may_be_mean and sums.is_mean(role, figure, run))
            for role, figure in figures.items()
        )

    def find_members(self) -> Mask:
        """The rows that are members. A doubtful one is a total only if it adds up."""
        found, labels = self._found, self._labels
        sure = {
            row
            for row, label in labels.items()
            if not self._aged[row] or not self._figures(row) or _PLAINLY.fullmatch(label)
        }
        doubtful = [row for row in labels if row not in sure]
        unnamed = [row for row in np.flatnonzero(~self._aged).tolist() if row not in labels]
        members = self._aged.copy()
        members[list(labels)] = False
        sections = np.searchsorted(found.rows, sorted(found.lines)).tolist()
        marks = sorted({*labels, *unnamed, *sections})
        sums = _Sums(self._columns, members)
        for row in doubtful:
            if any(self._adds_up(row, sums, run, True) for run in self._runs(row, marks)):
                sure.add(row)
            else:
                self._named_so.append(row)
        members[self._named_so] = True
        sums, marks = _Sums(self._columns, members), sorted({*sure, *unnamed, *sections})
        for row in sorted({*sure, *unnamed}):
            runs = [run for run in self._runs(row, marks) if row in sure or len(run) > 2]
            if any(self._adds_up(row, sums, run, False) for run in runs):
                self._agreeing.append(row)
            elif row in sure:
                self._check_otherwise(row, sums, runs, members)
            else:
                continue
            self.rows.append(row)
        self._doubt_last_row(members, sums)
        return members

    def _check_otherwise(self, row: int, sums: _Sums, runs: list[range], members: Mask) -> None:
        """A total of one status, or a lone figure beside its name; or else a difference."""
        found, label, figures = self._found, self._labels[row], self._figures(row)
        cells = found.grid.rows[found.rows[row]]
        numbers = [number.with_point for cell in cells if (number := parse_number(cell))]
        if _NOT_A_SUM.search(label) or (not figures and _A_MEAN.search(label)) or not numbers:
            return
        if len(numbers) == 1 and numbers[0] is not None:
            lone = numbers[0]
            for run in runs:
                counts = [sums.over(role, run)[1] for role in ("", *self._roles)]
                if lone in counts or any(sums.is_sum(role, lone, run) for role in self._roles):
                    self._agreeing.append(row)
                    return
        elif not figures:
            return
        if self._is_of_a_group(row, members):
            self._agreeing.append(row)
            return
        run = next((run for run in runs if sums.over("", run)[0]), runs[-1])
        if self._distance(figures, sums, runs[-1]) < self._distance(figures, sums, run):
            run = runs[-1]
        stated, ours, what = numbers[0] or 0.0, sums.over("", run)[1], "members"
        for role, figure in reversed(figures.items()):
            if not sums.is_sum(role, figure, run):
                _, heads, plain, weighted = sums.over(role, run)
                choices = [plain] if role == "count" else [plain, weighted]
                if role != "count" and ("count" in self._columns or _A_MEAN.search(label)):
                    choices.append(weighted / max(heads, 1))
                stated, what = figure, role.replace("_", " ")
                ours = choices[int(np.abs(np.array(choices) - figure).argmin())]
        warn(
            "members-total-differs",
            f"Row {found.row_numbers[row]} of {found.title}, {show(label)}, gives "
            f"{spell_amount(stated)} for the {what}, but its rows give {spell_amount(ours)}. It "
            "was not counted. Look for missing or repeated rows; if it is a member, rename it.",
        )

    @staticmethod
    def _distance(figures: Mapping[str, float], sums: _Sums, run: range) -> float:
        return sum(abs(figure - sums.over(role, run)[2]) for role, figure in figures.items())

    def _is_of_a_group(self, row: int, members: Mask) -> bool:
        """Whether it is the total of the rows that share a word with it, as "Total retired"."""
        found = self._found
        if len(self._labels) > 50:
            return False
        words = " ".join(map(tidy, found.grid.rows[found.rows[row]])).casefold()
        for place in range(len(found.headers)):
            cells = found.cells(place)
            names = {cell for cell in set(cells) if str(cell).casefold() in words and cell != ""}
            for name in (name for name in names if not is_figure(name)):
                sums = _Sums(self._columns, members & np.array([cell == name for cell in cells]))
                if self._adds_up(row, sums, range(len(cells)), False):
                    return True
        return False

    def _doubt_last_row(self, members: Mask, sums: _Sums) -> None:
        last = len(members) - 1
        figures = self._figures(last)
        if not members[last] or members.sum() < 4 or not figures.keys() & set(MONEY):
            return
        above = range(last)
        if all(sums.over(role, above)[0] > 2 for role in figures) and all(
            sums.is_sum(role, figure, above) for role, figure in figures.items()
        ):
            warn(
                "possible-total",
                f"Row {self._found.row_numbers[last]} of {self._found.title} is the sum of those "
                "above it, but was counted as a member. If it is their total, remove its age.",
            )

    def say(self) -> None:
        found = self._found
        if self._agreeing:
            note(f"The totals in {found.spell(self._agreeing)} of {found.title} agree.")
        if self.rows:
            note(f"Not counted as members of {found.title}: {found.spell(self.rows)}.")
        if self._named_so:
            warn(
                "possible-total",
                f"Counted as members, since they do not add up as totals would: "
                f"{found.spell(self._named_so)} of {found.title}, with words such as "
                f"{show(self._labels[self._named_so[0]])}. If one is a total, remove its age.",
            )


def _check_strays(found: Found, rows: Sequence[int], members: Mask, age_place: int) -> None:
    """A row without an age is refused, unless it lies outside the list or holds only words."""
    inside = np.flatnonzero(members)
    ages = found.cells(age_place)
    words: list[int] = []
    outside: list[int] = []
    for row in rows:
        cells: Sequence[Cell] = found.grid.rows[found.rows[row]]
        has_figures = any(map(is_figure, cells))
        is_inside = len(inside) > 0 and inside[0] < row < inside[-1]
        is_empty = found.is_absent(ages[row])
        where = f"in row {found.row_numbers[row]}, {found.name(age_place)}"
        if error := next(filter(is_error, cells), None):
            problem = f"{found.row_name(row)} has the error {error}, and no age"
            raise InputError(problem, "Correct it, or remove the row", "file")
        if has_figures and not is_empty:
            if len(str(ages[row]).split()) < 4 or is_inside:
                raise not_a_band(ages[row], where, ", or a date; or, for a total, write Total")
        elif has_figures and is_inside:
            header = show(found.headers[age_place])
            problem = f"{found.row_name(row)} has no {header}"
            raise InputError(problem, "Fill it in, or remove the row", "file")
        if has_figures or is_inside:
            outside.append(row)
        else:
            words.append(row)
    if words:
        note(f"Left out of {found.title} as words: {found.spell(words)}.")
    if outside:
        verb = "was" if len(outside) == 1 else "were"
        warn(
            "row-left-out",
            f"{found.spell(outside).capitalize()} of {found.title} {verb} left out, for want of "
            "an age. Give a member an age, and call a total Total.",
        )
