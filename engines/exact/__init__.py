"""Exact moments of linear rules, in the long run and at a horizon."""

from ._engine import ExactEngine
from ._horizon import year_labels, year_records
from ._losses import LONGEST_LAYER
from ._market_horizon import LONGEST_AT_MARKET
from ._moments import approximate_moments, autocovariances, exact_moments, read_lags

__all__ = [
    "LONGEST_AT_MARKET",
    "LONGEST_LAYER",
    "ExactEngine",
    "approximate_moments",
    "autocovariances",
    "exact_moments",
    "read_lags",
    "year_labels",
    "year_records",
]
