"""A member who may turn a fund into a life annuity, once, by a last age."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, PlainValidator, WithJsonSchema, model_validator

from ..life import Mortality
from ..values import (
    NUMBER_SCHEMA,
    Array,
    InputError,
    Number,
    Positive,
    Rate,
    Value,
    read_at,
    read_number,
    read_rate,
    read_share,
    suggest,
    within,
)

Curve = float | dict[str, float]
"""A number; ``{start, slope}`` per year from today; or values by age, joined by straight lines."""

_LINE = ("start", "slope")
_WORTH = (0.05, 5.0)


def _curve(read: Callable[[object], float]) -> Callable[[object], Curve]:
    def read_curve(value: object) -> Curve:
        if not isinstance(value, Mapping):
            return read(value)
        if value and all(str(age).isdecimal() and len(str(age)) <= 3 for age in value):
            return {
                str(age): read_at(str(age), value[age], read) or 0.0
                for age in sorted(value, key=int)
            }
        for key in value:
            if key not in _LINE:
                raise InputError("unknown key", suggest(str(key), _LINE), str(key), value[key])
        if len(value) < 2:
            raise InputError("not a line", "Give both start and slope", value=value)
        return {
            "start": read_at("start", value["start"], read) or 0.0,
            "slope": read_at("slope", value["slope"], read_rate) or 0.0,
        }

    return read_curve


def along(curve: Curve, age: float, years: Array) -> Array:
    """A curve's values, this many years after ``age``."""
    if not isinstance(curve, dict):
        return np.full(np.shape(years), curve)
    if "start" in curve:
        return curve["start"] + curve["slope"] * years
    return np.asarray(np.interp(age + years, [int(at) for at in curve], list(curve.values())))


class InsurerBasis(Value):
    """The money's worth is (1 − loading) × the member's annuity factor over the insurer's.

    Args:
        insurer_rate: The insurer's yearly discount rate, continuously compounded.
        loading: The share of the premium that the insurer keeps, from -0.5 to 0.9.
        insurer_mortality: The mortality by which the insurer prices. By default it is the member's.
    """

    insurer_rate: Rate = Field(description="the insurer's rate, continuously compounded")
    loading: Annotated[float, PlainValidator(within(read_rate, -0.5, 0.9)), WithJsonSchema({})] = (
        Field(
            default=0.0,
            description=(
                "the insurer's loading. The money's worth is (1 − loading) times the member's "
                "annuity factor over the insurer's"
            ),
        )
    )
    insurer_mortality: InstanceOf[Mortality] | None = Field(
        default=None,
        description="the mortality on which the insurer prices; by default the member's",
    )


def _read_worth(value: object) -> Curve | InsurerBasis:
    if isinstance(value, InsurerBasis):
        return value
    if isinstance(value, Mapping) and any(str(key).startswith(("insur", "load")) for key in value):
        return InsurerBasis(**value)
    return _curve(within(read_share, *_WORTH))(value)


_Age = Annotated[float, PlainValidator(within(read_number, 0, 130)), WithJsonSchema(NUMBER_SCHEMA)]


class Annuitant(Value):
    """A member who may turn a fund into a life annuity, once, by a last age.

    The fund pays out at ``payout_rate`` and goes to heirs at death. Buying turns wealth W into an
    annuity that is worth ``moneys_worth`` × (W − ``fee``). Rates are continuously compounded.

    A curve is a number; ``{"start": ..., "slope": ...}``, with the slope per year from today; or a
    table of values by age, joined by straight lines.

    Args:
        age: Today's age, in years.
        last_age: The age by which the annuity must be bought, in years.
        wealth: The fund today, in the member's money.
        fee: K, paid on buying, in the same money. It is negative for an incentive.
        discount_rate: ρ, the member's own yearly discount rate, as ``0.03`` or ``"3%"``.
        payout_rate: α, the yearly rate at which the fund pays out, as a curve.
        moneys_worth: f, the worth of the annuity that 1 buys, as a curve or an `InsurerBasis`.
        step: A fixed time step, in years. By default time is continuous.
        comparison: ``"gaver-stehfest"`` also gives the purchase probabilities of the published
            inversion, which can be negative.
    """

    age: _Age = Field(description="the member's age today")
    last_age: _Age = Field(description="the age by which the annuity must be bought")
    wealth: Positive = Field(description="the member's fund today")
    fee: Number = Field(
        default=0.0,
        description=(
            "the fixed cost of buying the annuity (K); 0 by default, and negative for a tax "
            "incentive"
        ),
    )
    discount_rate: Rate = Field(
        description="the member's own discount rate (ρ), continuously compounded"
    )
    payout_rate: Annotated[Any, PlainValidator(_curve(read_rate)), WithJsonSchema({})] = Field(
        default=0.0,
        description=(
            "the rate at which the fund pays out before the purchase (α): a number, a line or a "
            "table by age; 0 by default"
        ),
    )
    moneys_worth: Annotated[Any, PlainValidator(_read_worth), WithJsonSchema({})] = Field(
        default=1.0,
        description=(
            "the worth of the annuity that 1 buys (f): a number, a line, a table by age or an "
            "insurer's basis; 1 by default"
        ),
    )
    step: (
        Annotated[
            float, PlainValidator(within(read_number, 0.002, 5)), WithJsonSchema(NUMBER_SCHEMA)
        ]
        | None
    ) = Field(
        default=None,
        description=(
            "a fixed step in years, such as the published 0.5, in place of continuous time"
        ),
    )
    comparison: Literal["gaver-stehfest"] | None = Field(
        default=None,
        description="adds the probabilities of the published inversion, which can be negative",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.age > self.last_age:
            raise InputError(
                f"it is past the last age of {self.last_age:g}",
                "Lower it, or raise last_age",
                "age",
                self.age,
            )
        if abs(self.fee) > 100 * self.wealth:
            raise InputError(
                f"that is {self.fee / self.wealth:,.0f} times the wealth",
                "Give both in one unit",
                "fee",
                self.fee,
            )
        ends = np.array([0, self.last_age - self.age])
        if (
            isinstance(self.moneys_worth, dict)
            and not _WORTH[0] <= (last := along(self.moneys_worth, self.age, ends)[1]) <= _WORTH[1]
        ):
            raise InputError(
                f"it would be {last:.3g} at the last age",
                "Use a gentler slope",
                "moneys_worth",
                self.moneys_worth,
            )
        if abs(last := along(self.payout_rate, self.age, ends)[1]) >= 1:
            raise InputError(
                f"it would be {last:.0%} at the last age",
                "Use a gentler slope",
                "payout_rate",
                self.payout_rate,
            )
        return self
