"""The kinds of number that users write: amounts, rates, shares and ranges to search."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainValidator, WithJsonSchema

from ._errors import InputError, placed_under, show, suggest

_PERCENT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*%\s*")
# The square of the largest number, and sums of such squares, must stay finite.
LARGEST = 1e100

Array = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]
Reader = Callable[[object], float]


def read_number(value: object) -> float:
    """Read a finite number. True and false are not numbers."""
    if type(value) is not float and (
        isinstance(value, bool) or not isinstance(value, numbers.Real)
    ):
        remedy = "Write a plain number, with no quotes or separators"
        raise InputError("not a number", remedy, value=value)
    if not -LARGEST <= value <= LARGEST:  # type: ignore[operator]
        raise InputError(
            f"not a finite number within ±{LARGEST:g}", "Write an ordinary number", value=value
        )
    return float(value)


def read_share(value: object) -> float:
    """Read a number, or a percentage such as ``"40%"``."""
    if not isinstance(value, str):
        return read_number(value)
    match = _PERCENT.fullmatch(value.replace("−", "-"))
    if not match:
        remedy = 'Write a number with no quotes, such as 0.05, or a percentage, such as "5%"'
        raise InputError("neither a number nor a percentage", remedy, value=value)
    # Decimal division makes "7.4%" the very float that 0.074 is.
    return read_number(float(Decimal(match[1]) / 100))


def percent_remedy(number: float) -> str:
    """Return the remedy for a number that looks like a percentage without its sign."""
    return f'For {number:g} percent write "{number:g}%" or {number / 100:g}'


def read_rate(value: object) -> float:
    """Read a yearly rate. A bare number of 1 or more is taken for a forgotten percent sign."""
    rate = read_share(value)
    if abs(rate) >= 1 and not isinstance(value, str):
        raise InputError(
            f"that is {rate * 100:,.10g}% a year",
            percent_remedy(rate),
            value=value,
        )
    if not -1 < rate <= 10:
        problem = "out of range: nothing loses 100% or more" if rate < 0 else "out of range"
        raise InputError(problem, 'Write a rate above "-100%", up to "1000%"', value=value)
    return rate


def within(read: Reader, low: float, high: float = math.inf, *, strictly: bool = False) -> Reader:
    """Return a reader that refuses what lies outside the limits, or on them if ``strictly``."""
    if high == math.inf and strictly:
        wanted = f"above {low:g}"
    elif high == math.inf:
        wanted = f"of {low:g} or more"
    elif strictly:
        wanted = f"strictly between {low:g} and {high:g}"
    else:
        wanted = f"from {low:g} to {high:g}"

    def read_within(value: object) -> float:
        number = read(value)
        if not low <= number <= high or (strictly and number in (low, high)):
            remedy = f"Write a number {wanted}"
            is_bare_share = read in (read_share, read_rate) and not isinstance(value, str)
            if is_bare_share and number and low < number / 100 < high:
                remedy += f". {percent_remedy(number)}"
            raise InputError("out of range", remedy, value=value)
        return number

    return read_within


def whole(low: int, high: int) -> Callable[[object], int]:
    """Return a reader of whole numbers from ``low`` to ``high``."""

    def read_whole(value: object) -> int:
        number = read_number(value)
        if not number.is_integer() or not low <= number <= high:
            problem = "out of range" if number.is_integer() else "not a whole number"
            raise InputError(problem, f"Write a whole number from {low} to {high:,}", value=value)
        return value if isinstance(value, int) else int(number)

    return read_whole


@dataclass(frozen=True)
class Range:
    """A value for a solver to choose. An end left as None is open; ``Range()`` is free.

    Args:
        min: The least value allowed, in the unit of the value that is searched.
        max: The greatest value allowed.
        integer: Whether to allow only whole numbers, as for an amortization period in whole years.

    Example:
        >>> from pensionopt.models import SpreadPolicy
        >>> policy = SpreadPolicy(spread_period=Range(5, 30, integer=True))
        >>> policy.spread_period
        Range(min=5.0, max=30.0, integer=True)
    """

    min: float | None = None
    max: float | None = None
    integer: bool = False

    def __str__(self) -> str:
        ends = (("min", self.min), ("max", self.max))
        parts = [f"{name} = {end}" for name, end in ends if end is not None]
        if self.integer is True:
            parts.append("integer = true")
        if not parts:
            return '"free"'
        return "{ " + ", ".join(parts) + " }"


def ends_of(span: Range, low: float = -math.inf, high: float = math.inf) -> tuple[float, float]:
    """Return both ends of a range, with ``low`` and ``high`` for those that are open."""
    if span.min is not None:
        low = span.min
    if span.max is not None:
        high = span.max
    return low, high


@dataclass(frozen=True)
class Choice:
    """One of several values, for a simulated search to choose: ``Choice([10, 20, 30])``.

    Args:
        options: From 1 to 1,000 fixed values, in the unit of the value that is searched.
    """

    options: Sequence[Any]

    def __str__(self) -> str:
        return show({"choices": self.options})


def choosable(read: Callable[[object], Any]) -> Callable[[object], Any]:
    """Return a reader of what ``read`` reads, or of ``{ choices = [...] }`` of that."""

    def read_choosable(value: object) -> Any:
        table: Mapping[str, Any]
        if isinstance(value, Choice):
            table = {"choices": value.options}
        elif isinstance(value, Mapping) and "choices" in value:
            table = value
        else:
            return read(value)
        if (
            len(table) > 1
            or not isinstance(table["choices"], list | tuple | range)
            or not 1 <= len(table["choices"]) <= 1000
        ):
            raise InputError(
                "not a list of choices",
                "Write { choices = [a, b] } alone, with up to 1,000",
                value=value,
            )
        options = tuple(dict.fromkeys(map(read, table["choices"])))
        if any(isinstance(option, Range) for option in options):
            raise InputError("a choice cannot itself be searched", "List plain values", value=value)
        return Choice(options)

    return read_choosable


def searchable(read: Reader, *, may_be_whole: bool = False) -> Callable[[object], Any]:
    """Return a reader of a fixed number, a range, or choices."""
    read_any = choosable(ranged(read, may_be_whole=may_be_whole))
    return lambda value: read(value) if type(value) is float else read_any(value)


def ranged(read: Reader, *, may_be_whole: bool = False) -> Callable[[object], float | Range]:
    """Return a reader of a fixed number, ``{ min, max }`` or ``"free"``."""

    def read_searchable(value: object) -> float | Range:
        if isinstance(value, Range):
            return _read_range(vars(value), read, may_be_whole)
        if isinstance(value, Mapping):
            return _read_range(value, read, may_be_whole)
        if isinstance(value, str) and value == "free":
            return Range()
        if isinstance(value, list | tuple) or (isinstance(value, str) and value.isalpha()):
            remedy = 'Write a number, { min = ..., max = ... } to search a range, or "free"'
            raise InputError("neither a number nor a range", remedy, value=value)
        return read(value)

    return read_searchable


def _read_range(table: Mapping[str, Any], read: Reader, may_be_whole: bool) -> Range:
    keys = ("min", "max", "integer")
    for key in table:
        if key not in keys:
            raise InputError("unknown key", suggest(str(key), keys), str(key), table[key])
    low, high = (read_at(key, table.get(key), read) for key in ("min", "max"))
    integer = table.get("integer", False)
    if not isinstance(integer, bool):
        raise InputError("the wrong kind of value", "Write true or false", "integer", integer)
    if integer and not may_be_whole:
        raise InputError("this value is not counted in whole years", "Remove it", "integer", True)
    found = Range(low, high, integer)
    if low is not None and high is not None:
        if low > high:
            raise InputError("min is above max", "Swap them", value=found)
        if integer and math.ceil(low) > high:
            raise InputError("the range holds no whole number", "Widen it", value=found)
    return found


def read_at(key: str, value: object, read: Reader) -> float | None:
    """Read an optional entry of a table, naming its key in any error."""
    if value is None:
        return None
    try:
        return read(value)
    except InputError as error:
        raise placed_under(error, key) from None


WHOLE_SCHEMA = WithJsonSchema({"type": "integer"})
NUMBER_SCHEMA: dict[str, Any] = {"type": "number"}
SHARE_SCHEMA: dict[str, Any] = {"anyOf": [NUMBER_SCHEMA, {"type": "string", "pattern": r"%\s*$"}]}


def searchable_schema(fixed: dict[str, Any], *words: str) -> dict[str, Any]:
    """Return the JSON Schema of a value that may be searched."""
    ends = {"min": fixed, "max": fixed, "integer": {"type": "boolean"}}
    span = {"type": "object", "properties": ends, "additionalProperties": False}
    listed = {"choices": {"type": "array", "items": fixed}}
    choice = {"type": "object", "properties": listed, "additionalProperties": False}
    return {"anyOf": [fixed, span, choice, {"enum": ["free", *words]}]}


Number = Annotated[float, PlainValidator(read_number), WithJsonSchema(NUMBER_SCHEMA)]
Amount = Annotated[float, PlainValidator(within(read_number, 0)), WithJsonSchema(NUMBER_SCHEMA)]
Positive = Annotated[
    float, PlainValidator(within(read_number, 0, strictly=True)), WithJsonSchema(NUMBER_SCHEMA)
]
Rate = Annotated[float, PlainValidator(read_rate), WithJsonSchema(SHARE_SCHEMA)]
Chance = Annotated[float, PlainValidator(within(read_share, 0, 1)), WithJsonSchema(SHARE_SCHEMA)]
Deviation = Annotated[float, PlainValidator(within(read_rate, 0)), WithJsonSchema(SHARE_SCHEMA)]
SearchableRate = Annotated[
    float | Range,
    PlainValidator(ranged(read_rate)),
    WithJsonSchema(searchable_schema(SHARE_SCHEMA)),
]
