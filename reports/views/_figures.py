"""Which figures go with a study's result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from ...models import SpreadPolicy
from ...optim import AnnuityResult, Frontier, RecoveryPlan, Result, RobustResult
from ...studies import StudyResult, Sweep
from ..plots import (
    MOST_INPUTS,
    frontier_points,
    has_contours,
    plot_boundary,
    plot_fan,
    plot_frontier,
    plot_frontier_weights,
    plot_purchase_probabilities,
    plot_recovery,
    plot_region,
    plot_scenarios,
    plot_sobol,
    plot_spread_curve,
    plot_tornado,
    plot_variance_contours,
    sweep_charts,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH, _HEIGHT = 7.5, 5.2


@dataclass(frozen=True)
class Hotspot:
    """Where a frontier's row is drawn, as fractions of the image from its top-left corner."""

    x: float
    y: float
    row: int


@dataclass(frozen=True)
class ReportFigure:
    name: str
    """A file stem, unique in the report, with none of the user's text."""
    title: str
    caption: str
    """How to read it; also its alt text."""
    figure: "Figure"
    hotspots: tuple[Hotspot, ...] = ()
    """They hold if the figure is saved whole, with no ``bbox_inches``."""


def figures_of(result: StudyResult) -> list[ReportFigure]:
    """The figures of the answer, then those of what the study adds to it."""
    answer = result.answer
    return [*_BY_ANSWER[type(answer)](answer, result), *_of_region(result), *_of_inputs(result)]


def _drawn(
    name: str, title: str, caption: str, plot: Callable[["Axes"], object], height: float = _HEIGHT
) -> ReportFigure:
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1)
    figure = Figure(figsize=(_WIDTH, height), layout=layout)
    ax = figure.add_subplot()
    plot(ax)
    if not ax.axison:  # There is only a sentence.
        figure.set_figheight(1.2)
    # Laid out once and for all, so that saving at any resolution moves nothing.
    layout.execute(figure)
    figure.set_layout_engine("none")
    return ReportFigure(name, title, caption, figure)


def _height_for(bars: int) -> float:
    return 1.9 + 0.42 * bars


def _of_policy(result: Result, study: StudyResult, where: str = "") -> Iterator[ReportFigure]:
    spread = "The line is the mean, and the band is one standard deviation each side of it."
    if result.simulation:
        spread = (
            "In each year, half the paths lie in the dark band and nine in ten in the light one."
        )
    current = study.current.current if study.current else None
    for amount, title in (
        (("fund", "The fund"), ("contribution", "Contributions")) if result.years else ()
    ):
        plot = partial(plot_fan, result, amount=cast(Any, amount), beside=current)
        yield _drawn(f"{amount}-fan", f"{title}, year by year", spread, plot)
    if has_contours(result):
        yield _drawn(
            "variance-contours",
            f"Both risks, by spread factor and interest-rate gain{where}",
            "Each contour joins policies with the same variance, with the asset mix held. Outside "
            "the shaded band, a change of interest-rate gain lowers both variances at once.",
            partial(plot_variance_contours, result),
            height=6.0,
        )
    if isinstance(result.policy, SpreadPolicy) and not (result.simulation or result.horizon):
        yield _drawn(
            "spread-curve",
            f"Both risks as the spread period grows{where}",
            "Lower and further left is steadier; the rest of the policy is held, and constraints "
            "are ignored. Off the thick part of the curve, another period lowers both risks.",
            partial(plot_spread_curve, result),
        )


def _of_frontier(frontier: Frontier, study: StudyResult) -> Iterator[ReportFigure]:
    if frontier.nearest:
        yield from _of_policy(frontier.nearest, study)
        return
    curve = _drawn(
        "frontier",
        "The efficient frontier",
        "Each point is a policy that no other beats on both counts. Moving along the curve "
        "improves one at the cost of the other.",
        partial(plot_frontier, frontier),
    )
    pixels = curve.figure.axes[0].transData.transform(frontier_points(frontier))
    places = curve.figure.transFigure.inverted().transform(pixels).tolist()
    yield replace(curve, hotspots=tuple(Hotspot(x, 1 - y, k) for k, (x, y) in enumerate(places)))
    if len(frontier.rows[0].returns.asset_names) > 1:
        yield _drawn(
            "frontier-weights",
            "The asset mix along the frontier",
            "Each bar is the asset mix of one efficient policy, in the frontier's order from left "
            "to right. Anything below zero is borrowed.",
            partial(plot_frontier_weights, frontier),
        )


def _of_scenarios(robust: RobustResult, study: StudyResult) -> Iterator[ReportFigure]:
    yield _drawn(
        "scenarios",
        "The policy under each scenario",
        "Each bar is the objective that the same policy gives in one scenario. A cross marks a "
        "scenario in which it is unstable or breaks a constraint.",
        partial(plot_scenarios, robust),
        _height_for(len(robust.scenarios)),
    )
    yield from _of_policy(robust.worst, study, ", in the worst scenario")


def _of_annuity(result: AnnuityResult, _study: StudyResult) -> Iterator[ReportFigure]:
    yield _drawn(
        "boundary",
        "When to buy, by age and fund",
        "Buy the annuity as soon as the fund is in the shaded area.",
        partial(plot_boundary, result),
    )
    yield _drawn(
        "probabilities",
        "The chance of having bought",
        "For someone who follows that rule. The lower line also requires being alive to buy.",
        partial(plot_purchase_probabilities, result),
    )


def _of_recovery(plan: RecoveryPlan, study: StudyResult) -> Iterator[ReportFigure]:
    yield _drawn(
        "schedule",
        "The schedule of contributions",
        "What a bar has above the normal cost goes towards the deficit.",
        partial(plot_recovery, plan),
    )
    yield next(_of_policy(plan.fresh, study))  # The fund's fan.


def _of_sweep(sweep: Sweep, study: StudyResult) -> Iterator[ReportFigure]:
    return (_drawn(*chart) for chart in sweep_charts(sweep, study.study))


_BY_ANSWER: dict[type, Callable[[Any, StudyResult], Iterator[ReportFigure]]] = {
    Result: _of_policy,
    Frontier: _of_frontier,
    RobustResult: _of_scenarios,
    Sweep: _of_sweep,
    AnnuityResult: _of_annuity,
    RecoveryPlan: _of_recovery,
}


def _of_region(study: StudyResult) -> Iterator[ReportFigure]:
    if study.region:
        result = study.answer if isinstance(study.answer, Result) else None
        yield _drawn(
            "region",
            "The policies that meet the constraints",
            "Policies in the plain shaded area are stable and meet every constraint. Each line is "
            "where one constraint reaches its limit.",
            partial(plot_region, study.region, result=result),
        )


def _of_inputs(study: StudyResult) -> Iterator[ReportFigure]:
    if not (sensitivity := study.sensitivity):
        return
    policy = "chosen afresh each time" if sensitivity.reoptimized else "held"
    yield _drawn(
        "tornado",
        "How the answer moves with each assumption",
        f"Each bar shows the answer with one input moved to the value written beside it, and the "
        f"policy {policy}. The longer the bars, the more that input matters.",
        partial(plot_tornado, sensitivity),
        _height_for(min(len(sensitivity.effects), MOST_INPUTS)),
    )
    if sensitivity.sobol:
        yield _drawn(
            "sobol",
            "Each assumption's share of the uncertainty",
            "With all inputs varying over their ranges at once, the bars give the share of the "
            "answer's variance that is due to each: alone, and together with the others.",
            partial(plot_sobol, sensitivity),
            _height_for(min(len(sensitivity.sobol.indices), MOST_INPUTS)),
        )
