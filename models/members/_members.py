"""A plan's members, and their totals by age."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..life import OLDEST
from ..values import (
    LARGEST,
    Array,
    InputError,
    Value,
)

AGES = OLDEST + 1
YOUNGEST_ENTRY = 10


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


@dataclass(frozen=True)
class Totals:
    """All that a valuation needs of any number of members."""

    salaries: Array
    """By age, and by age at entry."""
    pensions: Array
    deferred_pensions: Array


class Members(Value):
    """One entry in each list for each member, or for each group of ``count`` alike.

    A member at work has a ``salary`` and ``service``; a pensioner has a yearly ``pension``; one who
    has left has a ``deferred_pension``. An age or a service that is not whole is shared between the
    whole years on either side.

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

    age: _Column = Field(
        description="the age of each member or group, as a list typed in place of a file"
    )
    service: _Column | None = Field(
        default=None, description="the years of service of each entry in age"
    )
    salary: _Column | None = Field(default=None, description="the yearly pay of each entry in age")
    pension: _Column | None = Field(
        default=None, description="the yearly pension in payment of each entry in age"
    )
    count: _Column | None = Field(
        default=None, description="how many members each entry in age stands for; by default one"
    )
    deferred_pension: _Column | None = Field(
        default=None,
        description="the yearly pension that starts at retirement, for each entry in age",
    )
    sex: _Sexes | None = Field(default=None, description="the sex of each entry in age")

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
        return self._totals(self.counts).salaries

    @cached_property
    def pensions(self) -> Array:
        """Total pension by age."""
        return self._totals(self.counts).pensions

    @property
    def _has_unknown_sex(self) -> bool:
        return self.sex is None or bool(((self.sex == "") & (self.counts > 0)).any())

    def _counts_of(self, sex: str, share_of_unknown: float) -> Array:
        if self.sex is None:
            return self.counts * share_of_unknown
        shares = np.where(self.sex == "", share_of_unknown, self.sex == sex)
        return np.asarray(self.counts * shares)

    def _totals(self, counts: Array) -> Totals:
        ages = _either_side(self.age)
        amounts = self.column("salary") * counts
        salaries = np.zeros(AGES * AGES)
        # Entry by whole years of service, so that no one is given a negative one.
        for service, share in _either_side(self.column("service")):
            for age, age_share in ages:
                cells = age * AGES + (age - service).clip(0)
                salaries += np.bincount(cells, amounts * age_share * share, AGES * AGES)

        def by_age(name: str) -> Array:
            amounts = self.column(name) * counts
            below, above = (np.bincount(age, amounts * share, AGES) for age, share in ages)
            return np.asarray(below + above, dtype=float)

        return Totals(salaries.reshape(AGES, AGES), by_age("pension"), by_age("deferred_pension"))

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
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
