"""Objectives and constraints under a simulation's noise. On an exact outcome there is none."""

import math

from ...constraints import TOLERANCE, Constraint
from ...engines import Outcome
from ...engines.core import error_of_sum, workings
from ...objectives import Objective
from ...objectives.sums import Quotient, Term, parts
from ._problem import difference
from ._scenarios import branches_of, worst_branch

EQUALITY_ERRORS = 2
"""A simulated equality is met when it is within this many standard errors."""
BINDING_ERRORS = 3


def standard_error(objective: Objective, outcome: Outcome) -> float:
    """NaN if a user's own function is part of it."""
    if not workings(outcome).influences:
        return 0.0
    terms = parts(branches_of(objective)[worst_branch(objective, outcome)])[0]
    if any(leaf.function for term in terms for leaf in term.leaves):
        return math.nan
    factors: dict[str, float] = {}
    for term, factor in terms.items():
        name, scale = _as_multiple(term, outcome)
        factors[name] = factors.get(name, 0.0) + factor * scale
    return error_of_sum(outcome, factors)


def _as_multiple(term: Term | None, outcome: Outcome) -> tuple[str, float]:
    """The plan's figures have no error, so a quotient is a multiple of what is divided."""
    if term is None or not isinstance(term.function, Quotient):
        return term.name if term else "", 1.0
    name, scale = _as_multiple(term.function.above, outcome)
    return name, scale * float(Quotient(None, term.function.below)(outcome))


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
