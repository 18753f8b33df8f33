"""A plan's figures year by year, from the user's table."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from ..models import ByYear, InputError
from ..models._errors import show, suggest
from ._table import Table
from ._table_file import TableFile, full_column, what_was_read

_NEEDED = ("liability", "normal_cost", "benefits")
_YEAR = "year"


class ByYearFile(TableFile):
    """A row for each year, today's first; or in any order, with a column of years."""

    columns: dict[str, str] = Field(
        default_factory=dict,
        description='each header that is not the figure\'s own name, as { liability = "AL" }',
    )


@dataclass(frozen=True)
class PlanYears:
    by_year: ByYear
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_by_year(source: ByYearFile, folder: Path = Path()) -> PlanYears:
    known = [*ByYear.model_fields, _YEAR]
    for name in [name for name in source.columns if name not in known]:
        raise InputError(
            "unknown key", suggest(name, known), f"columns.{name}", source.columns[name]
        )
    headers, table = _find(source, folder, known)
    figures = {name: full_column(table, header) for name, header in headers.items()}
    years, notes = figures.pop(_YEAR, np.arange(len(table))), []
    order = np.argsort(years, kind="stable")
    for at in np.flatnonzero(np.diff(years[order]) != 1)[:1]:
        problem = (
            f"in {table.title}, year {years[order][at]:g} is followed by {years[order][at + 1]:g}"
        )
        raise InputError(
            problem,
            "Give each year once, with none left out; where picks one plan of several",
            "file",
        )
    if (figures["benefits"] <= 0).all() and figures["benefits"].any():
        figures["benefits"] = -figures["benefits"]
        notes.append(
            f"{show(headers['benefits'])} is negative throughout, and was read as money paid out."
        )
    first = f"{years[order][0]:g}" if _YEAR in headers else "the first row"
    notes.append(f"Used {', '.join(figures)} for {len(years)} years, with {first} as today.")
    by_year = ByYear(**{name: tuple(column[order].tolist()) for name, column in figures.items()})
    return PlanYears(by_year, what_was_read(table, *notes), table.warnings)


def _find(source: ByYearFile, folder: Path, known: list[str]) -> tuple[dict[str, str], Table]:
    """A figure's own name may be written with spaces. Optional ones are used if present."""
    errors = []
    for space in (" ", "_"):
        headers = {name: name.replace("_", space) for name in _NEEDED} | source.columns
        try:
            table = source.read(
                folder, {f"columns.{name}": header for name, header in headers.items()}
            )
        except InputError as error:
            errors.append(error)
            continue
        present = {header.casefold().replace(" ", "_"): header for header in table.headers}
        return {name: present[name] for name in known if name in present} | headers, table
    raise next((error for error in errors if not error.key.startswith("columns.")), errors[0])
