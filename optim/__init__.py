"""Solvers, which move the free numbers of a policy."""

from ._result import ConstraintResult, InfeasibleError, ObjectiveResult, Result
from ._solve import evaluate, maximize, minimize

__all__ = [
    "ConstraintResult",
    "InfeasibleError",
    "ObjectiveResult",
    "Result",
    "evaluate",
    "maximize",
    "minimize",
]
