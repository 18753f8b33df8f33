"""The liability and the normal cost at market rates, path by path."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...models.values import Array
from ..core import Case
from ..rules import Market, PathDecision, PathState, Setup
from ._fixed import assumed_figures
from ._protocol import Factor, Owed, Varies

_PATHS_AT_ONCE = 512


@dataclass(frozen=True)
class _Terms:
    assumed: list[Owed]
    values: Array
    """The liability and the normal cost at the anchor, by year, figure and term."""
    exponents: Array


class MarketLiabilities:
    varies = Varies.BY_PATH
    moves: Sequence[str] = ("liability", "normal_cost")
    factors: Sequence[Factor] = ()
    nonlinear_key: str | None = None

    def check(self, case: Case, years: int) -> None:
        """A case has checked its rate already."""

    def start(self, setup: Setup, block: PathState) -> _Terms:
        assert setup.case.exposure
        terms = setup.terms
        values = np.stack([terms.liability, terms.normal_cost * setup.timing[:, None]], axis=1)
        return _Terms(assumed_figures(setup), values, setup.case.exposure.exponents(terms))

    def value(self, year: int, state: _Terms, market: Market) -> Owed:
        assert market.rates
        values, assumed = state.values[year], state.assumed[year]
        revalue = partial(revalued, values, state.exponents)
        liability, cost = market.rates.value_once(values.tobytes(), revalue)
        return Owed(liability, cost, assumed.benefits, assumed.pay, assumed.purchasing_power)

    def advance(self, year: int, state: _Terms, market: Market, decision: PathDecision) -> None:
        """Each year is valued afresh from that year's rates."""


def revalued(values: Array, exponents: Array, moves: Array) -> Array:
    """Return each row of values by term, discounted by the moves of each path.

    It does without BLAS, whose rounding can change with its number of threads.
    """
    is_paid = values.any(axis=0)
    values, exponents = np.ascontiguousarray(values[:, is_paid]), -exponents[is_paid]
    found = np.empty((len(values), moves.shape[1]))
    for first in range(0, moves.shape[1], _PATHS_AT_ONCE):
        paths = slice(first, first + _PATHS_AT_ONCE)
        factors = np.einsum("nk,kp->np", exponents, moves[:, paths])
        np.einsum("fn,np->fp", values, np.exp(factors, out=factors), out=found[:, paths])
    return found
