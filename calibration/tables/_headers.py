"""Finding the header rows of a grid from the names that are wanted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...models import InputError
from ...models.values import show, suggest
from ._cells import Cell, is_figure, is_word, tidy
from ._grid import Grid

_NUMBERED = re.compile(r"(.*?) ?#([1-9]\d{0,5})")
_IGNORED = re.compile(r"\(in percent\)|\(percent\)|\bin %|[\s_/*%#'\"’]|\(\s*(?:in )?%\s*\)|\[%\]")
_LETTER = re.compile(r"[^\W\d]")
_MOST_STACKED = 2
_ROWS_TO_SUGGEST_FROM = 60


@dataclass(frozen=True)
class Header:
    """A header row (-1 if the table has none), and the column of each wanted name."""

    row: int
    columns: Mapping[str, int]


def find_headers(grid: Grid, names: Sequence[str]) -> list[tuple[int, dict[str, list[int]]]]:
    """Return each row that has all the names, with every column that each name could mean."""
    named = [name for name in names if position_of(name) is None]
    found = []
    rows = _rows_worth_trying(grid, named) if named else _row_above_figures(grid)
    for row in rows:
        columns = {name: matching_columns(grid, row, name) for name in names}
        on_this_row = not named or any(grid.cell(row, c) != "" for n in named for c in columns[n])
        if all(columns.values()) and on_this_row:
            found.append((row, columns))
            if not any(_LETTER.search(name) for name in named):
                break  # Names that are numbers would be found again among the figures.
    return found


def position_of(name: str) -> int | None:
    """Return the column that a name such as "#3" stands for, counted from 0."""
    numbered = _NUMBERED.fullmatch(name.strip())
    if numbered and not numbered[1]:
        return int(numbered[2]) - 1
    return None


def matching_columns(grid: Grid, row: int, name: str) -> list[int]:
    """Return the columns that ``name`` could mean: those of the closest kind of match."""
    if (position := position_of(name)) is not None:
        widest = max(map(len, grid.rows[max(row, 0) : row + 3]), default=0)
        if position < widest:
            return [position]
        return []
    if row < 0:
        return []
    own = [tidy(cell) for cell in grid.rows[row]]
    for spelling in (tidy, _folded, _loose):
        wanted = spelling(name)
        if columns := [i for i, cell in enumerate(own) if cell and spelling(cell) == wanted]:
            return columns
    stacks = enumerate(_stacked_names(grid, row))
    if columns := [i for i, stacked in stacks if _loose(name) in stacked]:
        return columns
    if numbered := _NUMBERED.fullmatch(name.strip()):
        return matching_columns(grid, row, numbered[1])[int(numbered[2]) - 1 :][:1]
    return []


def only_column(grid: Grid, row: int, name: str, columns: Sequence[int], key: str) -> int:
    """Return the one column that a name means, or an error that says how to choose."""
    if len(columns) > 1:
        places = " and ".join(str(column + 1) for column in columns[:6])
        raise InputError(
            f"columns {places} of {grid.title} have this name, in row {grid.row_numbers[row]}",
            f"Write {show(name + ' #1')} for the first of them, {show(name + ' #2')} for the next",
            key,
            name,
        )
    column = columns[0]
    if position_of(name) is None and row + 1 < len(grid.rows):
        parts = [grid.cell(row + 1, column), grid.cell(row + 1, column + 1)]
        spans = grid.cell(row, column) != "" and grid.cell(row, column + 1) == ""
        if spans and all(map(is_word, parts)) and not any(map(is_figure, grid.rows[row + 1])):
            options = " or ".join(show(f"{name} / {tidy(part)}") for part in parts)
            problem = f"in {grid.title} this name stands over several columns"
            raise InputError(problem, f"Name one of them, as in {options}", key, name)
    return column


def not_found(grids: Sequence[Grid], keys: Mapping[str, str]) -> InputError:
    """Return the error for names that no row has in full. ``keys`` gives the key of each name."""
    best: tuple[tuple[int, int], Grid, int, list[str]] | None = None
    for grid in grids:
        for row, cells in enumerate(grid.rows[:_ROWS_TO_SUGGEST_FROM]):
            if words := sum(map(is_word, cells)):
                absent = [name for name in keys if not matching_columns(grid, row, name)]
                below = grid.rows[row + 1] if row + 1 < len(grid.rows) else ()
                rank = (-len(absent), min(words, 2 * sum(map(is_figure, below)) + 1))
                if absent and (best is None or rank > best[0]):
                    best = rank, grid, row, absent
    if best is None:
        name = next(iter(keys))
        remedy = 'Add a header row, or name columns by their place, as in "#2"'
        file = grids[0].file if grids else "the file"
        return InputError(f"{file} has no such column", remedy, keys[name], name)
    _, grid, row, (name, *_) = best
    remedy = suggest(name, (tidy(cell) for cell in grid.rows[row] if cell != ""))
    if grid.sheet is None and not name.isascii() and not remedy.endswith("?"):
        remedy += '. If those look garbled, set encoding, as in encoding = "cp1250"'
    problem = f"{grid.title} has no such column in row {grid.row_numbers[row]}, its likely header"
    return InputError(problem, remedy, keys[name], name)


def _folded(cell: Cell) -> str:
    return tidy(cell).casefold()


def _loose(cell: Cell) -> str:
    return _IGNORED.sub("", _folded(cell))


def _rows_worth_trying(grid: Grid, names: Sequence[str]) -> Iterator[int]:
    """Sieve a long file for the rows in which some cell ends a wanted name."""
    bare = [numbered[1] for name in names if (numbered := _NUMBERED.fullmatch(name.strip()))]
    wanted = [_loose(name) for name in (*names, *bare)]
    cells = {cell for row in grid.rows for cell in row if cell != ""}
    if all(_LETTER.search(name) for name in wanted):
        cells = {cell for cell in cells if isinstance(cell, str) and _LETTER.search(cell)}
    endings = {name[start:] for name in wanted for start in range(max(len(name), 1))}
    hits = {cell for cell in cells if _loose(cell) in endings}
    return (row for row, cells in enumerate(grid.rows) if not hits.isdisjoint(cells))


def _row_above_figures(grid: Grid) -> Iterator[int]:
    for row, cells in enumerate(grid.rows):
        begins_with_figure = bool(cells) and is_figure(cells[0])
        if sum(map(is_figure, cells)) + begins_with_figure > sum(map(is_word, cells)):
            yield next((above for above in range(row - 1, -1, -1) if not grid.is_blank(above)), -1)
            return


def rows_stacked_on(grid: Grid, row: int) -> list[int]:
    """Return the rows just above a header that may be part of it, nearest first."""
    rows = []
    for above in range(row - 1, max(row - 1 - _MOST_STACKED, -1), -1):
        if grid.is_blank(above):
            break
        rows.append(above)
    return rows


def _stacked_names(grid: Grid, row: int) -> list[set[str]]:
    """Join each column's name to those above it. A group's name carries rightwards."""
    width = len(grid.rows[row])
    joined = [_loose(cell) for cell in grid.rows[row]]
    names: list[set[str]] = [set() for _ in range(width)]
    for above in rows_stacked_on(grid, row):
        group = ""
        for column in range(width):
            own = _loose(grid.cell(above, column))
            group = own or group
            joined[column] = (group if joined[column] else own) + joined[column]
            names[column].add(joined[column])
    return [stacked - {""} for stacked in names]
