"""A policy's values under the flat names by which engines, searches and expressions know them."""

from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from ..values import Choice, Key, keys_of
from ._glide_path import typical_mix
from ._nested import as_plain, inner_values, with_inner_values
from ._own_rule import own_values, with_own_values
from ._policy import RAMPS, AggregatePolicy, FixedPolicy, Policy, SpreadPolicy, TablePolicy

WEIGHT_PREFIX = "weights."
_USUAL_PERIOD = 15
# Every other key of a policy is a rule key, which an engine must follow or refuse.
_LINEAR_KEYS = ("spread_period", "spread_factor", "rate_gain", "reference_rate")

AnyPolicy = TypeVar("AnyPolicy", bound=Policy)


@cache
def rule_keys(kind: type[Policy]) -> dict[str, Key]:
    """Return the keys of a kind of policy that turn a rule on."""
    found = {}
    for name in kind.model_fields:
        if name not in (*_LINEAR_KEYS, "weights", "rules", "previous"):
            found[name] = keys_of(kind).get(name) or Key(name.replace("_", " ").capitalize())
    return found


RULE_KEYS = rule_keys(SpreadPolicy) | rule_keys(FixedPolicy) | rule_keys(TablePolicy)
"""The rule keys of every method."""


@cache
def _smooth_keys(kind: type[Policy]) -> set[str]:
    return {name for name, key in rule_keys(kind).items() if key.is_smooth}


@cache
def _values_when_off(kind: type[Policy]) -> dict[str, tuple[Any, ...]]:
    fields = kind.model_fields
    return {name: (fields[name].default, *key.also_off) for name, key in rule_keys(kind).items()}


def rule_values(policy: Policy) -> dict[str, Any]:
    """Return the rule keys that are in force or searched, and the numbers of a user's rules."""
    found: dict[str, Any] = {}
    if policy.method in ("fixed", "table"):
        found["method"] = policy.method
    for name, off in _values_when_off(type(policy)).items():
        if getattr(policy, name) not in off:
            found[name] = as_plain(getattr(policy, name))
    return found | own_values(policy.rules)


def rule_numbers(policy: Policy) -> dict[str, Any]:
    """Return `rule_values`, with each value inside a list or a table under a name of its own."""
    found: dict[str, Any] = {}
    for name, value in rule_values(policy).items():
        if name == "corridor":
            found[name] = value
        else:
            found |= inner_values(name, value)
    return found


def linear_settings(policy: Policy) -> dict[str, Any]:
    """Return each number of the linear rule, by a name such as ``weights.equity``."""
    flat = {name: value for name, value in policy if name in _LINEAR_KEYS}
    for name, value in rule_values(policy).items():
        if name in _smooth_keys(type(policy)) and not isinstance(value, tuple):
            flat[name] = value
    flat |= {WEIGHT_PREFIX + name: weight for name, weight in (policy.weights or {}).items()}
    return {name: value for name, value in flat.items() if value is not None}


def with_settings(policy: AnyPolicy, settings: Mapping[str, Any]) -> AnyPolicy:
    """Return a copy with some of its `linear_settings` or `rule_numbers` changed."""
    changes, weights = split_weights(settings)
    if weights:
        changes["weights"] = {**(policy.weights or {}), **weights}
    if policy.rules:
        own = {name: changes.pop(name) for name in own_values(policy.rules) if name in changes}
        changes["rules"] = with_own_values(policy.rules, own)
    for name in dict.fromkeys(key.partition(".")[0] for key in changes if "." in key):
        if name in rule_keys(type(policy)):
            inner = {key: changes.pop(key) for key in list(changes) if key.startswith(f"{name}.")}
            changes[name] = with_inner_values(name, as_plain(getattr(policy, name)), inner)
    if isinstance(policy.method, Choice) and changes.get("method") in ("spread", "closed"):
        changes |= dict.fromkeys(RAMPS, 1)  # They were given for the choice of layers.
        changes["liability_change_period"] = None
    return policy.replace(**changes)


def without_rules(policy: Policy) -> Policy:
    """Return the nearest policy that the exact engine can follow."""
    given = policy.model_fields_set & {*_LINEAR_KEYS, "weights"}
    kept = {name: getattr(policy, name) for name in given}
    if policy.glide_path:
        kept["weights"] = typical_mix(policy.glide_path)
    if policy.method == "aggregate":
        return AggregatePolicy(**kept)
    if kept.get("spread_period") is None and kept.get("spread_factor") is None:
        kept["spread_period"] = _USUAL_PERIOD
    return SpreadPolicy(**kept)


def in_turn(policy: Policy) -> list[Policy]:
    """Return the policies that run one after the other: any previous one, and then this."""
    return [policy] if policy.previous is None else [policy.previous, policy]


def split_weights(flat: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the values that are not weights, and the weights by asset name."""
    others = {key: value for key, value in flat.items() if not key.startswith(WEIGHT_PREFIX)}
    weights = {key[len(WEIGHT_PREFIX) :]: flat[key] for key in flat if key not in others}
    return others, weights
