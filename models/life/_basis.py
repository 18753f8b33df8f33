"""The mortality of a plan's members: by sex, before and after retirement, and by cohort."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, InstanceOf, PlainValidator, model_validator

from ..values import WHOLE_SCHEMA, Array, InputError, Number, Value, whole
from ._mortality import Age, Mortality

Year = Annotated[int, PlainValidator(whole(1800, 2500)), WHOLE_SCHEMA]


class Improvement(Value):
    """A scale of the yearly falls in the chance of death, by age and calendar year.

    A year's rate leads into that year. The first and last ages and years run on outside the scale.

    Args:
        base_year: The year of the life table that is improved.
        first_age: The age of the first row of ``rates``.
        first_year: The year of their first column.
        rates: A row for each age and a column for each year, as fractions.
    """

    base_year: Year = Field(description="the calendar year that the life table describes")
    first_age: Age = Field(description="the age of the first row of rates")
    first_year: Year = Field(description="the calendar year of the first rate in each row")
    rates: tuple[tuple[Number, ...], ...] = Field(
        description=(
            "the yearly falls in mortality, with a row for each age and an entry in it for each "
            "year"
        )
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len({len(row) for row in self.rates}) != 1 or not self.rates[0]:
            raise InputError("not a full table", "Give each age a rate for each year", "rates")
        if np.abs(self.rates).max() >= 0.5:
            raise InputError("these are not yearly falls", "Give 1% as 0.01", "rates")
        return self

    def factors(self, ages: ArrayLike, years: ArrayLike) -> Array:
        """What the base year's chance of death is multiplied by.

        Args:
            ages: In whole years; a number or an array.
            years: Calendar years, with a shape that matches.
        """
        falls = np.log1p(-np.array(self.rates))
        totals = falls.cumsum(axis=1)
        rows = (np.asarray(ages) - self.first_age).clip(0, len(falls) - 1)

        def up_to(year: ArrayLike) -> Array:
            wanted = np.asarray(year) - self.first_year
            known = wanted.clip(0, falls.shape[1] - 1)
            return np.asarray(totals[rows, known] + (wanted - known) * falls[rows, known])

        return np.exp(up_to(years) - up_to(self.base_year))


class MortalityBasis(Value):
    """One table before retirement and another after, improved by cohort.

    Args:
        retired: The life table or law of pensioners.
        before_retirement: That of members at work and deferred members; by default the same.
        improvement: An `Improvement`, applied to both from the plan's ``year``.
    """

    retired: InstanceOf[Mortality]
    before_retirement: InstanceOf[Mortality] | None = None
    improvement: Improvement | None = None


class MortalityBySex(Value):
    """A life table, a law or a `MortalityBasis` for each sex.

    Args:
        female: That of women.
        male: That of men.
    """

    female: InstanceOf[Mortality] | InstanceOf[MortalityBasis]
    male: InstanceOf[Mortality] | InstanceOf[MortalityBasis]


PlanMortality = Mortality | MortalityBasis | MortalityBySex
