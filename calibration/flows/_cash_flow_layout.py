"""Finding a table of cash flows, whose columns may be called almost anything."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...models import InputError
from ...models.values import show
from ..tables import (
    Grid,
    TableFile,
    as_in_file,
    bare_name,
    is_figure,
    is_word,
    open_grids,
    parse_number,
    says_total,
    tidy,
)
from ._cash_flow_columns import is_benefit
from ._periods import names_periods, read_periods
from ._yearly_table import Figure, YearlyTable, find_yearly_table

_COLUMNS_SEARCHED = 60
_SEVERAL_YEARS = re.compile(
    r"\d ?\+|[>≥]|\b(?:thereafter|later|beyond|onwards?|after|over|remaining|tail)\b", re.IGNORECASE
)
_SPAN = re.compile(r"\D*(\d{1,4}) ?(?:[-–—]|to|through) ?(\d{1,4})\W*", re.IGNORECASE)


class _Series(NamedTuple):
    """A name with figures under it or beside it. The greatest is the likeliest."""

    is_wanted: bool
    length: int
    is_across: bool
    name: str


def find_cash_flows(
    source: TableFile, folder: Path, headers: Sequence[str], year_header: str | None
) -> YearlyTable:
    """Return the table, with the places of any ``headers`` as those of ``benefits``."""
    grids = open_grids(source, folder, headers)
    found = [series for grid in grids for series in _series_of(grid, headers)]
    best = max(found, key=lambda series: series[:2], default=None)
    if best is None:
        best = _Series(False, 0, False, headers[0] if headers else _place_without_header(grids[0]))
    figure = Figure("benefits", headers=headers or [best.name])
    table = find_yearly_table(grids, source, [figure], year_header, best.is_across)
    with as_in_file(table.grid):
        _refuse_grouped_years(table)
        _refuse_lost_years(table)
    return table


def _place_without_header(grid: Grid) -> str:
    """With no headers, a file may have only amounts, or years and amounts."""
    rows = [row for row in grid.top_rows if any(map(is_figure, row))]
    width = max((sum(cell != "" for cell in row) for row in rows), default=0)
    if width not in (1, 2) or not any(parse_number(row[width - 1]) for row in rows):
        problem = f"no amounts with a header were found in {grid.file}"
        remedy = 'Give the years and the amounts, down or across, headed "Year" and "Benefits"'
        raise InputError(problem, remedy, "file")
    return f"#{width}"


def _series_of(grid: Grid, headers: Sequence[str]) -> Iterator[_Series]:
    given = {bare_name(header) for header in headers}
    rows = [row for row in grid.top_rows if any(cell != "" for cell in row)]
    counts = [sum(is_figure(cell) and not _is_unit(cell) for cell in row) for row in rows]
    is_data = [count or _is_period(tidy(row[0])) for count, row in zip(counts, rows, strict=True)]
    for at, row in enumerate(rows):
        below = next((k for k in range(at + 1, len(rows)) if not _only_units(rows[k])), None)
        for place, cell in enumerate(row[:_COLUMNS_SEARCHED]):
            name = tidy(cell)
            if (
                not is_word(cell)
                or names_periods(name)
                or _is_period(tidy(row[0]))
                or _is_period(name)
            ):
                continue
            is_wanted = bare_name(name) in given if headers else is_benefit(name)
            if counts[at] >= 2 and (length := sum(map(is_figure, row[place:]))) >= 2:
                yield _Series(is_wanted, length, True, name)
            elif below is not None and is_data[below] and not _is_title(row, rows[below]):
                column = (other[place] for other in rows[below:] if place < len(other))
                if length := sum(map(is_figure, column)):
                    yield _Series(is_wanted, length, False, name)


def _is_period(name: str) -> bool:
    return re.fullmatch(r"(?i)(?:year|yr|fye?|y|month|m|q|t) ?\d+", name) is not None


def _is_unit(cell: str | float) -> bool:
    return isinstance(cell, str) and not re.search("[1-9]", cell) and "000" in cell


def _only_units(row: Sequence[str | float]) -> bool:
    return all(_is_unit(cell) or not (is_figure(cell) or bare_name(tidy(cell))) for cell in row)


def _is_title(row: Sequence[str | float], below: Sequence[str | float]) -> bool:
    """One line of words, in the first column of a wider table."""
    is_alone = row[0] != "" and all(cell == "" for cell in row[1:])
    return is_alone and sum(cell != "" for cell in below) > 1


def _refuse_grouped_years(found: YearlyTable) -> None:
    """Accounts lump the later years together. Left out or read as one year, they would mislead."""
    grid = found.grid
    place = found.period_places[0] if found.period_places else 0
    later = (row for row in range(max(found.rows) + 1, len(grid.rows)) if not grid.is_blank(row))
    for row in (*found.rows, next(later, found.rows[0])):
        label = tidy(grid.cell(row, place))
        has_amount = any(is_figure(grid.cell(row, k)) for k in found.figures["benefits"])
        if not has_amount or place in found.figures["benefits"] or says_total(label):
            continue
        where = f"row {grid.row_numbers[row]} of {found.title}"
        if found.step == 12 and _is_several_years(label):
            problem = f"{where} lumps several years together, as {show(label)}"
            raise InputError(problem, "Give each of those years a row of its own", "file")


def _refuse_lost_years(found: YearlyTable) -> None:
    """A first or last year with no amount looks like a note, and losing it would shift the rest."""
    grid = found.grid
    if found.periods is None:
        return
    first, last = min(found.rows), max(found.rows)
    for row, beside in ((first - 1, first), (last + 1, last)):
        if not found.header_row < row < len(grid.rows):
            continue
        labels = [tidy(grid.cell(one, found.period_places[0])) for one in (row, beside)]
        both = read_periods(labels) if all(labels) else None
        is_next = both is not None and abs(both.months[1] - both.months[0]) == found.step
        if is_next and not all(is_figure(grid.cell(row, k)) for k in found.figures["benefits"]):
            problem = (
                f"the cash flow of {show(labels[0])} in row {grid.row_numbers[row]} of "
                f"{found.title} is not a number"
            )
            raise InputError(problem, "Fill it in, with 0 if nothing is paid", "file")


def _is_several_years(label: str) -> bool:
    if span := _SPAN.fullmatch(label):
        first, last = span.groups()
        return len(first) <= len(last) and int(last) - int(first) > 1
    return _SEVERAL_YEARS.search(label) is not None
