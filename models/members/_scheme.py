"""The benefits that members are promised, and the rates at which they leave and retire."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, StrictBool, WithJsonSchema, model_validator

from ..life import OLDEST, Age
from ..values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    Chance,
    InputError,
    Key,
    Rate,
    Value,
    placed_under,
    read_at,
    read_rate,
    read_share,
    whole,
    within,
)
from ._members import Members

RATE_TABLES = {
    "withdrawal": "age",
    "withdrawal_by_service": "service",
    "salary_growth_by_service": "service",
    "retirement_rates": "age",
    "early_retirement_rates": "age",
    "early_retirement_factors": "age",
}
"""The scheme's tables, and what each runs by."""
LAST_RETIREMENT = 100
_read_leaving = within(read_rate, 0, 1)
_read_chance = within(read_share, 0, 1)


def _read_table(value: object, by: str, read: Callable[[object], float]) -> dict[int, float]:
    keys = [str(key) for key in value] if isinstance(value, Mapping) else []
    are_years = all(key.isdecimal() and len(key) <= 3 for key in keys)
    if not isinstance(value, Mapping) or not keys or not are_years:
        example = '25 = "10%", 55 = "1%"' if by == "age" else '0 = "10%", 10 = "3%"'
        raise InputError(f"not rates by {by}", f"Write {{ {example} }}, say", value=value)
    rates = {int(key): read_at(str(key), rate, read) or 0.0 for key, rate in value.items()}
    return dict(sorted(rates.items()))


def _read_withdrawal(value: object) -> float | dict[int, float]:
    if isinstance(value, Mapping):
        return _read_table(value, "age", _read_leaving)
    return _read_leaving(value)


def _read_accrual(value: object) -> float:
    accrual = within(read_share, 0, strictly=True)(value)
    if accrual > 1 and not isinstance(value, str):
        raise InputError(
            f"that is {accrual:g} salaries for each year",
            f'For {accrual:g} percent write "{accrual:g}%"',
            value=value,
        )
    return accrual


def _table_of(by: str, read: Callable[[object], float]) -> PlainValidator:
    return PlainValidator(partial(_read_table, by=by, read=read))


_TABLE = WithJsonSchema({"type": "object"})
_ChancesByAge = Annotated[dict[int, float], _table_of("age", _read_chance), _TABLE]
_ChancesByService = Annotated[dict[int, float], _table_of("service", _read_chance), _TABLE]
_RisesByService = Annotated[dict[int, float], _table_of("service", read_rate), _TABLE]
_Service = Annotated[int, PlainValidator(whole(0, 60)), WHOLE_SCHEMA]


class Refund(Value):
    """The contributions that are paid back to a member who leaves with no pension.

    Args:
        rate: The member's contributions, as a share of salary.
        interest: The yearly interest that they are credited with.
        vested_share: The share of vested leavers who take the refund in place of their pension.
    """

    rate: Chance = Field(description="the contributions that are refunded, as a share of salary")
    interest: Rate = Field(
        default=0.0, description="the interest that is credited to those contributions each year"
    )
    vested_share: Chance = Field(
        default=0.0,
        description="the share of vested leavers who take the refund in place of a pension",
    )


class Unreduced(Value):
    """What a member needs for a full pension before the retirement age. All of it must hold.

    Args:
        points: Age plus service, such as 80 for a rule of 80.
        age: The least age.
        service: The least service, in years.
    """

    points: Annotated[int, PlainValidator(whole(0, OLDEST)), WHOLE_SCHEMA] = Field(
        default=0, description="the least sum of age and service"
    )
    age: Age = Field(default=0, description="the least age for an unreduced pension")
    service: _Service = Field(default=0, description="the least service for an unreduced pension")


class Scheme(Value):
    """The benefit is ``accrual`` × service × final pay, from ``retirement_age``.

    A table maps whole years of age or service to rates, and is joined by straight lines. Those who
    die before they retire receive nothing.

    Args:
        accrual: The share of final pay earned by each year of service, as ``0.016`` or ``"1.6%"``.
        retirement_age: The normal retirement age, in whole years from 20 to 100.
        benefit: ``"annuity"`` pays the benefit each year for life, and ``"lump-sum"`` pays it once.
        salary_growth: The yearly rise of each member's salary, as ``0.03`` or ``"3%"``.
        pension_growth: The yearly rise of pensions in payment.
        withdrawal: The share of members who leave each year, or a table of it by age.
        deaths_in_service: Whether mortality applies before retirement, as well as after it.
        final_average_years: Final pay is the mean salary of this many last years.
        payments_per_year: 12 for pensions that are paid monthly, in advance.
        salary_growth_by_service: A table of whole rises. ``salary_growth`` follows its last year.
        withdrawal_by_service: A table. ``withdrawal`` follows its last year.
        vesting_years: The service with which a leaver keeps a deferred pension, and with which a
            member may retire early. By default no leaver keeps one.
        deferred_growth: The yearly rise of deferred pensions until they are paid.
        refund: A `Refund` of contributions, for leavers who keep no pension.
        retirement_rates: A table of the share who retire on reaching each age.
        early_retirement_factors: A table by age of the share of the pension that is paid to those
            who retire early. No one retires on a reduced pension before its first age.
        early_retirement_rates: A table by age, in place of ``retirement_rates`` for members whose
            pension would be reduced.
        unreduced: An `Unreduced` rule, for a full pension before the retirement age.
    """

    accrual: Annotated[float, PlainValidator(_read_accrual), WithJsonSchema(SHARE_SCHEMA)] = Field(
        description='the share of final pay for each year of service, such as "1.6%"'
    )
    retirement_age: Annotated[Age, Key("Retirement age", "whole years")] = Field(
        description=(
            "the normal retirement age in whole years, from which deferred pensions are paid. "
            "Without retirement_rates, everyone retires at it"
        )
    )
    benefit: Literal["annuity", "lump-sum"] = Field(
        default="annuity",
        description="whether the benefit is a pension paid in advance for life, or one payment",
    )
    salary_growth: Rate = Field(description="each member's yearly rise in pay")
    pension_growth: Rate = Field(
        default=0.0,
        description="the yearly rise of pensions in payment (the COLA); none by default",
    )
    withdrawal: Annotated[
        float | dict[int, float], PlainValidator(_read_withdrawal), WithJsonSchema({})
    ] = Field(
        default=0.0, description="the share of members who leave each year, or a table of it by age"
    )
    deaths_in_service: StrictBool = Field(
        default=True,
        description=("false applies mortality only after retirement, as a pensioners' table needs"),
    )
    final_average_years: Annotated[int, PlainValidator(whole(1, 60)), WHOLE_SCHEMA] = Field(
        default=1, description="how many of the last years' salaries are averaged to give final pay"
    )
    payments_per_year: Annotated[int, PlainValidator(whole(1, 52)), WHOLE_SCHEMA] = Field(
        default=1, description="how often a pension is paid in a year: 12 for monthly pensions"
    )
    salary_growth_by_service: _RisesByService | None = Field(
        default=None,
        description=(
            "a table of pay rises by service, inflation included. After its last year, "
            "salary_growth applies if it is given"
        ),
    )
    withdrawal_by_service: _ChancesByService | None = Field(
        default=None,
        description=(
            "a table of the share who leave, by service. After its last year, withdrawal "
            "applies if it is given"
        ),
    )
    vesting_years: _Service | None = Field(
        default=None,
        description=(
            "the service with which a leaver keeps a deferred pension, and a member may retire "
            "by choice. Without it, leavers keep no pension"
        ),
    )
    deferred_growth: Rate = Field(
        default=0.0, description="the yearly rise of deferred pensions; none by default"
    )
    refund: Refund | None = Field(
        default=None,
        description=(
            "{ rate, interest }: the contributions that are paid back to a leaver who keeps no "
            "pension"
        ),
    )
    retirement_rates: _ChancesByAge | None = Field(
        default=None,
        description=(
            "a table of the share who retire on reaching each age. The rest retire a year after "
            "its last age"
        ),
    )
    early_retirement_factors: _ChancesByAge | None = Field(
        default=None,
        description=(
            "a table by age of the share of the pension that is paid before retirement_age. No "
            "one retires on a reduced pension before its first age. Without it, early pensions "
            "are not reduced"
        ),
    )
    early_retirement_rates: _ChancesByAge | None = Field(
        default=None,
        description=(
            "a table by age, used in place of retirement_rates where the pension would be reduced"
        ),
    )
    unreduced: Unreduced | None = Field(
        default=None,
        description=(
            "{ points, age, service }: the conditions for a full pension before retirement_age. "
            "All that are given must hold. With no early_retirement_factors, no one else "
            "retires early"
        ),
    )

    @model_validator(mode="before")
    @classmethod
    def _run_last_rise_on(cls, fields: dict[str, object]) -> dict[str, object]:
        table = fields.get("salary_growth_by_service")
        if table is None or "salary_growth" in fields:
            return fields
        try:
            rises = _read_table(table, "service", read_rate)
        except InputError as error:
            raise placed_under(error, "salary_growth_by_service") from None
        return fields | {"salary_growth": rises[max(rises)]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 20 <= self.retirement_age <= LAST_RETIREMENT:
            raise InputError(
                "out of range", "Write an age from 20 to 100", "retirement_age", self.retirement_age
            )
        if self.benefit == "annuity" and self.accrual > 0.2:
            problem = f"that is a pension of {self.accrual:.0%} of salary for each year of service"
            raise InputError(problem, 'Write one such as "1.6%"', "accrual", self.accrual)
        self._check_leavers()
        self._check_early_retirement()
        return self

    @property
    def _has_leavers(self) -> bool:
        return bool(self.withdrawal or self.withdrawal_by_service)

    def _check_leavers(self) -> None:
        # A withdrawal of 0 is one end of a sweep, and no oversight.
        may_leave = self._has_leavers or "withdrawal" in self.model_fields_set
        unread = "no one leaves, so this would be ignored"
        remedy = "Add withdrawal or withdrawal_by_service, or remove it"
        if self.refund and not may_leave:
            raise InputError(unread, remedy, "refund")
        if self.vesting_years is not None and not may_leave and not self.retirement_rates:
            raise InputError(unread, remedy, "vesting_years", self.vesting_years)
        if self.refund and self.refund.vested_share and self.vesting_years is None:
            problem = "no one is vested, so this would be ignored"
            raise InputError(problem, "Add vesting_years, or remove it", "refund.vested_share")

    def _check_early_retirement(self) -> None:
        for key in ("early_retirement_factors", "early_retirement_rates", "unreduced"):
            if getattr(self, key) and not self.retirement_rates:
                problem = "everyone retires at retirement_age, so this would be ignored"
                raise InputError(problem, "Add retirement_rates, or remove it", key)
        for key in ("retirement_rates", "early_retirement_rates", "early_retirement_factors"):
            table = getattr(self, key)
            if table and not 20 <= min(table) <= LAST_RETIREMENT:
                problem = f"the table starts at age {min(table)}"
                raise InputError(problem, "Give rates by age, from 20 or later", key)
        factors = self.early_retirement_factors
        if self.early_retirement_rates and not factors:
            problem = "no pension is reduced, so these would be ignored"
            remedy = "Add early_retirement_factors, or remove them"
            raise InputError(problem, remedy, "early_retirement_rates")
        if factors and factors[min(factors)] > factors[max(factors)]:
            problem = "these fall with age, as reductions do"
            remedy = "Give the share of the pension that is paid: 70% for a reduction of 30%"
            raise InputError(problem, remedy, "early_retirement_factors")


class Tier(Value):
    """Further members of a plan, with a scheme of their own.

    Args:
        members: The tier's `Members`.
        scheme: Its `Scheme`; by default the plan's.
    """

    members: Members = Field(description="the tier's members, in any form that plan.members takes")
    scheme: Scheme | None = Field(
        default=None, description="the keys in which the tier's benefits differ from plan.scheme"
    )
