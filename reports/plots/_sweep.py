"""A sweep as lines, a heat map, curves of one result against another, or frontiers."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models.values import Array
from ...optim.answers import flat_lines
from ...studies import Sweep
from ...studies.cases import SKIPPED
from . import _style as style
from ._frontier import with_gaps
from ._scale import AS_MEASURED, Scale, scale_at_row, scaled, scaled_text, scaled_title
from ._slice import Key, Slice, check_column
from ._text import literal, value_text, words

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_MOST_MARKERS = 40
_MOST_TICKS = 12
_MOST_WRITTEN = 8


class _Gap(NamedTuple):
    """Cells that have no answer, for one reason."""

    reason: str
    cells: NDArray[np.bool_]
    marker: str
    area: dict[str, Any]


def plot_sweep(
    sweep: Sweep,
    ax: "Axes",
    value: str | None = None,
    *,
    x: str | None = None,
    at: Mapping[str, Any] | None = None,
    scale: Scale = AS_MEASURED,
) -> "Axes":
    """One column of `Sweep.to_frame` over the swept keys: lines, or a heat map.

    Cells that are frontiers are drawn as a family of frontiers.

    Args:
        sweep: The answer of a study that has a [sweep].
        ax: The matplotlib axes to draw on.
        value: The column to draw. By default it is the objective, or else ``var_contribution``.
        x: The swept key to draw along; or another column, for curves of one result against another.
        at: Swept keys to hold, each at one of its swept values. If more than two keys are left, the
            others are held at their middle values.
        scale: How risk and amounts are shown. By default, as they were measured.

    Returns:
        The same axes.
    """
    return draw_slice(Slice.of(sweep, x, at or {}, scale), ax, value, x)


def draw_slice(part: Slice, ax: "Axes", value: str | None = None, x: str | None = None) -> "Axes":
    rows = [row for line in part.rows for row in line]
    if part.note:
        style.subtitle(ax, part.note)
    if frontier := next((row for row in rows if row.get("rows")), None):
        first, second = frontier["objectives"]
        if x is None or x == part.along.name:
            x = first
        return _frontiers(ax, part, x, value or second)
    goals = (row["objective"]["expression"] for row in rows if "objective" in row)
    name = value or next(goals, "var_contribution")
    values = part.column(name)
    if x is not None and x != part.along.name:
        return _curves(ax, part, x, name, values)
    if part.is_map and part.across:
        return _heat_map(ax, part, part.across, name, values)
    return _lines(ax, part, name, values)


def _gaps(part: Slice, values: Array) -> Iterator[_Gap]:
    statuses = part.statuses()
    endless = np.isin(statuses, style.ANSWERED) & ~np.isfinite(values)
    gaps = (
        _Gap("Unstable", statuses == "unstable", "^", style.UNSTABLE_AREA),
        _Gap("Infeasible", statuses == "infeasible", "x", style.INFEASIBLE_AREA),
        _Gap("Skipped", statuses == SKIPPED, "s", style.SKIPPED_AREA),
        _Gap("No finite value", endless, "|", style.BLANK_AREA),
    )
    return (gap for gap in gaps if gap.cells.any())


def _family(ax: "Axes", part: Slice, xs: Any, ys: Array, joined: bool = True) -> list["Artist"]:
    """A line for each value of the second key; and their legend entries, if there is one."""
    lines: list[Artist] = []
    labels = part.across.labels() if part.across else [""]
    for k, text in enumerate(labels):
        look = style.series_style(k)
        if not joined:
            look.update(linestyle="", markersize=7)
        if ys.shape[1] > _MOST_MARKERS:  # An answer between two gaps would have no line.
            known = np.pad(np.isfinite(ys[k]), 1)
            look["markevery"] = (known[1:-1] & ~known[2:] & ~known[:-2]).tolist()
        lines += ax.plot(xs[k], ys[k], label=text, gid="sweep", **look)
    if part.across is None:
        return []
    return lines


def _legend_title(part: Slice) -> str:
    if part.across is None:
        return ""
    return words(part.across.name)


def _lines(ax: "Axes", part: Slice, name: str, values: Array) -> "Axes":
    places = _lay_out(ax.xaxis, part.along, part.scale, to_scale=part.along.numeric)
    keys = _family(ax, part, [places] * len(values), values, part.along.numeric)
    ax.update_datalim([(places[0], 0), (places[-1], 0)], updatey=False)
    # Cells with no answer go in lanes above the frame, where no value can be read off.
    lanes: dict[int, float] = {}
    for gap in _gaps(part, values):
        for k in np.flatnonzero(gap.cells.any(axis=1)).tolist():
            x = places[gap.cells[k]]
            y = np.full(len(x), lanes.setdefault(k, 1.03 + 0.03 * len(lanes)))
            (marks,) = ax.plot(x, y, gap.marker, transform=ax.get_xaxis_transform(), clip_on=False)
            marks.set(color=style.COLOURS[k], markerfacecolor="none", gid=gap.reason.lower())
        text = f"{gap.reason} (marked above)"
        keys.append(style.line_key(text, marker=gap.marker, color=style.INK, mfc="none", ls=""))
    if lanes:
        ax.set_title(ax.get_title("left"), loc="left", size=style.SMALL, y=max(lanes.values()))
    style.use_log_scale(ax, "y", values)
    style.label_axis(ax.yaxis, name, part.scale)
    if not np.isfinite(values).any():
        ax.set_yticks([])
        ax.text(0.5, 0.5, "No cell has an answer to draw.", ha="center", transform=ax.transAxes)
    return style.finish(ax, keys, _legend_title(part))


def _curves(ax: "Axes", part: Slice, x: str, name: str, values: Array) -> "Axes":
    xs = part.column(x)
    drawn = np.isfinite(xs + values)
    if not drawn.any():
        return style.say_instead(ax, "No cell has an answer to draw.")
    keys = _family(ax, part, xs, values, part.along.numeric)
    for which, column, found in (("x", x, xs), ("y", name, values)):
        style.use_log_scale(ax, which, found, beyond=12)
        style.label_axis(getattr(ax, f"{which}axis"), column, part.scale)
    ax.margins(0.08)
    ax.autoscale_view()
    taken: list[Array] = []
    for k in np.flatnonzero(drawn.any(axis=1)):
        for end in np.flatnonzero(drawn[k])[[0, -1]]:
            point = (xs[k, end], values[k, end])
            place = (ax.transScale + ax.transLimits).transform(point)
            if all(np.abs(place - other).max() > 0.05 for other in taken):
                taken.append(place)
                text = literal(value_text(part.along.name, part.along.values[end]), 16, 1)
                ax.annotate(text, point, (4, 4), textcoords="offset points", size=style.SMALL)
    style.subtitle(
        ax, f"Along each curve, labelled at its ends: {words(part.along.name)}. {part.note}"
    )
    for gap in _gaps(part, xs + values):
        keys.append(style.line_key(f"{gap.reason}, not drawn: {gap.cells.sum():,} of the cells"))
    return style.finish(ax, keys, _legend_title(part))


def _frontiers(ax: "Axes", part: Slice, x: str, name: str) -> "Axes":
    keys: list[Artist] = []
    drawn = []
    for row, text, look in _each_frontier(part):
        if not row.get("rows"):
            keys.append(style.line_key(f"{text}: {row['status']}"))
            continue
        lines = list(flat_lines(row))
        for column in (x, name):
            check_column(column, lines)
        scale = scale_at_row(part.scale, row)
        found = np.array([[line.get(x), line.get(name)] for line in lines], dtype=float)
        points = np.transpose([scaled(scale, x, found[:, 0]), scaled(scale, name, found[:, 1])])
        drawn.append(with_gaps(points, [line["piece"] for line in lines]))
        keys += ax.plot(*drawn[-1].T, label=text, gid="frontier", **look)
    for which, column, values in zip("xy", (x, name), np.concatenate(drawn).T, strict=True):
        style.use_log_scale(ax, which, values)
        style.label_axis(getattr(ax, f"{which}axis"), column, part.scale)
    title = "; ".join(words(key.name) for key in (part.along, part.across) if key)
    return style.finish(ax, keys, title)


def draw_best_rules(part: Slice, ax: "Axes") -> "Axes":
    """Each cell's policy and the best of all rules, as contribution risk against fund risk."""
    funds, paid = part.column("sd_fund"), part.column("sd_contribution")
    best = np.array(
        [
            [row.get("any_rule", {}).get("metrics", {}).get("sd_contribution") for row in line]
            for line in part.rows
        ],
        dtype=float,
    )
    best = part.scaled("sd_contribution", best)
    if not np.isfinite(best).any():
        return style.say_instead(ax, "No cell has a best rule to draw.")
    keys: list[Artist] = []
    for k, text in enumerate(part.across.labels() if part.across else [""]):
        for name, values, gid in (("The policy", paid, "sweep"), ("Best rule", best, "best-rule")):
            look = style.series_style(k if part.across else int(values is best))
            look["linestyle"] = ("--" if values is best else "-") if part.along.numeric else ""
            if values is best:
                look["markerfacecolor"] = "white"
            label = f"{name}, {text}" if text else name
            keys += ax.plot(funds[k], values[k], label=label, gid=gid, **look)
    if part.across is None and len(part.along.values) <= _MOST_TICKS:
        for text, x, y in zip(part.along.labels(), funds[0], paid[0], strict=True):
            if np.isfinite(x + y):
                text = literal(text, 16, 1)
                ax.annotate(text, (x, y), (4, 4), textcoords="offset points", size=style.SMALL)
    ax.margins(0.08)
    style.label_axis(ax.xaxis, "sd_fund", part.scale)
    style.label_axis(ax.yaxis, "sd_contribution", part.scale)
    style.subtitle(ax, f"Along each curve: {words(part.along.name)}. {part.note}")
    if missing := int((~np.isfinite(best)).sum()):
        keys.append(style.line_key(f"No best rule: {missing:,} of the cells"))
    return style.finish(ax, keys, _legend_title(part))


def _each_frontier(part: Slice) -> Iterator[tuple[dict[str, Any], str, dict[str, Any]]]:
    """With two keys, the first has the colours and markers, and the second the dashes."""
    for k, text in enumerate(part.along.labels()):
        if part.across is None:
            yield part.rows[0][k], text, style.series_style(k)
            continue
        for j, other in enumerate(part.across.labels()):
            look = style.series_style(k) | {"linestyle": style.series_style(j)["linestyle"]}
            if j % 2:
                look["markerfacecolor"] = "white"
            yield part.rows[j][k], f"{text}; {other}", look


def _heat_map(ax: "Axes", part: Slice, across: Key, name: str, values: Array) -> "Axes":
    from matplotlib.colors import LogNorm, Normalize
    from matplotlib.ticker import LogLocator

    x, y = (
        _lay_out(axis, key, part.scale, to_scale=key.numeric and len(key.values) > _MOST_TICKS)
        for axis, key in ((ax.xaxis, part.along), (ax.yaxis, across))
    )
    ratio = style.span_ratio(values)
    norm = LogNorm() if ratio > 30 else Normalize()
    mesh = ax.pcolormesh(x, y, values, shading="nearest", cmap="cividis", norm=norm, gid="sweep")
    if np.isfinite(values).any():
        ticks = LogLocator(subs=(1, 2, 5)) if 30 < ratio < 1000 else None
        bar = ax.figure.colorbar(mesh, ax=ax, ticks=ticks)
        style.label_axis(bar.ax.yaxis, name, part.scale)
        bar.ax.tick_params(labelsize=9)
    else:
        style.subtitle(
            ax, f"No cell has an answer for: {scaled_title(part.scale, name)}. {part.note}"
        )
    corners = np.asarray(mesh.get_coordinates())
    keys = []
    for gap in _gaps(part, values):
        _hatch(ax, corners, gap)
        keys.append(style.area_key(gap.reason, gap.area))
    if len(x) <= _MOST_WRITTEN and len(y) <= _MOST_TICKS:
        for row, column in np.argwhere(np.isfinite(values)):
            value = float(values[row, column])
            ink = "white" if norm(value) < 0.5 else "black"
            text = scaled_text(part.scale, name, value)
            ax.text(x[column], y[row], text, color=ink, size=8, ha="center", va="center")
    return style.finish(ax, keys, grid="")


def _hatch(ax: "Axes", corners: Array, gap: _Gap) -> None:
    """As one path of rectangles, each a run of cells, which is quick to draw."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    edges = np.argwhere(np.diff(gap.cells, axis=1, prepend=False, append=False)).reshape(-1, 4)
    runs = [corners[[j, j, j + 1, j + 1], [a, b, b, a]] for j, a, _, b in edges]
    path = Path.make_compound_path_from_polys(np.array(runs))
    ax.add_artist(PathPatch(path, linewidth=0, gid=gap.reason.lower(), **gap.area))


def _lay_out(axis: "Axis", key: Key, scale: Scale, to_scale: bool) -> Array:
    """Where a key's values go: to scale, or one step apart with a label for each."""
    if to_scale:
        style.label_axis(axis, key.name, scale)
        return np.array(key.values)
    style.title_axis(axis, key.name, scale)
    places = np.arange(len(key.values), dtype=float)
    labels = key.labels()
    if getattr(axis, "axis_name", "") == "y":
        axis.set_ticks(places, [literal(text, 24, 1) for text in labels])
    elif key.numeric:  # A number is never broken, so some may have to go.
        step = 1 + len(labels) * max(map(len, labels)) // 60
        axis.set_ticks(places[::step], labels[::step])
    else:
        axis.set_ticks(places, [literal(text, max(70 // len(labels), 4), 4) for text in labels])
    return places
