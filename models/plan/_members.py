"""A plan's members, and the benefits that they are promised."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, StrictBool, WithJsonSchema, model_validator

from ..life import OLDEST, Age
from ..values import (
    LARGEST,
    SHARE_SCHEMA,
    Array,
    InputError,
    Rate,
    Value,
    read_at,
    read_rate,
    read_share,
    within,
)

AGES = OLDEST + 1
YOUNGEST_ENTRY = 10
_read_leaving = within(read_rate, 0, 1)


def _read_column(value: object) -> Array:
    try:
        column = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        column = np.array(np.nan)
    if column.ndim != 1 or not ((column >= 0) & (column < LARGEST)).all():
        raise InputError(
            "not a list of numbers of 0 or more", "Give one for each member", value=value
        )
    column.flags.writeable = False
    return column


_Column = Annotated[
    Any,
    PlainValidator(_read_column),
    WithJsonSchema({"type": "array", "items": {"type": "number"}}),
]


def _read_sexes(value: object) -> np.ndarray:
    column = np.array(value, dtype=str)
    if column.ndim != 1 or not np.isin(column, ["female", "male", ""]).all():
        remedy = 'Give "female", "male" or "" for each member'
        raise InputError("not a list of sexes", remedy, value=value)
    column.flags.writeable = False
    return column


_Sexes = Annotated[
    Any,
    PlainValidator(_read_sexes),
    WithJsonSchema({"type": "array", "items": {"enum": ["female", "male", ""]}}),
]


class Members(Value):
    """One entry in each list for each member, or for each group of ``count`` alike.

    A member at work has a ``salary`` and ``service``; a pensioner has a yearly ``pension``. An age
    or a service that is not whole is shared between the whole years on either side.

    Args:
        age: Each member's age, in years.
        service: Each member's service to date, in years. Give it with ``salary``.
        salary: Each member's yearly salary, in the plan's money; 0 for a pensioner.
        pension: Each member's yearly pension in payment, in the same money; 0 for one at work.
        count: How many members each entry stands for. By default it is one.
        deferred_pension: The yearly pension that a member who has left will draw from the
            retirement age, in today's amount; 0 for the others.
        sex: ``"female"``, ``"male"``, or ``""`` where it is not known.
    """

    age: _Column = Field(description="a list, in years")
    service: _Column | None = None
    salary: _Column | None = None
    pension: _Column | None = None
    count: _Column | None = None
    deferred_pension: _Column | None = None
    sex: _Sexes | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, column in self._columns():
            if column is not None and len(column) != len(self.age):
                raise InputError(
                    f"it has {len(column)} entries, and age has {len(self.age)}",
                    "Give one for each member",
                    name,
                )
        if (self.salary is None) != (self.service is None):
            absent = "service" if self.service is None else "salary"
            raise InputError("this is missing", "Give salary and service together", absent)
        amounts = self.column("salary") + self.column("pension") + self.column("deferred_pension")
        if not amounts @ self.counts:
            raise InputError(
                "no one has a salary or a pension", "Give salary and service, or pension"
            )
        if fault := member_fault(self.age, self.column("service"), self.column("salary")):
            raise InputError(
                f"entry {fault[0] + 1} {fault[1]}", "Give ages and service in years", "age"
            )
        return self

    def _columns(self) -> list[tuple[str, Any]]:
        return [(name, getattr(self, name)) for name in Members.model_fields]

    def column(self, name: str) -> Array:
        """One of the lists as an array, or zeros if it was not given.

        Args:
            name: ``"age"``, ``"service"``, ``"salary"``, ``"pension"`` or
                ``"deferred_pension"``.
        """
        found: Array | None = getattr(self, name)
        if found is None:
            return np.zeros(len(self.age))
        return found

    @property
    def counts(self) -> Array:
        if self.count is None:
            return np.ones(len(self.age))
        return self.column("count")

    @cached_property
    def salaries(self) -> Array:
        """Total salary by age, and by age at entry."""
        amounts = self.column("salary") * self.counts
        totals = np.zeros(AGES * AGES)
        # Entry by whole years of service, so that no one is given a negative one.
        for age, age_share in _either_side(self.age):
            for service, share in _either_side(self.column("service")):
                cells = age * AGES + (age - service).clip(0)
                totals += np.bincount(cells, amounts * age_share * share, AGES * AGES)
        return totals.reshape(AGES, AGES)

    @cached_property
    def pensions(self) -> Array:
        """Total pension by age."""
        amounts = self.column("pension") * self.counts
        below, above = (
            np.bincount(age, amounts * share, AGES) for age, share in _either_side(self.age)
        )
        return np.asarray(below + above, dtype=float)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Members):
            return False
        return all(np.array_equal(column, getattr(other, name)) for name, column in self._columns())


def member_fault(age: Array, service: Array, salary: Array) -> tuple[int, str] | None:
    """The first member who cannot exist, and why."""
    impossible = (age > 120) | ((salary > 0) & (age - service < YOUNGEST_ENTRY))
    if not impossible.any():
        return None
    index = int(impossible.argmax())
    if age[index] > 120:
        return index, f"has an age of {age[index]:g}"
    return index, f"has {service[index]:g} years of service at age {age[index]:g}"


def _either_side(values: Array) -> list[tuple[np.ndarray, Array]]:
    below = np.floor(values.clip(max=OLDEST - 1))
    return [
        (below.astype(np.intp), 1 - (values - below)),
        (below.astype(np.intp) + 1, values - below),
    ]


def _read_withdrawal(value: object) -> float | dict[int, float]:
    if not isinstance(value, Mapping):
        return _read_leaving(value)
    if not value or not all(str(age).isdecimal() and len(str(age)) <= 3 for age in value):
        raise InputError("not rates by age", 'Write { 25 = "10%", 55 = "1%" }, say', value=value)
    return dict(
        sorted(
            (int(age), read_at(str(age), rate, _read_leaving) or 0.0) for age, rate in value.items()
        )
    )


def _read_accrual(value: object) -> float:
    accrual = within(read_share, 0, strictly=True)(value)
    if accrual > 1 and not isinstance(value, str):
        raise InputError(
            f"that is {accrual:g} salaries for each year",
            f'For {accrual:g} percent write "{accrual:g}%"',
            value=value,
        )
    return accrual


class Scheme(Value):
    """The benefit is ``accrual`` × service × the last year's salary, from ``retirement_age``.

    Those who die or withdraw before then receive nothing.

    Args:
        accrual: The share of final salary earned by each year of service, as ``0.016`` or
            ``"1.6%"``.
        retirement_age: In whole years, from 20 to 100.
        benefit: ``"annuity"`` pays the benefit each year for life, and ``"lump-sum"`` pays it once.
        salary_growth: The yearly rise of each member's salary, as ``0.03`` or ``"3%"``.
        pension_growth: The yearly rise of pensions in payment.
        withdrawal: The share of members who leave each year; or a table of it by age, joined by
            straight lines.
        deaths_in_service: Whether mortality applies to members at work, as well as to pensioners.
    """

    accrual: Annotated[float, PlainValidator(_read_accrual), WithJsonSchema(SHARE_SCHEMA)] = Field(
        description='the share of final salary for each year of service, such as "1.6%"'
    )
    retirement_age: Age = Field(description="in whole years")
    benefit: Literal["annuity", "lump-sum"] = "annuity"
    salary_growth: Rate = Field(description="each member's yearly rise")
    pension_growth: Rate = Field(default=0.0, description="the yearly rise of pensions in payment")
    withdrawal: Annotated[
        float | dict[int, float], PlainValidator(_read_withdrawal), WithJsonSchema({})
    ] = Field(default=0.0, description="the share who leave each year, or a table of it by age")
    deaths_in_service: StrictBool = Field(
        default=True, description="false applies mortality to pensioners only"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 20 <= self.retirement_age <= 100:
            raise InputError(
                "out of range", "Write an age from 20 to 100", "retirement_age", self.retirement_age
            )
        if self.benefit == "annuity" and self.accrual > 0.2:
            problem = f"that is a pension of {self.accrual:.0%} of salary for each year of service"
            raise InputError(problem, 'Write one such as "1.6%"', "accrual", self.accrual)
        return self

    def _withdrawal_rates(self) -> Array:
        """By age; between the ages of a table, on a straight line."""
        table = self.withdrawal if isinstance(self.withdrawal, dict) else {0: self.withdrawal}
        return np.asarray(np.interp(np.arange(AGES), list(table), list(table.values())))
