"""Funding policies: how contributions answer to the fund, and how the fund is invested."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    NUMBER_SCHEMA,
    SHARE_SCHEMA,
    Choice,
    InputError,
    NoSuchCaseError,
    Range,
    SearchableRate,
    Value,
    read_number,
    read_share,
    searchable,
    searchable_schema,
    show,
    within,
)
from ._rule_keys import (
    IDLE_RULES,
    Amortization,
    Corridor,
    Interval,
    Method,
    PayrollShare,
    Timing,
    Years,
)

WEIGHT_PREFIX = "weights."
# Room for thirds written to six places, and for rounding in a solver's answer.
WEIGHT_SUM_TOLERANCE = 2e-6
_LARGEST_WEIGHT = 10.0

Weight = float | Range | Choice | Literal["rest"]
_read_searchable_weight = searchable(read_share)


def _read_weight(value: object) -> Weight:
    if isinstance(value, str) and value == "rest":
        return "rest"
    weight: Weight = _read_searchable_weight(value)
    for end in filter(math.isfinite, weight_limits(weight)):
        if abs(end) > _LARGEST_WEIGHT:
            remedy = f'For {end:g} percent write "{end:g}%" or {end / 100:g}'
            raise InputError(f"that is {end:g} times the fund", remedy, value=value)
    return weight


def weight_limits(weight: Weight) -> tuple[float, float]:
    """The least and the most that a weight may be. The rest is never borrowed."""
    if isinstance(weight, Range):
        return weight._ends()
    if isinstance(weight, Choice):
        return min(weight.options), max(weight.options)
    return (0.0, math.inf) if weight == "rest" else (weight, weight)


def _check_weights(weights: Mapping[str, Weight]) -> None:
    if sum(weight == "rest" for weight in weights.values()) > 1:
        raise InputError('only one asset can take the "rest"', "Fix the others", "weights", weights)
    if {Choice, Range} <= set(map(type, weights.values())):
        raise InputError(
            "choices and ranges cannot share the fund", "Use one kind", "weights", weights
        )
    limits = [weight_limits(weight) for weight in weights.values()]
    least, most = math.fsum(low for low, _ in limits), math.fsum(high for _, high in limits)
    if least > 1 + WEIGHT_SUM_TOLERANCE:
        problem = f"the weights cannot sum to 1: they come to {least:.6g} at least"
        remedy = "Lower one of them; to borrow, give an asset a negative weight"
        raise NoSuchCaseError(problem, remedy, "weights", weights)
    if most < 1 - WEIGHT_SUM_TOLERANCE:
        problem = f"the weights cannot sum to 1: they come to {most:.6g} at most"
        raise NoSuchCaseError(
            problem, 'Raise one of them, or give one asset "rest"', "weights", weights
        )


_Weight = Annotated[
    Weight, PlainValidator(_read_weight), WithJsonSchema(searchable_schema(SHARE_SCHEMA, "rest"))
]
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


class Policy(Value):
    """What every funding method shares: the asset weights and the interest-rate term.

    The term adds k2·(exp(y′ − y) − 1) to the contribution, with y the short rate, k2 the
    ``rate_gain`` and y′ the ``reference_rate``. Any number may be a `Range`, to be searched.
    The rules from ``smoothing_years`` on need a simulation, and may also be a `Choice`.
    """

    method: object = None
    rate_gain: _Gain = Field(default=0.0, description="k2, in the plan's money")
    reference_rate: SearchableRate | None = Field(
        default=None, description="y′; by default, the one that makes the term average zero"
    )
    weights: dict[str, _Weight] | None = Field(
        default=None, description='shares of the fund by asset name; one may be "rest"'
    )
    smoothing_years: Years = Field(default=1, description="over which gains are recognised")
    corridor: Corridor | None = Field(
        default=None, description="on the smoothed value, as [0.8, 1.2]"
    )
    floor: PayrollShare | None = Field(default=None, description="as a share of payroll")
    cap: PayrollShare | None = Field(default=None, description="as a share of payroll")
    lag: Years = Field(default=0, description="years from a valuation to its contribution")
    valuation_interval: Interval = Field(default=1, description="years between valuations")
    cash_flow_timing: Timing = "start"

    @model_validator(mode="after")
    def _check_shared(self) -> Self:
        if self.weights is not None:
            _check_weights(self.weights)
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
        if isinstance(self.floor, float) and isinstance(self.cap, float) and self.floor > self.cap:
            raise NoSuchCaseError(
                f"it is below the floor of {self.floor:g}", "Raise it", "cap", self.cap
            )
        return self

    def _rules(self) -> dict[str, Any]:
        """The rules that are in force beyond the plain linear one, or are searched."""
        idle = {"method": (None, "spread", "aggregate"), **IDLE_RULES}
        values = {name: getattr(self, name, off[0]) for name, off in idle.items()}
        return {name: value for name, value in values.items() if value not in idle[name]}

    def _settings(self) -> dict[str, Any]:
        """Each number of the linear rule, by the name that expressions use (``weights.equity``)."""
        flat = {
            name: value for name, value in self if name not in ("method", "weights", *IDLE_RULES)
        }
        flat |= {WEIGHT_PREFIX + name: weight for name, weight in (self.weights or {}).items()}
        return {name: value for name, value in flat.items() if value is not None}

    def _with_settings(self, settings: Mapping[str, Any]) -> Self:
        """A copy with some of `_settings` changed."""
        changes, weights = split_weights(settings)
        if weights:
            changes["weights"] = {**(self.weights or {}), **weights}
        return self.replace(**changes)


def split_weights(flat: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Values that are not weights, and the weights by asset name."""
    others = {key: value for key, value in flat.items() if not key.startswith(WEIGHT_PREFIX)}
    weights = {key[len(WEIGHT_PREFIX) :]: flat[key] for key in flat if key not in others}
    return others, weights


class SpreadPolicy(Policy):
    """Pay the normal cost and a share k1 of the deficit: C = NC + k1·(AL − F).

    Give the ``spread_period`` M, in years, or the ``spread_factor`` k1 = 1/ä(M). The period starts
    afresh each year. With ``method="losses"`` each year's loss is instead a layer with a period of
    its own, and with ``"closed"`` the period counts down to 1.
    """

    method: Method = "spread"
    amortization: Amortization = "level-percent"
    spread_period: Period | None = Field(default=None, description="M, in years; 1 or more")
    spread_factor: _Factor | None = Field(
        default=None, description="k1, the share of a deficit paid"
    )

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
    """Pay C = (PVB − F)·S/PVS. The plan gives ``payroll`` and ``present_value_salaries``."""

    method: Literal["aggregate"] = "aggregate"
