"""One year's returns by asset, and what a mix of them earns."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...models.economy import SeriesSpace, StateSpace
from ...models.values import Array
from ..core import compiled
from ..rules import Market, RateMoves, add_multiple


class Economy(Protocol):
    """Where a projection's returns come from."""

    def blocks(self, threads: int) -> Sequence[range]:
        """Return the paths, in the sets that are projected together."""

    def draw(self, block: range) -> Iterable[Market]:
        """Give each year from 0 to the horizon. Of the last, only the rates are read."""


@dataclass(frozen=True)
class YearlyMarket:
    """Returns from data. A mix is put back to its weights once a year."""

    grown: Array
    """1 + the return, by asset and path."""
    short_rate: Array | None = None
    rates: RateMoves | None = None
    factors: dict[str, Array] = field(default_factory=dict)

    @property
    def signal(self) -> Array | None:
        return self.short_rate

    def growth(self, weights: Array, out: Array) -> Array:
        if weights.ndim == 1:
            _weigh(weights, self.grown, 0.0, out)
        else:
            np.einsum("ap,ap->p", weights, self.grown, out=out)
        return np.maximum(out, 0, out=out)


@dataclass(frozen=True)
class ModelMarket:
    """Returns from a model. A mix is kept at its weights throughout the year."""

    logs: Array
    """By asset and path."""
    short_rate: Array | None
    covariance: Array
    """Of the year's surprises, from which rebalancing gains; zeros if logs are only averaged."""
    rates: RateMoves | None = None
    signal: Array | None = None
    factors: dict[str, Array] = field(default_factory=dict)

    def growth(self, weights: Array, out: Array) -> Array:
        if weights.ndim == 1:
            _mix_logs(weights, self.logs, self.covariance, out)
        else:
            _mix_logs_by_path(weights, self.logs, self.covariance, out)
        return np.exp(out, out=out)


@dataclass(frozen=True)
class ModelYear:
    """What a state space has drawn for a year, which named factors may follow."""

    space: StateSpace
    shocks: Array
    before: Array
    after: Array

    def surprise(self, weights: Array) -> Array:
        return np.asarray(np.einsum("k,kp->p", weights @ self.space.asset_shocks, self.shocks))

    def series(self, name: str) -> tuple[Array, Array]:
        assert isinstance(self.space, SeriesSpace)
        equation = self.space.series[name]
        before, after = (
            np.einsum("k,kp->p", equation.loading, x) for x in (self.before, self.after)
        )
        return equation.mean + before, equation.mean + after


@dataclass(frozen=True)
class SampledYear:
    """A year of data, in which a surprise is a log return less its mean for that year."""

    means: Callable[[], Array]
    grown: Array
    read_series: Callable[[str], tuple[Array, Array]] | None = None

    def surprise(self, weights: Array) -> Array:
        logs = np.einsum("a,ap->p", weights, np.log(self.grown))
        return np.asarray(logs - weights @ self.means())

    def series(self, name: str) -> tuple[Array, Array]:
        assert self.read_series
        return self.read_series(name)


@compiled
def _weigh(weights: Array, values: Array, constant: float, out: Array) -> None:
    first = values[0]
    for path in range(len(out)):
        out[path] = constant + weights[0] * first[path]
    for asset in range(1, len(weights)):
        add_multiple(weights[asset], values[asset], out)


@compiled
def _mix_logs(weights: Array, logs: Array, covariance: Array, out: Array) -> None:
    rebalancing = 0.0
    for asset in range(len(weights)):
        rebalancing += weights[asset] * covariance[asset, asset] / 2
        for other in range(len(weights)):
            rebalancing -= weights[asset] * weights[other] * covariance[asset, other] / 2
    _weigh(weights, logs, rebalancing, out)


@compiled
def _mix_logs_by_path(weights: Array, logs: Array, covariance: Array, out: Array) -> None:
    out[:] = 0.0
    for asset in range(len(weights)):
        weight, log, half = weights[asset], logs[asset], covariance[asset, asset] / 2
        for path in range(len(out)):
            out[path] += weight[path] * (log[path] + half * (1 - weight[path]))
        for other in range(asset):
            second, shared = weights[other], covariance[asset, other]
            for path in range(len(out)):
                out[path] -= shared * weight[path] * second[path]
