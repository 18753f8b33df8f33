"""The policies that meet the constraints, over two searched values."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...models.policy import rule_numbers
from ...optim import Region, Result
from . import _style as style
from ._scale import AS_MEASURED, Scale
from ._text import constraint_words, value_text, words

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_FEASIBLE_AREA = {"facecolor": "#99D8C7", "edgecolor": "#99D8C7", "hatch": None}
# Green is the feasible area's.
_LOOKS = (0, 1, 3, 6, 4, 5, 7)


def plot_region(
    region: Region, ax: "Axes", *, result: Result | None = None, scale: Scale = AS_MEASURED
) -> "Axes":
    """The feasible area, each constraint's boundary, the unstable area and a result's policy.

    Args:
        region: The answer of `feasible_region`.
        ax: The matplotlib axes to draw on.
        result: An answer to the same problem, whose policy is marked.
        scale: Its ``money`` labels the amounts.

    Returns:
        The same axes.
    """
    for name, values in zip(region.over, (region.x, region.y), strict=True):
        if not np.ptp(values):
            return style.say_instead(ax, f"{words(name)} takes one value, so there is no area.")
    impossible = np.zeros_like(region.stable)
    if region.excesses:
        impossible = np.isnan(list(region.excesses.values())).all(axis=0) & region.stable
    areas = (
        ("feasible", "Meets every constraint", region.feasible, _FEASIBLE_AREA),
        ("unstable", "Unstable", ~region.stable, style.UNSTABLE_AREA),
        ("impossible", "Weights cannot sum to 100%", impossible, style.BLANK_AREA),
    )
    keys = []
    if not region.feasible.any():
        box = {"facecolor": "white", "edgecolor": style.GREY}
        sentence = "No policy drawn here is feasible."
        ax.text(0.5, 0.9, sentence, ha="center", bbox=box, transform=ax.transAxes)
    for name, text, inside, look in areas:
        if inside.any():
            _shade(ax, region, inside, look, name)
            keys.append(style.area_key(text, look))
    keys += [_boundary(ax, region, name, k) for k, name in enumerate(region.excesses)]
    if result:
        own = rule_numbers(result.policy) | dict(result.policy_values)
        x, y = (own[name] for name in region.over)
        mark = style.mark_policy(ax, x, y, result.status)
        mark.set_clip_on(False)
        keys.append(mark)
    style.label_axis(ax.xaxis, region.over[0], scale)
    style.label_axis(ax.yaxis, region.over[1], scale)
    if region.held:
        held = (f"{words(name)} = {value_text(name, v)}" for name, v in region.held.items())
        style.subtitle(ax, f"Held: {'; '.join(held)}")
    return style.finish(ax, keys, grid="")


def _shade(
    ax: "Axes", region: Region, inside: NDArray[np.bool_], look: dict[str, Any], name: str
) -> None:
    fill = {"colors": look["facecolor"], "hatches": [look["hatch"]]}
    area = ax.contourf(region.x, region.y, inside * 1.0, [0.5, 1.5], **fill)
    area.set(edgecolor=look["edgecolor"], linewidth=0, gid=name)


def _boundary(ax: "Axes", region: Region, expression: str, index: int) -> "Artist":
    excess = np.ma.masked_invalid(region.excesses[expression])
    text = constraint_words(expression)
    nowhere = f"{text} (met nowhere here)"
    if not excess.count():
        return style.line_key(nowhere)
    # A rate gain chosen for each cell holds whole areas on a limit, give or take rounding.
    edge = 1e-6 * np.quantile(np.abs(excess.compressed()), 0.9)
    if excess.min() > edge:
        return style.line_key(nowhere)
    if excess.max() <= edge:
        return style.line_key(f"{text} (no boundary here)")
    look = style.series_style(_LOOKS[index % len(_LOOKS)], markers=False)
    line = ax.contour(region.x, region.y, excess, [edge], colors=look["color"], linewidths=1.8)
    line.set(linestyle=look["linestyle"], gid="boundary")
    return style.line_key(text, linewidth=1.8, **look)
