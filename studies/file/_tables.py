"""The tables of a study file that are not models."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    StrictBool,
    WithJsonSchema,
    model_validator,
)

from ...engines.exact import read_lags
from ...engines.simulation import KINDS
from ...models import (
    AggregatePolicy,
    ArmaReturns,
    AssetReturns,
    BootstrapReturns,
    Horizon,
    IidReturns,
    InputError,
    Policy,
    Range,
    Recovery,
    ReturnModel,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    ThreeAssetReturns,
    VarReturns,
)
from ...models.policy import Seed, read_level
from ...models.values import (
    SHARE_SCHEMA,
    WHOLE_SCHEMA,
    Value,
    ranged,
    read_share,
    suggest,
    whole,
    within,
)
from ...objectives.metrics import EXACT_METRICS, PLAN_VALUES, POLICY_VALUES
from ...optim.questions import DEFAULT_COUNT, read_count
from ...optim.solvers.exact import DEFAULT_POINTS, read_points
from ._expressions import NAME
from ._keys import dotted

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
}
_MOST_EXPRESSIONS = 200
_APART = (
    ("frontier", "optimize"),
    ("sensitivity", "frontier"),
    *(
        ("recover", other)
        for other in ("optimize", "frontier", "sensitivity", "scenarios", "autocovariance")
    ),
    *((name, "simulation") for name in ("region", "scenarios", "autocovariance")),
    ("autocovariance", "frontier"),
    *(("uncertainty", other) for other in ("frontier", "scenarios", "recover")),
    *(("scenarios", other) for other in ("frontier", "sensitivity", "region", "current")),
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


class OptimizeTable(Value):
    """Find the best policy."""

    minimize: str | None = Field(default=None, description="the expression to make least")
    maximize: str | None = Field(default=None, description="the expression to make greatest")
    subject_to: Expressions = Field(
        default=(), description='constraints, such as "var_fund <= 8000"'
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.minimize is not None and self.maximize is not None:
            remedy = "Keep one, and move the other into subject_to"
            raise InputError("minimize is given too", remedy, "maximize", self.maximize)
        if self.minimize is None and self.maximize is None and not self.subject_to:
            raise InputError("this is missing", 'Add minimize = "var_contribution"', "minimize")
        return self


class FrontierTable(Value):
    """Find the efficient policies for two objectives."""

    minimize: Expressions = Field(
        description='two expressions, as ["var_fund", "var_contribution"]'
    )
    points: Annotated[int, PlainValidator(read_points), WHOLE_SCHEMA] = DEFAULT_POINTS
    subject_to: Expressions = Field(
        default=(), description='constraints, such as "var_fund <= 8000"'
    )


class AutocovarianceTable(Value):
    """Add the autocovariances of the fund and of contributions."""

    lags: Annotated[int, PlainValidator(read_lags), WHOLE_SCHEMA] = 10


class UncertaintyTable(Value):
    """Give a range for the optimum, by resampling the history."""

    samples: Annotated[int, PlainValidator(whole(10, 100_000)), WHOLE_SCHEMA] = 200
    level: Annotated[float, PlainValidator(read_level), WithJsonSchema(SHARE_SCHEMA)] = 0.9
    block_years: Annotated[int, PlainValidator(whole(1, 100)), WHOLE_SCHEMA] | None = None
    seed: Seed = 0


class RegionTable(Value):
    """Map where the constraints are met."""

    over: tuple[str, ...] = Field(
        description='two searched values, as ["spread_period", "rate_gain"]'
    )
    count: Annotated[int, PlainValidator(read_count), WHOLE_SCHEMA] = DEFAULT_COUNT


def _read_ranges(table: object) -> dict[str, tuple[float, float]]:
    example = 'Write it as "returns.mean" = { min = 0.04, max = 0.06 }'
    if not isinstance(table, Mapping):
        raise InputError("not a table", example, value=table)
    ranges = {}
    for key, value in dotted(table, lambda inner: bool(inner.keys() & {"min", "max"})).items():
        with keyed(f'"{key}"'):
            span = ranged(read_share)(value)
            if (
                not isinstance(span, Range)
                or span.min is None
                or span.max is None
                or span.min == span.max
            ):
                raise InputError("not a range with two different ends", example, value=value)
        ranges[key] = (span.min, span.max)
    return ranges


def _read_samples(value: object) -> int:
    samples = whole(8, 2**18)(value)
    if samples & (samples - 1):
        remedy = f"Write {2 ** samples.bit_length()}, say"
        raise InputError("Sobol samples come in powers of 2", remedy, value=value)
    return samples


class SensitivityTable(Value):
    """Rank the inputs by their effect on the answer."""

    of: str | None = Field(
        default=None, description="by default the objective, or var_contribution"
    )
    inputs: Expressions | None = Field(default=None, description="dotted keys; by default, all")
    step: Annotated[
        float, PlainValidator(within(read_share, 0, 1, strictly=True)), WithJsonSchema(SHARE_SCHEMA)
    ] = Field(default=0.1, description="the tornado's swing, for an input with no range")
    reoptimize: StrictBool | None = Field(default=None, description="false holds the policy")
    ranges: Annotated[
        dict[str, tuple[float, float]],
        PlainValidator(_read_ranges),
        WithJsonSchema({"type": "object"}),
    ] = Field(default={}, description='"dotted.key" = { min, max }, for Sobol indices')
    samples: Annotated[int, PlainValidator(_read_samples), WHOLE_SCHEMA] | None = None
    seed: Seed = 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.model_fields_set & ({"samples", "seed"} if not self.ranges else set()):
            problem = "only Sobol indices use this, so it would be ignored"
            raise InputError(problem, "Add ranges, or remove it", key, getattr(self, key))
        if (
            "step" in self.model_fields_set
            and self.ranges
            and set(self.inputs or ()) <= set(self.ranges)
        ):
            problem = "every input has its own range, so this would be ignored"
            raise InputError(problem, "Remove it, or list more inputs", "step", self.step)
        return self


class StudyTables(Value):
    """The top level of a study file."""

    title: str = ""
    plan: Table = Field(description="[plan], with liability, benefits and valuation_rate")
    returns: Table = Field(description='[returns], such as model = "iid" with mean and sd')
    policy: Table = Field(default={}, description="[policy], with spread_period")
    optimize: OptimizeTable | None = None
    frontier: FrontierTable | None = None
    mortality: Table | None = Field(default=None, description="a life table or a law")
    uncertainty: UncertaintyTable | None = None
    recover: Recovery | None = None
    horizon: Horizon | None = None
    simulation: Simulation | None = None
    autocovariance: AutocovarianceTable | None = None
    current: Table | None = Field(default=None, description="today's policy, to compare")
    region: RegionTable | None = None
    scenarios: dict[str, Table] | None = Field(default=None, description="changes, by name")
    sensitivity: SensitivityTable | None = None
    sweep: Table | None = Field(default=None, description='"dotted.key" = [values]')
    constants: dict[str, _Constant] = Field(default={}, description="names to use in expressions")
    metrics: Expressions = Field(default=(), description="more expressions to report")

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name, value in self if value is not None]
        for name, other in _APART:
            if name in given and other in given:
                raise InputError(
                    f"this cannot be combined with [{other}]", "Put them in two studies", name
                )
        searches = self.frontier or (
            self.optimize and (self.optimize.minimize or self.optimize.maximize)
        )
        for name in ("current", "region"):
            if name in given and not searches:
                remedy = "Add [frontier], or [optimize] with minimize"
                raise InputError("this goes with a search", remedy, name)
        for name, value in self.constants.items():
            if not re.fullmatch(NAME, name):
                remedy = "Use letters, digits and underscores, starting with a letter"
                raise InputError(
                    "an expression cannot use this name", remedy, f"constants.{name}", value
                )
            if name in (*EXACT_METRICS, *POLICY_VALUES, *PLAN_VALUES, *KINDS):
                remedy = "Choose another name"
                raise InputError(
                    "a metric or policy value has this name", remedy, f"constants.{name}", value
                )
        return self


@contextlib.contextmanager
def keyed(key: str) -> Iterator[None]:
    """Place any error about input under this key."""
    try:
        yield
    except InputError as error:
        raise error._under(key) from None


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
    for given in [other for other in table if other not in kinds[name].model_fields]:
        readers = [f'"{other}"' for other, kind in kinds.items() if given in kind.model_fields]
        if readers:
            keys = ", ".join(known for known in kinds[name].model_fields if known != selector)
            raise InputError(
                f'{selector} = "{name}" would ignore this key; it belongs to '
                f"{' or '.join(readers)}",
                f"Change the {selector}, or use this one's keys: {keys}",
                f"{owner}.{given}",
                table[given],
            )
    return kinds[name]
