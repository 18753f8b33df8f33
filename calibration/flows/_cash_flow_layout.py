"""Finding a table of cash flows, whose columns may be called almost anything."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...models import InputError
from ..tables import Grid, TableFile, bare_name, is_figure, is_word, open_grids, parse_number, tidy
from ._cash_flow_columns import is_benefit
from ._periods import names_periods
from ._yearly_table import Figure, YearlyTable, find_yearly_table, is_unit

_COLUMNS_SEARCHED = 60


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
    return find_yearly_table(grids, source, [figure], year_header, best.is_across)


def _place_without_header(grid: Grid) -> str:
    """With no headers, a file may have only amounts, or years and amounts."""
    rows = [row for row in grid.top_rows if any(map(is_figure, row))]
    width = max((sum(cell != "" for cell in row) for row in rows), default=0)
    amounts = (cell for row in rows for cell in row[width - 1 : width])
    if width not in (1, 2) or not any(map(parse_number, amounts)):
        problem = f"no amounts with a header were found in {grid.file}"
        remedy = 'Give the years and the amounts, down or across, headed "Year" and "Benefits"'
        raise InputError(problem, remedy, "file")
    return f"#{width}"


def _series_of(grid: Grid, headers: Sequence[str]) -> Iterator[_Series]:
    given = {bare_name(header) for header in headers}
    rows = [row for row in grid.top_rows if any(cell != "" for cell in row)]
    counts = [sum(is_figure(cell) and not is_unit(cell) for cell in row) for row in rows]
    is_data = [count or _is_period(tidy(row[0])) for count, row in zip(counts, rows, strict=True)]
    for at, row in enumerate(rows):
        if _is_period(tidy(row[0])):
            continue
        below = next((k for k in range(at + 1, len(rows)) if not _only_units(rows[k])), None)
        for place, cell in enumerate(row[:_COLUMNS_SEARCHED]):
            name = tidy(cell)
            if not is_word(cell) or names_periods(name) or _is_period(name):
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


def _only_units(row: Sequence[str | float]) -> bool:
    return all(is_unit(cell) or not (is_figure(cell) or bare_name(tidy(cell))) for cell in row)


def _is_title(row: Sequence[str | float], below: Sequence[str | float]) -> bool:
    """One line of words, in the first column of a wider table."""
    is_alone = row[0] != "" and all(cell == "" for cell in row[1:])
    return is_alone and sum(cell != "" for cell in below) > 1
