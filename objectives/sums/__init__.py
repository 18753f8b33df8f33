"""Sums and multiples of metrics."""

from ._metric import CURRENT, METRICS, SUMMARIES, Argument, Metric, MetricCall, Unit, metric_named
from ._objective import (
    GIVEN,
    PLAN_VALUES,
    SPREADS,
    Objective,
    Quotient,
    Term,
    current,
    custom,
    entry,
    objective_of,
    parts,
    reads_only_today,
)

__all__ = [
    "CURRENT",
    "GIVEN",
    "METRICS",
    "PLAN_VALUES",
    "SPREADS",
    "SUMMARIES",
    "Argument",
    "Metric",
    "MetricCall",
    "Objective",
    "Quotient",
    "Term",
    "Unit",
    "current",
    "custom",
    "entry",
    "metric_named",
    "objective_of",
    "parts",
    "reads_only_today",
]
