"""The tables of a study file that are not models."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from ...models import (
    AggregatePolicy,
    ArmaReturns,
    AssetReturns,
    BootstrapReturns,
    FixedPolicy,
    Horizon,
    IidReturns,
    InputError,
    Policy,
    ReturnModel,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    TablePolicy,
    ThreeAssetReturns,
    VarReturns,
)
from ...models.values import SHARE_SCHEMA, Value, placed_under, read_share, suggest
from ._expressions import NAME

RETURN_MODELS: dict[str, type[ReturnModel]] = {
    "iid": IidReturns,
    "arma": ArmaReturns,
    "three-asset": ThreeAssetReturns,
    "assets": AssetReturns,
    "var": VarReturns,
    "bootstrap": BootstrapReturns,
    "scenarios": ScenarioReturns,
}
METHODS: dict[str, type[Policy]] = {
    **dict.fromkeys(("spread", "losses", "closed"), SpreadPolicy),
    "aggregate": AggregatePolicy,
    "fixed": FixedPolicy,
    "table": TablePolicy,
}
_MOST_EXPRESSIONS = 200
# The names of release 0.1. A constant hides any later one, so that no new name breaks a study.
_RESERVED = frozenset(
    """mean_fund var_fund sd_fund cv_fund mean_contribution var_contribution sd_contribution
    cv_contribution max_spread_period max_spread_period_mean spread_period spread_factor rate_gain
    reference_rate valuation_rate liability prob_funded_below prob_contribution_above
    prob_contribution_rise prob_depleted quantile_fund quantile_funded_ratio quantile_contribution
    quantile_contribution_rate cvar_deficit pv_contributions sd_contribution_change""".split()  # noqa: SIM905
)
AnyValue = TypeVar("AnyValue", bound=Value)


def _as_list(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) > _MOST_EXPRESSIONS:
        raise InputError(f"{len(value):,} expressions", f"Give at most {_MOST_EXPRESSIONS}")
    return [value] if isinstance(value, str) else value


_TEXTS = {"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}
Expressions = Annotated[tuple[str, ...], BeforeValidator(_as_list), WithJsonSchema(_TEXTS)]
Table = dict[str, Any]
_Constant = Annotated[float, PlainValidator(read_share), WithJsonSchema(SHARE_SCHEMA)]


def _read_text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError("this is not text", "Put it in quotes")
    return value


_Text = Annotated[str, BeforeValidator(_read_text)]


class ReportTable(Value):
    """Who a report is for and from. It changes no figure."""

    prepared_for: _Text = Field(default="", description="the board or client that the paper is for")
    prepared_by: _Text = Field(default="", description="the actuary or firm that signs the paper")
    date: _Text = Field(default="", description='the date of the paper, as text: "1 March 2026"')
    reliance: _Text = Field(
        default="",
        description="the data that was relied on, and who may use the paper; above the signature",
    )


class StudyTables(Value):
    """The top level of a study file. Each question adds a table of its own."""

    title: str = Field(default="", description="the study's title, which heads its report")
    money: str = Field(
        default="",
        description=(
            'the unit of every amount, such as "$ million". It labels the answer and converts '
            "nothing"
        ),
    )
    risk_axes: Literal["share", "variance"] = Field(
        default="share",
        description="how figures draw risk: as a standard deviation in percent of payroll or of "
        "the liability, or as the papers' variances",
    )
    report: ReportTable | None = Field(
        default=None, description="who the board paper is for and from, in plain text"
    )
    plan: Table = Field(
        description="the plan's figures: [plan], with liability, benefits and valuation_rate"
    )
    returns: Table | None = Field(
        default=None,
        description=(
            'the model of investment returns: [returns], such as model = "iid" with mean and sd'
        ),
    )
    policy: Table = Field(
        default={},
        description=(
            "the funding and investment policy, with any values to search: [policy], with "
            "spread_period"
        ),
    )
    mortality: Table | None = Field(default=None, description="a life table or a law")
    inflation: Table | None = Field(
        default=None,
        description="random inflation, which pay, benefits and the liability follow: [inflation]",
    )
    liability_change: Table | None = Field(
        default=None, description="random revisions of the liability: [liability_change], with sd"
    )
    horizon: Horizon | None = None
    simulation: Simulation | None = None
    scenarios: dict[str, Table] | None = Field(
        default=None,
        description=(
            "up to 50 named sets of changes to plan, returns, mortality and policy, as lean = { "
            '"returns.mean" = "3%" }. The answer is then for the worst of them'
        ),
    )
    sweep: Table | None = Field(
        default=None,
        description=(
            'the values for which to repeat the study, as "dotted.key" = [values] or { min, '
            "max, count }"
        ),
    )
    constants: dict[str, _Constant] = Field(
        default={}, description="named numbers to use in expressions, such as limit = 8000"
    )
    metrics: Expressions = Field(
        default=(), description='further expressions to report, such as ["mean_fund - 2 * sd_fund"]'
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, value in self.constants.items():
            key = f"constants.{name}"
            if not re.fullmatch(NAME, name):
                remedy = "Use letters, digits and underscores, starting with a letter"
                raise InputError("an expression cannot use this name", remedy, key, value)
            if name in _RESERVED:
                problem = "a metric or policy value has this name"
                raise InputError(problem, "Choose another name", key, value)
        return self


@contextlib.contextmanager
def keyed(key: str) -> Iterator[None]:
    """Place any error about input under this key."""
    try:
        yield
    except InputError as error:
        raise placed_under(error, key) from None


def build(kind: type[AnyValue], table: Mapping[str, Any], key: str) -> AnyValue:
    with keyed(key):
        return kind(**{str(name): value for name, value in table.items()})


def choose(
    kinds: Mapping[str, type[AnyValue]], table: Table, key: str, default: str | None = None
) -> type[AnyValue]:
    """The model that a key such as ``returns.model`` names, once the other keys are seen to fit."""
    owner, _, selector = key.rpartition(".")
    name = table.get(selector, default)
    if name is None:
        for given in table:
            if suggest(given, [selector]).endswith("?"):
                raise InputError(
                    "unknown key", suggest(given, [selector]), f"{owner}.{given}", table[given]
                )
        raise InputError("this is missing", f"Add one of: {', '.join(kinds)}", key)
    if not isinstance(name, str) or name not in kinds:
        raise InputError("not one of the choices", suggest(str(name), kinds), key, name)
    for given in table:
        readers = [f'"{other}"' for other, kind in kinds.items() if given in kind.model_fields]
        if readers and given not in kinds[name].model_fields:
            keys = ", ".join(known for known in kinds[name].model_fields if known != selector)
            raise InputError(
                f'{selector} = "{name}" would ignore this key; it belongs to '
                f"{' or '.join(readers)}",
                f"Change the {selector}, or use this one's keys: {keys}",
                f"{owner}.{given}",
                table[given],
            )
    return kinds[name]
