"""The best of all rules for iid assets, as a linear programme. It shares no code with the solver.

The unknowns are long-run shares of years. The year is split in two: the fund goes to an amount
invested, and that amount and a mix go to the next fund. The liability is 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.special import ndtr

_LEAST_CHANCE = 1e-8


@dataclass(frozen=True)
class Problem:
    growth_means: np.ndarray
    """Of a year's growth, net of payroll's, for each mix that may be held."""
    growth_variances: np.ndarray
    benefits: float
    mean_fund: float
    var_fund: float
    mean_contribution: float


class Nodes(NamedTuple):
    """Evenly spaced, from 0 to the top."""

    top: float
    funds: int
    invested: int
    reach: float
    """How far a contribution may be from the mean."""


def _next_funds(problem: Problem, funds: np.ndarray, invested: np.ndarray) -> np.ndarray:
    """The chance of each node, with a column for each amount invested and mix."""
    gap = funds[1]
    means = np.outer(invested, problem.growth_means).ravel()
    # Sharing a fund between its two neighbours puts this variance back.
    variances = np.outer(invested**2, problem.growth_variances).ravel() - gap**2 / 6
    deviations = np.sqrt(np.log1p(variances / means**2, where=variances > 0, out=0 * means + 1e-18))
    strikes = funds[1:, None]
    upper = np.log(means / strikes) / deviations + deviations / 2
    excess = np.vstack([means, means * ndtr(upper) - strikes * ndtr(upper - deviations)])
    above = -np.diff(excess, axis=0) / gap
    chances = -np.diff(above, axis=0, prepend=1, append=0)
    chances[chances < _LEAST_CHANCE] = 0
    return chances / chances.sum(axis=0)


def _totals(groups: np.ndarray, count: int) -> sparse.coo_matrix:
    size = len(groups)
    return sparse.coo_matrix((np.ones(size), (groups, np.arange(size))), shape=(count, size))


def least_var_contribution(problem: Problem, nodes: Nodes) -> float:
    """Not a number, if no rule on these nodes meets the constraints."""
    funds = np.linspace(0, nodes.top, nodes.funds)
    invested = np.linspace(0, nodes.top, nodes.invested + 1)[1:]
    paid = invested - funds[:, None] + problem.benefits - problem.mean_contribution
    source, amount = np.nonzero(np.abs(paid) <= nodes.reach)
    # Both are measured in deviations of the fund, so that HiGHS's tolerances suit them.
    paid = paid[source, amount] / problem.var_fund**0.5
    held = (funds[source] - problem.mean_fund) / problem.var_fund**0.5
    chances = sparse.coo_matrix(_next_funds(problem, funds, invested))
    by_amount = np.repeat(np.arange(len(invested)), len(problem.growth_means))
    # The last node's balance follows from the others.
    equalities = sparse.bmat(
        [
            [_totals(source, len(funds)).tocsr()[:-1], -chances.tocsr()[:-1]],
            [_totals(amount, len(invested)), -_totals(by_amount, len(invested))],
            [sparse.coo_matrix([held, paid, np.ones(len(paid))]), None],
        ]
    )
    found = linprog(
        np.pad(paid**2, (0, len(by_amount))),
        A_ub=[np.pad(held**2, (0, len(by_amount)))],
        b_ub=[1],
        A_eq=equalities,
        b_eq=np.append(np.zeros(equalities.shape[0] - 1), 1),
        method="highs-ipm",  # Several times as fast as the simplex method on the plain grid.
    )
    return found.fun * problem.var_fund if found.success else float("nan")
