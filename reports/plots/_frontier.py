"""A frontier, and the asset weights along it."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...models import InputError
from ...models.policy import split_weights
from ...models.values import Array
from ...optim import Comparison, Frontier, Result
from ..prose import LEAST_WEIGHT
from . import _style as style
from ._scale import AS_MEASURED, Scale, scale_along, scaled, scaled_ticks

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_FILLS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.SKY, style.VERMILION)
_HATCHES = ("", "//", "..", "\\\\", "xx", "--")


def plot_frontier(frontier: Frontier, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """The second objective against the first, with today's policy and any that beats it.

    Args:
        frontier: The answer of `frontier`. Each axis is in the unit of its objective.
        ax: The matplotlib axes to draw on.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.

    Example:
        >>> from matplotlib.figure import Figure
        >>> from pensionopt.models import IidReturns, Plan, Range, SpreadPolicy
        >>> from pensionopt.objectives import var_contribution, var_fund
        >>> from pensionopt.optim import frontier
        >>> plan = Plan(liability=100, benefits=8, valuation_rate="5%")
        >>> returns = IidReturns(mean="5%", sd="10%")
        >>> policy = SpreadPolicy(spread_period=Range(1, 30))
        >>> found = frontier([var_fund, var_contribution], plan, returns, policy, points=5)
        >>> ax = plot_frontier(found, Figure().subplots())
        >>> ax.get_xlabel()
        "Variance of the fund (plan's money squared)"
    """
    if not frontier.rows:
        return _say_why_empty(frontier, ax)
    scale = scale_along(scale, frontier.rows)
    points = frontier_points(frontier, scale)
    keys: list[Artist] = [
        *ax.plot(
            *with_gaps(points, frontier.pieces).T,
            "o-",
            color=style.BLUE,
            markersize=5 if len(points) <= 60 else 2,
            label="Efficient policies" if len(points) > 1 else "The one policy best on both",
            gid="frontier",
        )
    ]
    if frontier.current:
        keys += _mark_current(ax, frontier.current, frontier.objectives, scale)
    drawn = np.concatenate([np.asarray(line.get_xydata()) for line in ax.lines])
    for which, name, values in zip("xy", frontier.objectives, drawn.T, strict=True):
        # A distant current policy would squeeze the frontier against the edge.
        style.use_log_scale(ax, which, values, beyond=12 if frontier.current else 100)
        style.label_axis(getattr(ax, f"{which}axis"), name, scale)
    return style.finish(ax, keys)


def frontier_points(frontier: Frontier, scale: Scale = AS_MEASURED) -> Array:
    scale = scale_along(scale, frontier.rows)
    return np.array([_place(row, frontier.objectives, scale) for row in frontier.rows])


def _place(result: Result, names: Sequence[str], scale: Scale) -> list[float]:
    return [float(scaled(scale, name, result.metrics[name])) for name in names]


def with_gaps(points: ArrayLike, pieces: Sequence[int]) -> Array:
    """The points with NaN between pieces, where a line then breaks."""
    starts = np.flatnonzero(np.diff(pieces)) + 1
    return np.insert(np.asarray(points, dtype=float), starts, np.nan, axis=0)


def _say_why_empty(frontier: Frontier, ax: "Axes") -> "Axes":
    return style.say_instead(ax, f"There is no frontier: the problem is {frontier.status}.")


def _mark_current(
    ax: "Axes", comparison: Comparison, names: Sequence[str], scale: Scale
) -> list["Artist"]:
    now = _place(comparison.current, names, scale)
    keys: list[Artist] = []
    drawable = bool(np.isfinite(now).all())
    if drawable:
        text = "Today's policy"
        if comparison.current.status == "infeasible":
            text += " (breaks a constraint)"
        keys += ax.plot(*now, "s", ms=8, color=style.VERMILION, label=text, gid="current")
    else:
        keys.append(style.line_key("Today's policy has no finite risk to draw"))
    if comparison.better:
        better = _place(comparison.better, names, scale)
        mark = style.mark_policy(ax, better[0], better[1], "optimal")
        mark.set(label="A policy that beats it", gid="better")
        keys.append(mark)
        if drawable:
            arrow = {"arrowstyle": "->", "color": style.INK, "shrinkA": 7, "shrinkB": 9}
            ax.annotate("", (better[0], better[1]), (now[0], now[1]), arrowprops=arrow)
    return keys


def plot_frontier_weights(frontier: Frontier, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """A stacked bar of asset weights for each policy on the frontier; borrowing is below zero.

    The six assets with the largest weights are named, and the others are grouped.

    Args:
        frontier: The answer of `frontier`, for returns with named assets. Weights are drawn in
            percent of the fund.
        ax: The matplotlib axes to draw on.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.
    """
    if not frontier.rows:
        return _say_why_empty(frontier, ax)
    mixes = [split_weights(row.policy_values)[1] for row in frontier.rows]
    if frontier.rows[0].policy.glide_path:
        remedy = "Draw one of the frontier's rows with plot_glide_path"
        raise InputError("a glide path has no one mix", remedy)
    if not mixes[0]:
        raise InputError("these returns have no assets to weigh", "Use a model with named assets")
    weights = {name: np.array([mix[name] for mix in mixes]) for name in mixes[0]}
    held = [name for name in weights if np.abs(weights[name]).max() >= LEAST_WEIGHT]
    held.sort(key=lambda name: -np.abs(weights[name]).max())
    named, grouped = held[: len(_FILLS)], held[len(_FILLS) :]
    layers = [
        (name, [name], fill, hatch)
        for name, fill, hatch in zip(named, _FILLS, _HATCHES, strict=False)
    ]
    if grouped:
        text = grouped[0] if len(grouped) == 1 else f"{len(grouped)} other assets"
        layers.append((text, grouped, "#BBBBBB", ""))

    # An empty place between pieces; but whole spread periods make every policy a piece.
    places = np.arange(len(mixes))
    if frontier.pieces[-1] < len(mixes) - 1:
        places += np.array(frontier.pieces)
    keys = []
    reached = np.zeros((2, len(mixes)))
    for text, names, fill, hatch in layers:
        look = {"facecolor": fill, "hatch": hatch, "edgecolor": "white"}
        # Long and short holdings are stacked apart, so that they do not cancel within a group.
        for side, clip in enumerate((np.maximum, np.minimum)):
            heights = clip([weights[name] for name in names], 0).sum(axis=0)
            if heights.any():
                _bars(ax, places, reached[side], reached[side] + heights, look)
                reached[side] += heights
        keys.append(style.area_key(text, look))
    ax.axhline(0, color=style.INK, linewidth=0.8)
    ax.set_ylim(1.05 * reached[1].min(), 1.02 * reached[0].max())
    _label_policies(ax, frontier, places.tolist(), scale_along(scale, frontier.rows))
    ax.yaxis.set_major_formatter(style.as_percentage)
    ax.set_ylabel("Share of the fund (%)")
    return style.finish(ax, keys, grid="y")


def _bars(ax: "Axes", places: ArrayLike, low: Array, high: Array, look: dict[str, str]) -> None:
    """One artist for a whole layer: a thousand policies would otherwise be slow to draw."""
    half = 0.45 if len(low) <= 60 else 0.5
    edges = np.add.outer(places, [-half, half, np.nan]).ravel()
    bars = ax.fill_between(edges, low.repeat(3), high.repeat(3), linewidth=0, gid="weights")
    bars.set(**look)


def _label_policies(ax: "Axes", frontier: Frontier, places: Sequence[int], scale: Scale) -> None:
    name = frontier.objectives[0]
    shown = range(0, len(places), max(1, math.ceil((len(places) - 1) / 5)))
    values = frontier_points(frontier, scale)[list(shown), 0].tolist()
    labels = scaled_ticks(scale, name, values)
    ax.set_xticks([places[k] for k in shown], labels)
    style.title_axis(ax.xaxis, name, scale)
