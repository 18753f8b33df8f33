"""A study's description of a life table in a file, and a table as it is found there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from ..tables import Table, TableFile


class LifeTableFile(TableFile):
    """A table of q, the chance of dying within a year, for each whole age.

    Args:
        file: The path of a CSV, text, workbook or XTbML file.
        column: The header of q, where more than one column could be q.
        age_column: The header of the ages, if it is not a usual one.
        units: Those of q, where the file does not say: ``"fraction"``, ``"percent"``,
            ``"per-thousand"`` or ``"per-100000"``.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    file: str = Field(description="the path of a CSV, text, workbook or XTbML file")
    column: str | None = Field(default=None, description="the header of q, if it is in doubt")
    age_column: str | None = Field(default=None, description="the header of the ages, if unusual")
    units: Literal["fraction", "percent", "per-thousand", "per-100000"] | None = Field(
        default=None, description="of q, where the file does not say"
    )


@dataclass(frozen=True)
class Candidate:
    """One of a file's tables."""

    table: Table
    age_places: tuple[int, ...]
    """Tables side by side each have their own column of ages."""
    facts: Mapping[str, str]
    """What the file says of it, by names in small letters with no spaces, as "scalingfactor"."""

    @property
    def description(self) -> str:
        return self.facts.get("tabledescription") or self.facts.get("tablename", "")
