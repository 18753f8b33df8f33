"""The finder: it opens a file, and picks the table, and the rows of it, that a study means."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ...models import InputError
from ...models.values import Caution, show, suggest
from ._blocks import (
    Block,
    check_widths,
    describe_error_rows,
    describe_left_out,
    find_block,
    is_summary,
    spell_rows,
)
from ._cells import Cell, parse_number, tidy
from ._dates import parse_date
from ._grid import Grid, read_grids
from ._headers import Header, find_headers, not_found, only_column
from ._remarks import note_hidden_sheets
from ._table import Table
from ._table_file import TableFile, needless, path_of

_MOST_SUBHEADER_ROWS = 12


_Kind = TypeVar("_Kind", bound=Table)


def open_grids(
    source: TableFile, folder: Path, names: Iterable[str | None] = (), sheets: Iterable[str] = ()
) -> list[Grid]:
    """Return the file's grids, without the hidden sheets that are not named, here or in ``source``.

    ``names`` are the words that the study expects in the file, which help to find its encoding.
    """
    texts = (*names, *source.where, *source.where.values())
    expected = [text for text in texts if isinstance(text, str)]
    grids = read_grids(path_of(source, folder), source.sheet, source.encoding, expected)
    named = {tidy(text).casefold() for text in (source.sheet or "", *sheets)}
    hidden = [
        g.sheet or "" for g in grids if g.is_hidden and tidy(g.sheet or "").casefold() not in named
    ]
    if not 0 < len(hidden) < len(grids):
        return grids
    note_hidden_sheets(grids[0].file, hidden)
    return [grid for grid in grids if grid.sheet not in hidden]


def find_table(grids: Sequence[Grid], source: TableFile, columns: Mapping[str, str]) -> Table:
    """Return the one table with these headers, each under the key that an error should name."""
    return choose_block(find_tables(grids, source, columns), source.block)


def find_tables(
    grids: Sequence[Grid], source: TableFile, columns: Mapping[str, str]
) -> list[Table]:
    """Return every table with these headers, from the top. They are all on one sheet."""
    keys = {name: key for key, name in columns.items()}
    keys |= {name: f"where.{name}" for name in source.where}
    return narrow_tables(_tables_of(*_find_sheet(grids, keys)), source)


def narrow_tables(tables: Sequence[_Kind], source: TableFile) -> list[_Kind]:
    """Return the tables with the study's marks, and with only the rows that ``where`` keeps."""
    kept = [with_marks(table, source) for table in tables]
    for name, value in source.where.items():
        kept = _select(kept, name, value)
    if source.decimal_mark and kept[0].grid.sheet is not None:
        cells = (cell for table in kept for row in table.rows for cell in table.grid.rows[row])
        if not any(isinstance(cell, str) and parse_number(cell) for cell in cells):
            problem = f"{kept[0].title} holds its figures as numbers, not as text"
            raise needless(problem, "decimal_mark", source.decimal_mark)
    return kept


def with_marks(table: _Kind, source: TableFile) -> _Kind:
    """Return the table with the study's decimal mark and its marks for missing values."""
    return replace(table, decimal_mark=source.decimal_mark, missing=source.missing or ())


def check_one_sheet(grids: Sequence[Grid], advice: str = "") -> None:
    """Ask which sheet is meant, if the tables that fit are on several."""
    sheets = list(dict.fromkeys(grid.sheet for grid in grids))
    if len(sheets) > 1:
        problem = f"{len(sheets)} sheets of {grids[0].file} have such a table"
        names = " or ".join(map(show, sheets[:10]))
        raise InputError(problem, f"Set sheet to {names}{advice}", "sheet")


def choose_block(tables: Sequence[_Kind], block: int | None, advice: str = "") -> _Kind:
    """Return the table that ``block`` names. It is needed only where there are several."""
    check_one_sheet([table.grid for table in tables], advice)
    title = tables[0].title
    if len(tables) == 1:
        if block is not None:
            raise needless(f"{title} has only one table with these columns", "block", block)
        return tables[0]
    if block is None or not 1 <= block <= len(tables):
        choices = "; ".join(
            f"block = {number} for {_span(table)}" for number, table in enumerate(tables[:10], 1)
        )
        problem = f"{title} has {len(tables)} tables with these columns"
        raise InputError(problem, f"Set {choices}{advice}", "block", block)
    chosen = tables[block - 1]
    others = "; ".join(_span(table) for table in tables[:10] if table is not chosen)
    return chosen.noting(
        f"This is block {block} of {len(tables)} with these columns. Left out: {others}."
    )


def _span(table: Table) -> str:
    return spell_rows(table.grid, table.rows)


def _find_sheet(grids: Sequence[Grid], keys: Mapping[str, str]) -> tuple[Grid, list[Block]]:
    headed = [(grid, found) for grid in grids if (found := find_headers(grid, list(keys)))]
    if not headed:
        raise not_found(grids, keys)
    filled = [(grid, blocks) for grid, found in headed if (blocks := _blocks_of(grid, found))]
    if not filled:
        grid, found = headed[0]
        raise InputError(
            f"there are no values under the header in row {grid.row_numbers[found[0][0]]} of "
            f"{grid.title}",
            "Put each series in a column of its own, with its name at the top",
            "file",
        )
    # A sheet of explanations may name the columns too, with only words beneath.
    with_figures = [
        (grid, blocks) for grid, blocks in filled if blocks[0][0].label_column is not None
    ]
    filled = with_figures or filled
    check_one_sheet([grid for grid, _ in filled])
    grid, candidates = filled[0]
    for block, choices in candidates:
        for name, places in choices.items():
            only_column(grid, block.header.row, name, places, keys[name])
    return grid, [block for block, _ in candidates]


def _blocks_of(
    grid: Grid, found: Sequence[tuple[int, dict[str, list[int]]]]
) -> list[tuple[Block, dict[str, list[int]]]]:
    blocks: list[tuple[Block, dict[str, list[int]]]] = []
    stops = [*(row for row, _ in found[1:]), len(grid.rows)]
    for (row, choices), stop in zip(found, stops, strict=True):
        header = Header(row, {name: places[0] for name, places in choices.items()})
        # A summary under the table may repeat its names, but it has no dates or ages down the side.
        label_column = blocks[0][0].label_column if blocks else None
        block = find_block(grid, header, stop, label_column)
        if block.rows:
            blocks.append((block, choices))
    return [pair for pair in blocks if pair[0].label_column is not None] or blocks


def _tables_of(grid: Grid, blocks: Sequence[Block]) -> list[Table]:
    tables = []
    stops = [*(block.header.row for block in blocks[1:]), len(grid.rows)]
    for block, stop in zip(blocks, stops, strict=True):
        top = block.header.row
        kept = set(block.rows)
        unread = [row for row in range(top + 1, stop) if row not in kept and not grid.is_blank(row)]
        notes, warnings = describe_left_out(grid, unread, block)
        warnings += describe_error_rows(grid, block)
        tables.append(
            Table(
                grid,
                top,
                block.rows,
                block.header.columns,
                subheader_rows=range(top + 1, block.rows[0])[:_MOST_SUBHEADER_ROWS],
                notes=tuple(notes),
                warnings=(*warnings, *check_widths(grid, top, block.rows)),
            )
        )
    return tables


def _select(tables: Sequence[_Kind], name: str, value: str | float) -> list[_Kind]:
    selected = []
    wanted = identity(value)
    for table in tables:
        cells = table.cells(table.place(name, f"where.{name}"))
        matching = {cell for cell in set(cells) if identity(cell) == wanted}
        if indices := [index for index, cell in enumerate(cells) if cell in matching]:
            note = f"Kept the {len(indices)} of {len(table)} rows where {name} is {show(value)}."
            notes = (*table.notes, note)
            warnings = (*table.warnings, *_about_empty_cells(table, name, cells, indices))
            selected.append(replace(table.take(indices), notes=notes, warnings=warnings))
    if not selected:
        known = dict.fromkeys(text for table in tables for text in table.text(name) if text)
        problem = f"no row of {tables[0].title} has this value"
        remedy = suggest(tidy(value), known) if known else "Its column is empty; name another"
        raise InputError(problem, remedy, f"where.{name}", value)
    return selected


def _about_empty_cells(
    table: Table, name: str, cells: Sequence[Cell], kept: Sequence[int]
) -> list[str]:
    """A group's name may stand in its first row only, as a merged cell does once saved as text."""
    if len(kept) > 1 and kept[0] + 1 == kept[1]:
        return []
    for index in kept:
        if index + 1 < len(cells) and cells[index + 1] == "":
            row = table.rows[index + 1]
            if not is_summary(table.grid, row):
                warning = (
                    f"Row {table.grid.row_numbers[row]} of {table.title} was left out, like any "
                    f"other whose {show(name)} is empty. If it belongs to the row above, write "
                    f"{show(cells[index])} in each such row."
                )
                return [Caution("row-left-out", warning)]
    return []


def identity(cell: Cell) -> object:
    """Return what is left of a cell without its case, its spacing and its way with figures."""
    number = parse_number(cell)
    if number:
        return number.likely
    return parse_date(tidy(cell)) or tidy(cell).casefold()
