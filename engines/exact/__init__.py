"""Exact moments of linear rules, in the long run and at a horizon."""

from ._engine import SIMULATE, ExactEngine
from ._horizon import FUNDED_TODAY, linear_rule, year_record
from ._long_run import INSTABILITY
from ._losses import LONGEST_LAYER, layer_shares
from ._moments import (
    approximate_moments,
    autocovariances,
    exact_moments,
    lagged_covariances,
    read_lags,
)

__all__ = [
    "FUNDED_TODAY",
    "INSTABILITY",
    "LONGEST_LAYER",
    "SIMULATE",
    "ExactEngine",
    "approximate_moments",
    "autocovariances",
    "exact_moments",
    "lagged_covariances",
    "layer_shares",
    "linear_rule",
    "read_lags",
    "year_record",
]
