"""How the pensioners and the members fare, on simulated paths."""

from operator import attrgetter
from typing import Any

import numpy as np

from ..sums import Metric, Objective, objective_of
from ._estimators import SHARE_BELOW, mean_of, quantile_of


def _mean_and_quantile(name: str, words: str, needs_key: str) -> tuple[Objective, Metric]:
    def metric(statistic: str, text: str, **more: Any) -> Metric:
        return Metric(
            f"{statistic}_{name}",
            "share",
            text,
            series=attrgetter(name),
            needs_horizon=True,
            needs_key=needs_key,
            reads=(name,),
            **more,
        )

    mean = metric("mean", f"Mean of {words}", estimate=mean_of)
    quantile = metric(
        "quantile",
        words[0].upper() + words[1:] + " at its {} quantile",
        estimate=quantile_of,
        arguments=(SHARE_BELOW,),
        tail="argument",
    )
    return objective_of(mean), quantile


mean_purchasing_power, _PURCHASING_POWER = _mean_and_quantile(
    "purchasing_power", "pensioners' purchasing power", "inflation"
)
mean_member_rate, _MEMBER_RATE = _mean_and_quantile("member_rate", "members' rate", "member_rate")


def quantile_purchasing_power(share: float) -> Objective:
    """A quantile of what a pension in payment today will buy, as a share of what it buys now.

    Args:
        share: That of the paths which lie below it, such as 0.05.
    """
    return objective_of(_PURCHASING_POWER, share)


def quantile_member_rate(share: float) -> Objective:
    """A quantile of the members' contributions, as a share of payroll.

    Args:
        share: That of the paths which lie below it, such as 0.95.
    """
    return objective_of(_MEMBER_RATE, share)


prob_benefit_cut = objective_of(
    Metric(
        "prob_benefit_cut",
        "share",
        "Chance that pensions are ever cut",
        lambda paths: np.broadcast_to(paths.least_increase < 1 - 1e-12, paths.ran_out.shape),
        mean_of,
        needs_horizon=True,
        reads=("increases",),
        tail="value",
    )
)
