"""Which table of a file is the life table, and which of its columns hold the ages and q."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ...models import InputError
from ...models.values import show
from ..tables import (
    MOST_BYTES,
    Cell,
    Grid,
    Table,
    choose_block,
    decode,
    find_tables,
    is_figure,
    matching_columns,
    read_bytes,
    read_grids,
    rows_stacked_on,
    spell_rows,
    tidy,
)
from ._file import Candidate, LifeTableFile
from ._units import without_units
from ._xtbml import is_xml, read_xtbml

# The likeliest first: lines of metadata may say "Age" above the header itself.
_AGE_NAMES = (
    *("rowcolumn", "age", "agex", "exactage", "attainedage", "ageyears", "ageinyears", "ages"),
    *("x", "alter", "âge", "edad", "età", "leeftijd", "idade"),
)
_Q_NAME = re.compile(
    r"[1n]?qx?|(mortalityrate|deathprobability|probabilityof(death|dying))(qx?)?|"
    r"sterbewahrscheinlichkeit(qx)?"
)
_NOT_Q = re.compile(r"[1n]?(m|mu|μ|l|d|e|p|a|t)x|mu|force.*|central.*|survi.*|lifeexpect.*|deaths")
_ROWS_SEARCHED = 200


def find_life_table(source: LifeTableFile, folder: Path) -> Candidate:
    path = source._path(folder)
    data = read_bytes(path, limit=MOST_BYTES, key="file")
    if not is_xml(data):
        return _choose(_candidates(source, path), source)
    for key in ("sheet", "where", "age_column", "decimal_mark", "missing"):
        if getattr(source, key):
            problem = f"{path.name} is XTbML, where this has no meaning"
            raise InputError(problem, "Remove this key", key, getattr(source, key))
    text = decode(data, path.name, source.encoding, key="file")
    return _choose(read_xtbml(text, path.name), source)


def find_columns(found: Candidate, column: str | None) -> tuple[int, int]:
    """The places of the ages and of q."""
    table = found.table
    others = _value_places(found)
    usual = [place for place in others if _Q_NAME.fullmatch(_name(table.headers[place]))]
    if column is None:
        places = usual or [p for p in others if not _NOT_Q.fullmatch(_name(table.headers[p]))]
    else:
        grouped = [place for place in usual if _name(_group(table, place)) == _name(column)]
        named = matching_columns(table.grid, table.header_row, column)
        places = named or grouped or [table.place(column, "column")]
    if len(places) > 1:
        choices = " or ".join(f"column = {show(column_name(table, p))}" for p in places[:8])
        problem = f"{len(places)} columns of {table.title} could be q"
        if len(places) > 8:
            choices += " ..."
        raise InputError(problem, f"Set {choices}", "column", column)
    if not places or places[0] not in others or _NOT_Q.fullmatch(_name(table.headers[places[0]])):
        seen = ", ".join(show(table.headers[place]) for place in (places or others)[:8])
        problem = f"{table.title} gives no q, the chance of dying within a year"
        if seen:
            problem += f", in {seen}"
        remedy = "Name a column of q, adding one to the file if need be"
        raise InputError(problem, remedy, "column", column)
    before = [place for place in found.age_places if place < places[0]]
    pair = max(before, default=found.age_places[0]), places[0]
    if pair[0] != found.age_places[0]:
        _check_not_cut_short(table, found.age_places[0], pair)
    return pair


def _check_not_cut_short(table: Table, leftmost: int, pair: tuple[int, int]) -> None:
    """The rows were found from the leftmost ages, which a table beside them may outrun."""
    grid = table.grid
    for row in (table.rows[0] - 1, table.rows[-1] + 1):
        outside = 0 <= row < len(grid.rows) and not is_figure(grid.cell(row, leftmost))
        if outside and all(is_figure(grid.cell(row, place)) for place in pair):
            problem = f"row {grid.row_numbers[row]} of {grid.title} outruns the first ages"
            raise InputError(problem, "Copy it to a file or sheet of its own", "file")


def is_usual(header: str) -> bool:
    return _Q_NAME.fullmatch(_name(header)) is not None


def column_name(table: Table, place: int) -> str:
    """A name that picks this column alone."""
    header = table.headers[place]
    for name in (header, f"{_group(table, place)} / {header}"):
        if matching_columns(table.grid, table.header_row, name) == [place]:
            return name
    return f"#{place + 1}"


def _name(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", without_units(tidy(cell)).casefold())


def _group(table: Table, place: int) -> str:
    """The name over a group of columns, such as "Males"."""
    rows = rows_stacked_on(table.grid, table.header_row)[:1]
    cells = (tidy(table.grid.cell(row, left)) for row in rows for left in range(place, -1, -1))
    return next(filter(None, cells), "")


def _value_places(found: Candidate) -> list[int]:
    table = found.table
    taken = {*found.age_places, *table.places.values()}
    places = [place for place in range(len(table.headers)) if place not in taken]
    return [place for place in places if any(map(is_figure, table.cells(place)))]


def _candidates(source: LifeTableFile, path: Path) -> list[Candidate]:
    names = [source.column, source.age_column, *source.where, *source.where.values()]
    expected = [name for name in names if isinstance(name, str)]
    grids = read_grids(path, source.sheet, source.encoding, expected)
    if source.age_column:
        header, repeated = source.age_column, False
    else:
        header, repeated = _age_header(grids)
    tables = find_tables(
        grids,
        columns={"age_column": f"{header} #1" if repeated else header},
        where=source.where,
        decimal_mark=source.decimal_mark,
        missing=source.missing,
    )
    return [
        Candidate(one, tuple(matching_columns(one.grid, one.header_row, header)), _facts(one))
        for one in tables
    ]


def _age_header(grids: Sequence[Grid]) -> tuple[str, bool]:
    """The usual name that the ages have, or else the first column; and whether it is repeated."""
    found = []
    for grid in grids:
        for cells in grid.rows[:_ROWS_SEARCHED]:
            names = [_name(cell) for cell in cells]
            if sum(map(bool, names)) < 2:
                continue
            lacks_q = not any(map(_Q_NAME.fullmatch, names))
            for name in set(names).intersection(_AGE_NAMES):
                header = tidy(cells[names.index(name)])
                found.append((lacks_q, _AGE_NAMES.index(name), names.count(name) == 1, header))
    *_, single, header = min(found, default=(True, 0, True, "#1"))
    return header, not single


def _facts(table: Table) -> dict[str, str]:
    """Lines of "Name:,value" above the header. The nearest of each name counts."""
    rows = (row for row in table.grid.rows[: max(table.header_row, 0)] if len(row) > 1)
    return {
        _name(tidy(row[0]).rpartition("->")[2]): tidy(row[1])
        for row in rows
        if tidy(row[0]).endswith(":")
    }


def _is_select(found: Candidate) -> bool:
    """Whether the columns are the years since selection."""
    headers = [found.table.headers[place] for place in _value_places(found)]
    counts = ([str(start + n) for n in range(len(headers))] for start in (0, 1))
    return len(headers) > 1 and headers in counts


def _choose(candidates: Sequence[Candidate], source: LifeTableFile) -> Candidate:
    count = len(candidates)
    block = source.block
    title = candidates[0].table.title
    ultimate = [n for n, one in enumerate(candidates, 1) if not _is_select(one)]
    notes = []
    if count == 1:
        choose_block([candidates[0].table], block)
        chosen = candidates[0]
    elif block is None and len(ultimate) == 1:
        chosen = candidates[ultimate[0] - 1]
        notes.append("This is a select-and-ultimate table. Only its ultimate rates were used.")
    elif block is not None and block <= count:
        chosen = candidates[block - 1]
        notes.append(f"This is table {block} of {count} in the file.")
    else:
        choices = "; ".join(
            f"block = {n} for {_tell_apart(one)}" for n, one in enumerate(candidates[:10], 1)
        )
        raise InputError(f"{title} has {count} tables", f"Set {choices}", "block", block)
    if _is_select(chosen):
        problem = f"this table of {title} has select rates, by age at entry and years since"
        raise InputError(problem, "Use an ultimate table, by age alone", "block", block)
    return replace(chosen, table=replace(chosen.table, notes=(*chosen.table.notes, *notes)))


def _tell_apart(found: Candidate) -> str:
    table = found.table
    above = [table.grid.cell(row, 0) for row in rows_stacked_on(table.grid, table.header_row)[:1]]
    words = found.description or "".join(tidy(cell) for cell in above if not is_figure(cell))
    if words:
        return f'"{words[:300]}"'
    return spell_rows(table.grid, table.rows)
