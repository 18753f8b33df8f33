"""Sums and multiples of metrics."""

from ._metric import METRICS, SUMMARIES, Argument, Metric, MetricCall, Unit, metric_named
from ._objective import (
    GIVEN,
    PLAN_VALUES,
    SPREADS,
    Objective,
    Quotient,
    Term,
    custom,
    entry,
    objective_of,
    parts,
)

__all__ = [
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
    "custom",
    "entry",
    "metric_named",
    "objective_of",
    "parts",
]
