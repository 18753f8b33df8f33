"""Mortality: by a law, by a life table, or by its force at a few ages."""

import math
from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    Amount,
    Array,
    Chance,
    InputError,
    Number,
    Value,
    read_rate,
    read_share,
    whole,
    within,
)

OLDEST = 150
Age = Annotated[int, PlainValidator(whole(0, OLDEST)), WHOLE_SCHEMA]
_Multiplier = Annotated[
    float, PlainValidator(within(read_share, 0, 10, strictly=True)), WithJsonSchema(SHARE_SCHEMA)
]
_Force = Annotated[
    float, PlainValidator(within(read_rate, 0, strictly=True)), WithJsonSchema(SHARE_SCHEMA)
]


class Adjustment(Value):
    """The keys that fit a standard life table or law to a plan's own experience."""

    multiplier: _Multiplier = Field(
        default=1.0, description='what each q is multiplied by, as "110%"; no q passes 1'
    )
    setback: Annotated[int, PlainValidator(whole(-20, 20)), WHOLE_SCHEMA] = Field(
        default=0, description="the years by which ages are set back, or forward if negative"
    )


class Mortality(Value):
    """The chance of surviving from any age to any other.

    This is the base of `Makeham`, `LifeTable` and `ForceTable`. It has no arguments of its own.
    """

    @property
    def span(self) -> tuple[float, float]:
        """The ages between which it is known."""
        return 0, OLDEST

    @abstractmethod
    def hazard(self, ages: ArrayLike) -> Array:
        """The force of mortality, integrated up to each age from the first.

        Args:
            ages: In years; a number or an array.
        """

    def _check_covers(self, youngest: float, oldest: float) -> None:
        first, last = self.span
        if youngest < first:
            problem = (
                f"the life table starts too late: at age {first:g}, where {youngest:g} is needed"
            )
            raise InputError(problem, "Use a table that covers these ages")
        if oldest > last:
            problem = f"the life table ends too soon: at age {last:g}, where {oldest:g} is needed"
            raise InputError(problem, "Use a table that covers these ages")

    def survival(self, age: float, years: ArrayLike) -> Array:
        """The chance that someone of this age lives that many more years.

        Args:
            age: In years.
            years: A number or an array. They need not be whole.
        """
        self._check_covers(age, age)
        ages = age + np.asarray(years, dtype=float)
        alive = np.exp(self.hazard(age) - self.hazard(np.minimum(ages, self.span[1])))
        return np.where(ages <= self.span[1], alive, 0.0)

    def death_chance(self, age: float) -> float:
        """q: the chance of dying within a year.

        Args:
            age: In years.
        """
        return float(1 - self.survival(age, 1))

    def annuity_due(self, age: float, rate: float) -> float:
        """The value of 1 now and at the start of each later year of life.

        Args:
            age: In years.
            rate: The effective yearly discount rate, as a fraction.
        """
        years = np.arange(OLDEST + 1)
        return float((self.survival(age, years) * (1 + rate) ** -years.astype(float)).sum())

    def life_expectancy(self, age: float) -> float:
        """The complete expectation of life, with each death in the middle of its year.

        Args:
            age: In years.

        Returns:
            The years still to be lived.
        """
        return self.annuity_due(age, 0) - 0.5

    def adjusted(self, multiplier: float | str = 1.0, setback: int = 0) -> "Mortality":
        """This mortality with q(x) replaced by multiplier × q(x − setback), and at most 1.

        Ages that are set back to before the table take its first rate. A q of 1 still ends it.

        Args:
            multiplier: As ``1.1`` or ``"110%"``.
            setback: In whole years. A negative one sets ages forward.

        >>> LifeTable(first_age=98, q=[0.25, 0.6, 1]).adjusted(multiplier=2, setback=1).q
        (0.5, 0.5, 1.0, 1.0)
        """
        change = Adjustment.model_validate({"multiplier": multiplier, "setback": setback})
        times, back = change.multiplier, change.setback
        if times == 1 and not back:
            return self
        if times == 1 and isinstance(self, Makeham):
            return self.model_copy(update={"b": self.b * self.c**-back})
        table = tabulated(self)
        first, end = table.first_age, table.first_age + len(table.q)
        ages = np.arange(max(first + min(back, 0), 0), min(end + back, OLDEST + 1))
        if not ages.size:
            raise InputError("this leaves no age in the table", "Make it smaller", "setback", back)
        q = np.array(table.q)[(ages - back - first).clip(0)]
        q = np.where(q == 1, 1, (times * q).clip(max=1))
        return LifeTable(first_age=int(ages[0]), q=q.tolist())


class Makeham(Mortality):
    """The Gompertz–Makeham law: a force of mortality of a + b·c^age.

    Args:
        a: The part of the yearly force that is the same at every age, such as 0.0005.
        b: The part that grows with age, as it is at age 0, such as 0.00003.
        c: The factor by which that part grows with each year of age; above 1 and up to 2.
    """

    a: Amount = Field(
        description="the part of the force of mortality that is the same at every age"
    )
    b: Amount = Field(description="the scale of the part of the force that grows with age")
    c: Number = Field(description="the yearly growth factor of that part, such as 1.1")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 < self.c <= 2:
            raise InputError(
                "out of range", "Write a number above 1 and up to 2, such as 1.1", "c", self.c
            )
        if self.a + self.b * self.c**30 > 1:
            raise InputError(
                "with these figures no one would live past 30",
                "Give a and b as fractions",
                "b",
                self.b,
            )
        return self

    def hazard(self, ages: ArrayLike) -> Array:
        ages = np.asarray(ages, dtype=float)
        growth = math.log(self.c)
        return np.asarray(self.a * ages + self.b * np.expm1(growth * ages) / growth)


class LifeTable(Mortality):
    """The chance ``q`` of dying within a year, for each whole age from ``first_age``.

    The force is constant within each year. If the last q is below 1, those who outlive that year
    die in the next, so an annuity makes one more payment.

    Args:
        first_age: The age of the first q, in whole years.
        q: A chance from 0 to 1 for each age, youngest first.
    """

    first_age: Age = Field(description="the age to which the first entry of q applies")
    q: tuple[Chance, ...] = Field(
        description="the chance of dying within a year, as a list with an entry for each age"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= len(self.q) <= OLDEST + 1 - self.first_age:
            raise InputError(f"{len(self.q)} ages", f"Give at least one, up to age {OLDEST}", "q")
        return self

    @property
    def span(self) -> tuple[float, float]:
        certain = [position for position, q in enumerate(self.q) if q == 1]
        return self.first_age, self.first_age + min(certain, default=len(self.q))

    def hazard(self, ages: ArrayLike) -> Array:
        first, last = self.span
        totals = np.append(0, -np.log1p(-np.array(self.q[: int(last - first)])).cumsum())
        return np.asarray(
            np.interp(np.asarray(ages, dtype=float), np.arange(first, last + 1), totals)
        )


class ForceTable(Mortality):
    """The force of mortality at some ages, growing geometrically between them.

    Args:
        ages: Two or more ages in whole years, in rising order.
        forces: The yearly force of mortality at each of them, as ``0.01`` or ``"1%"``.
    """

    ages: tuple[Age, ...] = Field(
        description="the ages at which the force of mortality is given, in rising order"
    )
    forces: tuple[_Force, ...] = Field(
        description=(
            "the force of mortality at each of those ages. It grows geometrically between them"
        )
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.ages) < 2 or (np.diff(self.ages) <= 0).any():
            raise InputError("not two or more ages in rising order", "Sort them", "ages", self.ages)
        if len(self.forces) != len(self.ages):
            raise InputError(
                f"there are {len(self.ages)} ages", "Give one for each", "forces", self.forces
            )
        return self

    @property
    def span(self) -> tuple[float, float]:
        return self.ages[0], self.ages[-1]

    def hazard(self, ages: ArrayLike) -> Array:
        knots = np.array(self.ages, dtype=float)
        forces = np.array(self.forces)
        widths = np.diff(knots)
        growth = np.diff(np.log(forces)) / widths
        growth = np.where(growth == 0, 1e-300, growth)
        lived = (np.asarray(ages, dtype=float)[..., None] - knots[:-1]).clip(0, widths)
        return np.asarray((forces[:-1] * np.expm1(growth * lived) / growth).sum(axis=-1))


def tabulated(mortality: Mortality) -> LifeTable:
    if isinstance(mortality, LifeTable):
        return mortality
    first, last = map(int, mortality.span)
    forces = np.diff(mortality.hazard(np.arange(first, last + 1)))
    return LifeTable(first_age=first, q=(-np.expm1(-forces)).tolist())
