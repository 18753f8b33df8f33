"""Grids of head count and of salary, by age and service."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np

from ...models import InputError
from ...models.values import placed_under, show
from ..tables import (
    Cell,
    adds_up,
    half_a_digit,
    is_error,
    is_figure,
    is_missing,
    is_word,
    needless,
    note,
    parse_number,
    read_label,
    spell_amount,
    tidy,
    vocabulary,
    warn,
)
from ._bands import (
    OLDEST_AGE,
    Band,
    close_bands,
    labels_of,
    not_a_band,
    possible_starts,
    spell_band,
)
from ._columns import roles_of, words_of
from ._doubts import doubt_means
from ._finding import Found, find_members
from ._part import Part, make_part
from ._source import GridFile, MemberGrids
from ._units import MONEY, Labels, Unit, note_unit, read_unit

_SUMMARY = re.compile(rf"\b(?:{vocabulary.SUM}|{vocabulary.MEAN}|all|overall)\b", re.IGNORECASE)
_OF_OTHER_THINGS = {
    "count": re.compile(r"pay|salar|earn|comp|percent|%|\$|average|avg|mean", re.IGNORECASE),
    "salary": re.compile(
        r"(average|avg|mean)\W+(age|service)|percent|%|count|number|members", re.IGNORECASE
    ),
}
_CORNER = frozenset({"age", "ages", "service", "years", "of", "by", "and", "attained", "current"})
Place = tuple[Band, Band]


@dataclass(frozen=True)
class _Grid:
    found: Found
    unit: Unit
    cells: dict[Place, float]
    """The cells that are filled are kept as they are written."""
    margins: dict[str, tuple[float, list[Place]]]
    """Each total has its name, its figure and the filled cells that it covers."""


def read_grids(source: MemberGrids, folder: Path) -> Part:
    counts, pay = (_read_grid(source, key, folder) for key in ("headcount", "salary"))
    if unmatched := counts.cells.keys() ^ pay.cells.keys():
        cell = min(unmatched)
        has, lacks = (pay, counts) if cell in pay.cells else (counts, pay)
        problem = f"{has.found.title} has a figure at {_name(cell)}, but {lacks.found.title}"
        raise InputError(f"{problem} has none", "Fill the same cells in both grids", "salary")
    places = sorted(counts.cells)
    if pay.cells == counts.cells:
        remedy = "Give the grid of salaries, by its file, sheet or block"
        raise InputError(
            f"{pay.found.title} has the same figures as the head count", remedy, "salary"
        )
    heads = np.array([counts.cells[place] for place in places]) * counts.unit.factor
    salaries = np.array([pay.cells[place] for place in places]) * pay.unit.factor
    if pay.unit.is_total:
        salaries = salaries / heads
    _compare_margins(counts, None)

    ages, services = np.array(places, dtype=float).transpose(1, 0, 2)
    rows = {"age": ages, "service": services, "count": heads, "amount": salaries}
    rows["name"] = np.array([_name(place) for place in places])
    for name, value in (("status", "active"), ("sex", source.sex or ""), ("is_banded", True)):
        rows[name] = np.full(len(heads), value)
    part = make_part(counts.found, rows, source.spread_bands, "headcount.file")
    _compare_margins(pay, dict(zip(places, heads.tolist(), strict=True)))
    if not pay.unit.is_confirmed:
        doubt_means(pay.found, heads, salaries, pay.unit.is_total, "salary.units")
    return part


def _name(place: Place) -> str:
    return f"age {spell_band(place[0])} with service of {spell_band(place[1])}".replace(" to ", "-")


def _place_of_ages(cells: Sequence[Cell]) -> int | None:
    for place, cell in enumerate(cells):
        words = words_of(cell)
        if "age" in roles_of(cell) or (words & {"age", "ages"} and words <= _CORNER):
            return None if read_label(cell) else place
    return None


def _read_grid(grids: MemberGrids, key: str, folder: Path) -> _Grid:
    source: GridFile = getattr(grids, key)
    names = {} if source.age_column == "age" else {"age_column": source.age_column}
    try:
        found = find_members(source, folder, names, "age_column", _place_of_ages)
        return _read_cells(found, source, "count" if key == "headcount" else key, grids)
    except InputError as error:
        raise placed_under(error, key) from None


def _read_cells(found: Found, source: GridFile, role: str, grids: MemberGrids) -> _Grid:
    if role == "salary":  # The mean of no one is #DIV/0!. A cell that has members is still missed.
        found = replace(found, missing=(*found.missing, "#DIV/0!"))
    across, total_columns = _columns(found, source)
    down, total_rows = _rows(found, [*across, *total_columns])
    ages = _bands(found, down, "age", grids)
    services = _bands(found, across, "service", grids)
    body = found.take(list(down))
    cells: dict[Place, float] = {}
    for place, service in services.items():
        body.refuse_percent(place, "file")
        values = body.numbers(place)
        body.refuse(values < 0, "has a negative figure", "Correct it")
        pairs = zip(ages.values(), values.tolist(), strict=True)
        cells |= {(age, service): value for age, value in pairs if value > 0}
    if not cells:
        raise InputError(f"{found.title} has no figures", "Fill in the grid", "file")
    margins = {}
    by_row = _bands_covered(ages, total_rows, role)
    for place, by_column in _bands_covered(services, total_columns, role).items():
        column = found.cells(place)
        rows = [row for row in by_row if row in total_rows or place in total_columns]
        rows = [row for row in rows if parse_number(column[row])]
        for row, figure in zip(rows, found.take(rows).numbers(place).tolist(), strict=True):
            covered = [cell for cell in product(by_row[row], by_column) if cell in cells]
            margins[f"row {found.row_numbers[row]}, column {place + 1}"] = figure, covered
    if total_rows:
        note(f"Not counted as members of {found.title}: {found.spell(total_rows)}.")
    body.report()
    return _Grid(body, _unit(found, source, role, list(across)), cells, margins)


def _unit(found: Found, source: GridFile, role: str, places: Sequence[int]) -> Unit:
    over = [cell for place in (found.age_place, *places) for cell in found.header_cells(place)]
    words = [tidy(cell) for cell in dict.fromkeys(over) if not read_label(cell) or "$" in str(cell)]
    labels = Labels(found.title, "", [*found.titles, *words], is_alone=True)
    if read_unit("service", labels, "file").factor != 1:
        problem = f"the service in {found.title} is not in years"
        raise InputError(problem, "Head it in years", "file")
    unit = read_unit(role, labels, "units", source.units)
    note_unit(unit, found.title)
    return unit


def _columns(found: Found, source: GridFile) -> tuple[dict[int, Cell], dict[int, str]]:
    """Return the label of each column of service, and the name of each column of totals."""
    skipped = {*found.places.values(), *(found.place(name, "ignore") for name in source.ignore)}
    across: dict[int, Cell] = {}
    totals = {}
    unused = []
    for place, header in enumerate(found.headers):
        if place in skipped or all(map(is_missing, found.cells(place))):
            continue
        over, heading = found.header_cells(place), found.heading(place)
        choices = [" ".join(map(tidy, over[-2:])), *reversed(over)]
        labels = [cell for cell in choices if read_label(cell) and "$" not in str(cell)]
        if labels:
            across[place] = labels[0]
        elif _SUMMARY.search(heading):
            totals[place] = tidy(over[-1]) if _SUMMARY.search(tidy(over[-1])) else heading
        elif _is_beside_grid(found, place):
            unused.append(header)
        else:
            more = f"; or set ignore = [{show(found.key_of(place))}] if it is no part of the grid"
            raise not_a_band(heading, f"over column {place + 1} of {found.title}", more)
    found.note_unused(unused)
    return across, totals


def _is_beside_grid(found: Found, place: int) -> bool:
    """Return whether a column without a band holds no members: payroll, notes or stray sums."""
    heading = found.heading(place)
    is_apart = place < found.age_place or roles_of(heading) & set(MONEY)
    if is_apart and not re.search(r"\d", heading):
        return True
    rows = zip(found.cells(found.age_place), found.cells(place), strict=True)
    return not any(read_label(age) and is_figure(cell) for age, cell in rows)


def _rows(found: Found, places: Sequence[int]) -> tuple[dict[int, Cell], dict[int, str]]:
    """Return the label of each row of an age, and the name of each row of totals."""
    down, totals = {}, {}
    labels = found.cells(found.age_place)
    for row, label in enumerate(labels):
        line = found.grid.rows[found.rows[row]]
        name = " ".join(tidy(cell) for cell in line[: found.age_place + 1] if is_word(cell))
        if read_label(label):
            down[row] = label
        elif _SUMMARY.search(name) or "%" in name or name.casefold().startswith("percent"):
            totals[row] = name
        elif all(is_missing(found.grid.cell(found.rows[row], place)) for place in places):
            continue  # Its figures, if it has any, stand beside the grid.
        elif label == "" and not any(map(read_label, labels[row:])):
            totals[row] = "Total"
        elif any(is_figure(cell) or is_error(cell) for cell in line):
            raise not_a_band(label, f"in {found.row_name(row)}")
    return down, totals


def _bands(found: Found, cells: dict[int, Cell], axis: str, grids: MemberGrids) -> dict[int, Band]:
    labels = labels_of(cells.values())
    for cell, label in labels.items():
        if not 0 <= label.low <= label.high <= OLDEST_AGE:
            raise not_a_band(cell, f"in {found.title}")
    starts = possible_starts(labels)
    if axis in (grids.band_starts or ()):
        if not starts:
            raise needless(f"no {axis} in {found.title} could start a band", "band_starts", axis)
        labels |= starts
    elif grids.band_starts is None and starts:
        warn(
            "possible-bands",
            f"The grids' {axis} labels {show(list(map(tidy, starts)))} were read as exact years. "
            f'If each starts a band that runs up to the next, set band_starts = ["{axis}"], or '
            "list both age and service there; band_starts = [] confirms exact years.",
        )
    bands, said = close_bands(labels, axis == "age", grids.spread_bands, middles=True)
    if len(set(bands.values())) < len(cells):
        raise InputError(
            f"{found.title} repeats an age or a length of service",
            "Give each once. If the file has several groups, add them up; where picks just one",
            "file",
        )
    if said:
        what = "ages" if axis == "age" else "years of service"
        note(f"In {found.title}, these {what} were read so: {'; '.join(said)}.")
    return {index: bands[cell] for index, cell in cells.items()}


def _bands_covered(
    bands: dict[int, Band], totals: dict[int, str], role: str
) -> dict[int, list[Band]]:
    """A total that has more bands after it, or is called a subtotal, is of those before it."""
    covered = {index: [band] for index, band in bands.items()}
    for index, name in totals.items():
        is_part = min(bands) < index < max(bands) or "sub" in name.casefold()
        start = max((other for other in totals if other < index), default=-1)
        if not _OF_OTHER_THINGS[role].search(name):
            covered[index] = [
                band for at, band in bands.items() if not is_part or start < at < index
            ]
    return covered


def _compare_margins(grid: _Grid, heads: dict[Place, float] | None) -> None:
    """With ``heads`` the grid is of salaries, and a margin may be a mean or a payroll."""
    step = half_a_digit(np.array(list(grid.cells.values())))
    if heads is None and step == 0.5 and grid.unit.factor == 1:
        step = 0.0  # Whole heads were not rounded.
    differences = []
    for name, (figure, places) in grid.margins.items():
        values = np.array([grid.cells[place] for place in places])
        roundings = {float(values.sum()): step * len(values)}
        if heads is not None and places:
            weights = np.array([heads[place] for place in places])
            payroll = float(values.sum() if grid.unit.is_total else values @ weights)
            roundings = {payroll / weights.sum(): step, payroll: step * weights.sum()}
        if not any(adds_up(figure, ours, rounding) for ours, rounding in roundings.items()):
            ours = min(roundings, key=lambda ours: abs(ours - figure))
            differences.append(f"{name} has {spell_amount(figure)}, not {spell_amount(ours)}")
    totals = f"{len(grid.margins)} totals of {grid.found.title}"
    if differences:
        warn(
            "members-total-differs",
            f"{len(differences)} of the {totals} differ from what its cells give: "
            f"{'; '.join(differences[:3])}. The cells were used.",
        )
    elif grid.margins:
        note(f"The {totals} agree with its cells.")
