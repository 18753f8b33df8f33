"""The summary of a whole study, put together from those of its parts."""

from collections.abc import Callable
from typing import Any

from ...optim import AnnuityResult, Frontier, RecoveryPlan, Result, RobustResult
from ...studies import StudyResult, Sweep
from ._annuity import annuity_summary
from ._blocks import Summary
from ._choices import band_summary, comparison_summary, region_summary, robust_summary
from ._policy import policy_summary
from ._rows import frontier_summary, sweep_summary
from ._sensitivity import sensitivity_summary, uncertainty_summary
from ._years import autocovariance_summary, recovery_summary

_BY_ANSWER: dict[type, Callable[[Any], Summary]] = {
    Result: policy_summary,
    Frontier: frontier_summary,
    RobustResult: robust_summary,
    Sweep: sweep_summary,
    AnnuityResult: annuity_summary,
    RecoveryPlan: recovery_summary,
}


def summary_of(result: StudyResult) -> Summary:
    answer = result.answer
    parts = [_BY_ANSWER[type(answer)](answer)]
    if current := answer.current if isinstance(answer, Frontier) else result.current:
        parts.append(comparison_summary(current, answer.status == "optimal"))
    if result.rate_gain_band:
        parts.append(band_summary(result.rate_gain_band))
    if result.autocovariances:
        parts.append(autocovariance_summary(result.autocovariances))
    if result.region:
        parts.append(region_summary(result.region))
    if result.uncertainty:
        parts.append(uncertainty_summary(result.uncertainty))
    if result.sensitivity:
        parts.append(sensitivity_summary(result.sensitivity))
    return Summary(
        [sentence for part in parts for sentence in part.sentences],
        [table for part in parts for table in part.tables if table.rows],
    )
