"""What a solver is given: the values to choose, a cost and constraints."""

from ._noise import is_within_noise, miss, standard_error
from ._pareto import furthest, unbeaten
from ._problem import (
    STABILITY_MARGIN,
    STABLE,
    Candidate,
    Problem,
    difference,
    is_group_limit,
    is_on_policy,
    shortening,
    sides_of,
    typical_size,
)
from ._request import Constraints, Goal, Request, as_constraints, check_objective, check_pair
from ._scenarios import (
    WorstOf,
    at_most,
    in_every_scenario,
    in_scenario,
    smooth_at,
    where_worst,
    worst_branch,
    worst_of,
)
from ._space import SearchSpace, WeightPath, closed, searched_limits
from ._today import todays_values

__all__ = [
    "STABILITY_MARGIN",
    "STABLE",
    "Candidate",
    "Constraints",
    "Goal",
    "Problem",
    "Request",
    "SearchSpace",
    "WeightPath",
    "WorstOf",
    "as_constraints",
    "at_most",
    "check_objective",
    "check_pair",
    "closed",
    "difference",
    "furthest",
    "in_every_scenario",
    "in_scenario",
    "is_group_limit",
    "is_on_policy",
    "is_within_noise",
    "miss",
    "searched_limits",
    "shortening",
    "sides_of",
    "smooth_at",
    "standard_error",
    "todays_values",
    "typical_size",
    "unbeaten",
    "where_worst",
    "worst_branch",
    "worst_of",
]
