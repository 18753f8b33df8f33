"""Finding wide tables in a grid: a row for each scenario, and a column for each period."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...models import InputError
from ...models.values import show
from ..flows import Periods, names_periods, read_periods
from ..tables import (
    Cell,
    Grid,
    Table,
    is_figure,
    is_missing,
    is_word,
    needless,
    parse_number,
    tidy,
    vocabulary,
    with_marks,
)
from ._file import SCENARIO_WORDS, ScenarioFile

SUMMARY = re.compile(
    rf"(?:arithmetic |geometric )?(?:{vocabulary.SUMMARY}|{vocabulary.EXTREME}|min|max|std|sd"
    r"|vol(?:atility)?|cagr|.*percentile|.*quantile)\b.*",
    re.IGNORECASE,
)
_SAYS_SCENARIO = re.compile(rf"{SCENARIO_WORDS}(?![a-z])", re.IGNORECASE)
_MOST_LABELS = 4
_SAMPLE = 200


@dataclass(frozen=True, kw_only=True)
class Panel(Table):
    """A wide table. Its first columns may label the scenarios; the rest hold the periods."""

    label_places: Sequence[int]
    period_places: Sequence[int]
    periods: Periods | None
    caption: str
    asset: str | None = None
    """What a column of labels calls these rows."""

    @property
    def left_places(self) -> list[int]:
        return [place for place in self.label_places if place < self.period_places[0]]


def find_panels(grid: Grid, source: ScenarioFile) -> Iterator[Panel]:
    """Yield every wide table of the grid, from the top."""
    for top, rows in _joining_pages(grid):
        upright, title = grid, grid.caption(top if top >= 0 else rows[0])
        if _runs_down(grid, top, rows, source):
            upright = grid.turned([top, *rows] if top >= 0 else rows)
            top, rows = next(_blocks(upright), (-1, []))
        if rows and (panel := _panel(upright, top, rows, title, source)):
            yield panel


def _is_whole(cell: Cell) -> bool:
    return re.fullmatch(r"\d+(?:[.,]0)?", tidy(cell)) is not None


def _is_header(cells: Sequence[Cell]) -> bool:
    """Words over columns, or numbers that count where returns would scatter."""
    filled = [tidy(cell) for cell in cells if cell != ""]
    last = [text for text in filled[1:][-6:] if not SUMMARY.fullmatch(text)]
    if len(filled) < 2 or not last:
        return False
    if not any(map(parse_number, last)):
        return not all(map(is_missing, last))
    if all(map(_is_whole, filled)):
        last = filled[-6:]
    numbers = [text for text in last if parse_number(text)]
    if len(numbers) > 2 and not read_periods(numbers):
        numbers = numbers[1:]
    periods = read_periods(numbers)
    if periods is None or len(numbers) < 2:
        return False
    steps = np.diff(periods.months)
    is_even = set(steps) in ({1}, {3}, {6}, {12}) or (periods.is_dated and set(steps) == {-12})
    if is_even and (len(numbers) > 2 or periods.is_dated):
        return True
    corner = tidy(cells[0])
    is_named = not re.search(r"\d", corner) and (_SAYS_SCENARIO.match(corner) or not corner)
    return bool((is_named or names_periods(corner)) and (steps > 0).all() and "-" not in numbers[0])


def _blocks(grid: Grid) -> Iterator[tuple[int, list[int]]]:
    """Each header row (-1 if there is none), and the rows of figures under it."""
    top = -1
    rows: list[int] = []
    for row, cells in enumerate(grid.rows):
        if not (filled := grid.filled(row)):
            continue
        # Among the scenarios, a row that happens to count up is one of them.
        may_head = not rows or is_word(filled[0]) or cells[0] == "" or rows[-1] < row - 1
        is_header = may_head and _is_header(cells)
        # A scenario with a number and no figures is kept, to be refused by its row.
        figures = filled if rows and len(filled) == 1 else filled[1:]
        if not is_header and any(map(is_figure, figures)):
            rows.append(row)
            continue
        if rows:
            yield top, rows
            top, rows = -1, []
        if is_header:
            top = row
    if rows:
        yield top, rows


def _joining_pages(grid: Grid) -> list[tuple[int, list[int]]]:
    """Blocks whose scenarios are numbered on from the block above are one table."""
    joined: list[tuple[int, list[int]]] = []
    for top, rows in _blocks(grid):
        if joined and _follows(grid.cell(joined[-1][1][-1], 0), grid.cell(rows[0], 0)):
            joined[-1][1].extend(rows)
        else:
            joined.append((top, rows))
    return joined


def _follows(before: Cell, after: Cell) -> bool:
    first, second = tidy(before), tidy(after)
    are_numbers = all(text.isdecimal() and len(text) < 10 for text in (first, second))
    return are_numbers and int(second) == int(first) + 1


def _runs_down(grid: Grid, top: int, rows: Sequence[int], source: ScenarioFile) -> bool:
    """Return whether each scenario is a column."""
    side = [tidy(grid.cell(row, 0)) for row in rows[:_SAMPLE]]
    head = [tidy(cell) for cell in grid.rows[top]] if top >= 0 else [""]
    down, across = read_periods(side), read_periods([text for text in head[1:] if text] or [""])
    corner = re.split(r"[\\/]", head[0])[0].strip()
    said = None
    before_last = read_periods(head[:-1] or [""])  # The scenarios' names may stand on the right.
    if _SAYS_SCENARIO.match(head[-1]) and not (before_last and before_last.is_stated):
        said = "columns"
    elif _SAYS_SCENARIO.match(side[0]) or (across and across.is_stated):
        said = "rows"
    elif down and down.is_stated and len(set(side)) == len(side) and _counts_up(down):
        said = "columns"
    if said and source.scenarios_in not in (None, said):
        problem = f"by its labels, {grid.title} has its scenarios in {said}"
        raise needless(problem, "scenarios_in", source.scenarios_in)
    if not (said or source.scenarios_in) and across and down and names_periods(corner):
        raise InputError(
            f"{show(corner)} in the corner of {grid.title} could name its first row or column",
            'Set scenarios_in = "columns" if the periods run down, or scenarios_in = "rows" if '
            "they run across",
            "scenarios_in",
        )
    return (said or source.scenarios_in) == "columns"


def _counts_up(periods: Periods) -> bool:
    return set(np.abs(np.diff(periods.months))) in ({1}, {3}, {6}, {12})


def _panel(
    grid: Grid, top: int, rows: Sequence[int], title: str, source: ScenarioFile
) -> Panel | None:
    table = with_marks(Table(grid, top, rows, {}), source)
    panel = partial(Panel.of, table, caption=title)
    width = max(len(grid.rows[row]) for row in rows)
    filled = [k for k in range(width) if any(grid.cell(row, k) != "" for row in rows)]
    if top < 0:
        labels = _leading_labels(table, filled)
        if len(labels) == len(filled):
            return None
        return panel(label_places=labels, period_places=filled[len(labels) :], periods=None)
    headers = {place: tidy(grid.cell(top, place)) for place in filled}
    numbered = [place for place, text in headers.items() if re.search(r"\d", text)]
    places = [place for place in numbered if not SUMMARY.fullmatch(headers[place])]
    for start in range(min(_MOST_LABELS, len(places) - 1)):
        corner = re.split(r"[\\/]", headers[filled[0]])[-1]
        texts = [headers[place] for place in places[start:]]
        if periods := read_periods(texts, corner if names_periods(corner) else ""):
            others = [place for place in filled if place not in places[start:]]
            return panel(label_places=others, period_places=places[start:], periods=periods)
    return None


def _leading_labels(table: Table, filled: Sequence[int]) -> list[int]:
    """Without a header: the first columns, if they hold words or number the scenarios."""
    rows = [row for row in table.rows if not SUMMARY.fullmatch(tidy(table.grid.cell(row, 0)))]
    sample = replace(table, rows=rows[:_SAMPLE])
    has_fractions = not all(map(_is_whole, (t.lstrip("-") for t in sample.text(filled[-1]))))
    labels = []
    for place in filled[:_MOST_LABELS]:
        texts = [text for text in sample.text(place) if text]
        is_worded = 2 * sum(map(is_word, texts)) > len(texts)
        is_whole = all(map(_is_whole, texts)) and len(set(texts)) > 1
        counts = is_whole and read_periods(texts)
        if not (is_worded or (counts and (has_fractions or _counts_up(counts)))):
            break
        labels.append(place)
    return labels
