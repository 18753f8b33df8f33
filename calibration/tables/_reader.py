"""The general table reader: from a file and the wanted column names to a `Table`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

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
from ._cells import Cell, DecimalMark, parse_number, tidy
from ._dates import parse_date
from ._grid import Grid, read_grids
from ._headers import Header, find_headers, not_found, only_column
from ._table import Table

_MOST_SUBHEADER_ROWS = 12


class ReadingOptions(TypedDict, total=False):
    """Each is also the key that an error names when it is the remedy."""

    sheet: str | None
    where: Mapping[str, str | float] | None
    encoding: str | None
    decimal_mark: DecimalMark | None
    missing: Sequence[str | float] | None


def read_table(
    path: Path,
    *,
    columns: Sequence[str] | Mapping[str, str],
    block: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Table:
    """The one table in a CSV, TSV, aligned text or workbook file that has all the ``columns``.

    ``columns`` are headers; or a mapping from the key that errors should name to each header.
    Where the file has several such tables, ``block`` chooses one, counting from 1.
    """
    return choose_block(read_tables(path, columns=columns, **options), block)


def read_tables(
    path: Path, *, columns: Sequence[str] | Mapping[str, str], **options: Unpack[ReadingOptions]
) -> list[Table]:
    """Every table that has all the ``columns``, from the top. They are all on one sheet."""
    values = (options.get("where") or {}).values()
    expected = [*_keys(columns, options), *(value for value in values if isinstance(value, str))]
    grids = read_grids(path, options.get("sheet"), options.get("encoding"), expected)
    return find_tables(grids, columns=columns, **options)


def _keys(columns: Sequence[str] | Mapping[str, str], options: ReadingOptions) -> dict[str, str]:
    """For each header, the key that an error about it names."""
    keys = {name: f"where.{name}" for name in options.get("where") or {}}
    if isinstance(columns, Mapping):
        return {name: key for key, name in columns.items()} | keys
    return dict.fromkeys(columns, "columns") | keys


def find_tables(
    grids: Sequence[Grid],
    *,
    columns: Sequence[str] | Mapping[str, str],
    **options: Unpack[ReadingOptions],
) -> list[Table]:
    """`read_tables`, for a file that is already open."""
    where = options.get("where") or {}
    keys = _keys(columns, options)
    grid, blocks = _find_sheet(grids, keys)
    tables = [
        replace(
            table, decimal_mark=options.get("decimal_mark"), missing=options.get("missing") or ()
        )
        for table in _tables_of(grid, blocks)
    ]
    return narrow_tables(tables, where)


def narrow_tables(tables: list[Table], where: Mapping[str, str | float]) -> list[Table]:
    """The tables with only the rows that ``where`` keeps."""
    for name, value in where.items():
        tables = _select(tables, name, value)
    _check_decimal_mark_applies(tables)
    return tables


def choose_block(tables: Sequence[Table], block: int | None) -> Table:
    """The table that ``block`` names; it is needed only where there are several."""
    title = tables[0].title
    if len(tables) == 1:
        if block is not None:
            problem = f"{title} has only one table with these columns"
            raise InputError(problem, "Remove this key", "block", block)
        return tables[0]
    if block is None or not 1 <= block <= len(tables):
        choices = "; ".join(
            f"block = {number} for {_span(table)}" for number, table in enumerate(tables[:10], 1)
        )
        problem = f"{title} has {len(tables)} tables with these columns"
        raise InputError(problem, f"Set {choices}", "block", block)
    chosen = tables[block - 1]
    others = "; ".join(_span(table) for table in tables[:10] if table is not chosen)
    note = f"This is block {block} of {len(tables)} with these columns. Left out: {others}."
    return replace(chosen, notes=(*chosen.notes, note))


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
    if len(filled) > 1:
        names = " or ".join(show(grid.sheet) for grid, _ in filled[:10])
        problem = f"{len(filled)} sheets of {grids[0].file} have these columns"
        raise InputError(problem, f"Set sheet to {names}", "sheet")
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
                warnings=(*warnings, *check_widths(grid, block)),
            )
        )
    return tables


def _select(tables: Sequence[Table], name: str, value: str | float) -> list[Table]:
    selected = []
    wanted = _identity(value)
    for table in tables:
        cells = table.cells(name)
        matching = {cell for cell in set(cells) if _identity(cell) == wanted}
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


def _identity(cell: Cell) -> object:
    """What is left of a cell when case, spacing and the spelling of a figure are set aside."""
    number = parse_number(cell)
    if number:
        return number.with_comma if number.with_point is None else number.with_point
    return parse_date(tidy(cell)) or tidy(cell).casefold()


def _check_decimal_mark_applies(tables: Sequence[Table]) -> None:
    mark = tables[0].decimal_mark
    if mark is None or tables[0].grid.sheet is None:
        return
    cells = (cell for table in tables for name in table.places for cell in table.cells(name))
    if not any(isinstance(cell, str) and parse_number(cell) for cell in cells):
        problem = f"{tables[0].title} holds these columns as numbers, not as text"
        raise InputError(problem, "Remove this key", "decimal_mark", mark)
