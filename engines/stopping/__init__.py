"""Optimal stopping, for the purchase of an annuity."""

from ._extrapolation import GOOD_ENOUGH, buys_now, solve_stopping
from ._lattice import Boundary, Lattice
from ._terms import ALWAYS, REGIMES, StoppingProblem

__all__ = [
    "ALWAYS",
    "GOOD_ENOUGH",
    "REGIMES",
    "Boundary",
    "Lattice",
    "StoppingProblem",
    "buys_now",
    "solve_stopping",
]
