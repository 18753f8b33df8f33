"""The account of a whole study, put together from those of its parts."""

from collections.abc import Callable
from typing import Any

from ...optim import AnnuityResult, Frontier, RecoveryPlan, Result, RobustResult
from ...studies import StudyResult, Sweep
from ._annuity import annuity_account
from ._blocks import Account
from ._choices import band_account, comparison_account, region_account, robust_account
from ._policy import policy_account
from ._rows import frontier_account, sweep_account
from ._sensitivity import sensitivity_account, uncertainty_account
from ._years import autocovariance_account, recovery_account

_BY_ANSWER: dict[type, Callable[[Any], Account]] = {
    Result: policy_account,
    Frontier: frontier_account,
    RobustResult: robust_account,
    Sweep: sweep_account,
    AnnuityResult: annuity_account,
    RecoveryPlan: recovery_account,
}


def account_of(result: StudyResult) -> Account:
    answer = result.answer
    parts = [_BY_ANSWER[type(answer)](answer)]
    if current := answer.current if isinstance(answer, Frontier) else result.current:
        parts.append(comparison_account(current, answer.status == "optimal"))
    if result.rate_gain_band:
        parts.append(band_account(result.rate_gain_band))
    if result.autocovariances:
        parts.append(autocovariance_account(result.autocovariances))
    if result.region:
        parts.append(region_account(result.region))
    if result.uncertainty:
        parts.append(uncertainty_account(result.uncertainty))
    if result.sensitivity:
        parts.append(sensitivity_account(result.sensitivity))
    return Account(
        [sentence for part in parts for sentence in part.sentences],
        [table for part in parts for table in part.tables if table.rows],
    )
