"""The keys of a plan, with no arithmetic."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator, WithJsonSchema
from pydantic.json_schema import SkipJsonSchema

from ..indexation import Inflation, LiabilityChange
from ..values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    Amount,
    InputError,
    Key,
    Number,
    Positive,
    Rate,
    SearchableRate,
    Value,
    percent_remedy,
    read_rate,
    read_share,
    study_table,
    whole,
    within,
)
from ._bases import AmortizationBase
from ._by_year import ByYear
from ._stated_at import StatedAt
from ._terms import MarketValuation


def _read_share_of_payroll(value: object) -> float:
    share = read_share(value)
    if share >= 1 and not isinstance(value, str):
        remedy = percent_remedy(share)
        raise InputError(f"that is {share:.0%} of payroll", remedy, value=value)
    return within(read_share, 0, 1)(value)


_ShareOfPayroll = Annotated[
    float, PlainValidator(_read_share_of_payroll), WithJsonSchema(SHARE_SCHEMA)
]


def _read_benefit_growth(value: object) -> float | str:
    if value == "maturing":
        return "maturing"
    if isinstance(value, str) and value.isalpha():
        remedy = 'Write a yearly rate such as "5%", or "maturing"'
        raise InputError("neither a rate nor a choice", remedy, value=value)
    return read_rate(value)


_BenefitGrowth = Annotated[
    float | Literal["maturing"],
    PlainValidator(_read_benefit_growth),
    WithJsonSchema({"anyOf": [SHARE_SCHEMA, {"enum": ["maturing"]}]}),
]
_Share = Annotated[float, PlainValidator(within(read_share, 0, 1)), WithJsonSchema(SHARE_SCHEMA)]


@study_table("plan")
class PlanKeys(Value):
    """The keys that every kind of plan takes. `Plan` describes and checks them."""

    liability: Annotated[Positive, Key("Liability", "money")] = Field(
        description="the actuarial accrued liability (AL)"
    )
    valuation_rate: Annotated[SearchableRate, Key("Discount rate", "share")] = Field(
        description='the yearly discount rate, such as "5%". It may be zero or negative'
    )
    benefits: Annotated[Amount | None, Key("Benefits", "money")] = Field(
        default=None,
        description=(
            "this year's benefit payments (B). Give this or normal_cost, and the other follows. "
            "Give both, and growth follows"
        ),
    )
    normal_cost: Annotated[Number | None, Key("Normal cost", "money")] = Field(
        default=None, description="this year's total normal cost (NC), the members' part included"
    )
    growth: Annotated[Rate | None, Key("Payroll growth", "share")] = Field(
        default=None,
        description=(
            "the yearly growth of payroll; 0 by default. Results are then in today's money, "
            "unless the liability is projected year by year, or moves with [inflation] or "
            "[liability_change]"
        ),
    )
    assets: Annotated[Amount | None, Key("Market value of assets", "money")] = Field(
        default=None,
        description=(
            "the market value of assets today; by default the liability. Long-run figures do "
            "not depend on it"
        ),
    )
    payroll: Annotated[Positive | None, Key("Payroll", "money")] = Field(
        default=None,
        description="this year's covered payroll, of which every contribution rate is a share",
    )
    present_value_salaries: Annotated[
        Positive | None, Key("Present value of salaries", "money")
    ] = Field(
        default=None,
        description="the present value of future salaries (PVS), for the aggregate method",
    )
    present_value_benefits: Annotated[
        Positive | None, Key("Present value of benefits", "money")
    ] = Field(
        default=None,
        description=(
            "the present value of future benefits (PVB), for the aggregate method; by default "
            "AL + NC × PVS / payroll"
        ),
    )

    by_year: ByYear | None = Field(
        default=None,
        description=(
            "a projection of the liability, normal cost and benefits, in place of this year's "
            "figures: a file, or lists"
        ),
    )
    year: Annotated[
        Annotated[int, PlainValidator(whole(1800, 2500)), WHOLE_SCHEMA] | None,
        Key("Valuation year"),
    ] = Field(
        default=None,
        description="the valuation's calendar year, which labels the years of the result",
    )
    timing: Annotated[Literal["start", "middle"], Key("Timing of payments in the year")] = Field(
        default="start",
        description=(
            '"middle" says that the normal cost, benefits and expenses are the amounts paid at '
            "mid-year, as valuations publish them. No interest is added to them, and "
            "contributions are paid at mid-year too"
        ),
    )
    benefit_growth: Annotated[_BenefitGrowth | None, Key("Benefit growth", "share")] = Field(
        default=None,
        description=(
            "the yearly growth of benefit payments, in a plan that gives normal_cost, benefits "
            'and growth; by default that of payroll. With "maturing", benefits drift to the level '
            "at which the liability grows with payroll"
        ),
    )
    member_rate: Annotated[
        _ShareOfPayroll | None,
        Key("Members' contribution rate", "share of payroll", zero_needs_nothing=True),
    ] = Field(
        default=None,
        description=(
            "the members' contributions, as a share of payroll. The employer pays the rest"
        ),
    )
    expenses: Annotated[_ShareOfPayroll, Key("Expenses", "share of payroll")] = Field(
        default=0.0,
        description=(
            "the yearly expenses that contributions must also cover, as a share of payroll; 0 "
            "by default"
        ),
    )
    bases: Annotated[tuple[AmortizationBase, ...], Key("Amortization bases")] = Field(
        default=(),
        description=(
            "up to 1,000 existing amortization bases: a list with { balance, years } for each, "
            "or a file"
        ),
    )
    deferred_gains: Annotated[tuple[Number, ...] | None, Key("Deferred gains", "money")] = Field(
        default=None,
        description=(
            "the investment gains that each coming valuation will recognise, the next one "
            "first. A loss is negative"
        ),
    )
    actuarial_assets: Annotated[Amount | None, Key("Actuarial value of assets", "money")] = Field(
        default=None,
        description=(
            "the actuarial value of assets today; by default the market value less the deferred "
            "gains. If it is given alone, layered smoothing runs the difference off evenly "
            "over smoothing_years − 1 years, or over one"
        ),
    )
    stated_at: StatedAt | None = Field(
        default=None,
        description=(
            "{ rate, duration }: how the liability and the normal cost move when the discount "
            "rate is changed"
        ),
    )
    market: MarketValuation | None = Field(
        default=None,
        description=(
            "{ curve, series }: makes the liability move with an interest rate of the return model"
        ),
    )
    duration: Annotated[Positive | None, Key("Duration (years)", "years")] = Field(
        default=None,
        description=(
            "the liability's Macaulay duration in years, for a plan at market rates with no "
            "cash_flows. A smooth profile with that duration stands for them"
        ),
    )
    inflation: Annotated[Rate | None, Key("Assumed inflation", "share")] = Field(
        default=None, description="the yearly inflation that the valuation assumes"
    )
    cola: Annotated[Rate | None, Key("Assumed pension increase", "share")] = Field(
        default=None,
        description=(
            "the yearly pension increase that the valuation assumes, which may be 0. With "
            "members it is scheme.pension_growth"
        ),
    )
    retiree_share: Annotated[_Share | None, Key("Pensioners' share of the liability", "share")] = (
        Field(
            default=None,
            description=(
                "the share of the liability that takes pension increases, and does not follow "
                "pay. It is 1 by default for a closed plan's cash_flows"
            ),
        )
    )
    # A study gives these two as tables of their own.
    inflation_risk: SkipJsonSchema[Inflation | None] = None
    liability_change: SkipJsonSchema[LiabilityChange | None] = None


def has_both_flows(plan: PlanKeys) -> bool:
    """Whether this year's benefits and normal cost are both given, so that neither is implied."""
    return plan.benefits is not None and plan.normal_cost is not None and not plan.by_year
