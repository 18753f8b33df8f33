"""A closed plan's cash flows, in tranches that each have their own pension increase."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    Array,
    InputError,
    Key,
    Rate,
    Value,
    read_at,
    read_number,
    read_share,
    within,
)

LONGEST_TERM = 200

_Share = Annotated[float, PlainValidator(within(read_share, 0, 2)), WithJsonSchema(SHARE_SCHEMA)]


def read_cash_flows(value: object) -> tuple[float, ...]:
    if (
        not isinstance(value, list | tuple | range | np.ndarray)
        or not 1 <= len(value) <= LONGEST_TERM
    ):
        remedy = f"Give from 1 to {LONGEST_TERM} yearly amounts, this year's first"
        raise InputError("not a list of yearly cash flows", remedy, value=value)
    flows = tuple(read_at(str(k), amount, read_number) for k, amount in enumerate(value))
    for year, amount in enumerate(flows):
        if amount is None or amount < 0:
            problem = (
                f"the cash flow of year {year} is {'missing' if amount is None else 'negative'}"
            )
            remedy = "Give the benefits paid as amounts of 0 or more, with no contributions netted"
            raise InputError(problem, remedy, str(year), amount)
    if not any(flows):
        raise InputError("nothing is paid in any year", "Give the benefits by year", value=value)
    return tuple(amount or 0.0 for amount in flows)


class Increase(Value):
    """A pension increase that is a share of inflation, held between a floor and a cap."""

    share: Annotated[_Share, Key("Share of inflation", "share")] = Field(
        default=1.0, description="the share of inflation by which pensions rise; 1 by default"
    )
    floor: Annotated[Rate, Key("Least increase", "share")] = Field(
        default=0.0, description="the least yearly increase; 0 by default"
    )
    cap: Annotated[Rate | None, Key("Greatest increase", "share")] = Field(
        default=None, description="the greatest yearly increase"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cap is not None and self.cap < self.floor:
            problem = f"it is below the floor of {self.floor:g}"
            raise InputError(problem, "Raise it", "cap", self.cap)
        return self


class Tranche(Value):
    """Those of a closed plan's payments that share one rule for pension increases.

    Args:
        cash_flows: By year, this year's first, as projected at the plan's assumed inflation.
        cola: ``{"share": 1, "floor": 0, "cap": "5%"}``. Without it the pensions are level.
    """

    cash_flows: Annotated[
        tuple[float, ...], PlainValidator(read_cash_flows), WithJsonSchema({"type": "array"})
    ] = Field(
        description=(
            "the tranche's benefits by year of payment, with the increases that plan.inflation "
            "would give: a list, or a file"
        )
    )
    cola: Increase | None = Field(
        default=None,
        description="{ share, floor, cap }: its yearly increase. Without this it is level",
    )


def total_cash_flows(tranches: Iterable[Tranche]) -> tuple[float, ...]:
    by_year = itertools.zip_longest(*(one.cash_flows for one in tranches), fillvalue=0.0)
    return tuple(map(math.fsum, by_year))


def factor_of(tranche: Tranche, inflation: ArrayLike) -> Array:
    """Return the factor by which a tranche's pensions rise at this inflation."""
    if tranche.cola is None:
        return np.ones(np.shape(inflation))
    rule = tranche.cola
    return np.asarray(1 + np.clip(rule.share * np.asarray(inflation), rule.floor, rule.cap))


def weights_today(tranches: Mapping[str, Tranche]) -> Array:
    """Return each tranche's share of the first year's payments, or of the first that has any."""
    first = min(int(np.flatnonzero(one.cash_flows)[0]) for one in tranches.values())
    paid = np.array([sum(one.cash_flows[first : first + 1]) for one in tranches.values()])
    return np.asarray(paid / paid.sum())
