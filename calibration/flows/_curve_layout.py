"""Finding a yield curve in a file from its terms, whether they run down or across."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ..tables import (
    Cell,
    Column,
    Grid,
    Table,
    bare_name,
    check_widths,
    is_figure,
    is_word,
    matching_columns,
    parse_number,
    tidy,
    vocabulary,
)

TERMS_IN_A_YEAR = {"years": 1, "quarters": 4, "months": 12, "weeks": 52, "days": 365}

_UNITS = {
    "months": rf"{vocabulary.plural('month')}|m",
    "quarters": vocabulary.plural("quarter"),
    "weeks": rf"{vocabulary.plural('week')}|w",
    "days": rf"{vocabulary.plural('day')}|d",
    "years": rf"{vocabulary.plural('year')}|y|j|ans?",
}
_TERM = re.compile(r"([a-z]*)[ _]?(\d{1,5}(?:[.,]\d+)?)[ _-]?([a-z]*)\.?")
_TERM_HEADER = re.compile(
    r"(?:(?:time|years?|months?|term) to |remaining |residual )?"
    r"(?:terms?|maturit(?:y|ies|é)|tenors?|duration|(?:rest)?laufzeit|looptijd|periods?|time|t|n"
    r"|years?|yrs?|months?|quarters?|days)(?: (?:in )?(?:years?|yrs?|months?|days|jahren?))?"
)
_LINES_SEARCHED = 60
_MOST_HEADER_ROWS = 15
_LONGEST_BARE_TERM = 1800  # Beyond this, a number is a calendar year.


class Term(NamedTuple):
    length: float
    unit: str | None


@dataclass(frozen=True, kw_only=True)
class CurveTable(Table):
    """A table with a row for each term, however the file has it."""

    term_place: int
    rate_places: Sequence[int]
    header_rows: Sequence[int]
    caption: str

    def heading(self, column: Column) -> str:
        place = self.place(column)
        return " ".join(tidy(self.grid.cell(row, place)) for row in self.header_rows)

    def places_of(self, name: str) -> list[int]:
        rows = (self.header_row, *self.header_rows)
        found = (matching_columns(self.grid, row, name) for row in rows)
        own = ([place for place in places if place in self.rate_places] for places in found)
        return next(filter(None, own), [])


class _Axis(NamedTuple):
    """A run of terms in one line of a grid."""

    is_across: bool
    line: int
    places: list[int]
    is_named: bool


@lru_cache(maxsize=4096)
def term_of(cell: Cell) -> Term | None:
    """A cell such as 5, "5Y", "6 Mo" or "Year 5"."""
    found = _TERM.fullmatch(tidy(cell).casefold())
    if not found or (found[1] and found[3]):
        return None
    count, word = float(found[2].replace(",", ".")), found[1] or found[3]
    unit = unit_in(word)
    return Term(count, unit) if unit or not word else None


def unit_in(header: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", header.casefold())
    named = (name for name, own in _UNITS.items() for word in words if re.fullmatch(own, word))
    return next(named, None)


def curve_tables(grid: Grid, term_header: str | None) -> list[CurveTable]:
    """Each table of rates by term. Terms that are named as such are preferred."""
    width = max(map(len, grid.rows[:_LINES_SEARCHED]), default=0)
    axes: list[_Axis] = []
    for place in range(min(width, _LINES_SEARCHED)):
        column = [grid.cell(row, place) for row in range(len(grid.rows))]
        axes += _axes(column, False, place, term_header)
    for row, cells in enumerate(grid.rows[:_LINES_SEARCHED]):
        axes += _axes(cells, True, row, term_header)
    named = [axis for axis in axes if axis.is_named]
    if not named and term_header is None and axes:
        longest = max(axes, key=lambda axis: len(axis.places))
        named = [axis for axis in axes if axis[:2] == longest[:2]]
        if longest.is_across:
            terms = grid.rows[longest.line]
            named = [axis for axis in axes if axis.is_across and grid.rows[axis.line] == terms]
    is_across = bool(named) and max(named, key=lambda axis: len(axis.places)).is_across
    named = [axis for axis in named if axis.is_across == is_across]
    tables = (_across(grid, a, named) if is_across else _down(grid, a, named) for a in named)
    return [table for table in tables if table.rate_places]


def _axes(
    cells: Sequence[Cell], is_across: bool, line: int, term_header: str | None
) -> Iterator[_Axis]:
    for header, run in _runs(cells):
        terms = [term for place in run if (term := term_of(cells[place]))]
        is_named = _TERM_HEADER.fullmatch(bare_name(header)) is not None
        if term_header is not None:
            is_named = term_header.casefold() in (header.casefold(), f"#{line + 1}")
        elif len(terms) > 1 and all(term.unit for term in terms):
            is_named = True
        counts = [term.length for term in terms]
        if min(counts) <= _LONGEST_BARE_TERM and (is_named or _could_be_terms(counts)):
            yield _Axis(is_across, line, run, is_named)


def _runs(cells: Sequence[Cell]) -> Iterator[tuple[str, list[int]]]:
    """Each run of terms, and the words before it. One odd cell inside a run stays in it."""
    filled = [place for place, cell in enumerate(cells) if cell != ""]
    header, run = "", list[int]()
    for place, following in pairwise([*filled, -1]):
        goes_on = term_of(cells[following]) if following >= 0 else None
        last = term_of(cells[run[-1]]) if run else None
        if term_of(cells[place]) or (last and goes_on and goes_on.length > last.length):
            run.append(place)
            continue
        if run:
            yield header, run
            header, run = "", []
        text = tidy(cells[place])
        if bare_name(text):  # Not a unit in brackets, under the header.
            header = text
    if run:
        yield header, run


def _could_be_terms(counts: Sequence[float]) -> bool:
    """Unnamed terms are in order, and whole months at least."""
    steps = [after - before for before, after in pairwise(counts)]
    is_ordered = all(step >= 0 for step in steps) or all(step <= 0 for step in steps)
    is_round = all(abs(12 * count - round(12 * count)) < 0.05 for count in counts)
    whole = {count for count in counts if count.is_integer()}
    return is_ordered and is_round and len(whole) > 1 and 2 * len(set(counts)) > len(counts)


def _down(grid: Grid, axis: _Axis, axes: Sequence[_Axis]) -> CurveTable:
    first, last = axis.places[0], axis.places[-1]
    beside = [a.line for a in axes if a.places[0] <= last and a.places[-1] >= first]
    start = 0 if axis.line == min(beside) else axis.line
    width = max(len(grid.rows[row]) for row in axis.places)
    stop = min((line for line in beside if line > axis.line), default=width)
    places = [k for k in range(start, stop) if k != axis.line and _has_rates(grid, axis.places, k)]
    earlier = [a.places[-1] + 1 for a in axes if a.places[-1] < first]
    above = range(max([*earlier, first - _MOST_HEADER_ROWS, 0]), first)
    filled = (row for row in above if not grid.is_blank(row))
    top = max(filled, key=lambda row: _as_header(grid, row, axis.line, places), default=-1)
    worded = [r for r in above if any(_is_name(grid.cell(r, k)) for k in (*places, axis.line))]
    header_rows = [row for row in above if row == top or (row > top and row in worded)]
    # A rate with no term beside it is kept, to be refused.
    rows = sorted({*axis.places, *(r for r in range(first, last + 1) if _has(grid, r, places))})
    table = Table(grid, top, rows, {}, warnings=tuple(check_widths(grid, top, rows)))
    if last + 1 < len(grid.rows) and _has(grid, last + 1, places):
        text = f"Row {grid.row_numbers[last + 1]} of {grid.title} has no term, and was left out."
        table = table.warning("row-left-out", text)
    title = grid.caption(max(top, 0), last if len(axes) == 1 else None)
    return CurveTable.of(
        table, term_place=axis.line, rate_places=places, header_rows=header_rows, caption=title
    )


def _as_header(grid: Grid, row: int, term_place: int, places: Sequence[int]) -> tuple[int, ...]:
    """How like a header a row is. EIOPA's has rows of codes and of parameters under it."""
    corner = tidy(grid.cell(row, term_place))
    names = {grid.cell(row, place) for place in places if _is_name(grid.cell(row, place))}
    names_terms = _TERM_HEADER.fullmatch(bare_name(corner)) is not None
    is_filled = any(grid.cell(row, place) != "" for place in places)
    return names_terms and is_filled, len(names), bool(corner), row


def _is_name(cell: Cell) -> bool:
    return is_word(cell) or (is_figure(cell) and parse_number(cell) is None)


def _has(grid: Grid, row: int, places: Sequence[int]) -> bool:
    return any(parse_number(grid.cell(row, place)) for place in places)


def _has_rates(grid: Grid, rows: Sequence[int], place: int) -> bool:
    numbers = (parse_number(grid.cell(row, place)) for row in rows)
    values = (number.likely for number in numbers if number)
    return any(abs(value) < _LONGEST_BARE_TERM for value in values)


def _across(grid: Grid, axis: _Axis, axes: Sequence[_Axis]) -> CurveTable:
    stop = min((a.line for a in axes if a.line > axis.line), default=len(grid.rows))
    body = [row for row in range(axis.line + 1, stop) if _has(grid, row, axis.places)]
    down = _Axis(False, 0, axis.places, True)
    found = _down(grid.turned([axis.line, *body]), down, [down])
    title = grid.caption(axis.line, max(body, default=axis.line) if len(axes) == 1 else None)
    lines = found.grid.rows
    after = range(axis.places[-1] + 1, len(lines))
    header_rows = [*range(axis.places[0]), *(k for k in after if all(map(is_word, lines[k][1:])))]
    return replace(found, header_rows=header_rows, caption=title)
