"""What one policy changes from another, in words that come from each key's declaration."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ...models.policy import rule_keys, split_weights
from ...models.values import Key, key_named
from ...optim import Result
from ...optim.answers import for_json
from ..prose import (
    action_in_words,
    capitalized,
    label,
    method_in_words,
    mix_in_words,
    rate_gain_in_words,
    rounded,
    series,
    set_rate,
    value_of,
)

_OF_THE_METHOD = ("method", "spread_period", "spread_factor", "contribution_rate", "table")
_START = "effective_year"
_OF_THE_GAIN = ("rate_gain", "reference_rate")


def changes_from(today: Result, other: Result, money: str) -> list[str]:
    """Return a sentence for each rule that differs, and none for a rule that stays."""
    old, old_mix = split_weights(today.policy_values)
    new, new_mix = split_weights(other.policy_values)
    changes = [*_of_the_method(today, other)]
    old["valuation_rate"] = today.plan.valuation_rate
    new["valuation_rate"] = other.plan.valuation_rate
    start = new.pop(_START, None)
    for name in dict.fromkeys([*new, *old]):
        if name in (*_OF_THE_METHOD, *_OF_THE_GAIN) or _same(old.get(name), new.get(name)):
            continue
        if name in rule_keys(type(today.policy)) and name not in rule_keys(type(other.policy)):
            continue  # It goes with today's method.
        changes.append(_of_a_key(name, old.get(name), new.get(name), other))
    changes += _of_the_gain(old, new, money)
    changes += _of_the_mix(old_mix, new_mix)
    if changes and start:
        changes.append(f"{action_in_words(_START, start)}, and keep today's policy until then")
    return [f"{capitalized(change)}." for change in changes]


def _same(old: Any, new: Any) -> bool:
    if _is_number(old) and _is_number(new):
        return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-9)
    return bool(for_json(old) == for_json(new))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _of_the_method(today: Result, other: Result) -> Iterator[str]:
    old, new = today.policy_values, other.policy_values
    if today.policy.method == other.policy.method:
        name = next((key for key in _OF_THE_METHOD[1:] if key in new), "method")
        if name == "spread_period" and not math.isfinite(old[name] + new[name]):
            name = "spread_factor"
        if _same(old.get(name), new.get(name)):
            return
        if name != "spread_factor":
            yield _of_a_key(name, old[name], new[name], other)
            return
    yield f"{method_in_words(other)}, in place of today's rule to {method_in_words(today)}"


def _of_a_key(name: str, old: Any, new: Any, other: Result) -> str:
    """A value is None where its rule is off."""
    key = key_named(name) or Key(label(name).replace("_", " ").replace(".", " "))
    noun = key.label.removesuffix(" (years)")
    noun = f"the {noun[:1].lower()}{noun[1:]}"
    if new is None and key.choices:
        new = getattr(other.policy, name)
    if new is None:
        return f"drop today's rule to {_rule(name, old, key, noun)}"
    if old is None:
        return _rule(name, new, key, noun)
    if _is_number(old) and _is_number(new):
        return _moved(name, old, new, key, noun)
    if value_of(name, old) == value_of(name, new):  # Too long to put in a sentence.
        return f"revise {noun}, as the appendix shows"
    return (
        f"{_rule(name, new, key, noun)}, in place of today's rule to {_rule(name, old, key, noun)}"
    )


def _rule(name: str, value: Any, key: Key, noun: str) -> str:
    if key.words:
        return action_in_words(name, value)
    return f"set {noun} to {value_of(name, value)}"


def _moved(name: str, old: float, new: float, key: Key, noun: str) -> str:
    down, up, unit = "lower", "raise", ""
    before, after = value_of(name, old), value_of(name, new)
    if key.unit in ("years", "whole years") and max(old, new) < 1000:
        down, up, unit = "shorten", "lengthen", " year" if new == 1 else " years"
        before, after = rounded(old), rounded(new)
    elif key.unit == "share of payroll":
        unit = " of payroll"
    verb = up if new > old else down
    if before == after:
        return f"{verb} {noun} very slightly, at about {after}{unit}"
    return f"{verb} {noun} from {before} to {after}{unit}"


def _of_the_gain(old: Mapping[str, Any], new: Mapping[str, Any], money: str) -> Iterator[str]:
    had, has = old.get("rate_gain"), new.get("rate_gain")
    if had and has:
        if not all(_same(old[name], new[name]) for name in _OF_THE_GAIN):
            today = rate_gain_in_words(old, money)
            yield f"{rate_gain_in_words(new, money)}, in place of today's rule to {today}"
    elif has:
        yield rate_gain_in_words(new, money)
    elif had:
        yield f"drop today's rule to {rate_gain_in_words(old, money)}"


def _of_the_mix(old: Mapping[str, float], new: Mapping[str, float]) -> Iterator[str]:
    """A policy on a glide path has no mix here, since that path is one of its keys."""
    moved = [name for name in new if not _same(old.get(name, 0), new[name])]
    if old and not new:
        yield f"give up today's fixed mix of {mix_in_words(old)}"
    elif new and not old:
        yield f"hold {mix_in_words(new)}"
    elif moved and mix_in_words(old) != mix_in_words(new):
        yield f"move the investments from {mix_in_words(old)} to {mix_in_words(new)}"
    elif moved:
        steps = [f"{name} from {set_rate(old[name])} to {set_rate(new[name])}" for name in moved]
        yield f"move {series(steps)}"
