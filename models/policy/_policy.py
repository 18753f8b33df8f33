"""Funding policies: how contributions answer to the fund, and how the fund is invested."""

from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator
from pydantic.json_schema import SkipJsonSchema

from ..values import (
    NUMBER_SCHEMA,
    SHARE_SCHEMA,
    SHORT_RATE,
    WHOLE_SCHEMA,
    Choice,
    InputError,
    Key,
    NoSuchCaseError,
    Range,
    SearchableRate,
    Value,
    ends_of,
    read_number,
    read_share,
    searchable,
    searchable_schema,
    show,
    study_table,
    whole,
    within,
)
from ._glide_path import GlidePath
from ._own_rule import OwnRules
from ._risk_sharing import ColaRule, CostSharing
from ._rule_keys import (
    Amortization,
    Corridor,
    ExistingBases,
    Floor,
    Method,
    OtherPeriod,
    PaymentGrowth,
    PayrollShare,
    RatesByYear,
    RateStep,
    SharePaid,
    SmoothingMethod,
    Timing,
    Years,
    YearsApart,
)
from ._rule_table import RuleTable
from ._weights import SearchableWeight, check_weights

_LONGEST_LAYERED_PERIOD = 10_000
RAMPS = ("ramp_up", "ramp_down")

_Gain = Annotated[
    float | Range | Choice,
    PlainValidator(searchable(read_number)),
    WithJsonSchema(searchable_schema(NUMBER_SCHEMA)),
]
Period = Annotated[
    float | Range | Choice,
    PlainValidator(searchable(within(read_number, 1), may_be_whole=True)),
    WithJsonSchema(searchable_schema(NUMBER_SCHEMA)),
]
_Factor = Annotated[
    float | Range | Choice,
    PlainValidator(searchable(within(read_share, 0, 1))),
    WithJsonSchema(searchable_schema(SHARE_SCHEMA)),
]


def _longest(period: float | Range | Choice | None) -> float:
    """Return the longest period that is stated. A search sets its own limit on an open end."""
    if isinstance(period, Choice):
        return float(max(period.options))
    if isinstance(period, Range):
        return max(ends_of(period, 0, 0))
    return period or 0


@study_table("policy")
class Policy(Value):
    """What every funding method shares. By itself it pays the normal cost, for ``rules`` to change.

    Any number may be a `Range`, to be searched. With a simulation, any value may be a `Choice`.

    Args:
        rate_gain: k2, in the plan's money. It adds k2·(exp(y′ − y) − 1) to the contribution,
            where y is the short rate.
        reference_rate: y′, a yearly rate; by default the one that makes that term average zero.
        weights: Shares of the fund by asset name. One may be ``"rest"``.
        smoothing_years: The years over which the actuarial value recognises a gain.
        corridor: Limits on the actuarial value, as shares of market value: (0.8, 1.2), or 0.2.
        floor: The least contribution, as a share of payroll; or ``"normal-cost"``, with expenses.
        cap: The greatest contribution, as a share of payroll.
        lag: The years from a valuation to the contribution that it sets.
        valuation_interval: The years between valuations.
        cash_flow_timing: ``"start"`` or ``"middle"`` of the year.
        smoothing: ``"layers"`` recognises each year's gain evenly. ``"gap"`` recognises
            1/``smoothing_years`` of the gap to market value each year.
        existing_bases: ``"keep"`` the plan's bases, or ``"restart"`` as if it had none.
        share_paid: The share of its required contribution that the employer pays.
        largest_step: The most that the total rate may move in a year, as a share of payroll.
        last_rate: Last year's total rate, from which the first step is measured.
        glide_path: In place of ``weights``, a mix that follows the funded ratio at market value:
            ``{"funded_ratio": [0.7, 1.1], "weights": {"equity": [0.8, 0.2], "bond": "rest"}}``.
            With ``"one_way": True`` it follows the highest funded ratio so far. With ``"state"``,
            a list of short rates, each asset has a row of weights for each.
        cola: The pension increase that is granted: a yearly rate, or a `Cola`.
        cost_sharing: A `CostSharing`, to make the members' rate follow the cost.
        effective_year: The calendar year, or the count of years, in which it takes effect.
        previous: Today's policy, which runs until then.
        rules: Each `Rule` of your own. They act in order, after the method and before the limits.
    """

    method: object = None
    rate_gain: Annotated[_Gain, Key("Interest-rate gain k2", "money", needs=(SHORT_RATE,))] = Field(
        default=0.0,
        description=(
            "how strongly contributions respond to the short rate (k2), in the plan's money; 0 "
            "by default"
        ),
    )
    reference_rate: Annotated[
        SearchableRate | None, Key("Reference rate y'", "share", needs=(SHORT_RATE,))
    ] = Field(
        default=None,
        description=(
            "the short rate at which rate_gain adds nothing (y′); by default the one that makes "
            "its term average zero"
        ),
    )
    weights: dict[str, SearchableWeight] | None = Field(
        default=None,
        description=(
            "the asset mix, as shares of the fund by asset name that sum to 1. An asset that is "
            'left out has none. One may be "rest", which is never negative; to borrow, give a '
            "negative weight or min"
        ),
    )
    smoothing_years: Annotated[
        Years,
        Key(
            "Smoothing (years)",
            "whole years",
            "smooth assets over {} years",
            also_off=(0,),
            usual=(1, 10),
        ),
    ] = Field(
        default=1,
        description=(
            "the years over which the actuarial value recognises returns above or below the "
            "discount rate"
        ),
    )
    smoothing: Annotated[
        SmoothingMethod,
        Key(
            "Smoothing method",
            words="use the {} method of smoothing",
            choices={"Layers": "layers", "Gap": "gap"},
        ),
    ] = Field(
        default="layers",
        description=(
            'the method of asset smoothing. "layers" recognises each year\'s gain evenly. "gap" '
            "recognises 1 / smoothing_years of the gap between market value and the expected "
            "actuarial value"
        ),
    )
    corridor: Annotated[
        Corridor | None,
        Key(
            "Corridor",
            "share",
            "keep the smoothed assets within {} of market value",
            each=("Corridor, lower limit", "Corridor, upper limit"),
        ),
    ] = Field(
        default=None,
        description=(
            "the limits on the actuarial value as shares of market value, written [0.8, 1.2] or 0.2"
        ),
    )
    floor: Annotated[
        Floor | None,
        Key(
            "Floor on contributions",
            "share of payroll",
            "never pay less than {} of payroll",
            zero_needs_nothing=True,
        ),
    ] = Field(
        default=None,
        description=(
            'the least total contribution, as a share of payroll; or "normal-cost", '
            "which is the normal cost and the expenses"
        ),
    )
    cap: Annotated[
        PayrollShare | None,
        Key(
            "Cap on contributions",
            "share of payroll",
            "never pay more than {} of payroll",
            zero_needs_nothing=True,
        ),
    ] = Field(default=None, description="the greatest total contribution, as a share of payroll")
    lag: Annotated[
        Years, Key("Lag (years)", "whole years", "pay with a {}-year lag", usual=(0, 3))
    ] = Field(default=0, description="the years from a valuation to the contribution that it sets")
    valuation_interval: Annotated[
        YearsApart,
        Key(
            "Time between valuations (years)",
            "whole years",
            "value the plan every {} years",
            usual=(1, 5),
        ),
    ] = Field(
        default=1,
        description=(
            "the years between valuations. The last one's payments run on until the next, or "
            "until they are paid off"
        ),
    )
    cash_flow_timing: Annotated[Timing, Key("Cash flows fall at the year's")] = Field(
        default="start",
        description=(
            '"middle" pays benefits and contributions at mid-year, with half a year\'s interest '
            "on the plan's figures. If those are mid-year amounts already, give plan.timing "
            "instead"
        ),
    )
    existing_bases: Annotated[
        ExistingBases,
        Key(
            "Existing bases",
            words="{} the existing bases",
            choices={"Keep": "keep", "Restart": "restart"},
        ),
    ] = Field(
        default="keep",
        description=(
            "whether the plan's amortization bases keep their schedules, or are dropped for a "
            "fresh start"
        ),
    )
    share_paid: Annotated[
        SharePaid, Key("Share paid", "share", "pay {} of what the employer owes", is_smooth=True)
    ] = Field(
        default=1.0, description="the share of its required contribution that the employer pays"
    )
    largest_step: Annotated[
        RateStep | None,
        Key(
            "Largest yearly step",
            "share of payroll",
            "move the rate by at most {} of payroll a year",
        ),
    ] = Field(
        default=None,
        description=(
            "a collar: the most that the total contribution rate may change in a year, as a "
            "share of payroll"
        ),
    )
    last_rate: Annotated[PayrollShare | None, Key("Last year's rate", "share of payroll")] = Field(
        default=None,
        description=(
            "last year's total contribution rate, from which largest_step is measured. Without "
            "it, this year's rate is free"
        ),
    )
    glide_path: Annotated[GlidePath | None, Key("Glide path", words="hold {}")] = Field(
        default=None, description="an asset mix that follows the funded ratio, in place of weights"
    )
    cola: Annotated[
        ColaRule | None,
        Key("Pension increase", "share", "increase pensions by {}", needs=("plan.cola",)),
    ] = Field(
        default=None,
        description=(
            "the yearly pension increase that is granted: a number, or a rule { share, floor, "
            "cap, funded_ratio, cut, catch_up }. By default it is the one that the plan assumes"
        ),
    )
    cost_sharing: Annotated[
        CostSharing | None,
        Key(
            "Cost sharing",
            words="have members pay {share} of any cost above {above} of payroll {}",
            needs=("plan.payroll", "plan.member_rate"),
        ),
    ] = Field(
        default=None,
        description="{ share, above, min, max }: how the members' rate follows the required rate",
    )
    effective_year: Annotated[
        Annotated[int, PlainValidator(whole(0, 3000)), WHOLE_SCHEMA] | None,
        Key("Year in which it takes effect"),
    ] = Field(
        default=None,
        description=(
            "the calendar year, or the count of years from today, in which this policy replaces "
            "that of [current]. Payments that a lag has fixed stay, and bases and deferred gains "
            "keep their schedules"
        ),
    )
    # A study takes it from [current].
    previous: SkipJsonSchema["Policy | None"] = None
    rules: OwnRules = Field(
        default=(), description="your own Rule objects, which only a study given in Python can hold"
    )

    @model_validator(mode="after")
    def _check_shared(self) -> Self:
        if self.weights is not None:
            check_weights(self.weights)
        if self.weights is not None and self.glide_path is not None:
            problem = "glide_path sets the mix, so these would be ignored"
            raise InputError(problem, "Remove weights or glide_path", "weights", self.weights)
        if isinstance(self.reference_rate, Range) and self.rate_gain == 0:
            raise InputError(
                "with rate_gain = 0 the reference rate has no effect, so it cannot be searched",
                "Give rate_gain too, or remove reference_rate",
                "reference_rate",
                self.reference_rate,
            )
        if self.corridor is not None and "smoothing_years" not in self.model_fields_set:
            problem = "with no smoothing it would be ignored"
            raise InputError(
                problem, "Add smoothing_years, or remove it", "corridor", self.corridor
            )
        if self.previous is not None and self.effective_year is None:
            problem = "only effective_year reads this, so it would be ignored"
            raise InputError(problem, "Add effective_year, or remove it", "previous")
        if self.last_rate is not None and self.largest_step is None:
            problem = "only largest_step reads this, so it would be ignored"
            raise InputError(problem, "Add largest_step, or remove it", "last_rate", self.last_rate)
        if isinstance(self.floor, float) and isinstance(self.cap, float) and self.floor > self.cap:
            raise NoSuchCaseError(
                f"it is below the floor of {self.floor:g}", "Raise it", "cap", self.cap
            )
        return self


class SpreadPolicy(Policy):
    """Pay the normal cost, and amortize the unfunded liability: C = NC + k1·(AL − F).

    Args:
        method: ``"spread"`` is an open period, which starts afresh each year. With ``"losses"``
            each year's loss is a base with a period of its own. ``"closed"`` counts down to 1.
        amortization: ``"level-percent"`` of payroll, or ``"level-dollar"``.
        spread_period: M, the amortization period in years; 1 or more.
        spread_factor: k1 = 1/ä(M), the share of a deficit paid each year, in place of M.
        payment_growth: The yearly growth of amortization payments; by default payroll's, or 0 for
            level dollar.
        ramp_up: With ``"losses"``, the years over which a new base's payments phase in.
        ramp_down: The years over which they phase out.
        liability_change_period: With ``"losses"``, the period for the liability's own surprises.
        surplus_period: Once the actuarial value reaches the liability, the bases are dropped, and
            the surplus is paid back over this open period.

    It also takes those of `Policy`.

    >>> SpreadPolicy(spread_period=20, smoothing_years=5, floor=0).replace(floor="5%").floor
    0.05
    """

    method: Annotated[
        Method,
        Key(
            "Method",
            choices={"Open period": "spread", "Layered bases": "losses", "Closed period": "closed"},
        ),
    ] = "spread"
    amortization: Annotated[
        Amortization,
        Key(
            "Payments",
            words="make {} payments",
            choices={"Level percent": "level-percent", "Level dollar": "level-dollar"},
        ),
    ] = Field(
        default="level-percent",
        description=(
            "whether amortization payments are a level percent of payroll or level in money"
        ),
    )
    spread_period: Annotated[
        Period | None, Key("Amortization period (years)", "years", usual=(1, 30))
    ] = Field(default=None, description="the amortization period in years (M); 1 or more")
    spread_factor: Annotated[_Factor | None, Key("Share of a deficit paid each year", "share")] = (
        Field(
            default=None,
            description=(
                "the share of the unfunded liability that is paid each year (k1), in place of the "
                "amortization period. The two may stand together only if they agree"
            ),
        )
    )

    payment_growth: Annotated[
        PaymentGrowth | None,
        Key("Growth of payments", "share", "let payments grow by {} a year", is_smooth=True),
    ] = Field(
        default=None,
        description=(
            "the yearly growth of amortization payments, on existing bases too; by default that "
            "of payroll, or 0 for level dollar"
        ),
    )
    ramp_up: Annotated[
        Years,
        Key("Ramp up (years)", "whole years", "phase each base in over {} years", also_off=(0,)),
    ] = Field(
        default=1,
        description=(
            'the years over which a new base\'s payments phase in, under method = "losses"'
        ),
    )
    ramp_down: Annotated[
        Years,
        Key("Ramp down (years)", "whole years", "phase each base out over {} years", also_off=(0,)),
    ] = Field(
        default=1,
        description=(
            'the years over which a new base\'s payments phase out, under method = "losses"'
        ),
    )
    liability_change_period: Annotated[
        OtherPeriod | None,
        Key(
            "Period for changes in the liability (years)",
            "years",
            "amortize changes in the liability over {} years",
            usual=(5, 30),
        ),
    ] = Field(
        default=None,
        description=(
            'under method = "losses", the period for the part of each new base that is the '
            "liability's own surprise"
        ),
    )
    surplus_period: Annotated[
        OtherPeriod | None,
        Key(
            "Period for a surplus (years)",
            "years",
            "pay back a surplus over {} years",
            usual=(5, 50),
        ),
    ] = Field(
        default=None,
        description=(
            "once the actuarial value reaches the liability, all bases are dropped, and the "
            "surplus is paid back over this open period"
        ),
    )

    @model_validator(mode="after")
    def _check_payments(self) -> Self:
        if self.amortization != "level-percent" and self.payment_growth not in (None, 0):
            problem = "level-dollar payments do not grow"
            remedy = "Remove amortization or payment_growth"
            raise InputError(problem, remedy, "payment_growth", self.payment_growth)
        methods = self.method.options if isinstance(self.method, Choice) else [self.method]
        for key in RAMPS:
            if getattr(self, key) not in (0, 1) and "losses" not in methods:
                problem = "a ramp shapes each new base, and this method makes none"
                remedy = 'Set method = "losses", or remove it'
                raise InputError(problem, remedy, key, getattr(self, key))
        if self.liability_change_period is not None and "losses" not in methods:
            problem = "this method makes no base for each year's change"
            remedy = 'Set method = "losses", or remove it'
            raise InputError(
                problem, remedy, "liability_change_period", self.liability_change_period
            )
        # A base's schedule has an entry for each year. Other methods keep no schedule.
        if "losses" in methods and _longest(self.spread_period) > _LONGEST_LAYERED_PERIOD:
            remedy = (
                f"Use at most {_LONGEST_LAYERED_PERIOD:,} years in a simulation, "
                "or 200 for exact moments"
            )
            raise InputError("too long for layers", remedy, "spread_period", self.spread_period)
        return self

    @model_validator(mode="after")
    def _check_speed(self) -> Self:
        if self.spread_period is None and self.spread_factor is None:
            remedy = "Give spread_period (in years) or spread_factor"
            raise InputError("this is missing", remedy, "spread_period")
        if self.spread_period is not None and self.spread_factor is not None:
            problem = "spread_period already fixes it"
            remedy = "Remove spread_period or spread_factor"
            raise InputError(problem, remedy, "spread_factor", self.spread_factor)
        if self.spread_factor is not None and self.method != "spread":
            problem = f"method = {show(self.method)} needs a period"
            raise InputError(
                problem, "Give spread_period in its place", "spread_factor", self.spread_factor
            )
        return self


class AggregatePolicy(Policy):
    """Pay C = (PVB − F)·S/PVS. The plan gives ``payroll`` and ``present_value_salaries``.

    Args:
        method: Always ``"aggregate"``.

    It also takes those of `Policy`.
    """

    method: Literal["aggregate"] = "aggregate"


class FixedPolicy(Policy):
    """Pay a statutory rate, whatever the plan's funding.

    Args:
        method: Always ``"fixed"``.
        contribution_rate: The members' and the employer's together, as a share of payroll; or a
            list by year, whose last value runs on.

    It also takes those of `Policy`.
    """

    method: Literal["fixed"] = "fixed"
    contribution_rate: Annotated[
        RatesByYear, Key("Contribution rate", "share of payroll", is_smooth=True)
    ] = Field(
        description=(
            'the statutory total rate under method = "fixed", as a share of payroll; or a list '
            "by year, whose last value runs on"
        )
    )

    @model_validator(mode="after")
    def _check_unread(self) -> Self:
        for key, off in (("lag", 0), ("valuation_interval", 1), ("rate_gain", 0)):
            if getattr(self, key) != off:
                problem = "no valuation sets a fixed rate, so this would be ignored"
                raise InputError(problem, "Remove it", key, getattr(self, key))
        return self


class TablePolicy(Policy):
    """Pay what a table gives for the funded ratio, as the best of all rules does.

    Args:
        method: Always ``"table"``.
        table: ``{"funded_ratio": [0.5, 1.5], "contribution": [0.1, 0.0]}``. Contributions are the
            whole amount, as shares of the liability. The line is straight between the points, and
            is carried on outside them. With ``"state"``, a list of short rates or of expected log
            returns, ``"contribution"`` has a row for each.

    It also takes those of `Policy`.
    """

    method: Literal["table"] = "table"
    table: Annotated[RuleTable, Key("Table of contributions")] = Field(
        description='the contribution at each funded ratio, under method = "table"'
    )
