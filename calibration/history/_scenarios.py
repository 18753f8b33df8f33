"""Paths of returns from the user's own generator."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from ...models import InputError, ScenarioReturns
from ...models.values import Array, show
from ..tables import Table, TableFile, full_column, what_was_read
from ._units import IN_WORDS

# Returns that are typically smaller than the first, or larger than the second, show their unit.
_SURELY_FRACTIONS, _SURELY_PERCENT = 0.3, 2.0


class ScenarioFile(TableFile):
    """A file of return scenarios: one row for each year of each scenario, in any order.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: The header of each asset's yearly returns, as ``{"equity": "Equity"}``.
        scenario_column: The header of the scenarios' names or numbers.
        year_column: The header of the years, which go up in steps of 1.
        short_rate_column: The header of the yearly short rate at the start of each year.
        units: ``"percent"`` if 5% is written 5, or ``"fraction"`` if 0.05. By default it is
            inferred.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str] = Field(
        description='the header of each asset, as { equity = "Equity" }'
    )
    scenario_column: str = "scenario"
    year_column: str = "year"
    short_rate_column: str | None = Field(default=None, description="the rate at each year's start")
    units: Literal["percent", "fraction"] | None = Field(
        default=None, description="whether 5% is written 5 or 0.05"
    )


@dataclass(frozen=True)
class Scenarios:
    returns: ScenarioReturns
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_scenarios(source: ScenarioFile, folder: Path = Path()) -> Scenarios:
    """Read paths of yearly returns that another generator has made.

    Args:
        source: Where the scenarios are, and how to read them.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `ScenarioReturns` as ``returns``, with ``notes`` and ``warnings``.
    """
    series = {f"columns.{name}": header for name, header in source.columns.items()}
    if source.short_rate_column:
        series["short_rate_column"] = source.short_rate_column
    if not source.columns:
        raise InputError("no columns", 'Name one, as in { equity = "Equity" }', "columns")
    table = source._read(
        folder,
        {**series, "scenario_column": source.scenario_column, "year_column": source.year_column},
    )
    order = _grid_of_rows(table, source)
    values = {key: full_column(table, header) for key, header in series.items()}
    notes = []
    if order.shape[1] > 1 and not any(
        values[f"columns.{n}"][order[:, 0]].any() for n in source.columns
    ):
        if source.short_rate_column:
            problem = f"every return of the first year in {table.title} is 0, as if it were today"
            remedy = "Give on each row a year's returns, and the short rate at that year's start"
            raise InputError(problem, remedy, "year_column", source.year_column)
        order = order[:, 1:]
        notes = ["Every return of the first year is 0, so it was taken for today, and left out."]
    bare = {
        key: column for key, column in values.items() if not table.has_percent_signs(series[key])
    }
    units = _units(bare, source, table)
    values |= {key: column / 100 for key, column in bare.items() if units == "percent"}
    for key, column in values.items():
        if not -0.3 < np.median(column) < 0.5 or column.min() <= -1 or column.max() > 10:
            problem = (
                f"column {show(series[key])} of {table.title} runs from {column.min():.0%} to "
                f"{column.max():.0%} a year"
            )
            raise InputError(
                problem, "Give yearly returns, not prices or growth factors, and check units", key
            )
    assets = {name: values[f"columns.{name}"][order] for name in source.columns}
    short_rate = None
    if source.short_rate_column:
        short_rate = values["short_rate_column"][order]
    returns = ScenarioReturns(assets=assets, short_rate=short_rate)
    note = f"They hold {len(order):,} scenarios of {order.shape[1]} years, {IN_WORDS[units]}."
    return Scenarios(returns, what_was_read(table, note, *notes), table.warnings)


def _grid_of_rows(table: Table, source: ScenarioFile) -> np.ndarray:
    """For each scenario, in the file's order, its row for each year."""
    names = table.text(source.scenario_column)
    positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
    if "" in positions:
        problem = f"row {table.row_numbers[names.index('')]} of {table.title} names no scenario"
        raise InputError(problem, "Name it on every row", "scenario_column", source.scenario_column)
    years, year_of = np.unique(full_column(table, source.year_column), return_inverse=True)
    if (np.diff(years) != 1).any():
        problem = f"the years of {table.title} do not go up in steps of 1"
        raise InputError(problem, "Give one row for each year", "year_column", source.year_column)
    cells = np.array([positions[name] for name in names]) * len(years) + year_of
    present, counts = np.unique(cells, return_counts=True)
    if len(cells) != len(positions) * len(years) or counts.max() > 1:
        if counts.max() > 1:
            cell = int(present[counts.argmax()])
            fault = "twice"
        else:
            displaced = np.flatnonzero(present != np.arange(len(present)))
            cell = int(min(displaced, default=len(present)))
            fault = "not at all"
        scenario = list(positions)[cell // len(years)]
        year = years[cell % len(years)]
        problem = f"{table.title} gives year {year:g} of scenario {show(scenario)} {fault}"
        raise InputError(problem, "Give every scenario the same years, once each", "file")
    return np.argsort(cells).reshape(len(positions), len(years))


def _units(bare: dict[str, Array], source: ScenarioFile, table: Table) -> str:
    if not bare:
        if source.units == "fraction":
            raise InputError(
                f"{table.title} has percent signs", "Remove this key", "units", source.units
            )
        return "percent"
    typical = [float(np.abs(column).mean()) for column in bare.values()]
    if source.units:
        return source.units
    if 0.01 < max(typical) < _SURELY_FRACTIONS:
        return "fraction"
    if max(typical) > _SURELY_PERCENT and min(typical) > _SURELY_FRACTIONS:
        return "percent"
    remedy = 'Set units = "percent" if 5% is written 5, or units = "fraction" if it is written 0.05'
    raise InputError(f"the units of {table.title} are unclear", remedy, "units")
