"""Yearly revisions of the liability: longevity, other experience and changes of assumptions."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import SHARE_SCHEMA, InputError, Key, Value, read_rate, study_table, within

_Drift = Annotated[
    float, PlainValidator(within(read_rate, -0.1, 0.1)), WithJsonSchema(SHARE_SCHEMA)
]
_Spread = Annotated[float, PlainValidator(within(read_rate, 0, 0.25)), WithJsonSchema(SHARE_SCHEMA)]
_Trend = Annotated[float, PlainValidator(within(read_rate, 0, 0.05)), WithJsonSchema(SHARE_SCHEMA)]


@study_table("liability_change")
class LiabilityChange(Value):
    """Random revisions: ln(1 + a year's revision) = mean + trend_sd × Z + sd × a surprise.

    Z is drawn once for each path. A revision scales the liability and every later payment alike.

    Args:
        mean: The mean yearly revision, as a fraction or as text such as ``"0.3%"``.
        sd: The standard deviation of a year's own surprise.
        trend_sd: The standard deviation of the mean itself, which is not known.

    >>> LiabilityChange(sd="2%", trend_sd="0.4%").trend_sd
    0.004
    """

    mean: Annotated[_Drift, Key("Mean yearly revision", "share", usual=(-0.01, 0.02))] = Field(
        default=0.0, description="the mean of ln(1 + a year's revision); 0 by default"
    )
    sd: Annotated[_Spread, Key("Yearly surprise in the liability", "share", usual=(0, 0.05))] = (
        Field(default=0.0, description="the standard deviation of a year's own revision")
    )
    trend_sd: Annotated[_Trend, Key("Doubt about the trend", "share", usual=(0, 0.01))] = Field(
        default=0.0,
        description="the standard deviation of the mean revision, which is drawn once for a path",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_fields_set:
            raise InputError("this is missing", 'Add it, such as "2%"; or remove the table', "sd")
        return self
