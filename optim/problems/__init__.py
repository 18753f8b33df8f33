"""What a solver is given: the values to choose, a cost and constraints."""

from ._pareto import furthest, unbeaten
from ._problem import (
    SCENARIO_MARK,
    STABILITY_MARGIN,
    STABLE,
    Candidate,
    Problem,
    as_objectives,
    difference,
    is_on_policy,
    shortening,
    sides_of,
    typical_size,
)
from ._space import SearchSpace, WeightPath, closed, searched_limits

__all__ = [
    "SCENARIO_MARK",
    "STABILITY_MARGIN",
    "STABLE",
    "Candidate",
    "Problem",
    "SearchSpace",
    "WeightPath",
    "as_objectives",
    "closed",
    "difference",
    "furthest",
    "is_on_policy",
    "searched_limits",
    "shortening",
    "sides_of",
    "typical_size",
    "unbeaten",
]
