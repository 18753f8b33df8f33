"""Life tables made from others: joined at an age, or improved for one person's cohort."""

import math

import numpy as np

from ._basis import Improvement
from ._mortality import LifeTable, Mortality, tabulated


def joined(younger: LifeTable, older: LifeTable, age: int) -> LifeTable:
    """One table's rates below this age and the other's from it on. Both must reach it."""
    q = younger.q[: age - younger.first_age] + older.q[age - older.first_age :]
    return LifeTable(first_age=younger.first_age, q=q)


def cohort_table(
    mortality: Mortality, improvement: Improvement, age: float, year: int
) -> LifeTable:
    """The rates that someone of this age in this year will meet. A q of 1 still ends the table."""
    table = tabulated(mortality)
    q = np.array(table.q)
    ages = table.first_age + np.arange(len(q))
    factors = improvement.factors(ages, year + (ages - math.floor(age)).clip(0))
    improved = np.where(q == 1, 1, (q * factors).clip(0, 1))
    return LifeTable(first_age=table.first_age, q=improved.tolist())
