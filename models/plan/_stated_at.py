"""How a plan's figures move with the discount rate."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    Array,
    InputError,
    Key,
    Rate,
    Value,
    read_at,
    read_number,
    read_rate,
    within,
)


def _read_liabilities(value: object) -> dict[float, float]:
    if not isinstance(value, Mapping) or not 1 <= len(value) <= 6:
        remedy = 'Give from 1 to 6, as in { "6%" = 1130, "8%" = 890 }'
        raise InputError("not liabilities by rate", remedy, value=value)
    found: dict[float, float] = {}
    for key, amount in value.items():
        is_bare = isinstance(key, str) and re.fullmatch(r"-?\d*\.?\d+", key)
        rate = read_at(str(key), float(key) if is_bare else key, read_rate) or 0.0
        if rate in found:
            raise InputError("this rate is given twice", "Keep one", str(key), amount)
        found[rate] = read_at(str(key), amount, within(read_number, 0, strictly=True)) or 0.0
    return found


_Duration = Annotated[
    float, PlainValidator(within(read_number, 0, 60)), WithJsonSchema(NUMBER_SCHEMA)
]


class StatedAt(Value):
    """The discount rate at which a plan's figures are given, and how they move away from it.

    Args:
        rate: That rate, as a fraction.
        duration: The liability's, in years.
        liabilities: The liability at other rates, in place of a duration.
        normal_cost_duration: In years. Without it, a normal cost that is given is held.
    """

    rate: Annotated[Rate, Key("Rate at which the figures are stated", "share")] = Field(
        description="the discount rate at which the plan's figures are given"
    )
    duration: _Duration | None = Field(
        default=None,
        description=(
            "the liability's duration in years, which says how far it moves with the discount rate"
        ),
    )
    liabilities: (
        Annotated[
            dict[float, float],
            PlainValidator(_read_liabilities),
            WithJsonSchema({"type": "object"}),
        ]
        | None
    ) = Field(
        default=None,
        description=(
            'the whole liability at other discount rates, as { "6%" = 1130 }, in place of duration'
        ),
    )
    normal_cost_duration: _Duration | None = Field(
        default=None, description="the normal cost's duration in years"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.duration is None and self.liabilities is None:
            raise InputError("this is missing", "Give duration or liabilities", "duration")
        if self.duration is not None and self.liabilities is not None:
            problem = "liabilities already say how the liability moves"
            raise InputError(problem, "Keep one of the two", "duration", self.duration)
        return self

    def _points(self, liability: float) -> tuple[Array, Array]:
        """ln(1 + rate) and ln(liability), in rising order of rate."""
        rates, amounts = zip(
            *sorted(({self.rate: liability} | (self.liabilities or {})).items()), strict=True
        )
        return np.log1p(rates), np.log(amounts)

    def _check_against(self, liability: float) -> None:
        if self.liabilities is None:
            return
        key = "stated_at.liabilities"
        if not math.isclose(self.liabilities.get(self.rate, liability), liability, rel_tol=1e-9):
            problem = f"at the stated rate it is not the plan's liability of {liability:.12g}"
            raise InputError(problem, "Make them agree", key, self.liabilities)
        forces, logs = self._points(liability)
        durations = -np.diff(logs) / np.diff(forces)
        if not len(durations) or not ((durations >= 0) & (durations <= 60)).all():
            problem = "a liability falls as the rate rises, with a duration of up to 60 years"
            remedy = "Give the whole liability at another rate, not the net one, in the plan's unit"
            raise InputError(problem, remedy, key, self.liabilities)

    def _liability(self, stated: float, rate: Array) -> Array:
        if self.duration is not None:
            return self._moved(stated, self.duration, rate)
        forces, logs = self._points(stated)
        curve = np.polynomial.Polynomial.fit(forces, logs, len(forces) - 1)
        return np.where(rate == self.rate, stated, np.exp(curve(np.log1p(rate))))

    def _duration(self, liability: float) -> float:
        """At the stated rate."""
        if self.duration is not None:
            return self.duration
        forces, logs = self._points(liability)
        curve = np.polynomial.Polynomial.fit(forces, logs, len(forces) - 1)
        return -float(curve.deriv()(math.log1p(self.rate)))

    def _moved(self, stated: float, duration: float | None, rate: Array) -> Array:
        return np.asarray(stated * ((1 + self.rate) / (1 + rate)) ** (duration or 0.0))
