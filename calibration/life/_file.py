"""A study's description of a life table in a file, and a table as it is found there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from ..tables import Table, TableFile


class LifeTableFile(TableFile):
    """A table of q, the chance of dying within a year, for each whole age."""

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
