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
    is_word,
    matching_columns,
    needless,
    note,
    open_grids,
    path_of,
    read_bytes,
    rows_stacked_on,
    spell_rows,
    tidy,
)
from ._content import YEAR_HEADER
from ._file import Candidate, RatesFile
from ._lives import Chooser, Lives, Option, lives_of, sex_named, without_lives
from ._select import is_select, years_since_issue
from ._units import without_units
from ._xtbml import is_xml, read_xtbml

# The likeliest first: lines of metadata may say "Age" above the header itself.
_AGE_NAMES = (
    *("rowcolumn", "age", "agex", "exactage", "attainedage", "ageyears", "ageinyears", "ages"),
    *("x", "alter", "âge", "edad", "età", "leeftijd", "idade"),
)
_Q_NAME = re.compile(
    r"(1|n|5|10)?qx?|qxn|(mortalityrate|deathprobability|probabilityof(death|dying))(qx?)?|"
    r"sterbewahrscheinlichkeit(qx)?"
)
_NOT_Q = re.compile(r"[1n]?(m|mu|μ|l|d|e|p|a|t)x|mu|force.*|central.*|survi.*|lifeexpect.*|deaths")


def find_life_table(source: RatesFile, folder: Path, chooser: Chooser) -> Candidate:
    path = path_of(source, folder)
    data = read_bytes(path, limit=MOST_BYTES, key="file")
    if not is_xml(data):
        found = _choose(_candidates(source, folder, chooser), source, chooser)
        return _with_chosen_rows(found, chooser)
    for key in ("sheet", "where", "age_column", "decimal_mark", "missing"):
        if getattr(source, key):
            problem = f"{path.name} is XTbML, where this has no meaning"
            raise needless(problem, key, getattr(source, key))
    text = decode(data, path.name, source.encoding, key="file")
    return _choose(read_xtbml(text, path.name), source, chooser)


def choose_column(
    found: Candidate, likely: Sequence[int], column: str | None, chooser: Chooser, what: str
) -> int:
    """The column that is named; or else the likely one that is for the wanted lives."""
    places = list(likely) if column is None else _named_columns(found, likely, column)
    if not places:
        raise InputError(f"{found.title} has no figures beside its ages", "Add them", "file")
    options = [Option(found.headers[place], _column_lives(found, place)) for place in places]
    places = [places[index] for index in chooser.pick(options)]
    if len(places) > 1:
        choices = " or ".join(f"column = {show(column_name(found, p))}" for p in places[:8])
        problem = f"{len(places)} columns of {found.title} could be {what}{chooser.whose()}"
        if len(places) > 8:
            choices += " ..."
        raise InputError(problem, f"Set {choices}", "column", column)
    return places[0]


def _named_columns(table: Table, likely: Sequence[int], column: str) -> list[int]:
    """A name may also be that of a group of columns, or a sex."""
    sex = sex_named(column)
    return (
        matching_columns(table.grid, table.header_row, column)
        or [place for place in likely if _name(_group(table, place)) == _name(column)]
        or [place for place in likely if sex and _column_lives(table, place).sex == sex]
        or [table.place(column, "column")]
    )


def _column_lives(table: Table, place: int) -> Lives:
    return lives_of(table.headers[place], _group(table, place))


def lives_in(found: Candidate, place: int, source: RatesFile, chooser: Chooser) -> Lives:
    """Whose rates the file says that a column holds."""
    rows = [*chooser.labels, *map(str, source.where.values())]
    around = (_group(found, place), found.description, found.grid.sheet or "")
    return lives_of(found.headers[place], *rows, *around)


def likely_q(found: Candidate) -> list[int]:
    names = {place: found.headers[place] for place in found.value_places}
    usual = [place for place, name in names.items() if is_usual(name)]
    bare = {place: _name(without_lives(without_units(name))) for place, name in names.items()}
    return usual or [place for place in names if not _NOT_Q.fullmatch(bare[place])]


def find_columns(found: Candidate, column: str | None, chooser: Chooser) -> tuple[int, int]:
    """The places of the ages and of q."""
    others = found.value_places
    likely = likely_q(found)
    places = []
    if likely or column is not None:
        places = [choose_column(found, likely, column, chooser, "q")]
    if not places or places[0] not in others or _NOT_Q.fullmatch(_name(found.headers[places[0]])):
        seen = ", ".join(show(found.headers[place]) for place in (places or others)[:8])
        problem = f"{found.title} gives no q, the chance of dying within a year"
        if seen:
            problem += f", in {seen}"
        remedy = "Name a column of q, adding one to the file if need be"
        raise InputError(problem, remedy, "column", column)
    before = [place for place in found.age_places if place < places[0]]
    pair = max(before, default=found.age_places[0]), places[0]
    if pair[0] != found.age_places[0]:
        _check_not_cut_short(found, found.age_places[0], pair)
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


def _candidates(source: RatesFile, folder: Path, chooser: Chooser) -> list[Candidate]:
    grids = open_grids(source, folder, [source.column, source.age_column])
    sheets = [Option(grid.sheet or "", lives_of(grid.sheet or "")) for grid in grids]
    grids = [grids[index] for index in chooser.pick(sheets, keep_unlabelled=True)]
    if not source.age_column and _age_header(grids)[0] == "#1":
        grids = [_with_corner_named(grid) for grid in grids]
    if source.age_column:
        header, repeated = source.age_column, False
    else:
        header, repeated = _age_header(grids)
    tables = find_tables(grids, source, {"age_column": f"{header} #1" if repeated else header})
    return [
        Candidate.of(
            one,
            age_places=tuple(matching_columns(one.grid, one.header_row, header)),
            facts=_facts(one),
        )
        for one in tables
    ]


def _with_corner_named(grid: Grid) -> Grid:
    """Where years run across, the ages often have no header, and the years would pass for data."""
    for row, cells in enumerate(grid.top_rows):
        years = [place for place, cell in enumerate(cells) if YEAR_HEADER.fullmatch(tidy(cell))]
        if len(years) < 2 or years[0] == 0 or is_figure(cells[years[0] - 1]):
            continue
        below = (one for one in range(row + 1, len(grid.rows)) if not grid.is_blank(one))
        if is_figure(grid.cell(next(below, row), years[0])):
            named = [*cells[: years[0] - 1], "Age", *cells[years[0] :]]
            return replace(grid, rows=[*grid.rows[:row], named, *grid.rows[row + 1 :]])
    return grid


def _with_chosen_rows(found: Candidate, chooser: Chooser) -> Candidate:
    """In a long found, a column says whose each row is."""
    ages = found.text(found.age_places[0])
    if len(set(ages)) == len(ages):
        return found
    for place, header in enumerate(found.headers):
        texts = found.text(place)
        labels = [label for label in dict.fromkeys(texts) if is_word(label)]
        options = [Option(label, lives_of(label)) for label in labels]
        kept = [labels[index] for index in chooser.pick(options)]
        if len(kept) < len(labels):
            chooser.labels += kept
            rows = [index for index, text in enumerate(texts) if text in kept or not is_word(text)]
            kinds = " or ".join(map(show, kept))
            found = found.take(rows).noting(f"Kept the rows where {header} is {kinds}.")
    return found


def _age_header(grids: Sequence[Grid]) -> tuple[str, bool]:
    """The usual name that the ages have, or else the first column; and whether it is repeated."""
    found = []
    for grid in grids:
        for cells in grid.top_rows:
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
    facts = {}
    for row in table.grid.rows[: max(table.header_row, 0)]:
        if len(row) > 1 and tidy(row[0]).endswith(":"):
            name = _name(tidy(row[0]).rpartition("->")[2])
            facts[name] = tidy(row[1])
            facts[f"column{name}"] = tidy(row[2]) if len(row) > 2 else ""
    return facts


def _choose(candidates: Sequence[Candidate], source: RatesFile, chooser: Chooser) -> Candidate:
    count = len(candidates)
    block = source.block
    title = candidates[0].title
    select = [one for one in candidates if is_select(one, candidates)]
    ultimate = [n for n, one in enumerate(candidates, 1) if not is_select(one, candidates)]
    if block is None and len(ultimate) > 1:
        labels = [_label(candidates[n - 1]) for n in ultimate]
        picked = chooser.pick([Option(label, lives_of(label)) for label in labels])
        if len(picked) == 1:
            block = ultimate[picked[0]]
    if count == 1:
        choose_block([candidates[0]], block)
        chosen = candidates[0]
    elif block is None and len(ultimate) == 1:
        chosen = candidates[ultimate[0] - 1]
        note("This is a select-and-ultimate table. Only its ultimate rates were used.")
    elif block is not None and block <= count:
        chosen = candidates[block - 1]
        note(f"This is table {block} of {count} in the file.")
    else:
        choices = "; ".join(
            f"block = {n} for {_tell_apart(one)}" for n, one in enumerate(candidates[:10], 1)
        )
        raise InputError(f"{title} has {count} tables", f"Set {choices}", "block", block)
    if is_select(chosen, candidates):
        problem = f"this table of {title} has select rates, by age at entry and years since"
        raise InputError(problem, "Use an ultimate table, by age alone", "block", block)
    if count == 2 and select and (years := years_since_issue(select[0], chosen)):
        chosen = replace(chosen, years_since_issue=years)
        note(f"The ultimate rates are by age at issue, so {years} was added to each age.")
    return chosen


def _label(found: Candidate) -> str:
    above = [found.grid.cell(row, 0) for row in rows_stacked_on(found.grid, found.header_row)[:1]]
    return found.description or "".join(tidy(cell) for cell in above if not is_figure(cell))


def _tell_apart(found: Candidate) -> str:
    if words := _label(found):
        return f'"{words[:300]}"'
    return spell_rows(found.grid, found.rows)
