"""Rules by funded ratio: a glide path, a table of contributions, and the best of all rules."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...models import InputError
from ...models.policy import glide_mixes, split_weights
from ...models.values import Array
from ...optim import AnyRule, Result
from ..prose import (
    at_state,
    largest_holdings,
    mix_at,
    paid_at,
    ratios_to_show,
    shown_rows,
    state_name,
    usual_ratios,
)
from . import _style as style
from ._text import policy_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKS = 12


def plot_glide_path(result: Result, ax: "Axes") -> "Axes":
    """Each asset's weight against the funded ratio. The eight largest holdings are drawn.

    If the path has a row for each short rate, the middle one is drawn.

    Args:
        result: One whose policy has a ``glide_path``.
        ax: The matplotlib axes to draw on.

    Returns:
        The same axes.
    """
    path = result.policy.glide_path
    if not path:
        raise InputError("this policy has no glide path", "Give it glide_path in place of weights")
    points, mixes = path["funded_ratio"], glide_mixes(path)
    today = [year["mean_fund"] / year["liability"] for year in result.years[:1]]
    shown = ratios_to_show(path, result.metrics, result.liability)
    low, high = min([*shown, *today]), max([*shown, *today])
    margin = max(0.2 * (high - low), 0.05)
    left, right = max(low - margin, 0.0), high + margin
    ratios = [min(left, points[0]), *points, max(right, points[-1])]
    names = sorted(mixes[0], key=lambda name: -max(abs(mix[name]) for mix in mixes))
    drawn = [name for name in mixes[0] if name in names[: len(style.COLOURS)]]
    keys: list[Any] = []
    for index, name in enumerate(drawn):
        weights = [mix[name] for mix in (mixes[0], *mixes, mixes[-1])]
        look: dict[str, Any] = style.series_style(index, len(points) <= _MOST_MARKS) | {
            "markevery": slice(1, -1),
            "markersize": 6,
        }
        keys += ax.plot(ratios, weights, label=name, gid="glide-path", **look)
    keys += [
        ax.axvline(x, color=style.GREY, linewidth=1, label="Today", gid="today") for x in today
    ]
    notes = _middle_row(path, result)
    if path.get("one_way"):
        notes.append("One way: the mix follows the highest funded ratio so far.")
    if len(drawn) < len(names):
        notes.append(f"The largest {len(drawn)} of {len(names)} assets.")
    if notes:
        style.subtitle(ax, " ".join(notes))
    bottom, top = ax.get_ylim()
    ax.set(xlim=(left, right), ylim=(min(bottom, 0), max(top, 1)))
    ax.set(xlabel="Funded ratio at market value (%)", ylabel="Share of the fund (%)")
    ax.xaxis.set_major_formatter(style.as_percentage)
    ax.yaxis.set_major_formatter(style.as_percentage)
    return style.finish(ax, keys)


def plot_table(result: Result, ax: "Axes") -> "Axes":
    """What a policy's table of contributions gives."""
    table = result.policy_values["table"]
    ratios = _closely(table, ratios_to_show(table, result.metrics, result.liability))
    keys: list[Any] = []
    for index, row in enumerate(shown_rows(table)):
        text = at_state(table, row, state_name(result.returns)).capitalize()
        look = style.series_style(index, markers=False)
        keys += ax.plot(ratios, paid_at(table, row, ratios), label=text, gid="table", **look)
    return _finish(ax, ratios, "Contribution (% of the liability)", keys if len(keys) > 1 else [])


def plot_any_rule(
    rule: AnyRule,
    ax: "Axes",
    result: Result,
    amount: Literal["contribution", "mix"] = "contribution",
) -> "Axes":
    """The best of all rules beside the given policy, over the funded ratios where the fund goes.

    Args:
        rule: A study's ``any_rule``, or what `best_of_all_rules` gave.
        ax: The matplotlib axes to draw on.
        result: That of the given policy: the study's ``answer``, or what `evaluate` gave.
        amount: The ``"contribution"``, at three states if the returns have one; or the ``"mix"``,
            at the middle state, for the eight largest holdings.

    Returns:
        The same axes.
    """
    if amount not in ("contribution", "mix"):
        raise InputError("not an amount to draw", 'Use "contribution" or "mix"', "amount", amount)
    if not rule.policy or not rule.given:
        return style.say_instead(ax, "There is no best rule to draw.")
    ratios = _closely(rule.policy["table"], usual_ratios(rule, result.liability))
    if amount == "mix":
        return _best_mix(ax, rule.policy, result, ratios)
    keys: list[Any] = []
    lines = [("Best rule", "best-rule", rule.policy["table"], {"linestyle": "-", "linewidth": 2.4})]
    if given := rule.given.get("policy"):
        lines.append(
            (
                policy_name(result),
                "this-policy",
                given["table"],
                {"linestyle": "--", "linewidth": 1},
            )
        )
    for name, gid, table, stroke in lines:
        for index, row in enumerate(shown_rows(table)):
            where = at_state(table, row, state_name(result.returns))
            look: dict[str, Any] = style.series_style(index, markers=bool(where)) | stroke
            look |= {"label": f"{name}, {where}" if where else name, "markevery": 0.2}
            keys += ax.plot(ratios, paid_at(table, row, ratios), gid=gid, **look)
    return _finish(ax, ratios, "Contribution (% of the liability)", keys)


def _best_mix(ax: "Axes", policy: Mapping[str, Any], result: Result, ratios: Array) -> "Axes":
    if not result.returns.asset_names:
        return style.say_instead(ax, "These returns are the whole fund's, so there is no mix.")
    best = mix_at(policy, len(policy["table"].get("state", ())) // 2, ratios)
    given = mix_at({"weights": split_weights(result.policy_values)[1]}, 0, ratios)
    names = largest_holdings([best, given], len(style.COLOURS))
    keys: list[Any] = []
    for index, name in enumerate(names):
        look = style.series_style(index, markers=False)
        weights = best.get(name, 0 * ratios)
        keys += ax.plot(ratios, weights, label=name, gid="best-rule", linewidth=2.4, **look)
        ax.plot(ratios, given.get(name, 0 * ratios), gid="this-policy", linewidth=0.9, **look)
    keys.append(
        style.line_key(f"Thin: {policy_name(result).lower()}", color=style.INK, linewidth=0.9)
    )
    notes = _middle_row(policy["table"], result)
    if len(names) < len(largest_holdings([best, given], len(result.returns.asset_names))):
        notes.append(f"The largest {len(names)} holdings.")
    style.subtitle(ax, " ".join(notes))
    return _finish(ax, ratios, "Share of the fund (%)", keys)


def _middle_row(table: Mapping[str, Any], result: Result) -> list[str]:
    where = at_state(table, len(table.get("state", ())) // 2, state_name(result.returns))
    return [f"At {where}. The mix also moves with that rate."] if where else []


def _closely(table: Mapping[str, Any], ratios: Array) -> Array:
    """The span of these ratios, with each of the table's points that is inside it."""
    return np.union1d(np.clip(table["funded_ratio"], ratios[0], ratios[-1]), ratios)


def _finish(ax: "Axes", ratios: Array, height: str, keys: list[Any]) -> "Axes":
    ax.set(xlim=(ratios[0], ratios[-1]), xlabel="Funded ratio (%)", ylabel=height)
    ax.xaxis.set_major_formatter(style.as_percentage)
    ax.yaxis.set_major_formatter(style.as_percentage)
    return style.finish(ax, keys)
