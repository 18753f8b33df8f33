"""Answers with many rows: frontiers and sweeps."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ...optim import Frontier, Uncertainty
from ...optim.analyses import on_frontier
from ...studies import StudyResult, Sweep
from ..plots import (
    GREY,
    Scale,
    frontier_points,
    plot_frontier,
    plot_frontier_weights,
    scaled,
    sweep_charts,
)
from ..prose import Summary, comparison_summary, frontier_summary, joined, sweep_summary
from ..views import Hotspot, ReportFigure, View, drawn, money_of, register
from ._policy import mix_figures, policy_figures


def _of_frontier(frontier: Frontier, study: StudyResult) -> Iterator[ReportFigure]:
    if frontier.nearest:
        yield from policy_figures(frontier.nearest, study)
        return
    scale = Scale.of(study)
    caption = (
        "Each point is a policy that no other beats on both counts. Moving along the curve "
        "improves one at the cost of the other."
    )
    if study.uncertainty:
        caption += " The grey lines show how far each moves when the history is resampled."
    curve = drawn(
        "frontier",
        "The efficient frontier",
        caption,
        partial(_plot_with_doubt, frontier, study.uncertainty, scale),
    )
    pixels = curve.figure.axes[0].transData.transform(frontier_points(frontier, scale))
    places = curve.figure.transFigure.inverted().transform(pixels).tolist()
    yield replace(curve, hotspots=tuple(Hotspot(x, 1 - y, k) for k, (x, y) in enumerate(places)))
    if len(frontier.rows[0].returns.asset_names) > 1 and not frontier.rows[0].policy.glide_path:
        yield drawn(
            "frontier-weights",
            "The asset mix along the frontier",
            "Each bar is the asset mix of one efficient policy, in the frontier's order from left "
            "to right. Anything below zero is borrowed.",
            partial(plot_frontier_weights, frontier, scale=scale),
        )
    if frontier.current and frontier.current.better:
        yield from mix_figures(frontier.current.better, frontier.current.current, is_asked=False)


def _plot_with_doubt(
    frontier: Frontier, uncertainty: Uncertainty | None, scale: Scale, ax: Any
) -> None:
    plot_frontier(frontier, ax, scale=scale)
    if uncertainty is None:
        return
    for row in itertools.count():
        names = [on_frontier(row, name) for name in frontier.objectives]
        if names[0] not in uncertainty.intervals:
            return
        spans = (uncertainty.intervals[name] for name in names)
        (x, *across), (y, *up) = (
            scaled(scale, name, [span.estimate, span.low, span.high])
            for name, span in zip(frontier.objectives, spans, strict=True)
        )
        ax.plot(across, [y, y], color=GREY, lw=0.8, zorder=1, gid="doubt")
        ax.plot([x, x], up, color=GREY, lw=0.8, zorder=1, gid="doubt")


def _frontier_summary(frontier: Frontier, study: StudyResult) -> Summary:
    parts = [frontier_summary(frontier, money_of(study))]
    if frontier.current:
        parts.append(
            comparison_summary(frontier.current, frontier.status == "optimal", money_of(study))
        )
    return joined(parts)


def _of_sweep(sweep: Sweep, study: StudyResult) -> Iterator[ReportFigure]:
    return (drawn(*chart) for chart in sweep_charts(sweep, study.study, Scale.of(study)))


register(Frontier, View(_frontier_summary, _of_frontier))
register(Sweep, View(lambda sweep, study: sweep_summary(sweep, study.study), _of_sweep))
