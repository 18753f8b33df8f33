"""The tables of a study file that are not models."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from ..models import (
    AggregatePolicy,
    ArmaReturns,
    AssetReturns,
    IidReturns,
    InputError,
    Policy,
    ReturnModel,
    SpreadPolicy,
    ThreeAssetReturns,
)
from ..models._base import Value
from ..models._errors import suggest
from ..models._numbers import SHARE_SCHEMA, read_share
from ..objectives._metrics import EXACT_METRICS, POLICY_VALUES
from ._expressions import NAME

RETURN_MODELS: dict[str, type[ReturnModel]] = {
    "iid": IidReturns,
    "arma": ArmaReturns,
    "three-asset": ThreeAssetReturns,
    "assets": AssetReturns,
}
METHODS: dict[str, type[Policy]] = {"spread": SpreadPolicy, "aggregate": AggregatePolicy}
_MOST_EXPRESSIONS = 200

AnyValue = TypeVar("AnyValue", bound=Value)


def _as_list(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) > _MOST_EXPRESSIONS:
        raise InputError(f"{len(value):,} expressions", f"Give at most {_MOST_EXPRESSIONS}")
    return [value] if isinstance(value, str) else value


Expressions = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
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


class StudyTables(Value):
    """The top level of a study file."""

    title: str = ""
    plan: Table = Field(description="[plan], with liability, benefits and valuation_rate")
    returns: Table = Field(description='[returns], such as model = "iid" with mean and sd')
    policy: Table = Field(description="[policy], with spread_period")
    optimize: OptimizeTable | None = None
    constants: dict[str, _Constant] = Field(default={}, description="names to use in expressions")
    metrics: Expressions = Field(default=(), description="more expressions to report")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, value in self.constants.items():
            if not re.fullmatch(NAME, name):
                remedy = "Use letters, digits and underscores, starting with a letter"
                raise InputError(
                    "an expression cannot use this name", remedy, f"constants.{name}", value
                )
            if name in EXACT_METRICS or name in POLICY_VALUES:
                remedy = "Choose another name"
                raise InputError(
                    "a metric or policy value has this name", remedy, f"constants.{name}", value
                )
        return self


def build(kind: type[AnyValue], table: Mapping[str, Any], key: str) -> AnyValue:
    """A model from its table, with any error placed under the table's key."""
    try:
        return kind(**{str(name): value for name, value in table.items()})
    except InputError as error:
        raise error.under(key) from None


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
