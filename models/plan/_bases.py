"""An amortization base that an earlier valuation set up."""

from typing import Annotated, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import NUMBER_SCHEMA, WHOLE_SCHEMA, InputError, Number, Value, read_number, whole

MOST_BASES, LONGEST_BASE = 1000, 200


def _read_years(value: object) -> float:
    years = read_number(value)
    if years < 0:
        remedy = "Give the payments that are left, 0 or more; a gain has a negative balance instead"
        raise InputError("a base cannot have negative years", remedy, value=value)
    if years > LONGEST_BASE:
        remedy = f"Give the number of yearly payments that are left, up to {LONGEST_BASE}"
        raise InputError("too many years", remedy, value=value)
    return years


_Count = Annotated[int, PlainValidator(whole(0, LONGEST_BASE)), WHOLE_SCHEMA]


class AmortizationBase(Value):
    """Part of the unfunded liability, with its own schedule. Amounts are in the plan's money.

    Args:
        balance: What is outstanding today; negative for a gain.
        years: How many payments are left. With ``payment``, how many follow that one.
        name: For reports.
        payment: This year's, if an earlier valuation has fixed it.
        ramp_up: The years over which its payments phase in.
        ramp_down: The years over which they phase out.
        payments_made: How many came before those that ``years`` counts: its place on the ramp.
        payments: A schedule of its own, this year's first, in place of ``years``.
    """

    balance: Number = Field(description="the base's outstanding balance today; negative for a gain")
    years: Annotated[float, PlainValidator(_read_years), WithJsonSchema(NUMBER_SCHEMA)] | None = (
        Field(
            default=None,
            description=(
                "the number of payments that are left, up to 200. It includes this year's unless "
                "payment is given"
            ),
        )
    )
    name: str = Field(default="", description="the base's name in reports")
    payment: Number | None = Field(
        default=None,
        description=(
            "this year's payment, where an earlier valuation fixed it. Then years counts the "
            "payments that follow it"
        ),
    )
    ramp_up: _Count = Field(
        default=1, description="the years over which the base's payments phase in"
    )
    ramp_down: _Count = Field(
        default=1, description="the years over which the base's payments phase out"
    )
    payments_made: _Count = Field(
        default=0,
        description=(
            "how many payments came before those that years counts, which places the base on "
            "its ramp"
        ),
    )
    payments: tuple[Number, ...] | None = Field(
        default=None,
        description=(
            "the base's own schedule, this year's payment first, in place of years. Any balance "
            "that it leaves joins the next new base"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.payments is not None:
            if not 1 <= len(self.payments) <= LONGEST_BASE:
                remedy = f"Give from 1 to {LONGEST_BASE}"
                raise InputError(f"{len(self.payments)} payments", remedy, "payments")
            for key in ("years", "payment", "ramp_up", "ramp_down", "payments_made"):
                if getattr(self, key) != type(self).model_fields[key].default:
                    problem = "payments gives the whole schedule, so this would be ignored"
                    raise InputError(problem, "Keep one of the two", key, getattr(self, key))
        elif self.years is None:
            raise InputError(
                "this is missing", "Give the years that are left, or payments", "years"
            )
        elif self.years == 0 and self.payment is None and self.balance:
            remedy = "Write 1 to pay it this year, or give its one payment as payment"
            raise InputError("no payment is left for its balance", remedy, "years", self.years)
        return self
