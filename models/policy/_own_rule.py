"""A funding or investment rule of the user's own, and what it sees and sets."""

import numbers
import re
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, PlainValidator, field_validator
from pydantic.json_schema import SkipJsonSchema

from ..values import Array, Choice, InputError, Range, Value, choosable, ranged


@dataclass(frozen=True, kw_only=True)
class State:
    """The plan at the start of a year. Amounts are in that year's own money.

    Each array has an entry for every path of a block.

    Args:
        assets: The market value of the fund, before this year's cash flows.
        actuarial_assets: Their smoothed value; with no smoothing, the market value.
        liability: The actuarial liability.
        normal_cost: This year's.
        benefits: This year's. Like the next two, it is an array only if it moves with the path.
        expenses: This year's.
        payroll: This year's, or None if the plan gives none.
        gain: Last year's investment gain over the discount rate; 0 in year 0.
        last_contribution: What was paid last year, or None in year 0.
        short_rate: Continuously compounded, or None if the returns have none.
        memory: For whatever the rule carries from year to year. It is empty in year 0.
        inflation: This year's, or None if the plan assumes none.
        purchasing_power: What is left of that of a pension in payment in year 0; or None.
    """

    assets: Array
    actuarial_assets: Array
    liability: Array
    normal_cost: Array
    benefits: Any
    expenses: Any
    payroll: Any
    gain: Array
    last_contribution: Array | None
    short_rate: Array | None
    memory: dict[str, Any]
    inflation: Array | None = None
    purchasing_power: Array | None = None

    @property
    def funded_ratio(self) -> Array:
        """The funded ratio is at market value, and is 1 where there is no liability."""
        ratio = np.ones(len(self.assets))
        np.divide(self.assets, self.liability, out=ratio, where=self.liability > 0)
        return ratio


@dataclass(kw_only=True, slots=True)
class Decision:
    """What the rules before this one have decided for the year. Change it, or leave it.

    Args:
        contribution: The total, in that year's own money: an array by path, or one number.
        weights: Shares of the fund by asset name, summing to 1. Each is an array or a number.
        increase: The pension increase at the year's end, as a fraction; negative for a cut. It is
            None unless the plan gives ``cola``.
        member_rate: The members' part of the contribution, as a share of payroll. It is None
            unless the plan gives ``member_rate``.
    """

    contribution: Any
    weights: dict[str, Any]
    increase: Any = None
    member_rate: Any = None


class Rule(Value):
    """A rule of your own. Subclass it, declare its numbers, and write `apply` with numpy.

    Args:
        **fields: Those that the subclass declares. Each may be a `Range` with both ends, or a
            `Choice`, for a search to settle.

    >>> class TopUp(Rule):
    ...     trigger: float = 0.7
    ...
    ...     def apply(self, year, state, decision):
    ...         decision.contribution += (self.trigger * state.liability - state.assets).clip(0)
    >>> TopUp(trigger=Range(0.5, 0.9)).trigger.max
    0.9
    """

    model_config = ConfigDict(arbitrary_types_allowed=True)

    @field_validator("*", mode="wrap")
    @classmethod
    def _allow_searches(cls, value: Any, read: Callable[[Any], Any]) -> Any:
        if isinstance(value, Choice):
            return choosable(read)(value)
        if not isinstance(value, Range):
            return read(value)
        if value.min is None or value.max is None:
            remedy = "Give min and max"
            raise InputError("this cannot be searched without bounds", remedy, value=value)
        is_whole = value.integer or isinstance(read(value.min), int)
        return ranged(read, may_be_whole=True)(replace(value, integer=is_whole))

    def __str__(self) -> str:
        return repr(self)

    def __setattr__(self, name: str, value: Any) -> None:
        # Once a rule is made, pydantic keeps its private attributes.
        if not (name.startswith("_") and hasattr(self, "__pydantic_fields_set__")):
            remedy = (
                "Declare its numbers as fields of the class, as in share: float = 0.2, with no "
                "__init__. Keep what changes from year to year in state.memory"
            )
            key = f"{type(self).__name__}.{name}"
            raise InputError("a rule cannot set its own attributes", remedy, key)
        super().__setattr__(name, value)

    @abstractmethod
    def apply(self, year: int, state: State, decision: Decision) -> None:
        """Change the ``decision`` for this ``year``, counted from 0, on a block of paths.

        Change it in place: nothing else may be returned. The horizon's own year is called too.
        Blocks may run side by side, so keep nothing on the rule itself: use ``state.memory``.
        """


def is_rule_record(value: object) -> bool:
    return isinstance(value, Mapping) and value.keys() == {"rule", "fields"}


def as_recorded(value: Any) -> Any:
    """Return a value as a result holds it, where a rule has no code and objects are words."""
    if isinstance(value, Rule):
        value = {"rule": type(value).__name__, "fields": dict(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Range):
        parts = {"min": value.min, "max": value.max, "integer": value.integer or None}
        value = {name: part for name, part in parts.items() if part is not None} or "free"
    if isinstance(value, Choice):
        value = {"choices": value.options}
    if isinstance(value, Mapping):
        return {str(key): as_recorded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_recorded(item) for item in value]
    if value is None or isinstance(value, int | float | str):
        return value
    return getattr(value, "__name__", None) or repr(value)


def _read_rules(value: object) -> tuple[Rule, ...]:
    rules: Sequence[Any] = value if isinstance(value, list | tuple) else [value]
    for rule in filter(is_rule_record, rules):
        problem = f"a result records the name and fields of {rule['rule']}, but not its code"
        remedy = 'In Python, give it again: run_study(path, {"policy.rules": [YourRule()]})'
        raise InputError(problem, remedy)
    if not all(isinstance(rule, Rule) for rule in rules):
        remedy = "In Python, subclass pensionopt.models.Rule and give rules=[YourRule()]"
        raise InputError("not a list of rules", remedy, value=value)
    return tuple(rules)


OwnRules = Annotated[tuple[Rule, ...], PlainValidator(_read_rules), SkipJsonSchema()]


def rules_by_name(rules: Sequence[Rule]) -> dict[str, Rule]:
    """Return the rules by name. ``TopUp`` is named ``top_up``, and a second one ``top_up_2``."""
    named = {}
    counts = Counter(["weights"])
    for rule in rules:
        name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", type(rule).__name__).lower()
        counts[name] += 1
        if counts[name] > 1:
            name = f"{name}_{counts[name]}"
        named[name] = rule
    return named


def own_values(rules: Sequence[Rule]) -> dict[str, Any]:
    """Return the numbers and words of the rules, by names such as ``top_up.trigger``."""
    return {
        f"{name}.{field}": value
        for name, rule in rules_by_name(rules).items()
        for field, value in rule
        if isinstance(value, numbers.Real | str | Range | Choice)
    }


def with_own_values(rules: Sequence[Rule], values: Mapping[str, Any]) -> tuple[Rule, ...]:
    changed = []
    for name, rule in rules_by_name(rules).items():
        keys = {field: f"{name}.{field}" for field, _ in rule}
        changed.append(rule.replace(**{f: values[key] for f, key in keys.items() if key in values}))
    return tuple(changed)
