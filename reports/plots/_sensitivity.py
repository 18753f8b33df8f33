"""What an answer rests on: the tornado, Sobol indices, and scenarios."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...models import InputError
from ...optim import RobustResult, Sensitivity
from . import _style as style
from ._scale import AS_MEASURED, Scale, scale_along, scaled, scaled_text
from ._text import literal, value_text, words

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_INPUTS = 15
_LANE = 0.36
_PAIR = (
    {"facecolor": style.BLUE, "edgecolor": "white", "hatch": ""},
    {"facecolor": style.ORANGE, "edgecolor": "white", "hatch": "///"},
)


def plot_tornado(sensitivity: Sensitivity, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """The answer at the low and the high end of each input, the widest swing on top.

    An end that is unstable or infeasible has that word in place of a bar.

    Args:
        sensitivity: The ``sensitivity`` of a study's result. The 15 inputs that matter most are
            drawn.
        ax: The matplotlib axes to draw on.
        scale: `Scale.of` the study draws risk as a share of its payroll or liability as given.

    Returns:
        The same axes.
    """
    scale = replace(scale, _whose=" as given")
    base = float(scaled(scale, sensitivity.of, sensitivity.value))
    effects = sensitivity.effects[:MOST_INPUTS]
    if not effects or not math.isfinite(base):
        return style.say_instead(ax, "There is no finite answer whose inputs could be moved.")
    for row, effect in enumerate(effects):
        ends = (
            (effect.low, effect.at_low, effect.status_at_low),
            (effect.high, effect.at_high, effect.status_at_high),
        )
        for side, (end, measured, status) in enumerate(ends):
            answer = float(scaled(scale, sensitivity.of, measured))
            y = row + (side - 0.5) * _LANE
            text = value_text(effect.key, end)
            if status in style.ANSWERED and math.isfinite(answer):
                ax.barh(y, answer - base, _LANE, left=base).patches[0].set(**_PAIR[side])
                _beside(ax, answer, y, text, leftwards=answer < base)
            else:
                _no_answer(ax, base, y, f"{text}: ", status)
    text = f"With the inputs as given: {scaled_text(scale, sensitivity.of, base, 4)}"
    keys = [
        style.area_key("Input at its low end", _PAIR[0]),
        style.area_key("Input at its high end", _PAIR[1]),
        ax.axvline(base, color=style.INK, linewidth=1, label=text),
    ]
    ax.use_sticky_edges = False
    ax.margins(x=0.25)
    _name_rows(ax, [words(effect.key) for effect in effects], len(sensitivity.effects))
    style.label_axis(ax.xaxis, sensitivity.of, scale)
    return style.finish(ax, keys, grid="x")


def plot_sobol(sensitivity: Sensitivity, ax: "Axes") -> "Axes":
    """Each input's first-order and total Sobol index, with 95% intervals.

    Args:
        sensitivity: The ``sensitivity`` of the result of a study that has [sensitivity.ranges]. The
            indices are drawn in percent of the answer's variance.
        ax: The matplotlib axes to draw on.

    Returns:
        The same axes.
    """
    sobol = sensitivity.sobol
    if sobol is None:
        raise InputError("there are no Sobol indices", "Give [sensitivity.ranges] in the study")
    indices = sobol.indices[:MOST_INPUTS]
    if not any(index.total for index in indices):
        return style.say_instead(ax, "The answer is the same at every sample of the inputs.")
    for row, index in enumerate(indices):
        shares = (
            (index.first_order, index.first_order_interval),
            (index.total, index.total_interval),
        )
        for side, (share, interval) in enumerate(shares):
            y = row + (side - 0.5) * _LANE
            ax.barh(y, share, _LANE).patches[0].set(**_PAIR[side])
            ax.plot(interval, [y, y], "|-", color=style.INK, linewidth=1, gid="interval")
    keys = [
        style.area_key("Alone (first order)", _PAIR[0]),
        style.area_key("With the others (total)", _PAIR[1]),
        style.line_key("95% interval", color=style.INK, linewidth=1),
    ]
    shares_without = {"unstable": sobol.share_unstable, "infeasible": sobol.share_infeasible}
    keys += [style.line_key(f"{v:.1%} of samples are {k}") for k, v in shares_without.items() if v]
    _name_rows(ax, [words(index.key) for index in indices], len(sobol.indices))
    ax.xaxis.set_major_formatter(style.as_percentage)
    whose = "the answer's rank" if sobol.of_ranks else "the answer"
    ax.set_xlabel(f"Share of the variance of {whose} (%)")
    return style.finish(ax, keys, grid="x")


def plot_scenarios(robust: RobustResult, ax: "Axes", *, scale: Scale = AS_MEASURED) -> "Axes":
    """The objective of one policy under each scenario, with the worst marked.

    Args:
        robust: The answer of `minimize_worst`. The bars are in the unit of its objective.
        ax: The matplotlib axes to draw on.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.
    """
    name = ""
    scale = scale_along(scale, list(robust.scenarios.values()), "the first scenario")
    for row, (scenario, result) in enumerate(robust.scenarios.items()):
        if result.objective:
            name = result.objective.expression
            value = result.objective.value
        else:
            name = "var_contribution"
            value = result.metrics[name]
        value = float(scaled(scale, name, value))
        if result.status in style.ANSWERED and math.isfinite(value):
            look = _PAIR[1] if scenario == robust.worst_scenario else _PAIR[0]
            ax.barh(row, value, 0.6).patches[0].set(**look)
            _beside(ax, value, row, scaled_text(scale, name, value), leftwards=value < 0)
        else:
            _no_answer(ax, 0, row, "", result.status)
    ax.margins(x=0.15)
    _name_rows(ax, list(robust.scenarios), len(robust.scenarios))
    if ax.patches:
        style.label_axis(ax.xaxis, name, scale)
    else:
        ax.set(xlim=(-0.05, 1), xticks=[])
    keys = []
    if any(bar.get_hatch() for bar in ax.patches):
        keys.append(style.area_key("The worst scenario", _PAIR[1]))
    return style.finish(ax, keys, grid="x")


def _beside(ax: "Axes", x: float, y: float, text: str, leftwards: bool = False) -> None:
    if leftwards:
        offset, alignment = -6, "right"
    else:
        offset, alignment = 6, "left"
    ax.annotate(
        text,
        (x, y),
        xytext=(offset, 0),
        textcoords="offset points",
        ha=alignment,
        va="center",
        size=style.SMALL,
    )


def _no_answer(ax: "Axes", x: float, y: float, prefix: str, status: str) -> None:
    ax.plot(x, y, "X", color=style.VERMILION, markersize=8, zorder=4, clip_on=False)
    if status in style.ANSWERED:
        status = "infinite"
    _beside(ax, x, y, prefix + status)


def _name_rows(ax: "Axes", names: Sequence[str], total: int) -> None:
    ax.set_yticks(np.arange(len(names)), [literal(name, 28) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    if total > len(names):
        style.subtitle(ax, f"The {len(names)} of {total} inputs that matter most")
