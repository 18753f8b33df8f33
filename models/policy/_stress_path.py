"""One given path of returns, inflation and other experience."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    InputError,
    Key,
    Rate,
    Value,
    read_at,
    read_rate,
    read_share,
    study_table,
    within,
)

_Multiplier = Annotated[
    float, PlainValidator(within(read_share, 0.1, 10)), WithJsonSchema(SHARE_SCHEMA)
]
_SharePaid = Annotated[
    float, PlainValidator(within(read_share, 0, 3)), WithJsonSchema(SHARE_SCHEMA)
]


def _read_return(value: object) -> float | dict[str, float]:
    if not isinstance(value, Mapping):
        return read_rate(value)
    if not value or None in value.values():
        remedy = 'Give a return for each asset, as { equity = "-35%", bond = "2%" }'
        raise InputError("not a table of returns", remedy, value=value)
    return {str(name): read_at(str(name), one, read_rate) or 0.0 for name, one in value.items()}


_Return = Annotated[
    float | dict[str, float],
    PlainValidator(_read_return),
    WithJsonSchema(
        {"anyOf": [SHARE_SCHEMA, {"type": "object", "additionalProperties": SHARE_SCHEMA}]}
    ),
]
_MOVES = {"rate_change": "the rate", "expected_inflation_change": "expected inflation"}


@study_table("stress", by_name=True)
class StressPath(Value):
    """What happens in the first years. After them, every assumption is met.

    Rates are fractions, or text such as ``"-20%"``. What happens in a year shows in the next.

    Args:
        returns: Those of the first years: each the whole fund's, or a dictionary by asset.
        then: The return of every later year; by default, the discount rate, with any move of it.
        rate_change: For a liability at market rates, how far the rate moves in each of the first
            years. It then stays where it is. In a year with no return of its own in ``returns``,
            the assets respond to the move as the return model says.
        inflation: That of the first years.
        pay_change: How far pay outruns its assumption in each, beyond what inflation does.
        liability_change: A revision of the liability at the end of each.
        mortality: For a plan of members, what death rates are multiplied by from year 1.
        expected_inflation_change: For tranches, as ``rate_change`` is for the rate.
        share_paid: The share that the employer pays in the first years; then as its policy says.
        contributions: With ``"baseline"``, rates stay what they are if every assumption is met.
    """

    returns: Annotated[tuple[_Return, ...], Key("Returns", "share", each="Return in year {}")] = (
        Field(
            default=(),
            description=(
                'the whole fund\'s returns in the first years, such as ["-20%"]. A year may '
                'be a table by asset, as { equity = "-35%", bond = "2%" }, so that mixes differ'
            ),
        )
    )
    then: Annotated[Rate | None, Key("Return in later years", "share")] = Field(
        default=None,
        description=(
            "the return in every later year; by default the discount rate, or a curve's "
            "forward rate"
        ),
    )
    rate_change: Annotated[
        tuple[Rate, ...], Key("Rate change", "share", each="Rate change in year {}")
    ] = Field(
        default=(),
        description=(
            "how far the interest rate moves in each of the first years, for a liability at "
            "market rates"
        ),
    )
    inflation: Annotated[
        tuple[Rate, ...], Key("Inflation", "share", each="Inflation in year {}")
    ] = Field(default=(), description="inflation in the first years; then it is as assumed")
    pay_change: Annotated[
        tuple[Rate, ...], Key("Extra growth of pay", "share", each="Extra growth of pay in year {}")
    ] = Field(
        default=(),
        description=(
            "how far pay outruns its assumption in each of the first years, beyond what "
            "inflation does"
        ),
    )
    liability_change: Annotated[
        tuple[Rate, ...], Key("Revisions", "share", each="Revision of the liability in year {}")
    ] = Field(
        default=(), description="a revision of the liability at the end of each of the first years"
    )
    mortality: Annotated[_Multiplier | None, Key("Death rates, beside those assumed", "share")] = (
        Field(
            default=None,
            description=(
                "for a plan valued from members, what death rates are multiplied by. From year 1 "
                "the plan is revalued on them"
            ),
        )
    )
    expected_inflation_change: Annotated[
        tuple[Rate, ...],
        Key(
            "Change in expected inflation", "share", each="Change in expected inflation in year {}"
        ),
    ] = Field(
        default=(),
        description="how far expected inflation moves in each of the first years, for tranches",
    )
    share_paid: Annotated[
        tuple[_SharePaid, ...], Key("Share paid", "share", each="Share paid in year {}")
    ] = Field(
        default=(),
        description="the share that the employer pays in the first years; then as its policy says",
    )
    contributions: Annotated[Literal["policy", "baseline"], Key("Contributions follow the")] = (
        Field(
            default="policy",
            description=(
                '"baseline" holds the total rate and the members\' rate at what they are, year by '
                "year, if every assumption is met"
            ),
        )
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, words in _MOVES.items():
            for change in getattr(self, key):
                if abs(change) > 0.2:
                    problem = f"that moves {words} by {abs(change) * 100:.0f} points in a year"
                    remedy = f'For {abs(change):g} of a point write "{change:g}%"'
                    raise InputError(problem, remedy, key, getattr(self, key))
        return self


def check_length(path: StressPath, years: int) -> None:
    """Raise if the path states anything for a year past the horizon."""
    for key, given in path:
        if isinstance(given, tuple) and len(given) > years:
            problem = f"the horizon is {years} years, so the later ones would be ignored"
            raise InputError(problem, "Give fewer, or a longer horizon", key, given)


def path_returns(path: StressPath, assumed: Sequence[float]) -> list[float | dict[str, float]]:
    """Return the yearly returns before the horizon, given those that the valuation assumes."""
    later = assumed if path.then is None else [path.then] * len(assumed)
    return [*path.returns, *later[len(path.returns) :]]


def assets_named(paths: Iterable[StressPath]) -> tuple[str, ...]:
    """Return every asset to which these paths give a return of its own."""
    years = (year for path in paths for year in path.returns if isinstance(year, dict))
    return tuple(dict.fromkeys(name for year in years for name in year))
