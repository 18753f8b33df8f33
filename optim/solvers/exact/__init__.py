"""The solver for exact engines: a scan, then Newton's method or SLSQP."""

from ._allocation import is_group_limit
from ._family import Solved, solve_family
from ._frontier import (
    DEFAULT_POINTS,
    Frontier,
    check_pair,
    held_first,
    read_points,
    refuse_fixed_policy,
    trace,
)
from ._optimum import (
    Constraints,
    Sense,
    as_constraints,
    best_or_why_not,
    check_objective,
    check_policy,
    describe,
    optimal_result,
    outcome_of,
    solve,
    with_sense,
)
from ._scan import best_gains
from ._search import search, suits_a_family

__all__ = [
    "DEFAULT_POINTS",
    "Constraints",
    "Frontier",
    "Sense",
    "Solved",
    "as_constraints",
    "best_gains",
    "best_or_why_not",
    "check_objective",
    "check_pair",
    "check_policy",
    "describe",
    "held_first",
    "is_group_limit",
    "optimal_result",
    "outcome_of",
    "read_points",
    "refuse_fixed_policy",
    "search",
    "solve",
    "solve_family",
    "suits_a_family",
    "trace",
    "with_sense",
]
