"""The year's first step at market rates: the liability and the normal cost, path by path."""

import numpy as np

from ...models.values import Array
from ..core import Case
from ._step import NO_CHANGE, LinearTerms, PathDecision, PathState, Setup, Step

_PATHS_AT_ONCE = 512


def revaluation_steps(case: Case) -> list[Step]:
    return [Revaluation(case.policy)] if case.exposure else []


class Revaluation(Step):
    def start(self, setup: Setup, state: PathState) -> None:
        assert setup.case.exposure
        terms = setup.terms
        self._exponents = setup.case.exposure.exponents(terms)
        self._values = np.stack(
            [terms.liability, terms.normal_cost * setup.timing[:, None]], axis=1
        )
        self._liabilities = state.records["liability"] = state.memory.rows(len(setup.years))
        self._costs = state.records["normal_cost"] = state.memory.rows(len(setup.years))

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        rates, values = state.market.rates, self._values[year]
        assert rates
        key, known = values.tobytes(), rates.valued
        if known is None or known[0] != key:
            known = rates.valued = key, _revalued(values, self._exponents, rates.moves)
        self._liabilities[year], self._costs[year] = known[1]
        state.liability, state.normal_cost = self._liabilities[year], self._costs[year]

    def linear(self) -> LinearTerms:
        return NO_CHANGE  # The exact engine adds the moves to each `Line`.


def _revalued(values: Array, exponents: Array, moves: Array) -> Array:
    """Without BLAS, whose rounding can change with its number of threads."""
    is_paid = values.any(axis=0)
    values, exponents = np.ascontiguousarray(values[:, is_paid]), -exponents[is_paid]
    found = np.empty((len(values), moves.shape[1]))
    for first in range(0, moves.shape[1], _PATHS_AT_ONCE):
        paths = slice(first, first + _PATHS_AT_ONCE)
        factors = np.einsum("nk,kp->np", exponents, moves[:, paths])
        np.einsum("fn,np->fp", values, np.exp(factors, out=factors), out=found[:, paths])
    return found
