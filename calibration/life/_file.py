"""A study's description of a life table or a scale, and a table as it is found in a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

from pydantic import Field, PlainValidator, WithJsonSchema

from ...models.life import Improvement, Year
from ...models.values import SHARE_SCHEMA, Value, read_rate, within
from ..tables import Table, TableFile, matching_columns, rows_stacked_on, tidy


class RatesFile(TableFile):
    """Rates by age."""

    file: str = Field(description="the path of a CSV, text, workbook or XTbML file")
    column: str | None = Field(
        default=None,
        description='the header of the rates, if in doubt: "Female", "Males / qx" or "#3" by place',
    )
    age_column: str | None = Field(
        default=None,
        description="the header of the ages, if it is unusual and they are not the first column",
    )
    units: Literal["fraction", "percent", "per-thousand", "per-100000"] | None = Field(
        default=None, description="the unit of the rates, where the file does not say"
    )


class LifeTableFile(RatesFile):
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
        q_covers: In a table that gives only some ages, whether each q is for one ``"year"`` or
            for the whole ``"band"`` up to the next row. It is needed where the file leaves doubt.
    """

    q_covers: Literal["year", "band"] | None = Field(
        default=None,
        description="whether each q of an abridged table is for a year or a band, if in doubt",
    )


class ImprovementFile(RatesFile):
    """A scale of the yearly falls in q: by age and calendar year, or by age alone."""

    base_year: Year = Field(description="the year that the life table describes")
    falls_are: Literal["positive", "negative"] | None = Field(
        default=None, description="the sign with which the scale writes a fall in mortality"
    )


class ImprovementRate(Value):
    """The same yearly fall in q at every age."""

    rate: Annotated[
        float, PlainValidator(within(read_rate, -0.1, 0.1)), WithJsonSchema(SHARE_SCHEMA)
    ] = Field(
        description='the yearly fall in mortality, if it is the same at every age, such as "1%"'
    )
    base_year: Year = Field(description="the year that the life table describes")

    @property
    def improvement(self) -> Improvement:
        year = self.base_year
        return Improvement(base_year=year, first_age=0, first_year=year, rates=((self.rate,),))


@dataclass(frozen=True, kw_only=True)
class Candidate(Table):
    """One of a file's tables."""

    age_places: tuple[int, ...]
    """Tables side by side each have their own column of ages."""
    facts: Mapping[str, str]
    """What the file says of it, by names in small letters with no spaces, as "scalingfactor"."""
    years_since_issue: int = 0
    """What must be added to its ages, where they are ages at issue."""

    @cached_property
    def value_places(self) -> list[int]:
        """The columns of figures, other than the ages and those that choose rows."""
        taken = {*self.age_places, *self.places.values()}
        places = [place for place in range(len(self.headers)) if place not in taken]
        return [place for place in places if self.has_figures(place)]

    def group(self, place: int) -> str:
        """Return the name over a group of columns, such as "Males"."""
        rows = rows_stacked_on(self.grid, self.header_row)[:1]
        cells = (tidy(self.grid.cell(row, left)) for row in rows for left in range(place, -1, -1))
        return next(filter(None, cells), "")

    def labels(self, place: int) -> tuple[str, str]:
        return self.headers[place], self.group(place)

    def key_of(self, place: int) -> str:
        for name in (self.headers[place], f"{self.group(place)} / {self.headers[place]}"):
            if matching_columns(self.grid, self.header_row, name) == [place]:
                return name
        return f"#{place + 1}"

    @property
    def description(self) -> str:
        return self.facts.get("tabledescription") or self.facts.get("tablename", "")
