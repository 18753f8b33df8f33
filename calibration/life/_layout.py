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
    tidy,
)
from ._content import year_in
from ._file import Candidate, RatesFile
from ._lives import Chooser, lives_of, sex_named, without_lives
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
        found = _choose(_candidates(source, folder, chooser), source.block, chooser)
        return _with_chosen_rows(found, chooser)
    for key in ("sheet", "where", "age_column", "decimal_mark", "missing"):
        if getattr(source, key):
            problem = f"{path.name} is XTbML, where this has no meaning"
            raise needless(problem, key, getattr(source, key))
    text = decode(data, path.name, source.encoding, key="file")
    return _choose(read_xtbml(text, path.name), source.block, chooser)


def choose_column(
    found: Candidate, likely: Sequence[int], column: str | None, chooser: Chooser, what: str
) -> int:
    """The column that is named; or else the likely one that is for the wanted lives."""
    places = list(likely) if column is None else _named_columns(found, likely, column)
    if not places:
        raise InputError(f"{found.title} has no figures beside its ages", "Add them", "file")
    places = chooser.pick({place: found.labels(place) for place in places})
    if len(places) > 1:
        choices = " or ".join(f"column = {show(found.key_of(p))}" for p in places[:8])
        problem = f"{len(places)} columns of {found.title} could be {what}{chooser.whose()}"
        raise InputError(problem, f"Set {choices}", "column", column)
    return places[0]


def _named_columns(table: Candidate, likely: Sequence[int], column: str) -> list[int]:
    """A name may also be that of a group of columns, or a sex."""
    sex = sex_named(column)
    return (
        matching_columns(table.grid, table.header_row, column)
        or [place for place in likely if _name(table.group(place)) == _name(column)]
        or [place for place in likely if sex and lives_of(*table.labels(place)).sex == sex]
        or [table.place(column, "column")]
    )


def stated_sex(found: Candidate, place: int, source: RatesFile, chooser: Chooser) -> str | None:
    """Return the sex whose rates the file says that a column holds."""
    rows = [*chooser.labels, *map(str, source.where.values())]
    around = (found.group(place), found.description, found.grid.sheet or "")
    return lives_of(found.headers[place], *rows, *around).sex


def likely_q(found: Candidate) -> list[int]:
    names = {place: found.headers[place] for place in found.value_places}
    usual = [place for place, name in names.items() if is_usual(name)]
    bare = {place: _name(without_lives(without_units(name))) for place, name in names.items()}
    return usual or [place for place in names if not _NOT_Q.fullmatch(bare[place])]


def find_q(found: Candidate, column: str | None, chooser: Chooser) -> int:
    """Return the place of q, refusing a column that is named as something else."""
    places = found.value_places
    if (likely := likely_q(found)) or column is not None:
        place = choose_column(found, likely, column, chooser, "q")
        if place in places and not _NOT_Q.fullmatch(_name(found.headers[place])):
            return place
        places = [place]
    seen = show(found.keys_of(places))
    problem = f"{found.title} gives no q, the chance of dying within a year, in {seen}"
    remedy = "Name a column of q, adding one to the file if need be"
    raise InputError(problem, remedy, "column", column)


def ages_beside(found: Candidate, place: int) -> int:
    """Return the place of a column's own ages, which must not outrun those that gave the rows."""
    grid, leftmost = found.grid, found.age_places[0]
    own = max((ages for ages in found.age_places if ages < place), default=leftmost)
    for row in (found.rows[0] - 1, found.rows[-1] + 1):
        outside = 0 <= row < len(grid.rows) and not is_figure(grid.cell(row, leftmost))
        if outside and is_figure(grid.cell(row, own)) and is_figure(grid.cell(row, place)):
            problem = f"row {grid.row_numbers[row]} of {grid.title} outruns the first ages"
            raise InputError(problem, "Copy it to a file or sheet of its own", "file")
    return own


def is_usual(header: str) -> bool:
    return _Q_NAME.fullmatch(_name(header)) is not None


def _name(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", without_units(tidy(cell)).casefold())


def _candidates(source: RatesFile, folder: Path, chooser: Chooser) -> list[Candidate]:
    grids = open_grids(source, folder, [source.column, source.age_column])
    sheets = {index: [grid.sheet or ""] for index, grid in enumerate(grids)}
    grids = [grids[index] for index in chooser.pick(sheets, keep_unsaid=True)]
    if not source.age_column and _age_header(grids)[0] == "#1":
        grids = [_with_corner_named(grid) for grid in grids]
    header, repeated = (source.age_column, False) if source.age_column else _age_header(grids)
    tables = find_tables(grids, source, {"age_column": f"{header} #1" if repeated else header})
    return [_as_candidate(table, header) for table in tables]


def _with_corner_named(grid: Grid) -> Grid:
    """Where years run across, the ages often have no header, and the years would pass for data."""
    for row, cells in enumerate(grid.top_rows):
        years = [place for place, cell in enumerate(cells) if year_in(tidy(cell))]
        if len(years) < 2 or years[0] == 0 or is_figure(cells[years[0] - 1]):
            continue
        below = (one for one in range(row + 1, len(grid.rows)) if not grid.is_blank(one))
        if is_figure(grid.cell(next(below, row), years[0])):
            named = [*cells[: years[0] - 1], "Age", *cells[years[0] :]]
            return replace(grid, rows=[*grid.rows[:row], named, *grid.rows[row + 1 :]])
    return grid


def _with_chosen_rows(found: Candidate, chooser: Chooser) -> Candidate:
    """In a long table, a column says whose each row is."""
    ages = found.text(found.age_places[0])
    if len(set(ages)) == len(ages):
        return found
    for place, header in enumerate(found.headers):
        texts = found.text(place)
        labels = [label for label in dict.fromkeys(texts) if is_word(label)]
        kept = chooser.pick({label: [label] for label in labels})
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


def _as_candidate(table: Table, age_header: str) -> Candidate:
    """Take the facts from lines of "Name:,value" above the header. The nearest of each counts."""
    facts = {}
    for row in table.grid.rows[: max(table.header_row, 0)]:
        if len(row) > 1 and tidy(row[0]).endswith(":"):
            name = _name(tidy(row[0]).rpartition("->")[2])
            facts[name] = tidy(row[1])
            facts[f"column{name}"] = tidy(row[2]) if len(row) > 2 else ""
    places = matching_columns(table.grid, table.header_row, age_header)
    return Candidate.of(table, age_places=tuple(places), facts=facts)


def _choose(candidates: Sequence[Candidate], block: int | None, chooser: Chooser) -> Candidate:
    """Return the table that ``block`` names, or else the ultimate one for the wanted lives."""
    labels = {number: _label(one) for number, one in enumerate(candidates, 1)}
    select = [number for number in labels if is_select(candidates[number - 1], candidates)]
    if block is None and len(candidates) > 1:
        ultimate = chooser.pick({n: [label] for n, label in labels.items() if n not in select})
        block = ultimate[0] if len(ultimate) == 1 else None
    told = [f'. Block {number} is "{text[:300]}"' for number, text in labels.items() if text]
    chosen = choose_block(candidates, block, "".join(told[:10]))
    if (block or 1) in select:
        problem = f"this table of {chosen.title} has select rates, by age at entry and years since"
        raise InputError(problem, "Use an ultimate table, by age alone", "block", block)
    if select:
        note("This is a select-and-ultimate table. Only its ultimate rates were used.")
        if len(labels) == 2 and (years := years_since_issue(candidates[select[0] - 1], chosen)):
            note(f"The ultimate rates are by age at issue, so {years} was added to each age.")
            return replace(chosen, years_since_issue=years)
    return chosen


def _label(found: Candidate) -> str:
    above = found.group(0)
    return found.description or ("" if is_figure(above) else above)
