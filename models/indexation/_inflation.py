"""Yearly inflation, as a process of its own or as a series of the return model."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    SHARE_SCHEMA,
    InputError,
    Key,
    Value,
    read_number,
    read_rate,
    read_share,
    study_table,
    within,
)

FUND = "fund"
"""The name under which returns with no named assets take a correlation."""
_OWN_PROCESS = ("mean", "persistence", "shock", "correlations")

_Level = Annotated[float, PlainValidator(within(read_rate, -0.5, 2)), WithJsonSchema(SHARE_SCHEMA)]
_Shock = Annotated[float, PlainValidator(within(read_rate, 0, 0.2)), WithJsonSchema(SHARE_SCHEMA)]
_Persistence = Annotated[
    float, PlainValidator(within(read_number, -1, 1, strictly=True)), WithJsonSchema(NUMBER_SCHEMA)
]
_Correlation = Annotated[
    float, PlainValidator(within(read_share, -1, 1)), WithJsonSchema(SHARE_SCHEMA)
]


@study_table("inflation")
class Inflation(Value):
    """Random inflation: q(t) = mean + persistence × (q(t − 1) − mean) + shock × a surprise.

    Give it to a plan as ``inflation_risk``. Rates are fractions, or text such as ``"2.5%"``.

    Args:
        mean: The long-run mean; by default the inflation that the plan assumes.
        persistence: The share of a year's departure from the mean that lasts into the next.
        shock: The standard deviation of the yearly surprise.
        last: Last year's inflation; by default the mean.
        correlations: Those of the surprise with the surprises in the assets' log returns, by
            asset. Returns with no named assets take the name ``"fund"``.
        series: In place of all but ``last``, the name of a factor of the return model.

    >>> Inflation(mean="2.5%", persistence=0.6, shock="1.5%").shock
    0.015
    """

    mean: Annotated[_Level | None, Key("Mean inflation", "share", usual=(0, 0.06))] = Field(
        default=None, description="the long-run mean of yearly inflation; by default plan.inflation"
    )
    persistence: Annotated[_Persistence, Key("Persistence of inflation", usual=(0, 0.95))] = Field(
        default=0.0,
        description="the share of a year's departure from the mean that lasts into the next year",
    )
    shock: Annotated[
        _Shock | None, Key("Yearly surprise in inflation", "share", usual=(0, 0.04))
    ] = Field(default=None, description="the standard deviation of the yearly surprise")
    last: Annotated[_Level | None, Key("Last year's inflation", "share", usual=(0, 0.1))] = Field(
        default=None, description="last year's inflation; by default the mean"
    )
    correlations: dict[str, _Correlation] = Field(
        default={},
        description=(
            "the correlation of inflation's surprise with each asset's, as { bond = -0.4 }. An "
            "asset that is left out has none. Returns with no named assets take { fund = -0.2 }"
        ),
    )
    series: Annotated[str | None, Key("Series of inflation")] = Field(
        default=None,
        description=(
            "the factor of var, or of your scenarios, that is each year's inflation, in place of "
            "a process of its own"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.series is None and self.shock is None:
            remedy = 'Add the yearly surprise, such as "1.5%"; or give series or history'
            raise InputError("this is missing", remedy, "shock")
        for key in _OWN_PROCESS:
            if self.series is not None and key in self.model_fields_set:
                problem = "the return model's series sets this, so it would be ignored"
                raise InputError(problem, "Remove it, or remove series", key, getattr(self, key))
        return self
