"""Values from overlapping ranges, moved to where they describe a policy."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....models import Policy
from ....models.policy import rule_numbers
from ....models.values import Array

Ends = Mapping[str, tuple[float, float]]
_ORDERED_PAIRS = (
    ("floor", "cap"),
    ("cola.floor", "cola.cap"),
    ("cola.funded_ratio.0", "cola.funded_ratio.1"),
    ("cost_sharing.min", "cost_sharing.max"),
)


def made_possible(policy: Policy, chosen: Mapping[str, Any], ends: Ends) -> dict[str, float]:
    """New values for those within ``ends`` that must move. Few draws would be possible unaided."""
    values = {**rule_numbers(policy), **chosen}
    moved: dict[str, float] = {}
    for pair in _ORDERED_PAIRS:
        if all(name in values for name in pair):
            moved |= _in_order(pair, values, ends)
    path: Any = policy.glide_path
    if path:
        points = range(len(path["funded_ratio"]))
        moved |= _in_order([f"glide_path.funded_ratio.{point}" for point in points], values, ends)
        assets = [f"glide_path.weights.{n}" for n, one in path["weights"].items() if one != "rest"]
        for point in points:
            names = [asset if asset in values else f"{asset}.{point}" for asset in assets]
            moved |= _leaving_a_rest(names, values | moved, ends)
    return {name: value for name, value in moved.items() if name in ends}


def _columns(names: Sequence[str], values: Mapping[str, Any], ends: Ends) -> Array:
    """The values, their least and their greatest. One that is not searched cannot move."""
    return np.array([(values[n], *ends.get(n, (values[n], values[n]))) for n in names]).T


def _in_order(names: Sequence[str], values: Mapping[str, Any], ends: Ends) -> dict[str, float]:
    given, low, high = _columns(names, values, ends)
    low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
    if (low > high).any():
        return {}
    return dict(zip(names, np.sort(given).clip(low, high).tolist(), strict=True))


def _leaving_a_rest(
    names: Sequence[str], values: Mapping[str, Any], ends: Ends
) -> dict[str, float]:
    if not ends.keys() & set(names):
        return {}
    given, low, _ = _columns(names, values, ends)
    if not low.sum() <= 1 < given.sum():
        return {}
    kept = (1 - low.sum()) / (given.sum() - low.sum())
    return dict(zip(names, (low + kept * (given - low)).tolist(), strict=True))
