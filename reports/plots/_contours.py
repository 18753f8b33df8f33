"""Both variances over the spread factor k1 and the interest-rate gain k2."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engines import exact_moments
from ...engines.core import Case
from ...engines.exact import ExactEngine
from ...models import InputError, SpreadPolicy
from ...models.values import Array
from ...optim import RateGainBand, Result
from . import _style as style
from ._scale import AS_MEASURED, Scale, scale_at, scaled, scaled_text, scaled_title
from ._text import amount

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_GRID = 161
_CROWDED = 40
_LINES: dict[str, tuple[str, Any]] = {
    "var_contribution": (style.VERMILION, "dashed"),
    "var_fund": (style.BLUE, "solid"),
}


def has_contours(result: Result) -> bool:
    moving_rate = bool(result.returns._state_space().rate_variance)
    return (
        moving_rate
        and isinstance(result.policy, SpreadPolicy)
        and not (result.simulation or result.horizon)
    )


def plot_variance_contours(result: Result, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """Contours of Var F and Var C over k1 and k2, with the rest of the result's policy held.

    Also drawn: the efficient band between k2f and k2c, the part of it that beats k2 = 0, the
    stability limit and the policy. It needs the spread method and a short rate that moves.

    Args:
        result: An exact long-run answer of `evaluate` or `minimize`. Variances are drawn in the
            plan's money squared.
        ax: The matplotlib axes to draw on.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.
    """
    if not has_contours(result):
        raise InputError(
            "these contours need the exact long run, the spread method, and returns with a "
            "short rate that moves",
            "Use plot_spread_curve for returns with no short rate",
        )
    own_factor, own_gain = (result.policy_values[n] for n in ("spread_factor", "rate_gain"))
    least, limited = _least_factor(result)
    most = min(1.0, max(0.35, 1.8 * own_factor, 3 * least))
    factors = least + (most - least) * np.linspace(0.03, 1, _GRID) ** 2
    policy = result.policy.replace(spread_period=None, spread_factor=1.0)
    engine = ExactEngine(Case(result.plan, result.returns, policy))
    profile = engine.profile({"spread_factor": factors, "rate_gain": 0.0})
    ends = np.array([profile.best_gain(name) for name in ("var_fund", "var_contribution")])

    shown = np.append(ends[:, _CROWDED:], [0, own_gain])
    pad = 0.2 * np.ptp(shown) or 0.1 * result.plan.liability
    gains = np.linspace(shown.min() - pad, shown.max() + pad, _GRID)
    left = min(own_factor, least)
    if limited:
        left = max(0.0, left - 0.06 * most)
    ax.set(xlim=(left, most), ylim=(gains[0], gains[-1]))

    outcome = profile.at(gains[:, None])
    taken = [_on_axes(ax, np.array([own_factor, own_gain]))]
    scale = scale_at(scale, result)
    keys = [
        _contours(ax, factors, gains, outcome[name], name, result, taken, scale) for name in _LINES
    ]
    detail = f"k1 = {amount(own_factor)}, k2 = {amount(own_gain)}"
    mark = style.mark_policy(ax, own_factor, own_gain, result.status, detail)
    mark.set_clip_on(False)
    keys.append(mark)
    if limited:
        text = f"Unstable: spread over {amount(result.metrics['max_spread_period'])} years or more"
        keys.append(ax.axvspan(left, least, label=text, gid="unstable", **style.UNSTABLE_AREA))
    keys += _band(ax, factors, ends)
    ax.axhline(0, color=style.GREY, linewidth=0.6)
    style.label_axis(ax.xaxis, "spread_factor")
    style.label_axis(ax.yaxis, "rate_gain", scale)
    _periods_on_top(ax, result, scale)
    return style.finish(ax, keys, grid="")


def _factors(result: Result, periods: Any) -> Any:
    moments = exact_moments(result.plan, result.returns, result.policy, spread_period=periods)
    return moments.spread_factor


def _least_factor(result: Result) -> tuple[float, bool]:
    """The least k1 worth drawing, and whether that is because smaller ones are unstable."""
    limit = result.metrics["max_spread_period"]
    if math.isfinite(limit):
        return float(_factors(result, limit)), True
    return min(float(_factors(result, 100)), result.policy_values["spread_factor"]), False


def _band(ax: "Axes", factors: Array, ends: Array) -> list["Artist"]:
    beats = [RateGainBand(math.nan, *pair).beats_zero or (math.nan, math.nan) for pair in ends.T]
    whole = ax.fill_between(factors, *ends, color=style.PALE_GREEN, linewidth=0, gid="band")
    whole.set_label("Efficient band of k2")
    keys: list[Artist] = [whole]
    if np.isfinite(beats).any():
        part = ax.fill_between(factors, *np.transpose(beats), gid="beats-zero", hatch="..")
        part.set(facecolor="#99D8C7", edgecolor="#4DBB9D", linewidth=0)
        part.set_label("Part that beats k2 = 0 on both risks")
        keys.append(part)
    edges = (("k2f", "steadiest fund", "-."), ("k2c", "steadiest contributions", ":"))
    for gains, (symbol, meaning, dashes) in zip(ends, edges, strict=True):
        text = f"{symbol}: {meaning} for each k1"
        keys += ax.plot(factors, gains, dashes, color=style.INK, lw=1.2, label=text, gid=symbol)
    return keys


def _contours(
    ax: "Axes",
    x: Array,
    y: Array,
    values: Array,
    name: str,
    result: Result,
    taken: list[Array],
    scale: Scale,
) -> "Artist":
    """One contour passes through the policy, so that a tangency can be seen."""
    colour, dashes = _LINES[name]
    values, own = scaled(scale, name, values), float(scaled(scale, name, result.metrics[name]))
    usable = np.isfinite(values) & (values > 0)
    # Next to the stability limit, contours are too close to read.
    low, high = np.quantile(values[:, _CROWDED:][usable[:, _CROWDED:]], [0.03, 0.88])
    levels = {float(f"{level:.2g}") for level in np.geomspace(low, high, 6)}
    if 1.005 * values[usable].min() < own < math.inf:
        levels = {v for v in levels if abs(math.log(v / own)) > math.log(high / low) / 12} | {own}
    ordered = sorted(levels)
    widths = [1.9 if level == own else 0.9 for level in ordered]
    logs = np.ma.log(np.ma.masked_where(~usable, values))
    lines = ax.contour(
        x, y, logs, np.log(ordered), colors=colour, linestyles=dashes, linewidths=widths
    )
    lines.set_gid(name)
    for level, path in zip(ordered, lines.get_paths(), strict=True):
        _label_contour(
            ax, np.asarray(path.vertices), scaled_text(scale, name, level), colour, taken
        )
    return style.line_key(scaled_title(scale, name), color=colour, linestyle=dashes, linewidth=1.2)


def _on_axes(ax: "Axes", points: Array) -> Array:
    return np.asarray(ax.transLimits.transform(points))


def _label_contour(ax: "Axes", points: Array, text: str, colour: str, taken: list[Array]) -> None:
    """At the point that is furthest from the frame and from other labels, if it has room."""
    if not len(points):
        return
    places = _on_axes(ax, points)
    reach = np.array([0.02 + 0.012 * len(text), 0.05])
    to_labels = (np.abs(places[:, None] - np.array(taken)) / reach).max(axis=2).min(axis=1)
    to_frame = (2 * np.minimum(places, 1 - places) / reach).min(axis=1)
    room = np.minimum(np.minimum(to_labels, 1.5 * to_frame), 12 * places[:, 0])
    if room.max() >= 1.5:
        taken.append(places[room.argmax()])
        box = {"facecolor": "white", "linewidth": 0, "boxstyle": "round,pad=0.15"}
        x, y = points[room.argmax()]
        ax.text(x, y, text, color=colour, size=8, ha="center", va="center", bbox=box, zorder=5)


def _periods_on_top(ax: "Axes", result: Result, scale: Scale) -> None:
    periods = np.array([1, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50])
    left, right = ax.get_xlim()
    ticks: dict[float, str] = {}
    for period, factor in zip(periods, _factors(result, periods), strict=True):
        if left <= factor <= right and min(ticks, default=9) - factor > 0.04 * (right - left):
            ticks[factor] = str(period)
    top = ax.secondary_xaxis("top")
    top.set_ticks(list(ticks), list(ticks.values()), fontsize=9)
    top.set_xlabel(
        "Amortization period (years)" if scale.risk == "share" else "Spread period M (years)"
    )
