"""One policy: alone, under scenarios, or as a recovery plan."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, cast

import numpy as np

from ...engines.liabilities import is_random
from ...models import Range, SpreadPolicy
from ...optim import RecoveryPlan, Result, RobustResult
from ...studies import StudyResult
from ...studies.restoring import RecordedPlan, RecordedReturns
from ..plots import (
    Scale,
    draw_mixes,
    has_contours,
    mixes_of,
    period_words,
    plot_fan,
    plot_glide_path,
    plot_recovery,
    plot_scenarios,
    plot_spread_curve,
    plot_table,
    plot_variance_contours,
)
from ..prose import has_fan, policy_summary, recovery_summary, robust_summary
from ..views import ReportFigure, View, drawn, height_for, money_of, register

_MEAN_AND_BAND = "The line is the mean, and the band is one standard deviation each side of it."


def mix_figures(result: Result, current: Result | None, is_asked: bool) -> Iterator[ReportFigure]:
    """The mix, if the study chooses it or if it differs from today's."""
    mixes = mixes_of(result, current)
    weights = [list(mix.values()) for mix in mixes.values()]
    if not mixes or (not is_asked and np.allclose(weights[0], weights[-1])):
        return
    caption = "Each bar is an asset's share of the fund."
    if min(map(min, weights)) < 0:
        caption += " Anything below zero is borrowed."
    if result.policy.glide_path or (current and current.policy.glide_path):
        caption += " A glide path is shown at today's funded ratio."
    height = height_for(len(weights[0]))
    yield drawn("mix", "The asset mix", caption, partial(draw_mixes, mixes), height)


def _chooses_mix(study: StudyResult) -> bool:
    weights = study.study.get("policy", {}).get("weights") or {}
    if not isinstance(weights, Mapping):
        return True
    return any(isinstance(w, Mapping | Range | list) or w == "free" for w in weights.values())


def policy_figures(result: Result, study: StudyResult, where: str = "") -> Iterator[ReportFigure]:
    spread = _MEAN_AND_BAND
    if result.simulation:
        spread = (
            "In each year, half the paths lie in the dark band and nine in ten in the light one."
        )
    current = study.current.current if study.current else None
    scale = Scale.of(study)
    yield from mix_figures(result, current, _chooses_mix(study))
    if result.policy.method == "table":
        yield drawn(
            "contribution-table",
            "The contribution at each funded ratio",
            "The whole contribution for a year, as the policy's table gives it, before any floor, "
            "cap or other rule.",
            partial(plot_table, result),
        )
    if result.policy.glide_path:
        yield drawn(
            "glide-path",
            "The mix at each funded ratio",
            "Each line is an asset's share of the fund, which is set once a year from the funded "
            "ratio at market value. Any marks are the glide path's points.",
            partial(plot_glide_path, result),
        )
    if result.years:
        fans = [("fund", "The fund", spread), ("contribution", "Contributions", spread)]
        if is_random(result.plan, result.policy):
            caption = f"The surplus is the fund less the liability. {_MEAN_AND_BAND}"
            fans.insert(1, ("surplus", "The surplus", caption))
        power = f"What a pension in payment today will buy, beside what it buys now. {spread}"
        others = [
            ("liability", "The liability", spread),
            ("purchasing_power", "Pensions' purchasing power", power),
            ("member_rate", "The members' rate", spread),
        ]
        fans += [fan for fan in others if has_fan(result, fan[0])]
        for amount, title, caption in fans:
            plot = partial(plot_fan, result, amount=cast(Any, amount), beside=current, scale=scale)
            name = amount.replace("_", "-")
            yield drawn(f"{name}-fan", f"{title}, year by year{where}", caption, plot)
    if result.simulation or result.horizon or isinstance(result.returns, RecordedReturns):
        return
    if result.plan.market and isinstance(result.plan, RecordedPlan):
        return  # These figures would need its cash flows.
    if has_contours(result):
        note = " The fund's risk is not the surplus's." if result.plan.market else ""
        yield drawn(
            "variance-contours",
            f"Both risks, by spread factor and interest-rate gain{where}",
            "Each contour joins policies with the same risk, with the asset mix held. Outside "
            f"the shaded band, a change of interest-rate gain lowers both risks at once.{note}",
            partial(plot_variance_contours, result, scale=scale),
            height=6.0,
        )
    if isinstance(result.policy, SpreadPolicy):
        yield drawn(
            "spread-curve",
            f"Both risks as the {period_words(scale)} grows{where}",
            "Lower and further left is steadier; the rest of the policy is held, and constraints "
            "are ignored. Off the thick part of the curve, another period lowers both risks.",
            partial(plot_spread_curve, result, scale=scale),
        )


def _of_scenarios(robust: RobustResult, study: StudyResult) -> Iterator[ReportFigure]:
    shown = "objective" if robust.worst.objective else "risk in contributions"
    yield drawn(
        "scenarios",
        "The policy under each scenario",
        f"Each bar is the {shown} that the same policy gives in one scenario. A cross marks a "
        "scenario in which it is unstable or breaks a constraint.",
        partial(plot_scenarios, robust, scale=Scale.of(study)),
        height_for(len(robust.scenarios)),
    )
    which = "worst" if robust.worst_scenario else "first"
    yield from policy_figures(robust.worst, study, f", in the {which} scenario")


def _of_recovery(plan: RecoveryPlan, study: StudyResult) -> Iterator[ReportFigure]:
    yield drawn(
        "schedule",
        "The schedule of contributions",
        "What a bar has above the normal cost goes towards the unfunded liability.",
        partial(plot_recovery, plan, scale=Scale.of(study)),
    )
    yield next(one for one in policy_figures(plan.fresh, study) if one.name == "fund-fan")


register(
    Result, View(lambda result, study: policy_summary(result, money_of(study)), policy_figures)
)
register(
    RobustResult, View(lambda robust, study: robust_summary(robust, money_of(study)), _of_scenarios)
)
register(
    RecoveryPlan, View(lambda plan, study: recovery_summary(plan, money_of(study)), _of_recovery)
)
