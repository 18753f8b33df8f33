"""Sums and multiples of metrics."""

from ._metric import METRICS, Argument, Metric, MetricCall, Unit, metric_named
from ._objective import GIVEN, SPREADS, Objective, Term, custom, entry, objective_of, parts

__all__ = [
    "GIVEN",
    "METRICS",
    "SPREADS",
    "Argument",
    "Metric",
    "MetricCall",
    "Objective",
    "Term",
    "Unit",
    "custom",
    "entry",
    "metric_named",
    "objective_of",
    "parts",
]
