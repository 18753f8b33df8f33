"""Objectives and constraints under a simulation's noise. On an exact outcome there is none."""

import math

from ...constraints import TOLERANCE, Constraint
from ...engines import Outcome
from ...objectives import Objective
from ...objectives.sums import parts
from ._problem import difference
from ._scenarios import branches_of, worst_branch

EQUALITY_ERRORS = 2
"""A simulated equality is met when it is within this many standard errors."""
BINDING_ERRORS = 3


def standard_error(objective: Objective, outcome: Outcome) -> float:
    """NaN if a user's own function is part of it."""
    if not outcome._influences:
        return 0.0
    terms = parts(branches_of(objective)[worst_branch(objective, outcome)])[0]
    if any(term.function for term in terms):
        return math.nan
    return outcome._standard_error({term.name: factor for term, factor in terms.items()})


def miss(constraint: Constraint, outcome: Outcome) -> float:
    """How far it is missed, as a share of its size; at most 0 if it is met."""
    size, short = float(constraint.size(outcome)) or 1.0, -float(constraint.margin(outcome))
    if constraint.sense == "==":
        error = standard_error(difference(constraint), outcome)
        short -= EQUALITY_ERRORS * error if math.isfinite(error) else 0.01 * size
    return min(short / size - TOLERANCE, 1e6)


def is_within_noise(constraint: Constraint, outcome: Outcome) -> bool:
    error = standard_error(difference(constraint), outcome)
    return math.isfinite(error) and abs(constraint.margin(outcome)) <= BINDING_ERRORS * error
