"""The hedge, and the cash flows behind the liability."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...optim import Hedge, Result
from ...studies import StudyResult
from ..plots import Scale, plot_cash_flows, plot_hedge
from ..prose import Summary, hedge_summary, percent, when_measured
from ..views import ReportFigure, View, drawn, register, units_of


def _summary(hedge: Hedge, study: StudyResult) -> Summary:
    result = getattr(study.answer, "worst", study.answer)
    when = when_measured(result) if isinstance(result, Result) else ""
    summary = hedge_summary(hedge, when, "horizon" in study.study, units_of(study))
    ratio = result.metrics.get("inflation_hedge_ratio") if isinstance(result, Result) else None
    if ratio is None or not math.isfinite(ratio):
        return summary
    sentence = (
        f"The inflation hedge ratio is {percent(ratio, 0)}: that is what a surprise in expected "
        "inflation does to the assets, as a share of what it does to the liability."
    )
    return replace(summary, sentences=[*summary.sentences, sentence])


def _figures(hedge: Hedge, study: StudyResult) -> Iterator[ReportFigure]:
    scale, answer = Scale.of(study), getattr(study.answer, "worst", study.answer)
    result = answer if isinstance(answer, Result) else None
    if hedge.curve or hedge.split:
        when = "at the horizon" if "horizon" in study.study else "in the long run"
        caption = f"The height is the surplus's risk {when}, with the rest of the policy held."
        if "horizon" in study.study:
            caption += " The hedge ratio is today's, and changes as the plan is funded and matures."
        if hedge.split:
            caption += " The bar under the policy is divided as its variance is, by source."
        title = "The surplus's risk against the hedge ratio"
        yield drawn("hedge", title, caption, partial(plot_hedge, hedge, scale=scale, result=result))
    title, caption = "The cash flows", "The benefits earned so far, in the year that they fall due."
    if hedge.is_profile:
        title = "The smooth profile that stands for the cash flows"
        caption = "It has the plan's liability, its benefits for this year and its duration."
    year = result.plan.year if result else None
    plot = partial(plot_cash_flows, hedge, scale=scale, first_year=year)
    yield drawn("cash-flows", title, caption, plot, height=4.2)


register(Hedge, View(_summary, _figures))
