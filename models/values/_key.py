"""A study's key, declared once: its label, its unit and what it needs."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin

from ._errors import InputError
from ._value import Value

KeyUnit = Literal["number", "money", "years", "whole years", "share", "share of payroll"]
SHORT_RATE = "a short rate"
"""The need of a key that reads the returns' short rate."""
PAYROLL = "plan.payroll"

_Model = TypeVar("_Model", bound=type[Value])
_TABLES: dict[str, type[Value]] = {}
_BY_NAME: set[str] = set()
_MOST_PARTS = 20
_PART = re.compile(r"""(?:"([^"]*)"|'([^']*)'|([^.]+))""")


@dataclass(frozen=True, eq=False)
class Key:
    """What checks, controls and reports know of a key. It goes in the field's annotation.

    A key that is a table has a `Value` as its type, whose own fields each have a `Key`.
    """

    label: str
    unit: KeyUnit = "number"
    """A share, which may be a rate, is shown as a percentage."""
    words: str = ""
    """The rule as part of a sentence, with {} for the key's value. In a table's words, {} lists
    the words of its members, and {name} is the value of a member that is always given."""
    needs: tuple[str, ...] = ()
    """`SHORT_RATE`, or keys of the plan such as "plan.member_rate"."""
    zero_needs_nothing: bool = False
    also_off: tuple[Any, ...] = ()
    """Values besides the default at which the rule does nothing."""
    is_smooth: bool = False
    """Whether a linear rule stays so at any value, so that the exact solver can search it."""
    usual: tuple[float, float] | None = None
    """The ends of its slider."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """The words that it takes, by their labels."""
    each: str | tuple[str, ...] = ""
    """The label of a number in its list, with {} for the place; or a label for each place."""

    @property
    def is_percentage(self) -> bool:
        return self.unit in ("share", "share of payroll")

    @property
    def all_needs(self) -> tuple[str, ...]:
        """A key needs what it lists, and the payroll too if it is a share of that."""
        return (PAYROLL, *self.needs) if self.unit == "share of payroll" else self.needs

    def at_place(self, place: int) -> "Key":
        """Return the key of one number in this key's list."""
        if isinstance(self.each, tuple) and place < len(self.each):
            return replace(self, label=self.each[place])
        if isinstance(self.each, str) and self.each:
            return replace(self, label=self.each.format(place + 1))
        return replace(self, label=f"{self.label} {place + 1}")


def study_table(name: str, by_name: bool = False) -> Callable[[_Model], _Model]:
    """Let `key_named` find the keys of a class, and of its subclasses, under a table's name.

    With ``by_name`` the table holds one of the class under each of the user's names.
    """

    def register(model: _Model) -> _Model:
        _TABLES[name] = model
        if by_name:
            _BY_NAME.add(name)
        return model

    return register


@cache
def keys_of(model: type[Value]) -> dict[str, Key]:
    """Return the keys that a class declares, by the names of their fields."""
    fields = model.model_fields.items()
    return {name: item for name, one in fields for item in one.metadata if isinstance(item, Key)}


def _tables_in(annotation: Any, by_name: bool = False) -> Iterator[tuple[type[Value], bool]]:
    """Yield each class of table in a type, and whether a user's name comes before its keys."""
    if isinstance(annotation, type) and issubclass(annotation, Value):
        yield annotation, by_name
    for inner in get_args(annotation):
        yield from _tables_in(inner, by_name or get_origin(annotation) is dict)


@cache
def _inner_tables(model: type[Value]) -> dict[str, tuple[type[Value], bool]]:
    fields = model.model_fields.items()
    return {name: table for name, one in fields for table in _tables_in(one.annotation)}


def _with_subclasses(model: type[Value]) -> Iterator[type[Value]]:
    yield model
    for subclass in model.__subclasses__():
        yield from _with_subclasses(subclass)


def _key_in(model: type[Value], parts: Sequence[str], by_name: bool = False) -> Key | None:
    if not parts:
        return None
    name, *rest = parts
    if by_name:
        key = _key_in(model, rest)
        if key is None and 1 < len(rest) < _MOST_PARTS:  # A user's name may hold dots.
            return _key_in(model, [f"{name}.{rest[0]}", *rest[1:]], by_name)
        owner = (name[:1].upper() + name[1:]).replace("_", " ")
        return key and replace(key, label=f"{owner}: {key.label[0].lower()}{key.label[1:]}")
    if rest and name in _inner_tables(model):
        inner, by_name = _inner_tables(model)[name]
        return _key_in(inner, rest, by_name)
    key = keys_of(model).get(name)
    if key is None or not rest:
        return key
    is_place = len(rest) == 1 and rest[0].isdecimal() and len(rest[0]) < 10
    return key.at_place(int(rest[0])) if is_place else None


def _parts_of(name: str | Sequence[str | int]) -> list[str]:
    if isinstance(name, str):
        return ["".join(found) for found in _PART.findall(name)]
    return [str(part) for part in name]


def key_named(name: str | Sequence[str | int]) -> Key | None:
    """Return the key at a dotted name or a path, such as ``returns.assets.equity.sd``.

    A key of the policy or the plan may go without its table, as it does in a result.
    """
    parts = _parts_of(name)
    places = [("policy", parts), ("plan", parts)]
    if len(parts) > 1 and parts[0] in _TABLES:
        places = [(parts[0], parts[1:])]
    for table, inside in places:
        for model in _with_subclasses(_TABLES[table]):
            if key := _key_in(model, inside, table in _BY_NAME):
                return key
    return None


def key_in_study(name: str | Sequence[str | int]) -> Key | None:
    """Return the key that a place in a study sets, in its own table or from another.

    Today's policy takes the policy's keys, and a scenario or a range ends in a key's full name.
    """
    table, *parts = _parts_of(name) or [""]
    if table in _TABLES:
        return key_named((table, *parts))
    if table == "current":
        return key_named(parts)
    if table == "policies":
        return key_named(parts[1:]) if parts[1:] else None
    parts = [piece for part in parts for piece in _parts_of(part)]
    starts = [place for place, part in enumerate(parts[:-1]) if part in _TABLES]
    return next(filter(None, (key_named(parts[place:]) for place in starts)), None)


def has_own_ends(name: str | Sequence[str | int]) -> bool:
    """Return whether a key's own members are named min or max, so that it is not a range."""
    return any(key_in_study((*_parts_of(name), end)) for end in ("min", "max"))


def check_needs(table: str, given: Value, plan: Value, has_short_rate: bool) -> None:
    """Raise if a key that is in force in ``given`` lacks something that it needs."""
    for name, key, off in _keys_to_check(type(given)):
        value = getattr(given, name)
        # A word, such as a floor at the normal cost, is no share of anything.
        if value in off or (isinstance(value, str) and not key.needs):
            continue
        for need in key.all_needs:
            if need == SHORT_RATE:
                if not has_short_rate:
                    raise _no_short_rate(f"{table}.{name}", value)
            elif getattr(plan, need.removeprefix("plan.")) is None:
                is_share = need == PAYROLL and key.unit == "share of payroll"
                why = "is a share of it" if is_share else "needs it"
                raise InputError("this is missing", f"Add it, since {table}.{name} {why}", need)
        if isinstance(value, Value):
            check_needs(f"{table}.{name}", value, plan, has_short_rate)


@cache
def _keys_to_check(model: type[Value]) -> list[tuple[str, Key, tuple[Any, ...]]]:
    """Return each key that has needs or members, with the values at which it needs nothing."""
    found = []
    for name, one in model.model_fields.items():
        key = keys_of(model).get(name, Key(name))
        if key.all_needs or name in _inner_tables(model):
            zero = (0,) if key.zero_needs_nothing else ()
            found.append((name, key, (one.default, *key.also_off, *zero)))
    return found


def _no_short_rate(key: str, value: object) -> InputError:
    problem = "these returns have no short rate for it to read, so it would be ignored"
    remedy = 'Remove it, or use returns.model = "three-asset", or "var" with short_rate'
    return InputError(problem, remedy, key, value)
