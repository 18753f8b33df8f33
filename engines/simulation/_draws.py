"""Random returns, in blocks of paths. Each block has its own stream, so the numbers do not depend
on which worker draws it, or when."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...models import BootstrapReturns, Horizon, IidReturns, InputError, ScenarioReturns, Simulation
from ...models.economy import SampledReturns
from ...models.values import Array
from ..core import Case, start_of

BLOCK = 4096
DEFAULT_PATHS = 10_000
_MOST_KEPT = 25_000_000  # numbers

Year = tuple[Array, Array | None]
"""The assets' log returns in a year, by asset and path; and the short rate at its start."""


class Draws:
    """The paths of one stream. Stream 0 is searched on, and stream 1 is fresh."""

    def __init__(
        self,
        case: Case,
        horizon: Horizon,
        simulation: Simulation,
        stream: int,
        searching: bool,
    ) -> None:
        self.returns, self.space, self.years = case.returns, case.space, horizon.years
        self.simulation, self.stream = simulation, stream
        self._start = start_of(case, horizon)
        self.paths, self._rows = simulation.paths or DEFAULT_PATHS, np.arange(0)
        if isinstance(self.returns, SampledReturns) and simulation.shocks != "normal":
            problem = "these returns are drawn from data, so it would be ignored"
            raise InputError(problem, "Remove it", "simulation.shocks", simulation.shocks)
        if isinstance(self.returns, ScenarioReturns):
            self._rows = _scenario_rows(
                self.returns, self.years, simulation.paths, stream, searching
            )
            self.paths = len(self._rows)
        size = self.paths * self.years * (len(self.space.means) + 1)
        self._keeps, self._kept = searching and size <= _MOST_KEPT, dict[int, list[Year]]()

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.paths / BLOCK))

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_kept": {}}

    def mixed(self, block: int, weights: Array, with_rate: bool) -> tuple[Array, Array]:
        """By year and path: the mix's growth factor, and the short rate if it is wanted."""
        count = min(BLOCK, self.paths - block * BLOCK)
        years: Iterable[Year] = self._kept.get(block) or self._draw(block, count)
        if self._keeps:
            years = self._kept[block] = list(years)
        growth, rates = (
            np.empty((self.years, count)),
            np.empty(((self.years + 1) * with_rate, count)),
        )
        from_data = isinstance(self.returns, SampledReturns)
        for year, (logs, rate) in enumerate(years):
            if with_rate:
                rates[year] = rate
            if year < self.years:
                np.einsum("a,ap->p", weights, np.exp(logs) if from_data else logs, out=growth[year])
        if from_data:
            return growth.clip(min=0, out=growth), rates
        growth += self.space.mean_log(weights) - weights @ self.space.means
        return np.exp(growth, out=growth), rates

    def _draw(self, block: int, count: int) -> Iterator[Year]:
        """One more year than the horizon, for the last contribution's short rate."""
        returns = self.returns
        seed = np.random.SeedSequence(self.simulation.seed, spawn_key=(self.stream, block))
        rng = np.random.default_rng(seed)
        if isinstance(returns, ScenarioReturns):
            rows = self._rows[block * BLOCK : (block + 1) * BLOCK]
            for year in np.arange(self.years + 1).clip(max=returns.shape[1] - 1):
                logs = np.log1p([table[rows, year] for table in returns.assets.values()])
                yield logs, None if returns.short_rate is None else returns.short_rate[rows, year]
        elif isinstance(returns, BootstrapReturns):
            history = returns._log_returns().T
            for year in range(self.years + 1):
                if year % returns.block_years == 0:
                    first = rng.integers(history.shape[1], size=count)
                yield history[:, (first + year % returns.block_years) % history.shape[1]], None
        else:
            yield from self._from_model(rng, count)

    def _from_model(self, rng: np.random.Generator, count: int) -> Iterator[Year]:
        space, freedom = self.space, self.simulation.degrees_of_freedom
        values, vectors = np.linalg.eigh(space.state_covariance - self._start.explained)
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        state = self._start.mean[:, None] + _apply(root, rng.standard_normal((space.states, count)))
        for _ in range(self.years + 1):
            shocks = rng.standard_normal((space.asset_shocks.shape[1], count))
            if freedom:  # One scale for all of a year's shocks, which keeps their variance at 1.
                shocks *= np.sqrt((freedom - 2) / rng.chisquare(freedom, count))
            if freedom and isinstance(self.returns, IidReturns):
                # On the return itself, so that it keeps its mean and deviation.
                logs = np.log((1 + self.returns.mean + self.returns.sd * shocks).clip(min=1e-300))
            else:
                logs = space.means[:, None] + _apply(space.asset_shocks, shocks)
            rate = None
            if space.short_rate:
                rate = space.short_rate.mean + _apply(space.rate_loading[None], state)[0]
            if space.states:
                logs += _apply(space.state_loadings, state)
                state = _apply(space.transition, state) + _apply(space.state_shocks, shocks)
            yield logs, rate


def _apply(matrix: Array, columns: Array) -> Array:
    """A product made without BLAS, whose rounding can change with its number of threads."""
    product: Array = np.einsum("ij,jp->ip", matrix, columns)
    return product


def _scenario_rows(
    returns: ScenarioReturns, years: int, paths: int | None, stream: int, searching: bool
) -> np.ndarray:
    """A search uses every other scenario, which keeps the rest fresh."""
    count, length = returns.shape
    if years > length:
        raise InputError(
            f"the scenarios run for only {length} years",
            f"Use {length} or less",
            "horizon.years",
            years,
        )
    rows = np.arange(stream, count // 2 * 2, 2) if searching else np.arange(count)
    if (paths or 2) > len(rows):
        why = ", since a search keeps half of them to recheck its answer" * searching
        remedy = "Leave it out to use them all, or give more scenarios"
        raise InputError(
            f"only {len(rows):,} scenarios can be used{why}", remedy, "simulation.paths", paths
        )
    return rows[:paths]
