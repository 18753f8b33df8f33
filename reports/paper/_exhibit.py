"""An exhibit as data, which the paper, its workbook and the live page each show in their way."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ..prose import Table, number, rate, rounded

Unit = Literal["share", "amount", "years"]
Drawing = Literal["bars", "lines", "fan"]
COLOURS = (
    *("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222"),
    *("#882255", "#777777", "#999933", "#332288", "#44AA99", "#AA4499", "#661100"),
)
"""Of an exhibit's series, in order. Okabe and Ito's come first."""
_MOST_YEARS_PRINTED = 8
_MOST_SECTIONS_IN_FULL = 3


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[float | str | None]
    unit: Unit = "share"
    better: Collection[int] = ()
    """The places of the cells that are clearly better than today's."""
    worse: Collection[int] = ()

    def texts(self) -> list[str]:
        return [cell_text(cell, self.unit) for cell in self.cells]

    def at(self, places: Sequence[int]) -> "Row":
        """Return it with only the cells at these places."""
        better = [new for new, old in enumerate(places) if old in self.better]
        worse = [new for new, old in enumerate(places) if old in self.worse]
        return replace(self, cells=[self.cells[k] for k in places], better=better, worse=worse)


@dataclass(frozen=True)
class Section:
    """Rows under one heading. In a drawn exhibit it is one chart, and its rows are the series."""

    title: str
    rows: Sequence[Row]
    axis: str = ""
    """What its numbers are, for the side of a chart."""


@dataclass(frozen=True)
class Exhibit:
    """Its columns are names or years. A fan's rows run from the highest to the lowest."""

    name: str
    """A short one of our own, fit for a workbook's tab."""
    title: str
    columns: Sequence[str] | Sequence[int]
    sections: Sequence[Section]
    note: str = ""
    drawing: Drawing | None = None
    across: str = ""
    """What the columns are, for the foot of a chart."""

    def abridged(self) -> "Exhibit":
        """Return as much of a fan as a page has room for."""
        if self.drawing != "fan":
            return self
        last = len(self.columns) - 1
        steps = (1, 2, 5, 10, 20, 50, 100, last)
        step = next(step for step in steps if last < _MOST_YEARS_PRINTED * step)
        kept = sorted({*range(0, last, step), min(1, last), last})
        sections = []
        for section in self.sections:
            rows = section.rows
            if len(self.sections) > _MOST_SECTIONS_IN_FULL:
                rows = [rows[0], rows[len(rows) // 2], rows[-1]]
            sections.append(replace(section, rows=rows))
        return replace(self, sections=sections).with_columns(kept)

    def in_parts(self, most_columns: int) -> list["Exhibit"]:
        """Return it in parts of about one width, none wider than ``most_columns``."""
        count = len(self.columns)
        width = math.ceil(count / math.ceil(count / most_columns))
        starts = range(0, count, width)
        return [self.with_columns(range(start, min(start + width, count))) for start in starts]

    def with_columns(self, places: Sequence[int]) -> "Exhibit":
        sections = []
        for section in self.sections:
            sections.append(replace(section, rows=[row.at(places) for row in section.rows]))
        return replace(self, columns=[str(self.columns[k]) for k in places], sections=sections)

    def as_table(self) -> Table:
        """Return it as text, with each section's rows indented under its title."""
        rows = []
        for section in self.sections:
            indent = ""
            if section.title:
                rows.append((section.title, *[""] * len(self.columns)))
                indent = "  "
            rows += [(indent + row.label, *row.texts()) for row in section.rows]
        return Table(self.title, ("", *map(str, self.columns)), rows, self.note)


def cell_text(cell: float | str | None, unit: Unit) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or not math.isfinite(cell):
        return number(cell)
    if unit == "share":
        return rate(cell)
    if unit == "years":
        return f"{cell:,.1f}"
    return rounded(cell, 4)
