"""Reading a rule that is given as a table, by funded ratio and perhaps by state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ...models import ReturnModel
from ...models.policy import glide_mixes, inner_values
from ...models.values import Array
from ...optim.answers import flat_lines, from_json
from ._blocks import Table
from ._words import LEAST_WEIGHT, is_long, percent

Settings = Mapping[str, Any]
"""A ``[policy]`` table, or its ``table`` or ``glide_path``."""

RULE_TABLES = ("table", "glide_path")
_MOST_ASSETS, _MOST_POINTS = 6, 12


def state_name(returns: ReturnModel) -> str:
    return "short rate" if returns.asset_names else "expected log return"


def shown_rows(table: Settings) -> list[int]:
    """Return the middle row and one each side, a standard deviation apart in a best rule."""
    count = len(table.get("state", (0,)))
    middle, step = count // 2, max(count // 8, 1)
    return [row for row in (middle - step, middle, middle + step) if 0 <= row < count]


def at_state(table: Settings, row: int, name: str) -> str:
    return f"{name} {percent(table['state'][row])}" if "state" in table else ""


def paid_at(table: Settings, row: int, ratios: Array) -> Array:
    """Return contributions as shares of the liability. The line runs on outside the points."""
    points, paid = np.array(table["funded_ratio"]), np.atleast_2d(table["contribution"])[row]
    below = np.searchsorted(points, ratios).clip(1, len(points) - 1) - 1
    slopes = np.diff(paid) / np.diff(points)
    return np.asarray(paid[below] + slopes[below] * (ratios - points[below]))


def mix_at(policy: Settings, row: int, ratios: Array) -> dict[str, Array]:
    if not (path := policy.get("glide_path")):
        return {name: np.full(len(ratios), w) for name, w in policy.get("weights", {}).items()}
    mixes = glide_mixes(path, row)
    return {
        name: np.interp(ratios, path["funded_ratio"], [mix[name] for mix in mixes])
        for name in mixes[0]
    }


def largest_holdings(mixes: Sequence[Mapping[str, Array]], most: int = _MOST_ASSETS) -> list[str]:
    peaks: dict[str, float] = {}
    for mix in mixes:
        for name, weights in mix.items():
            peaks[name] = max(peaks.get(name, 0.0), float(np.abs(weights).max()))
    largest = sorted(peaks, key=lambda name: -peaks[name])[:most]
    return [name for name in peaks if name in largest and peaks[name] >= LEAST_WEIGHT]


def mix_columns(mix: Mapping[str, Array], names: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Return a column for each of these assets' weights, and one for the others together."""
    columns = [(name, mix[name]) for name in names]
    others = np.array([weights for name, weights in mix.items() if name not in names])
    if np.abs(others).max(initial=0) >= LEAST_WEIGHT:
        columns.append(("Other assets", others.sum(axis=0)))
    return [(name, [percent(weight) for weight in weights]) for name, weights in columns]


def round_ratios(low: float, high: float) -> Array:
    """Return about nine round funded ratios, from ``low`` or less to ``high`` or more."""
    low = max(low, 0.0)
    steps = (unit * 10.0**power for power in range(-3, 9) for unit in (1, 2, 2.5, 5))
    step = next(step for step in steps if high - low <= 9 * step and step != 0.0025)
    first, last = np.floor(low / step + 1e-9), np.ceil(high / step - 1e-9)
    return np.asarray(step * np.arange(first, max(last, first + 1) + 1)).round(10)


def ratios_around(mean: float, deviation: float, lowest: float = np.inf) -> Array:
    """Return round funded ratios that span where a fund goes."""
    deviation = max(deviation, 0.01)
    return round_ratios(min(mean - 2.5 * deviation, lowest), mean + 2.5 * deviation)


def ratio_table(
    heading: str, ratios: Array, columns: Sequence[tuple[str, Sequence[str]]], note: str = ""
) -> Table:
    decimals = 0 if np.allclose(ratios, ratios.round(2)) else 1
    firsts = [f"{percent(ratio, decimals)} funded" for ratio in ratios]
    rows = list(zip(firsts, *(cells for _, cells in columns), strict=True))
    return Table(heading, ("", *(name for name, _ in columns)), rows, note)


def ratios_to_show(table: Settings, metrics: Mapping[str, float], liability: float) -> Array:
    """Return a short table's own points, or for a long one round ratios where the fund goes."""
    points = np.array(table["funded_ratio"], dtype=float)
    if len(points) <= _MOST_POINTS:
        return points
    moments = np.array([metrics.get(name, np.nan) for name in ("mean_fund", "sd_fund")])
    if not (liability > 0 and np.isfinite(moments).all()):
        return round_ratios(points[0], points[-1])
    mean, deviation = moments / liability
    return ratios_around(float(np.clip(mean, points[0], points[-1])), min(deviation, 0.5))


def in_brief(policy: Settings) -> dict[str, Any]:
    """Return a policy's values by dotted name, with a long table as one value."""
    flat: dict[str, Any] = {}
    for name, value in policy.items():
        is_one_value = name == "table" or (name == "glide_path" and is_long(value))
        if isinstance(value, Mapping) and not is_one_value:
            flat |= inner_values(name, from_json(value))
        else:
            flat[name] = value
    return flat


def report_lines(row: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield `flat_lines`, with the best rule's figures and a cell for each number of a table."""
    for line in flat_lines(row):
        if isinstance(line.get("table"), Mapping):
            line |= inner_values("table", from_json(line.pop("table")))
        if rule := row.get("any_rule"):
            line |= {f"any_rule.{name}": rule[name] for name in ("status", "gain", "error")}
            line["any_rule.var_contribution"] = rule["metrics"].get("var_contribution")
        yield line
