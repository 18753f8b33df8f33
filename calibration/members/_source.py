"""A study's description of its files of members."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, WithJsonSchema, field_validator, model_validator

from ...models import InputError
from ...models.values import Value, suggest
from ..tables import DateOrderKey, Ignored, TableFile, listed_headers
from ._units import MEASURED, given_unit

Status = Literal["active", "deferred", "retired"]
Sex = Literal["female", "male"]
ROLES = (*MEASURED, "birth_date", "hire_date", "status", "sex", "fte")
_Sex = Annotated[Sex | None, Field(description="the sex of every member whose own is not stated")]
_SpreadBands = Annotated[
    StrictBool, Field(description="false puts a band's members at its middle, not over its years")
]


class MemberTable(TableFile):
    """What a list and a grid have in common."""

    ignore: Annotated[Ignored, WithJsonSchema({"type": ["array", "string"]})] = ()

    @field_validator("ignore", mode="before")
    @classmethod
    def _accept_one(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value


class MemberFile(MemberTable):
    """A row for each member or group, with age, and service and salary or a pension.

    Columns are found by their usual headers, and read in the units that those state.

    Args:
        file: The path of a CSV, text or workbook file.
        columns: Any header that is not found, as ``{"salary": "Lohn"}``. The keys are ``age``,
            ``birth_date``, ``service``, ``hire_date``, ``salary``, ``pension``,
            ``deferred_pension``, ``count``, ``status``, ``sex`` and ``fte``.
        units: What outranks the file's own words for a column's unit, as ``{"salary": "monthly
            thousands", "pension": "total"}``; or the number by which to multiply it.
        ignore: The headers of columns to leave out without a warning.
        status: ``"active"``, ``"deferred"`` or ``"retired"``, for the rows that state none.
        statuses: What the file's own words mean, as ``{"T": "deferred", "X": "left-out"}``.
        sex: ``"female"`` or ``"male"``, for the rows that state none.
        sexes: What the file's own words mean, as ``{"1": "male", "2": "female"}``.
        date_order: ``"day-first"`` or ``"month-first"``, where the dates do not show which.
        spread_bands: Whether a band's members are spread over its years, or put at its middle.
        sheet: The sheet of a workbook, where several have the columns.
        where: Keeps only the rows with these values in these columns, as ``{"Plan": "A"}``.
        block: Which table to read, counted from 1, where several have the columns.
        decimal_mark: ``"."`` or ``","``, where the numbers do not show which.
        encoding: That of a text file, such as ``"cp1250"``. By default it is detected.
        missing: Further cell values that stand for missing.
    """

    columns: dict[str, str] = Field(
        default_factory=dict,
        description='the header of each column that is not recognised, as { salary = "Lohn" }',
    )
    units: dict[str, str | float] = Field(
        default_factory=dict,
        description=(
            'the unit of each column, which outranks its header, as { salary = "monthly" }'
        ),
    )
    status: Status | None = Field(
        default=None, description="the status of the rows that state none"
    )
    statuses: dict[str, Literal["active", "deferred", "retired", "left-out"]] = Field(
        default_factory=dict,
        description='what the file\'s words for status mean, as { T = "deferred" }',
    )
    sex: _Sex = None
    sexes: dict[str, Literal["female", "male", "unknown"]] = Field(
        default_factory=dict, description='what the file\'s codes for sex mean, as { 1 = "male" }'
    )
    date_order: DateOrderKey = None
    spread_bands: _SpreadBands = True

    @field_validator("units", mode="before")
    @classmethod
    def _check_units(cls, value: Any) -> Any:
        if isinstance(value, dict):
            for name, unit in value.items():
                if name not in MEASURED:
                    raise InputError("unknown key", suggest(str(name), MEASURED), str(name), unit)
                given_unit(unit, name, key=name)
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        listed_headers(self.columns, ROLES)
        return self


_Pensioners = Annotated[
    MemberFile | None, Field(description="a further list of pensioners, with age and pension")
]
_Deferred = Annotated[
    MemberFile | None, Field(description="a further list of deferred members, with age and pension")
]


class MemberLists(MemberFile):
    """A list of members, with further lists of pensioners or of deferred members.

    It also takes every argument of `MemberFile`, which describe the first list. Its ``sex`` and
    ``spread_bands`` serve the others too, unless they state their own.

    Args:
        pensioners: A `MemberFile` that lists pensioners, with age and pension.
        deferred: A `MemberFile` that lists deferred members, with age and pension.
    """

    pensioners: _Pensioners = None
    deferred: _Deferred = None


class GridFile(MemberTable):
    """A row for each age and a column for each length of service."""

    age_column: str = Field(default="age", description="the header of the ages, if it is unusual")
    units: str | float | None = Field(
        default=None,
        description=(
            'the unit of the grid\'s figures, which outranks its title, such as "monthly" or '
            '"total"'
        ),
    )


class MemberGrids(Value):
    """Members as two grids, each with a row for each age and a column for each length of service.

    Rows and columns are headed in years, by a number or by a band such as 25-29 or 65+. Each grid
    is given as a table with a ``file``. It may also have an ``age_column``; ``units``, such as
    ``"monthly"``; ``ignore``; and the arguments of `MemberFile` from ``sheet`` on.

    Args:
        headcount: The grid of the number of members in each cell.
        salary: The grid of the mean yearly salary in each cell, in the plan's money.
        pensioners: A `MemberFile` that lists the pensioners, with age and pension.
        deferred: A `MemberFile` that lists the deferred members, with age and pension.
        sex: ``"female"`` or ``"male"``, for every member whose own is not stated.
        spread_bands: Whether a band's members are spread over its years, or put at its middle.
        band_starts: Which of ``"age"`` and ``"service"`` are labelled by the first year of each
            band, as 0, 5, 10. ``[]`` confirms that such labels are exact years.
    """

    headcount: GridFile = Field(
        description=(
            'a grid of the number of members by age and service, as { file = "headcount.csv" }'
        )
    )
    salary: GridFile = Field(
        description='a grid of mean salaries by age and service, as { file = "salary.csv" }'
    )
    pensioners: _Pensioners = None
    deferred: _Deferred = None
    sex: _Sex = None
    spread_bands: _SpreadBands = True
    band_starts: tuple[Literal["age", "service"], ...] | None = Field(
        default=None, description="the grids' labels in which 0, 5, 10 mean 0-4, 5-9 and 10+"
    )

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        given_unit(self.headcount.units, "count", "headcount.units")
        given_unit(self.salary.units, "salary", "salary.units")
        return self
