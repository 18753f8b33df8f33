"""Rules that pass some of a plan's risk to its pensioners and its members."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    Choice,
    InputError,
    Key,
    NoSuchCaseError,
    Range,
    Value,
    percent_remedy,
    read_at,
    read_rate,
    read_share,
    searchable,
    searchable_schema,
    within,
)
from ._rule_keys import PayrollShare, bounded
from ._weights import weight_limits

_SCHEMA = searchable_schema(SHARE_SCHEMA)
_SEARCH_KEYS = {"min", "max", "integer", "choices"}


def _searched(read: Callable[[object], float]) -> Callable[[object], Any]:
    return bounded(searchable(read))


def _read_ratio(value: object) -> float:
    ratio = read_share(value)
    if ratio > 5 and not isinstance(value, str):
        problem = f"that is {ratio:g} times the liability"
        raise InputError(problem, percent_remedy(ratio), value=value)
    return within(read_share, 0, 5)(value)


def _read_ladder(value: object) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple) or len(value) != 2 or None in value:
        remedy = "Write the ratios for none of the increase and for all of it, as [1.1, 1.35]"
        raise InputError("not a pair of funded ratios", remedy, value=value)
    low, high = (read_at(str(k), one, _searched(_read_ratio)) for k, one in enumerate(value))
    if _is_below(high, low):
        raise NoSuchCaseError("these are out of order", "Give the lower first", value=value)
    return low, high


def _is_below(value: Any, other: Any) -> bool:
    """Whether every value that the first may take is below every one of the second."""
    return value is not None and weight_limits(value)[1] < weight_limits(other)[0]


_read_increase = _searched(within(read_rate, -0.5, 0.5))
_Increase = Annotated[
    float | Range | Choice, PlainValidator(_read_increase), WithJsonSchema(_SCHEMA)
]
_Part = Annotated[
    float | Range | Choice,
    PlainValidator(_searched(within(read_share, 0, 1))),
    WithJsonSchema(_SCHEMA),
]
_OfInflation = Annotated[
    float | Range | Choice,
    PlainValidator(_searched(within(read_share, 0, 2))),
    WithJsonSchema(_SCHEMA),
]
_Trigger = Annotated[
    float | Range | Choice,
    PlainValidator(_searched(within(_read_ratio, 0, strictly=True))),
    WithJsonSchema(_SCHEMA),
]
_Ladder = Annotated[
    tuple[float | Range | Choice, float | Range | Choice],
    PlainValidator(_read_ladder),
    WithJsonSchema({"type": "array", "items": _SCHEMA, "minItems": 2, "maxItems": 2}),
]


class Cut(Value):
    """Pensions are cut by a share of the shortfall from a funded ratio."""

    below: Annotated[_Trigger, Key("Funded ratio below which pensions are cut", "share")] = Field(
        description="the funded ratio below which pensions are cut"
    )
    share: Annotated[_Part, Key("Share of the shortfall that is cut", "share")] = Field(
        description="the share of the shortfall from that ratio that is cut each year"
    )


class CatchUp(Value):
    """Missed increases and cuts are made good from a share of the excess over a funded ratio."""

    above: Annotated[_Trigger, Key("Funded ratio above which they catch up", "share")] = Field(
        description="the funded ratio above which missed increases and cuts are made good"
    )
    share: Annotated[_Part, Key("Share of the excess that catches up", "share")] = Field(
        description="the share of the excess over that ratio that may be spent on them each year"
    )


class Cola(Value):
    """A rule for the yearly pension increase. Each number may be a `Range`, to be searched.

    Funded ratios are at market value, at the start of the year.

    Args:
        share: The full increase is this share of the year's inflation.
        floor: The least full increase, as a fraction or as text such as ``"0%"``.
        cap: The greatest full increase.
        funded_ratio: A pair. None of the increase is granted at the first, and all at the second.
        cut: ``{"below": 1.04, "share": 0.1}`` cuts pensions by that share of the shortfall.
        catch_up: ``{"above": 1.4, "share": 0.2}`` spends that share of the excess on arrears.

    >>> Cola(cap="3%", funded_ratio=[0.8, 1.0]).funded_ratio
    (0.8, 1.0)
    """

    share: Annotated[
        _OfInflation, Key("Share of inflation granted", "share", "{} of inflation")
    ] = Field(default=1.0, description="the full increase as a share of inflation; 1 by default")
    floor: Annotated[_Increase, Key("Least pension increase", "share", "at least {}")] = Field(
        default=0.0, description="the least full increase; 0 by default"
    )
    cap: Annotated[_Increase | None, Key("Greatest pension increase", "share", "at most {}")] = (
        Field(default=None, description="the greatest full increase")
    )
    funded_ratio: Annotated[
        _Ladder | None,
        Key(
            "Funded ratios for an increase",
            "share",
            "phased in over funded ratios of {}",
            each=("Funded ratio for no increase", "Funded ratio for the full increase"),
        ),
    ] = Field(
        default=None,
        description=(
            "two funded ratios at market value. None of the increase is granted at the first, "
            "all at the second, and a straight share between"
        ),
    )
    cut: Annotated[
        Cut | None, Key("Cuts", words="cut by {share} of any shortfall from {below} funded")
    ] = Field(default=None, description="{ below, share }: when and how far pensions are cut")
    catch_up: Annotated[
        CatchUp | None,
        Key("Catching up", words="caught up from {share} of any excess over {above} funded"),
    ] = Field(default=None, description="{ above, share }: when and how fast arrears are paid")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if _is_below(self.cap, self.floor):
            raise NoSuchCaseError(
                f"it is below the floor of {self.floor}", "Raise it", "cap", self.cap
            )
        if self.catch_up and not (self.cut or self.funded_ratio):
            problem = "no increase is ever missed, so this would be ignored"
            raise InputError(problem, "Add funded_ratio or cut, or remove it", "catch_up")
        return self


class CostSharing(Value):
    """The members' rate follows the total rate that the funding method requires.

    Rates are shares of payroll. Each number may be a `Range`, to be searched.

    Args:
        share: The members' rate is the plan's, plus this share of the excess over ``above``.
        above: The required total rate at which members pay the plan's own ``member_rate``.
        min: The least that members pay.
        max: The most that members pay.

    >>> CostSharing(share=0.5, above="27%", max="10%").max
    0.1
    """

    share: Annotated[_Part, Key("Members' share of the extra cost", "share")] = Field(
        description="the members' share of any required total rate above, or below, the threshold"
    )
    above: Annotated[
        PayrollShare, Key("Total rate above which it is shared", "share of payroll")
    ] = Field(description="the required total rate at which members pay plan.member_rate")
    min: Annotated[PayrollShare, Key("Least members' rate", "share of payroll", "at least {}")] = (
        Field(default=0.0, description="the least that members pay; 0 by default")
    )
    max: Annotated[
        PayrollShare | None, Key("Greatest members' rate", "share of payroll", "at most {}")
    ] = Field(default=None, description="the most that members pay")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if weight_limits(self.min)[0] < 0:
            raise InputError(
                "members cannot pay less than nothing", "Write 0 or more", "min", self.min
            )
        if _is_below(self.max, self.min):
            raise NoSuchCaseError(f"it is below the min of {self.min}", "Raise it", "max", self.max)
        return self


def _read_cola(value: object) -> Any:
    if isinstance(value, Cola):
        return value
    if isinstance(value, Mapping) and not (value and value.keys() <= _SEARCH_KEYS):
        return Cola(**{str(key): item for key, item in value.items()})
    return _read_increase(value)


ColaRule = Annotated[
    float | Range | Choice | Cola,
    PlainValidator(_read_cola, json_schema_input_type=_Increase | Cola),
]
