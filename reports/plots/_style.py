"""The look that all figures share. Colour never carries a meaning by itself."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._scale import AS_MEASURED, Scale, scaled_ticks, scaled_title
from ._text import amount, axis_title, literal

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.lines import Line2D

# Okabe and Ito's palette.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
INK = "#222222"
GREY = "#777777"
PALE_GREEN = "#CCECE3"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK, GREY)
_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)), (0, (1, 3)), (0, (3, 3)))
_MARKERS = "osD^vP<>"
SMALL = 8.5

ANSWERED = ("optimal", "evaluated")
UNSTABLE_AREA: dict[str, Any] = {"facecolor": "#EEEEEE", "edgecolor": "#999999", "hatch": "///"}
INFEASIBLE_AREA: dict[str, Any] = {"facecolor": "white", "edgecolor": VERMILION, "hatch": "xxx"}
SKIPPED_AREA: dict[str, Any] = {"facecolor": "white", "edgecolor": "#999999", "hatch": "++"}
BLANK_AREA: dict[str, Any] = {"facecolor": "white", "edgecolor": "#999999", "hatch": ".."}
_POLICY_MARKS = {
    "optimal": ("The proposed policy", "*", 17),
    "evaluated": ("This policy", "D", 8),
    "unstable": ("This policy (unstable)", "X", 11),
    "infeasible": ("Infeasible policy", "X", 11),
}


def series_style(index: int, markers: bool = True) -> dict[str, Any]:
    """The look of one line in a family. There are as many looks as `COLOURS`."""
    k = index % len(COLOURS)
    marker = _MARKERS[k] if markers else ""
    return {"color": COLOURS[k], "linestyle": _DASHES[k], "marker": marker, "markersize": 4}


def label_axis(axis: "Axis", name: str, scale: Scale = AS_MEASURED) -> None:
    """Title an axis in words and units, and write its ticks in the quantity's usual form."""

    def tick(value: float, _position: float) -> str:
        low, high = sorted(axis.get_view_interval())
        ticks = [value, *(tick for tick in axis.get_majorticklocs() if low <= tick <= high)]
        rounding = 0.0
        if axis.get_scale() == "linear":
            rounding = 1e-9 * (high - low)
        return scaled_ticks(scale, name, np.where(np.abs(ticks) > rounding, ticks, 0.0).tolist())[0]

    title_axis(axis, name, scale)
    axis.set_major_formatter(tick)
    axis.set_minor_formatter("")
    if axis.get_scale() == "linear":
        axis.get_major_locator().set_params(nbins=7, steps=[1, 2, 5, 10])  # type: ignore[call-arg]


def whole_ticks(axis: "Axis") -> None:
    """For years and ages."""
    axis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10])  # type: ignore[call-arg]


def title_axis(axis: "Axis", name: str, scale: Scale = AS_MEASURED) -> None:
    across = getattr(axis, "axis_name", "") == "x"
    axis.set_label_text(axis_title(scaled_title(scale, name), 75 if across else 46))


def as_percentage(share: float, _position: float) -> str:
    """A tick formatter for shares that have no name of their own."""
    return f"{amount(round(100 * share, 6))}%"


def use_log_scale(ax: "Axes", which: str, values: ArrayLike, beyond: float = 100) -> None:
    """Make the ``"x"`` or ``"y"`` axis logarithmic if the values span such a ratio."""
    from matplotlib.ticker import LogLocator

    if (ratio := span_ratio(values)) > beyond:
        ax.set(**{f"{which}scale": "log"})
        steps = (1, 2, 5) if ratio < 300 else (1,)
        getattr(ax, f"{which}axis").set_major_locator(LogLocator(subs=steps))


def span_ratio(values: ArrayLike) -> float:
    """The greatest finite value over the least; 1 unless all are positive."""
    finite = np.asarray(values, dtype=float)
    finite = finite[np.isfinite(finite)]
    if not finite.size or finite.min() <= 0:
        return 1.0
    return float(finite.max() / finite.min())


def mark_policy(ax: "Axes", x: float, y: float, status: str, detail: str = "") -> "Line2D":
    name, marker, size = _POLICY_MARKS[status]
    (mark,) = ax.plot(x, y, marker, ms=size, mfc=YELLOW, mec=INK, zorder=6, gid="policy")
    if detail:
        name += f": {detail}"
    mark.set_label(name)
    return mark


def area_key(text: str, style: dict[str, Any]) -> "Artist":
    """A legend entry for an area."""
    from matplotlib.patches import Patch

    return Patch(label=text, linewidth=0.5, **style)


def line_key(text: str, **style: Any) -> "Artist":
    """A legend entry for a line; with no style, for something that cannot be drawn."""
    from matplotlib.lines import Line2D

    return Line2D([], [], label=text, **(style or {"linestyle": ""}))


def say_instead(ax: "Axes", sentence: str) -> "Axes":
    """A sentence in place of a figure that would be empty."""
    ax.set_axis_off()
    ax.text(0.5, 0.5, literal(sentence, 60, 4), ha="center", va="center", transform=ax.transAxes)
    return ax


def subtitle(ax: "Axes", text: str) -> None:
    """Say what is held or left out. It takes the left title, so the centre one stays free."""
    ax.set_title(literal(text, 90, 3), loc="left", fontsize=SMALL, color=INK)


def finish(
    ax: "Axes", keys: Sequence["Artist"] = (), title: str = "", grid: str = "both"
) -> "Axes":
    """Quiet the frame, and put a legend below, where it hides nothing. Labels are raw text."""
    from matplotlib.transforms import ScaledTranslation

    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    ax.set_axisbelow(True)
    if grid:
        ax.grid(axis=grid, color="#E6E6E6", linewidth=0.7)  # type: ignore[arg-type]
    if not keys:
        return ax
    labels = [literal(str(key.get_label()), 44) for key in keys]
    text_lines = ax.get_xlabel().count("\n") + max(
        (tick.get_text().count("\n") for tick in ax.get_xticklabels()), default=0
    )
    below = ScaledTranslation(0, -0.48 - 0.16 * text_lines, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        keys,
        ["-"] * len(keys),  # Some versions drop a label that starts with an underscore.
        title=literal(title),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + below,
        ncols=min(4, max(2, 76 // (8 + max(map(len, labels))))),
        frameon=False,
        fontsize=SMALL,
        title_fontsize=SMALL,
        handlelength=2.6,
    )
    for text, wanted in zip(legend.get_texts(), labels, strict=True):
        text.set_text(wanted)
    return ax
