"""Random returns. Each run of 4,096 paths has a stream of its own, so the numbers do not depend on
which worker draws them, or when."""

import itertools
import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from ...models import BootstrapReturns, Horizon, IidReturns, InputError, ScenarioReturns, Simulation
from ...models.economy import SampledReturns
from ...models.values import Array
from ..core import Case, start_of
from ..liabilities import Drawn, liabilities_of
from ..rules import Market, RateMoves
from ._markets import ModelMarket, ModelYear, SampledYear, YearlyMarket

DEFAULT_PATHS = 10_000
MOST_KEPT = 25_000_000
"""How many drawn numbers a search keeps in memory."""
STREAM_PATHS = 4096
_FEWEST_STREAMS_SHARED = 4
# Wide blocks let threads spend their time in compiled loops, and not waiting for each other.
_MOST_STREAMS_IN_BLOCK, _MOST_CELLS_IN_BLOCK = 12, 2_600_000

_Years = Iterator[tuple[ModelMarket | YearlyMarket, Drawn]]


class Draws:
    """The economy of a simulation. A search chooses on set 0 of its paths, reports on set 1, and
    confirms its limits on set 2."""

    def __init__(
        self,
        case: Case,
        horizon: Horizon,
        simulation: Simulation,
        path_set: int,
        room: float | None,
    ) -> None:
        """``room`` is how many numbers a search may keep, or None if there is no search."""
        self.returns, self.space, self.years = case.returns, case.space, horizon.years
        self.simulation, self._path_set = simulation, path_set
        self._start, self._valuation = start_of(case, horizon), case.plan.market
        liabilities = liabilities_of(case.plan, case.policy)
        self._case, self._factors = case, liabilities.factors
        # A block of paths holds about twice as much once its pay or its benefits move too.
        self._weight = 1 + (len(liabilities.moves) > 2)
        self.paths = simulation.paths or DEFAULT_PATHS
        if isinstance(self.returns, SampledReturns) and simulation.shocks != "normal":
            problem = "these returns are drawn from data, so it would be ignored"
            raise InputError(problem, "Remove it", "simulation.shocks", simulation.shocks)
        if isinstance(self.returns, ScenarioReturns):
            self._rows = _scenario_rows(
                self.returns, self.years, simulation.paths, path_set, room is not None
            )
            self.paths = len(self._rows)
        series = len(self.space.means) + 1 + (self.space.states + 2 if self._valuation else 0)
        series += len(self._factors)
        self._size = self.paths * self.years * series
        self._keeps = self._size <= (room or 0)
        self._kept: dict[range, list[Market]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_kept": {}}

    def keep(self) -> None:
        """Keep the paths for other policies, if they take no more room than a search has."""
        self._keeps = self._keeps or self._size <= MOST_KEPT

    def blocks(self, threads: int) -> Sequence[range]:
        streams = math.ceil(self.paths / STREAM_PATHS)
        cells = STREAM_PATHS * (self.years + len(self.space.means)) * self._weight
        widest = _MOST_CELLS_IN_BLOCK // cells
        count = math.ceil(streams / min(max(widest, 1), _MOST_STREAMS_IN_BLOCK))
        if streams >= _FEWEST_STREAMS_SHARED:  # The same number for each thread.
            count = min(threads * math.ceil(count / threads), streams)
        edges = [min(streams * k // count * STREAM_PATHS, self.paths) for k in range(count + 1)]
        return [range(*ends) for ends in itertools.pairwise(edges)]

    def draw(self, block: range) -> Iterable[Market]:
        if not self._keeps:
            return self._draw(block)
        if block not in self._kept:
            self._kept[block] = list(self._draw(block))
        return self._kept[block]

    def _draw(self, block: range) -> Iterator[Market]:
        """Each factor has streams of its own, so adding one leaves all else as it was."""
        processes = {}
        for factor in self._factors:
            code = zlib.crc32(factor.name.encode())
            streams = _Streams(self.simulation.seed, self._path_set, block, code)
            processes[factor.name] = factor.start(self._case, streams)
        for market, drawn in self._returns(block):
            for name, process in processes.items():
                market.factors[name] = process(drawn)
            yield market

    def _returns(self, block: range) -> _Years:
        if isinstance(self.returns, ScenarioReturns):
            return self._from_scenarios(self.returns, block)
        streams = _Streams(self.simulation.seed, self._path_set, block)
        if isinstance(self.returns, BootstrapReturns):
            return self._from_history(self.returns, streams)
        return self._from_model(streams)

    def _from_scenarios(self, returns: ScenarioReturns, block: range) -> _Years:
        rows = self._rows[block.start : block.stop]

        def column(table: Array, year: int) -> Array:
            """A table that ends with the horizon repeats its last year."""
            return np.asarray(table[rows, min(year, table.shape[1] - 1)])

        def series(year: int, name: str) -> tuple[Array, Array]:
            """A table with no column for today gives what happens during each year."""
            table = returns.factors[name]
            return column(table, year), column(table, year + table.shape[1] - returns.shape[1])

        for year in range(self.years + 1):
            factors = 1 + np.array([column(table, year) for table in returns.assets.values()])
            rate = None if returns.short_rate is None else column(returns.short_rate, year)
            rates = None
            if self._valuation:
                followed = returns._rates(self._valuation.series)
                rates = RateMoves(np.zeros((self.space.states, len(rows))))
                rates.moves[-1] = column(followed, year) - column(followed, 0)
            drawn = SampledYear(partial(_mean_logs, returns, year), factors, partial(series, year))
            yield YearlyMarket(factors, rate, rates), drawn

    def _from_history(self, returns: BootstrapReturns, streams: "_Streams") -> _Years:
        history = 1 + np.array(list(returns.assets.values()))
        length = history.shape[1]
        for year in range(self.years + 1):
            if year % returns.block_years == 0:
                first = streams.each(lambda rng, count: rng.integers(length, size=count))
            grown = history.take((first + year % returns.block_years) % length, axis=1)
            yield YearlyMarket(grown), SampledYear(lambda: self.space.means, grown)

    def _from_model(self, streams: "_Streams") -> _Years:
        space, freedom = self.space, self.simulation.degrees_of_freedom
        covariance = np.zeros((len(space.means),) * 2)
        if space.rebalanced and len(space.means) > 1:
            covariance = np.einsum("ak,bk->ab", space.asset_shocks, space.asset_shocks)
        values, vectors = np.linalg.eigh(space.state_covariance - self._start.explained)
        if self._valuation:  # Rounding must not leave today's liability a trace of risk.
            values[values < 1e-13 * np.trace(space.state_covariance)] = 0
        root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
        state = self._start.mean[:, None] + _apply(root, streams.normals(space.states))
        for _ in range(self.years + 1):
            shocks = streams.normals(space.asset_shocks.shape[1])
            if freedom:  # One scale for all of a year's shocks, which keeps their variance at 1.
                squares = streams.each(lambda rng, count: rng.chisquare(freedom, count))
                shocks *= np.sqrt((freedom - 2) / squares)
            if freedom and isinstance(self.returns, IidReturns):
                # On the return itself, so that it keeps its mean and deviation.
                logs = np.log((1 + self.returns.mean + self.returns.sd * shocks).clip(min=1e-300))
            else:
                logs = _apply(space.asset_shocks, shocks)
                logs += space.means[:, None]
            rate = None
            if space.short_rate:
                rate = space.short_rate.mean + _apply(space.rate_loading[None], state)[0]
            rates = RateMoves(state - self._start.mean[:, None]) if self._valuation else None
            signal, before = rate, state
            if space.states:
                forecast = _apply(space.state_loadings, state)
                logs += forecast
                if rate is None and space.states == 1:
                    signal = space.means[0] + forecast[0]
                state = _apply(space.transition, state) + _apply(space.state_shocks, shocks)
            drawn = ModelYear(space, shocks, before, state)
            yield ModelMarket(logs, rate, covariance, rates, signal), drawn


def _mean_logs(returns: ScenarioReturns, year: int) -> Array:
    year = min(year, returns.shape[1] - 1)
    return np.array([np.log1p(table[:, year]).mean() for table in returns.assets.values()])


class _Streams:
    """The generators of one block, side by side."""

    def __init__(self, seed: int, path_set: int, block: range, *factor: int) -> None:
        self._paths = len(block)
        self._streams = []
        for first in range(0, len(block), STREAM_PATHS):
            key = (path_set, block[first] // STREAM_PATHS, *factor)
            # SFC64 is the quicker, but released seeds fix the generator of the returns.
            bits = np.random.SFC64 if factor else np.random.PCG64
            rng = np.random.Generator(bits(np.random.SeedSequence(seed, spawn_key=key)))
            self._streams.append((rng, slice(first, min(first + STREAM_PATHS, len(block)))))

    def normals(self, rows: int) -> Array:
        values = np.empty((rows, self._paths))
        for rng, paths in self._streams:
            for row in values:
                rng.standard_normal(out=row[paths])
        return values

    def each(self, draw: Callable[[np.random.Generator, int], np.ndarray]) -> np.ndarray:
        return np.concatenate([draw(rng, part.stop - part.start) for rng, part in self._streams])


def _apply(matrix: Array, columns: Array) -> Array:
    """A product made without BLAS, whose rounding can change with its number of threads."""
    product: Array = np.einsum("ij,jp->ip", matrix, columns)
    return product


def _scenario_rows(
    returns: ScenarioReturns, years: int, paths: int | None, path_set: int, searching: bool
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
    rows = np.arange(path_set, count // 2 * 2, 2) if searching else np.arange(count)
    if (paths or 2) > len(rows):
        problem = f"only {len(rows):,} scenarios can be used"
        if searching:
            problem += ", since a search keeps half of them to recheck its answer"
        remedy = "Leave it out to use them all, or give more scenarios"
        raise InputError(problem, remedy, "simulation.paths", paths)
    return rows[:paths]
