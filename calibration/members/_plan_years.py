"""A plan's figures year by year, from the user's table."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import Field

from ...models import ByYear, InputError
from ...models.values import Array, show, suggest
from ..tables import Table, TableFile, full_column, noting_unused, other_columns, what_was_read

_NEEDED = ("liability", "normal_cost", "benefits")
_YEAR = "year"
_A_YEAR = re.compile(r"(?<!\d)(?:19|20|21)\d\d(?!\d)")
_SAYS_YEAR = re.compile(r"(?:\w+[ _])?\b(?:year|yr|fy|fye|date|time|t|jahr|année)\b", re.IGNORECASE)


class ByYearFile(TableFile):
    """A row for each year, today's first; or in any order, with a column of years.

    The figures are those of `ByYear`, each in its own year's money. The file must have
    ``liability``, ``normal_cost`` and ``benefits``.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of a figure or of ``year``, where it is not that name, as
            ``{"liability": "AL"}``.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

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
    """Read a projection of a plan's liability, normal cost and benefits.

    Args:
        source: Where the projection is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `ByYear` as ``by_year``, with ``notes`` and ``warnings``.
    """
    known = [*ByYear.model_fields, _YEAR]
    for name, header in source.columns.items():
        if name not in known:
            raise InputError("unknown key", suggest(name, known), f"columns.{name}", header)
    headers, table = _find_table(source, folder, known)
    figures = {name: full_column(table, text) for name, text in headers.items() if name != _YEAR}
    if dated := _years(table, headers):
        headers[_YEAR], years = dated
    else:
        years = np.arange(len(table), dtype=float)
    notes = []
    table = noting_unused(table, headers.values())
    order = np.argsort(years, kind="stable")
    breaks = np.diff(years[order]) != 1
    if breaks.any():
        at = breaks.argmax()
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


def _years(table: Table, headers: dict[str, str]) -> tuple[str, Array] | None:
    """The column of years, whatever it is called: to miss it could run the plan backwards."""
    named = {}
    if _YEAR in headers:
        named[table.place(headers[_YEAR])] = headers[_YEAR]
    for place, header in (named or other_columns(table, headers.values())).items():
        texts = table.text(place)
        found = [_A_YEAR.search(text) for text in texts]
        if all(found):
            years = np.array([float(match[0]) for match in found if match])
            if named or _SAYS_YEAR.search(header) or (np.diff(np.sort(years)) == 1).all():
                return header, years
        elif named or (_SAYS_YEAR.fullmatch(header) and all(map(str.isdecimal, texts))):
            return header, full_column(table, header)
    return None


def _find_table(source: ByYearFile, folder: Path, known: list[str]) -> tuple[dict[str, str], Table]:
    """A figure's own name may be written with spaces. Optional ones are used if present."""
    errors = []
    for space in (" ", "_"):
        headers = {name: name.replace("_", space) for name in _NEEDED} | source.columns
        try:
            table = source._read(
                folder, {f"columns.{name}": header for name, header in headers.items()}
            )
        except InputError as error:
            errors.append(error)
            continue
        present = {header.casefold().replace(" ", "_"): header for header in table.headers}
        return {name: present[name] for name in known if name in present} | headers, table
    raise next((error for error in errors if not error.key.startswith("columns.")), errors[0])
