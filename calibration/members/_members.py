"""A plan's members, from a list or from grids by age and service."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ...models import InputError, Members
from ...models.plan import member_fault
from ...models.values import Array, Value, show, suggest
from ..tables import (
    Table,
    TableFile,
    full_column,
    is_missing,
    noting_unused,
    parse_number,
    what_was_read,
)
from ._doubts import doubts_about_grids, doubts_about_list

_COLUMNS = ("age", "service", "salary", "pension", "count")
_BAND = re.compile(
    r"\D*?(\d+(?:[.,]\d+)?)(?:\s*(?:-|–|to)\s*(\d+))?\s*(?:years?|yrs?)?", re.IGNORECASE
)
_TOTAL = re.compile(r"(grand )?(totals?|all|sum|average|mean)\b", re.IGNORECASE)


class MemberFile(TableFile):
    """A row for each member, with age, and service and salary or a pension; optionally a count.

    Ages and service are in years. Salaries and pensions are yearly, in the plan's money.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of ``age``, ``service``, ``salary``, ``pension`` or ``count``, where it
            is not that word, as ``{"salary": "Pay"}``.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str] = Field(
        default_factory=dict,
        description='each header that is not the figure\'s own name, as { salary = "Pay" }',
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, header in self.columns.items():
            if name not in _COLUMNS:
                raise InputError("unknown key", suggest(name, _COLUMNS), f"columns.{name}", header)
        return self


class GridFile(TableFile):
    """A row for each age and a column for each length of service."""

    age_column: str = "age"


class MemberGrids(Value):
    """Members as two grids, each with a row for each age and a column for each length of service.

    Rows and columns are headed in years, by a number or by a band such as 25-29. Each grid is given
    as a table with a ``file``; it may also have an ``age_column``, and the other arguments of
    `MemberFile` apart from ``columns``.

    Args:
        headcount: The grid of the number of members in each cell.
        salary: The grid of the mean yearly salary in each cell, in the plan's money.
        pensioners: A `MemberFile` that lists the pensioners, with age and pension.
    """

    headcount: GridFile = Field(description='{ file = "headcount.csv" }')
    salary: GridFile = Field(description='{ file = "salary.csv" }, of mean salaries')
    pensioners: MemberFile | None = Field(default=None, description="a list, with age and pension")


@dataclass(frozen=True)
class Membership:
    members: Members
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_members(source: MemberFile | MemberGrids, folder: Path = Path()) -> Membership:
    """Read a plan's members from a list, or from grids by age and service.

    Args:
        source: Where the members are, and how to read them.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `Members` as ``members``, with ``notes`` and ``warnings``.
    """
    if isinstance(source, MemberFile):
        parts = [_read_list(source, folder)]
    else:
        parts = _read_grids(source, folder)
    members = Members(
        **{name: np.concatenate([columns[name] for columns, _ in parts]) for name in _COLUMNS}
    )
    tables = [table for _, some in parts for table in some]
    counts = members.counts
    totals = [
        f"{counts[amounts > 0].sum():,.0f} {who}, with {what} of {amounts @ counts:,.0f}"
        for who, what, amounts in (
            ("members at work", "salaries", members.column("salary")),
            ("pensioners", "pensions", members.column("pension")),
        )
    ]
    notes = (
        *(note for table in tables for note in what_was_read(table)),
        f"There are {'; and '.join(totals)}.",
    )
    return Membership(members, notes, tuple(text for table in tables for text in table.warnings))


def _read_list(source: MemberFile, folder: Path) -> tuple[dict[str, Array], list[Table]]:
    headers = {"age": "age"} | source.columns
    table = source._read(folder, {f"columns.{name}": header for name, header in headers.items()})
    for name in _COLUMNS:
        alike = [
            header for header in table.headers if re.search(rf"\b{name}s?\b", header, re.IGNORECASE)
        ]
        exact = [header for header in alike if header.casefold() == name]
        if name not in headers and alike and not exact:
            problem = f"{table.title} has no column {show(name)}, but has {show(alike[0])}"
            raise InputError(
                problem,
                f"If that is it, set columns.{name} = {show(alike[0])}; if not, rename it",
                f"columns.{name}",
            )
        if exact:
            headers = {name: name} | headers
    missing = [name for name in ("service", "salary") if name not in headers]
    if missing and (len(missing) == 1 or "pension" not in headers):
        raise InputError(
            f"{table.title} has no column {show(missing[0])}",
            f"Name it. {suggest(missing[0], table.headers)}",
            f"columns.{missing[0]}",
        )
    columns = {name: np.full(len(table), np.nan) for name in _COLUMNS}
    columns |= {name: table.numbers(header) for name, header in headers.items()}
    columns["age"] = full_column(table, headers["age"])
    if "count" in headers:
        columns["count"] = full_column(table, headers["count"])
    else:
        columns["count"] = np.ones(len(table))
    at_work, retired = columns["salary"] > 0, columns["pension"] > 0
    faults = {
        "has a negative figure": np.any([column < 0 for column in columns.values()], axis=0),
        "has neither a salary nor a pension": ~at_work & ~retired & (columns["count"] > 0),
        "has both a salary and a pension": at_work & retired,
        "has a salary but no service": at_work & np.isnan(columns["service"]),
    }
    columns = {name: np.nan_to_num(column) for name, column in columns.items()}
    found = [(int(rows.argmax()), fault) for fault, rows in faults.items() if rows.any()]
    if impossible := member_fault(columns["age"], columns["service"], columns["salary"]):
        found.append(impossible)
    if found:
        index, fault = found[0]
        raise InputError(
            f"row {table.row_numbers[index]} of {table.title} {fault}",
            "Correct it, or remove the row",
            "file",
        )
    warnings = (*table.warnings, *doubts_about_list(table, headers, at_work))
    return columns, [noting_unused(replace(table, warnings=warnings), headers.values())]


def _read_grids(source: MemberGrids, folder: Path) -> list[tuple[dict[str, Array], list[Table]]]:
    (counts, first), (salaries, second) = (
        _read_grid(getattr(source, key), key, folder) for key in ("headcount", "salary")
    )
    if unmatched := counts.keys() ^ salaries.keys():
        age, service = min(unmatched)
        has, lacks = first, second
        if (age, service) in salaries:
            has, lacks = second, first
        problem = (
            f"{has.title} has a figure at age {age:g} with {service:g} years of service, but "
            f"{lacks.title} has none"
        )
        raise InputError(problem, "Fill the same cells in both grids", "salary")
    age, service = np.array(list(counts)).reshape(-1, 2).T
    columns = {
        "age": age,
        "service": service,
        "pension": 0 * age,
        "count": np.array(list(counts.values())),
    }
    columns["salary"] = np.array([salaries[cell] for cell in counts])
    if fault := member_fault(age, service, columns["salary"]):
        raise InputError(
            f"a cell of {first.title} {fault[1]}",
            "Put ages down the side and service across the top",
            "headcount",
        )
    doubts = doubts_about_grids(columns["count"], columns["salary"], second.title)
    second = replace(second, warnings=(*second.warnings, *doubts))
    parts = [(columns, [first, second])]
    if source.pensioners:
        try:
            parts.append(_read_list(source.pensioners, folder))
        except InputError as error:
            raise error._under("pensioners") from None
    return parts


def _read_grid(
    source: GridFile, key: str, folder: Path
) -> tuple[dict[tuple[float, float], float], Table]:
    """The cells that are filled, by age and service."""
    try:
        table = source._read(folder, {"age_column": source.age_column})
        table = table.take(
            [k for k, text in enumerate(table.text(source.age_column)) if not _TOTAL.match(text)]
        )
        cells: dict[tuple[float, float], float] = {}
        ages = [_middle(text, table) for text in table.text(source.age_column)]
        bands = [
            (place, _middle(header, table))
            for place, header in enumerate(table.headers)
            if place > table.place(source.age_column)
            and not _TOTAL.match(header)
            and not all(map(is_missing, table.cells(place)))
        ]
        if len(set(ages)) < len(ages) or len({service for _, service in bands}) < len(bands):
            raise InputError(
                f"{table.title} repeats an age or a length of service",
                "Give each once; where picks one group of several",
                "file",
            )
        for place, service in bands:
            values = table.numbers(place)
            if (values < 0).any():
                raise InputError(f"{table.title} has a negative figure", "Correct it", "file")
            cells |= {
                (age, service): float(value)
                for age, value in zip(ages, values, strict=True)
                if value > 0
            }
    except InputError as error:
        raise error._under(key) from None
    return cells, table


def _middle(text: str, table: Table) -> float:
    """A number, or the middle of a band of whole years: 25-29 is 27."""
    if (number := parse_number(text)) and number.with_point is not None:
        return number.with_point
    match = _BAND.fullmatch(text)
    if not match or re.match(r"[#<>≤≥]|under|over|less|up to", text, re.IGNORECASE):
        remedy = (
            "Head each row and column with its middle, such as 27, or a closed band, such as 25-29"
        )
        raise InputError(
            f"{show(text)} in {table.title} is not an age or a length of service", remedy, "file"
        )
    low = float(match[1].replace(",", "."))
    return (low + float(match[2] or low)) / 2
