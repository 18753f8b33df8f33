"""Metrics of simulated paths, as objectives. They need a simulation.

"In any year" runs from today to the horizon, both included. The others are at the horizon.
"""

from collections.abc import Iterable

from ...constraints import Constraint
from ...engines.simulation import PathMetric
from ..sums import Objective, Term, parts


def path_metric(kind: str, *arguments: object) -> Objective:
    metric = PathMetric.of(kind, *arguments)
    return Objective({Term(metric.name, path=metric): 1.0})


def path_metrics_read(
    objectives: Iterable[Objective], constraints: Iterable[Constraint]
) -> list[PathMetric]:
    read = [*objectives, *(side for constraint in constraints for side in constraint.sides)]
    terms = (term for one in read if isinstance(one, Objective) for term in parts(one)[0])
    return [term.path for term in terms if term.path]


def prob_funded_below(ratio: float) -> Objective:
    """The chance that the fund is at or below this share of the liability in any year."""
    return path_metric("prob_funded_below", ratio)


def prob_contribution_above(rate: float) -> Objective:
    """The chance that the contribution is at or above this share of payroll in any year."""
    return path_metric("prob_contribution_above", rate)


def prob_contribution_rise(rise: float, years: int) -> Objective:
    """The chance that the contribution ever rises by this share of payroll within ``years``."""
    return path_metric("prob_contribution_rise", rise, years)


def quantile_fund(share: float) -> Objective:
    return path_metric("quantile_fund", share)


def quantile_funded_ratio(share: float) -> Objective:
    return path_metric("quantile_funded_ratio", share)


def quantile_contribution(share: float) -> Objective:
    return path_metric("quantile_contribution", share)


def quantile_contribution_rate(share: float) -> Objective:
    return path_metric("quantile_contribution_rate", share)


def cvar_deficit(level: float) -> Objective:
    """The mean of liability less fund over its worst paths: at 0.95, the worst 5%."""
    return path_metric("cvar_deficit", level)


def pv_contributions(rate: float | None = None) -> Objective:
    """The mean present value of contributions before the horizon; by default at the plan's rate."""
    return path_metric("pv_contributions", *([] if rate is None else [rate]))


prob_depleted = path_metric("prob_depleted")
sd_contribution_change = path_metric("sd_contribution_change")
