"""How much of the risk in the funded ratio each source of risk gives."""

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...models.values import Array
from ..liabilities import EXPECTED_INFLATION, INFLATION
from ..rules import Market, RateMoves, Setup
from ._markets import ModelMarket, YearlyMarket
from ._years import project

RETURNS = "returns"
"""The source that is the return model's own, with any interest rate that it has."""
_BAND = (0.05, 0.95)


def risk_shares(setup: Setup, markets: Sequence[Market], paths: int) -> dict[str, float]:
    """Split the squared width of the funded ratio's 90% band at the horizon, by Shapley values.

    The paths are run again with each set of sources held at its yearly average. A band is used
    since a few lucky paths can dominate a variance. A source that offsets others has a negative
    share. With no risk there are no shares.
    """
    sources = list(dict.fromkeys([RETURNS, *map(_source_of, markets[0].factors)]))
    risks = {frozenset[str](): 0.0}
    for count in range(1, len(sources) + 1):
        for live in itertools.combinations(sources, count):
            found = project(setup, (_with_only(live, market) for market in markets), paths)
            low, high = np.quantile(found.last.funded_ratio[0], _BAND)
            risks[frozenset(live)] = float(high - low) ** 2
    whole = risks[frozenset(sources)]
    if not 1e-20 < whole < math.inf:
        return {}
    shares = dict.fromkeys(sources, 0.0)
    orders = list(itertools.permutations(sources))
    for order in orders:
        for place, source in enumerate(order):
            added = risks[frozenset(order[: place + 1])] - risks[frozenset(order[:place])]
            shares[source] += added / whole / len(orders)
    return shares


def _source_of(factor: str) -> str:
    return INFLATION if factor == EXPECTED_INFLATION else factor


def _with_only(live: Collection[str], market: Market) -> Market:
    """Return the year's market with every other source at its average over the paths."""
    assert isinstance(market, ModelMarket | YearlyMarket)
    factors = {
        name: values if _source_of(name) in live else _averaged(values)
        for name, values in market.factors.items()
    }
    changes: dict[str, Any] = {"factors": factors}
    moves = market.rates.moves if market.rates else None
    if RETURNS not in live:
        moves = None if moves is None else _averaged(moves)
        if isinstance(market, YearlyMarket):
            changes["grown"] = np.exp(_averaged(np.log(market.grown)))
        for name in ("logs", "short_rate", "signal"):
            if (values := vars(market).get(name)) is not None:
                changes[name] = _averaged(values)
    # New moves, since what was valued at the old ones may rest on the other factors.
    return replace(market, rates=None if moves is None else RateMoves(moves), **changes)


def _averaged(values: Array) -> Array:
    return np.repeat(values.mean(axis=-1, keepdims=True), values.shape[-1], axis=-1)
