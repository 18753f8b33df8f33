"""How far ahead to look, and how to simulate the way there."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    InputError,
    Key,
    Number,
    Rate,
    Value,
    read_at,
    read_number,
    read_rate,
    read_share,
    study_table,
    whole,
    within,
)
from ._rule_keys import read_payroll_share

MOST_YEARS = 1000
MOST_PATHS = 10_000_000

PastReturns = float | tuple[float, ...] | dict[str, float]


def _read_past(value: object) -> PastReturns:
    if isinstance(value, Mapping) and value:
        return {
            str(name): read_at(str(name), item, read_rate) or 0.0 for name, item in value.items()
        }
    if isinstance(value, list | tuple) and 1 <= len(value) <= 200:
        return tuple(map(read_rate, value))
    return read_rate(value)


def read_level(value: object) -> float:
    level = read_share(value)
    if not 0.5 <= level < 1:
        remedy = "Give a confidence level from 0.5 to below 1: 0.95 is the mean of the worst 5%"
        raise InputError("not a confidence level", remedy, value=value)
    return level


_Years = Annotated[int, PlainValidator(whole(1, MOST_YEARS)), WHOLE_SCHEMA]
_PayrollShare = Annotated[float, PlainValidator(read_payroll_share), WithJsonSchema(SHARE_SCHEMA)]
Seed = Annotated[int, PlainValidator(whole(0, 2**63 - 1)), WHOLE_SCHEMA]


@study_table("horizon")
class Horizon(Value):
    """Metrics ``years`` from today, starting from the plan's assets, in place of the long run.

    Returns start in their stationary state, given whatever is said here about today.

    Args:
        years: How many years ahead, up to 1,000.
        short_rate: Today's, as a fraction.
        last_return: Last year's return; a list of the last few, oldest first; or a table by asset.
    """

    years: Annotated[_Years, Key("Horizon (years)", "whole years")] = Field(
        description="how many years to project, from 1 to 1,000"
    )
    short_rate: Annotated[Rate | None, Key("Today's short rate", "share")] = Field(
        default=None,
        description=(
            "today's short rate. Without it or last_return, returns start in their stationary state"
        ),
    )
    last_return: Annotated[
        Annotated[PastReturns, PlainValidator(_read_past), WithJsonSchema({})] | None,
        Key("Last year's return", "share", each="Past return {}"),
    ] = Field(
        default=None,
        description=(
            "last year's return, for a model in which it matters; a list of the last few, "
            "oldest first; or a table by asset"
        ),
    )


@study_table("simulation")
class Simulation(Value):
    """Simulate, in place of the exact engine. One seed always gives the same numbers.

    Args:
        paths: 10,000 by default, or all that a table of scenarios has.
        seed: A whole number.
        trials: A search's budget of work. Each pays for five simulations of all the paths.
        shocks: ``"normal"`` or ``"student-t"``.
        degrees_of_freedom: Of Student-t shocks; more than 2.
        sampler: ``"optuna"`` searches with Optuna's TPE, and tries one policy for each trial.
    """

    paths: Annotated[
        Annotated[int, PlainValidator(whole(2, MOST_PATHS)), WHOLE_SCHEMA] | None,
        Key("Simulated paths"),
    ] = Field(
        default=None,
        description=(
            "how many paths to simulate: 10,000 by default, or all that a table of scenarios "
            "has. The limits are 10 million paths and 2 billion path-years"
        ),
    )
    seed: Seed = Field(
        default=0,
        description=(
            "the seed of the random numbers; 0 by default. The same seed gives the same answer"
        ),
    )
    trials: Annotated[
        int, PlainValidator(whole(2, 100_000)), WHOLE_SCHEMA, Key("Policies to try")
    ] = Field(
        default=200,
        description=(
            "a search's budget of work. Each trial pays for five simulations of all the paths"
        ),
    )
    shocks: Literal["normal", "student-t"] = Field(
        default="normal",
        description="the distribution of the surprises in returns. Student's t has fatter tails",
    )
    degrees_of_freedom: (
        Annotated[
            float,
            PlainValidator(within(read_number, 2, strictly=True)),
            WithJsonSchema(NUMBER_SCHEMA),
        ]
        | None
    ) = Field(default=None, description="the degrees of freedom of Student-t shocks; more than 2")
    sampler: Literal["auto", "optuna"] = Field(
        default="auto",
        description=(
            'how policies are searched: "auto" fits response surfaces, and "optuna" uses '
            "Optuna's TPE"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shocks == "student-t" and self.degrees_of_freedom is None:
            raise InputError(
                "this is missing", "Student-t shocks need it; 5 is usual", "degrees_of_freedom"
            )
        if self.shocks == "normal" and self.degrees_of_freedom is not None:
            problem = "normal shocks would ignore this"
            remedy = 'Set shocks = "student-t", or remove it'
            raise InputError(problem, remedy, "degrees_of_freedom", self.degrees_of_freedom)
        return self


@study_table("recover")
class Recovery(Value):
    """The target and the limits of a recovery plan. The limits are shares of payroll.

    Args:
        years: The target year, up to 100.
        level: Of the CVaR: 0.95 is the mean of the worst 5% of paths.
        limit: The most that the CVaR of the deficit may be, in the plan's money.
        floor: The least contribution.
        cap: The greatest contribution.
        largest_step: The greatest change in a year, up or down.
        last_contribution: Last year's, from which the first step is measured.
    """

    years: Annotated[
        int, PlainValidator(whole(1, 100)), WHOLE_SCHEMA, Key("Years to recover", "whole years")
    ] = Field(description="the years until the deficit must meet its limit, up to 100")
    level: Annotated[
        float,
        PlainValidator(read_level),
        WithJsonSchema(SHARE_SCHEMA),
        Key("Confidence level", "share"),
    ] = Field(
        default=0.95,
        description="the level of the deficit's CVaR: 0.95 is the mean of the worst 5% of paths",
    )
    limit: Number = Field(
        default=0.0,
        description="the most that the deficit's CVaR may be in the target year; 0 by default",
    )
    floor: Annotated[
        _PayrollShare, Key("Floor on contributions", "share of payroll", zero_needs_nothing=True)
    ] = Field(
        default=0.0, description="the least contribution, as a share of payroll; 0 by default"
    )
    cap: Annotated[
        _PayrollShare | None,
        Key("Cap on contributions", "share of payroll", zero_needs_nothing=True),
    ] = Field(default=None, description="the greatest contribution, as a share of payroll")
    largest_step: Annotated[
        _PayrollShare | None,
        Key("Largest yearly step", "share of payroll", zero_needs_nothing=True),
    ] = Field(
        default=None,
        description=(
            "the most that the contribution may rise or fall in a year, as a share of payroll"
        ),
    )
    last_contribution: Annotated[
        _PayrollShare | None,
        Key("Last year's contribution", "share of payroll", zero_needs_nothing=True),
    ] = Field(
        default=None,
        description=(
            "last year's contribution as a share of payroll, from which the first step is measured"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cap is not None and self.cap < self.floor:
            raise InputError(
                f"it is below the floor of {self.floor:g}", "Raise it", "cap", self.cap
            )
        if self.largest_step is not None and self.largest_step < 0:
            raise InputError("out of range", "Write 0 or more", "largest_step", self.largest_step)
        if (last := self.last_contribution) is not None:
            if self.largest_step is None:
                problem = "only largest_step reads this, so it would be ignored"
                raise InputError(
                    problem, "Add largest_step, or remove it", "last_contribution", last
                )
            highest = float("inf") if self.cap is None else self.cap
            if not self.floor - self.largest_step <= last <= highest + self.largest_step:
                problem = "one step from this cannot come between the floor and the cap"
                raise InputError(problem, "Allow a larger step", "last_contribution", last)
        return self
