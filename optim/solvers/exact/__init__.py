"""The solver for exact engines: a scan, then Newton's method or SLSQP."""

from ._allocation import weight_path
from ._family import Solved, solve_family
from ._frontier import exact_frontier
from ._optimum import exact_optimum, problem_of
from ._scan import best_gains
from ._search import search, suits_a_family

__all__ = [
    "Solved",
    "best_gains",
    "exact_frontier",
    "exact_optimum",
    "problem_of",
    "search",
    "solve_family",
    "suits_a_family",
    "weight_path",
]
