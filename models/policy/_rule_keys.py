"""The kinds of value that a policy's rule keys take."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, WithJsonSchema

from ..values import (
    NUMBER_SCHEMA,
    SHARE_SCHEMA,
    Choice,
    InputError,
    Range,
    choosable,
    ends_of,
    percent_remedy,
    read_at,
    read_number,
    read_rate,
    read_share,
    searchable,
    searchable_schema,
    suggest,
    whole,
    within,
)


def read_payroll_share(value: object) -> float:
    share = read_share(value)
    if abs(share) > 2 and not isinstance(value, str):
        remedy = percent_remedy(share)
        raise InputError(f"that is {share:g} times the payroll", remedy, value=value)
    return share


def _years(low: int, high: int) -> Callable[[object], Any]:
    read = searchable(whole(low, high), may_be_whole=True)

    def read_years(value: object) -> Any:
        found = read(value)
        if isinstance(found, Range):
            return Range(*ends_of(found, low, max(10, found.min or 0)), integer=True)
        return found

    return read_years


def bounded(read: Callable[[object], Any]) -> Callable[[object], Any]:
    def read_bounded(value: object) -> Any:
        found = read(value)
        if isinstance(found, Range) and None in (found.min, found.max):
            raise InputError(
                "this cannot be searched without bounds", "Give min and max", value=value
            )
        return found

    return read_bounded


def _read_limits(value: object) -> float | tuple[float, float]:
    remedy = "Write its limits as [0.8, 1.2], or its half-width as 0.2"
    if not isinstance(value, list | tuple):
        if not 0 <= read_share(value) < 1:
            raise InputError("not a corridor", remedy, value=value)
        return read_share(value)
    limits = [read_share(end) for end in value]
    if len(limits) != 2 or not 0 <= limits[0] <= 1 <= limits[1] <= 10:
        raise InputError("not two limits, one each side of the market value", remedy, value=value)
    return limits[0], limits[1]


def _read_corridor(value: object) -> Any:
    if (
        isinstance(value, Mapping)
        and value.keys() == {"min", "max"}
        and read_share(value["max"]) >= 1
    ):
        return _read_limits([value["min"], value["max"]])  # No half-width is that large.
    if isinstance(value, Range) or (isinstance(value, Mapping) and "choices" not in value):
        return bounded(searchable(within(read_share, 0, 1)))(value)
    return choosable(_read_limits)(value)


def _read_rates(value: object) -> Any:
    read = bounded(searchable(within(read_payroll_share, 0)))
    if not isinstance(value, list | tuple):
        return read(value)
    if not 1 <= len(value) <= 1001:
        raise InputError(f"{len(value):,} rates", "Give from 1 to 1,001", value=value)
    return tuple(read_at(str(year), rate, read) for year, rate in enumerate(value))


def _read_share_paid(value: object) -> float:
    share = read_share(value)
    if share > 3 and not isinstance(value, str):
        remedy = percent_remedy(share)
        raise InputError(f"that is {share:g} times what is required", remedy, value=value)
    return within(read_share, 0, 3)(value)


def _read_step(value: object) -> float:
    return within(read_rate, 0)(value)


def one_of(*words: str) -> tuple[PlainValidator, WithJsonSchema]:
    def read_word(value: object) -> str:
        if not isinstance(value, str) or value not in words:
            raise InputError("not one of the choices", suggest(str(value), words), value=value)
        return value

    schema = {"anyOf": [{"enum": list(words)}, {"type": "object", "required": ["choices"]}]}
    return PlainValidator(choosable(read_word)), WithJsonSchema(schema)


_WHOLE_SCHEMA = WithJsonSchema(searchable_schema({"type": "integer"}))
_CORRIDOR_SCHEMA = searchable_schema(
    {"anyOf": [SHARE_SCHEMA, {"type": "array", "items": SHARE_SCHEMA}]}
)

Years = Annotated[int | Range | Choice, PlainValidator(_years(0, 30)), _WHOLE_SCHEMA]
YearsApart = Annotated[int | Range | Choice, PlainValidator(_years(1, 30)), _WHOLE_SCHEMA]
PayrollShare = Annotated[
    float | Range | Choice,
    PlainValidator(bounded(searchable(read_payroll_share))),
    WithJsonSchema(searchable_schema(SHARE_SCHEMA)),
]
Corridor = Annotated[
    float | tuple[float, float] | Range | Choice,
    PlainValidator(_read_corridor),
    WithJsonSchema(_CORRIDOR_SCHEMA),
]
Method = Annotated[
    Literal["spread", "losses", "closed"] | Choice, *one_of("spread", "losses", "closed")
]
Amortization = Annotated[
    Literal["level-percent", "level-dollar"] | Choice, *one_of("level-percent", "level-dollar")
]
Timing = Annotated[Literal["start", "middle"] | Choice, *one_of("start", "middle")]


_SHARE_SCHEMA = searchable_schema(SHARE_SCHEMA)
PaymentGrowth = Annotated[
    float | Range | Choice,
    PlainValidator(bounded(searchable(read_rate))),
    WithJsonSchema(_SHARE_SCHEMA),
]
SharePaid = Annotated[
    float | Range | Choice,
    PlainValidator(bounded(searchable(_read_share_paid))),
    WithJsonSchema(_SHARE_SCHEMA),
]
RateStep = Annotated[
    float | Range | Choice,
    PlainValidator(bounded(searchable(_read_step))),
    WithJsonSchema(_SHARE_SCHEMA),
]
RatesByYear = Annotated[
    Any,
    PlainValidator(_read_rates),
    WithJsonSchema({"anyOf": [_SHARE_SCHEMA, {"type": "array", "items": _SHARE_SCHEMA}]}),
]
SmoothingMethod = Annotated[Literal["layers", "gap"] | Choice, *one_of("layers", "gap")]
ExistingBases = Annotated[Literal["keep", "restart"] | Choice, *one_of("keep", "restart")]

NORMAL_COST = "normal-cost"


def _read_one_floor(value: object) -> Any:
    if isinstance(value, str) and value[:1].isalpha():
        if value != NORMAL_COST:
            remedy = f'Write a share of payroll, or "{NORMAL_COST}"'
            raise InputError("neither a share nor a choice", remedy, value=value)
        return value
    return read_payroll_share(value)


def _read_floor(value: object) -> Any:
    if isinstance(value, Range) or (isinstance(value, Mapping) and "choices" not in value):
        return bounded(searchable(read_payroll_share))(value)
    return choosable(_read_one_floor)(value)


Floor = Annotated[
    float | Literal["normal-cost"] | Range | Choice,
    PlainValidator(_read_floor),
    WithJsonSchema({"anyOf": [_SHARE_SCHEMA, {"enum": [NORMAL_COST]}]}),
]
OtherPeriod = Annotated[
    float | Range | Choice,
    PlainValidator(bounded(searchable(within(read_number, 1, 200), may_be_whole=True))),
    WithJsonSchema(searchable_schema(NUMBER_SCHEMA)),
]
