"""The Gompertz–Makeham law nearest to a life table."""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...models import InputError, LifeTable, Makeham
from ...models.life import Age
from ...models.values import Array, Value
from ..tables import Reading, note, reader, warn

_USUAL_AGES = (30, 95)  # The law describes neither childhood nor a table's extrapolated end.
_FEWEST_AGES = 5
_POOR_FIT = 0.25


class LawFit(Value):
    """Which law to fit to a table, and over which ages."""

    fit: Literal["makeham"] = Field(
        description='fit = "makeham" replaces the table by the nearest Gompertz–Makeham law'
    )
    fit_ages: tuple[Age, ...] | None = Field(
        default=None,
        description=(
            "the ages to which the law is fitted, as [youngest, oldest]; by default the table's "
            "ages from 30 to 95"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        ages = self.fit_ages
        if ages is not None and (len(ages) != 2 or ages[0] >= ages[1]):
            raise InputError("not two ages in rising order", "Try 50 and 95", "fit_ages", ages)
        return self


@dataclass(frozen=True)
class FittedLaw(Reading):
    law: Makeham


@reader
def fit_makeham(table: LifeTable, ages: tuple[int, ...] | None = None) -> FittedLaw:
    """Least squares on the logarithm of each year's force, so that every age counts alike."""
    from scipy.optimize import least_squares

    x, forces = _forces(table, ages)
    middle = x.mean()

    def misses(point: Array) -> Array:
        share, level, growth = point
        fitted = share * forces.min() + np.exp(level + growth * (x - middle))
        return np.asarray(np.log(fitted / forces))

    slope, level = np.polyfit(x - middle, np.log(forces), 1)
    if not 0.005 < slope < 0.5:
        problem = f"from age {x[0]:g} to {x[-1]:g}, q does not grow with age as this law does"
        raise InputError(problem, "Set fit_ages to adult ages, or use the table as it is", "fit")
    bounds = ([0, -50, 0.001], [np.inf, 5, 0.69])
    best = least_squares(misses, [0.1, level, slope], bounds=bounds, xtol=1e-13, gtol=1e-13)
    share, level, growth = map(float, best.x)
    b = math.exp(level - growth * middle) * growth / math.expm1(growth)
    law = Makeham(a=float(share * forces.min()), b=b, c=math.exp(growth))
    errors = np.abs(np.expm1(best.fun))
    worst = f"{errors.max():.1%}, at age {x[errors.argmax()]:g}"
    note(
        f"Fitted the Gompertz–Makeham law to ages {x[0]:g} to {x[-1]:g}: a = {law.a:.6g}, "
        f"b = {law.b:.6g}, c = {law.c:.7g}. It replaces the table at every age. Its force of "
        f"mortality misses the table's by at most {worst}."
    )
    if errors.max() > _POOR_FIT:
        warning = f"The fitted law misses the table by {worst}. Narrow fit_ages, or use the table."
        warn("poor-mortality-fit", warning)
    return FittedLaw(law)


def _forces(table: LifeTable, ages: tuple[int, ...] | None) -> tuple[Array, Array]:
    q = np.array(table.q)
    x = table.first_age + np.arange(len(q))
    if ages and (ages[0] < x[0] or ages[1] > x[-1]):
        problem = f"the table runs from age {x[0]} to {x[-1]}"
        raise InputError(problem, "Give ages within it", "fit_ages", ages)
    low, high = ages or _USUAL_AGES
    used = (x >= low) & (x <= high) & (q > 0) & (q < 1)
    if used.sum() < _FEWEST_AGES:
        problem = f"only {used.sum()} ages from {low} to {high} have a q between 0 and 1"
        raise InputError(problem, f"Give at least {_FEWEST_AGES}", "fit_ages", ages)
    return x[used].astype(float), -np.log1p(-q[used])
