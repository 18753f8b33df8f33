"""Long-run moments when each year's inflow is a sum of exponentials in the state.

Write δ(t) = θ + κ·(x(t−1) − x(t)) + ε(t), where κ is the state's lasting effect on returns and ε is
independent from year to year. Weighting by exp(ε) moves the state's mean to μ. With A the
transition, P the state's covariance, s = P·κ − μ and t(b) = s − P·b, the inflow exp(−b·x) of n
years ago, times exp(−c·x) today, has a mean in proportion to::

    zⁿ·exp(κ·s − κ·P·b + κ·P·c − c·μ − (κ + c)·Aⁿ·t(b))

and its product with the inflow exp(−b′·x) of j years before that, to::

    q²ⁿ·zʲ·exp(3κ·s − κ·P·(b + b′) − b·μ + (κ − b)·Aʲ·t(b′) − 2κ·Aⁿ·(t(b) + Aʲ·t(b′)))

The sums over exponents are taken on a `Skeleton`, and those over lags by a `LagSeries`. In the code
a function is a sum of exponentials, and a fund is what a function builds up as a yearly inflow.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...models.economy import StateSpace
from ...models.values import Array
from ..core import Case, LinearRule, Polynomial
from ._lag_series import LagSeries, lag_series, power_bounds
from ._market_amounts import (
    COST,
    FUND,
    GAINED,
    LIABILITY,
    RATE_TERM,
    Sum,
    exponentials,
    polynomials,
)
from ._skeleton import Box, skeleton_of
from ._sums import Growth

_CELLS_AT_ONCE = 100_000
# Past either of these, the fund's moments are not given.
_LARGEST_SWING, _MOST_CELLS = 600.0, 3_000_000
_ORDINARY_TILT = 8.0


def market_moments(
    case: Case, linear: LinearRule, growth: Growth, shape: tuple[int, ...], with_rate: bool
) -> dict[str, Polynomial]:
    """``growth`` is flat, and ``shape`` is that of its batch."""
    space, k1 = case.space, linear.values["spread_factor"]
    exponents, functions = _inflows(case, linear, with_rate)
    whole = np.broadcast_shapes(shape, functions.shape[:-2])
    growth = growth[np.broadcast_to(np.arange(math.prod(shape)).reshape(shape), whole).ravel()]
    mixes = np.broadcast_to(linear.weights, (*whole, len(space.means)))
    if functions[..., 0, 0].size > 1:
        functions = np.broadcast_to(functions, whole + functions.shape[-2:])
    # From here on, each exponential is scaled to a mean of 1.
    variances = ((exponents @ space.state_covariance) * exponents).sum(axis=1)
    functions = functions.reshape(-1, *functions.shape[-2:]) * np.exp(variances / 2)
    batch = _Batch.of(space, functions, mixes.reshape(-1, len(space.means)), growth)
    today, among, built, with_today, between = (
        np.moveaxis(table, 0, -1).reshape(*table.shape[1:], *(whole if len(table) > 1 else ()))
        for table in _tables(space, exponents, batch)
    )
    # The functions are the inflow that does not depend on k1, the liability, and the rate term.
    seen = {COST: 0, LIABILITY: 1}
    funds: dict[int, Sum] = {FUND: {0: 1.0, 1: k1}}
    if with_rate:
        seen[RATE_TERM], funds[GAINED] = 2, {2: 1.0}
    means: dict[int, Any] = {amount: today[own] for amount, own in seen.items()}
    covariances = {(j, k): among[seen[j], seen[k]] for j in seen for k in seen}
    for j, parts in funds.items():
        means[j] = sum(weight * built[f] for f, weight in parts.items())
        for k, own in seen.items():
            covariances[j, k] = sum(weight * with_today[f, own] for f, weight in parts.items())
        for k, others in funds.items():
            pairs = [(f, g) for f in parts for g in others]
            covariances[j, k] = sum(parts[f] * others[g] * between[f, g] for f, g in pairs)
    return polynomials(means, covariances, (linear.basis.benefits, 1.0, k1), with_rate)


def _inflows(case: Case, linear: LinearRule, with_rate: bool) -> tuple[Array, Array]:
    """Exponents, and the sums of them that make up a year's inflow."""
    assert case.exposure
    basis, space = linear.basis, case.space
    terms = case.figures.by_term(0, basis.valuation_rate)
    exponents, sums = exponentials(case.exposure, terms, np.zeros(space.states))
    one, cost, liability, y = (sums[..., 0, k, :] for k in range(4))
    steady = basis.normal_cost - basis.benefits
    if case.policy.method == "aggregate":
        steady = linear.inflow - linear.values["spread_factor"] * basis.liability
    functions = [cost + (steady - cost.sum(axis=-1))[..., None] * one, liability]
    if with_rate:
        assert space.short_rate
        eta = np.exp(linear.values["reference_rate"] - space.short_rate.mean)
        functions.append(eta[..., None] * y - one)
    return exponents, np.stack(np.broadcast_arrays(*functions), axis=-2)


@dataclass(frozen=True)
class _Batch:
    """Arrays by policy. ``functions`` and ``kappa`` have one entry if all policies share it."""

    functions: Array
    kappa: Array
    mu: Array
    s: Array
    growth: Growth

    @classmethod
    def of(cls, space: StateSpace, functions: Array, mixes: Array, growth: Growth) -> "_Batch":
        loadings = space.lasting_loadings
        kappa = loadings[:1] if (loadings == loadings[0]).all() else mixes @ loadings
        with_shocks = mixes @ space.lasting_shocks @ space.state_shocks.T
        mu = with_shocks @ np.linalg.inv(np.eye(space.states) - space.transition).T
        return cls(functions, kappa, mu, kappa @ space.state_covariance - mu, growth)

    def __getitem__(self, rows: slice | np.ndarray) -> "_Batch":
        functions, kappa = (a if len(a) == 1 else a[rows] for a in (self.functions, self.kappa))
        return _Batch(functions, kappa, self.mu[rows], self.s[rows], self.growth[rows])

    @property
    def is_one_mix(self) -> bool:
        parts = (self.mu, self.growth.mean_log, self.growth.long_run_variance)
        return all((part == part[0]).all() for part in parts)

    def groups(self, exponents: Array) -> Iterator[np.ndarray]:
        """The policies that have a mean, with wild ones apart, so that they spoil no others."""
        widest = np.abs(self.kappa) + np.abs(exponents).max(axis=0)
        tilts = (widest * (np.abs(self.s) + np.abs(self.mu))).sum(axis=1)
        levels = np.ceil(np.log2(np.maximum(tilts / _ORDINARY_TILT, 1)))
        has_mean = (self.growth.log_mean_ratio < 0) & np.isfinite(levels)
        for level in np.unique(levels[has_mean]):
            yield np.flatnonzero(has_mean & (levels == level))


class _Tables(NamedTuple):
    """By policy, and then by function or by the fund that it builds up."""

    function_means: Array
    function_covariances: Array
    fund_means: Array
    fund_with_function: Array
    fund_covariances: Array


def _tables(space: StateSpace, exponents: Array, batch: _Batch) -> _Tables:
    """What cannot be worked out is NaN."""
    loaded = exponents @ space.state_covariance
    skeleton = skeleton_of(exponents, Box.around(loaded))
    on_nodes = batch.functions @ skeleton.weights
    relative = np.expm1(loaded[skeleton.nodes] @ exponents[skeleton.nodes].T)
    today, among = batch.functions.sum(axis=-1), on_nodes @ relative @ on_nodes.swapaxes(1, 2)

    count, functions = len(batch.mu), today.shape[1]
    first, second = np.triu_indices(functions)
    products = np.full((count, functions, functions + 1), np.nan)
    squares = np.full((count, len(first)), np.nan)
    for rows in batch.groups(exponents):
        if found := _products(space, exponents, batch[rows]):
            products[rows], squares[rows] = found
    built = products[..., -1]
    with_today = products[..., :-1] - built[..., None] * today[:, None]
    between = -built[..., None] * built[:, None]
    between[:, first, second] += squares
    between[:, second, first] = between[:, first, second]
    return _Tables(today, among, built, with_today, between)


class _Slopes(NamedTuple):
    """Bounds on what multiplies each of these in the two formulae."""

    exponent: Box
    lag: Box
    """Aⁿ in the first formula, and Aʲ in the second."""
    square_lag: Box
    """Aⁿ in the second."""


def _slopes(space: StateSpace, exponents: Array, batch: _Batch) -> _Slopes:
    kappa, mu, s, b = map(Box.around, (batch.kappa, batch.mu, batch.s, exponents))
    power, covariance = power_bounds(space), Box(space.state_covariance, space.state_covariance)
    t = s - Box.around(exponents @ space.state_covariance)
    moved = t @ Box(power.low.T, power.high.T)
    twice = (kappa + kappa) @ power
    inflow = ((kappa + b) @ power - kappa) @ covariance
    today = kappa @ covariance - mu - moved
    later = (twice - kappa) @ covariance - mu - moved
    earlier = ((b - kappa + twice) @ power - kappa) @ covariance
    return _Slopes(
        exponent=inflow.joined(today).joined(later).joined(earlier),
        lag=-(kappa + b).joined(b - kappa + twice).outer(t),
        square_lag=-(kappa + kappa).outer(t + moved),
    )


def _products(space: StateSpace, exponents: Array, batch: _Batch) -> tuple[Array, Array] | None:
    """The mean product of each fund with each of today's functions and with 1; and that of each
    pair of funds. None if they are out of range."""
    slopes, power = _slopes(space, exponents, batch), power_bounds(space)
    swing = float(((slopes.lag.size + slopes.square_lag.size) * (power.high - power.low)).sum())
    if not swing < _LARGEST_SWING:
        return None
    ratios = np.append(batch.growth.log_mean_ratio, batch.growth.log_square_ratio)
    slowest = float(ratios[ratios < 0].max())
    lags = lag_series(space, slopes.lag, slowest, swing)
    square_lags = lags and lag_series(space, slopes.square_lag, slowest, swing)
    if lags is None or square_lags is None:
        return None
    skeleton = skeleton_of(exponents, slopes.exponent)
    pairs_of_lags = len(lags.powers) * len(square_lags.powers)
    cells = pairs_of_lags * len(skeleton.nodes)
    if cells > _MOST_CELLS:
        return None
    sums = _Sums(space, exponents[skeleton.nodes], skeleton.weights, lags, square_lags)
    shared, add_up = None, sums.of_policies
    if len(batch.kappa) == len(batch.functions) == 1:
        shared = sums.shared(batch)
        cells = max(pairs_of_lags, len(lags.powers) * len(skeleton.nodes))
        if batch.is_one_mix:
            add_up, cells = sums.of_one_mix, len(lags.ages)
    size = max(1, _CELLS_AT_ONCE // cells)
    products, squares = [], []
    for first in range(0, len(batch.mu), size):
        part = batch[first : first + size]
        found = add_up(part, shared or sums.shared(part))
        products.append(found[0])
        squares.append(found[1])
    return np.concatenate(products), np.concatenate(squares)


class _Shared(NamedTuple):
    """What does not depend on μ or k1. The first axis has one entry if all policies share it."""

    carried: Array
    """κ·Aⁿ, by n of the second formula."""
    with_today: Array
    """By lag and today's exponent, then by the inflow's function and today's."""
    pairs: Array
    """By j, each pair of functions, the later inflow's exponent, and n."""


class _OfMixes(NamedTuple):
    """The factors of the two formulae that depend on μ but not on k1. Policies come last."""

    by_exponent: Array
    """By lag and exponent."""
    by_lag: Array
    by_j: Array
    by_n: Array
    joint: Array
    """By group of policies, j and n."""


class _Sums:
    """The two formulae, summed over the nodes of the exponents and of the lags."""

    def __init__(
        self,
        space: StateSpace,
        exponents: Array,
        to_nodes: Array,
        lags: LagSeries,
        square_lags: LagSeries,
    ) -> None:
        self._exponents, self._to_nodes = exponents, to_nodes
        self._lags, self._square_lags = lags, square_lags
        self._loaded = space.state_covariance @ exponents.T  # P·b
        self._cross = np.exp(exponents @ lags.powers @ self._loaded)  # exp(b·Aʲ·P·b′)

    def shared(self, batch: _Batch) -> _Shared:
        functions, powers = batch.functions @ self._to_nodes, self._lags.powers
        now = (batch.kappa @ self._loaded)[:, None]
        lagged = np.einsum("qk,jkl->qjl", batch.kappa, powers) @ self._loaded
        inflows = functions * np.exp(-now)

        one = np.broadcast_to(self._to_nodes[0], (len(functions), 1, len(self._exponents)))
        seen = np.concatenate([functions, one], axis=1) * np.exp(now)
        # By policy, lag, today's exponent and the inflow's function.
        arrived = self._cross @ (np.exp(lagged)[..., None] * inflows.swapaxes(1, 2)[:, None])
        with_today = arrived[..., None] * seen.swapaxes(1, 2)[:, None, :, None]

        # The earlier and the later inflow are by policy, j, function, exponent and n.
        carried = np.einsum("qk,nkl->qnl", batch.kappa, self._square_lags.powers)
        twice = (carried[:, None] @ (powers @ self._loaded)).swapaxes(2, 3)
        decay = np.exp(2 * twice - lagged[..., None])
        by_function = inflows[:, None, :, :, None]
        earlier = self._cross[:, None] @ (decay[:, :, None] * by_function)
        later = np.exp(2 * carried @ self._loaded).swapaxes(1, 2)[:, None, None] * by_function
        first, second = np.triu_indices(functions.shape[1])
        pairs = later[:, :, first] * earlier[:, :, second]
        pairs += later[:, :, second] * earlier[:, :, first]
        return _Shared(carried, with_today, pairs)

    def _of_mixes(self, batch: _Batch, shared: _Shared) -> _OfMixes:
        growth, kappa, groups = batch.growth, batch.kappa.T, len(shared.pairs)
        level = (batch.kappa * batch.s).sum(axis=1)  # κ·s
        moved = self._lags.powers @ batch.s.T  # Aʲ·s, by lag, state and policy.
        decayed = (moved * kappa).sum(axis=1)
        square_decayed = (self._square_lags.powers @ batch.s.T * kappa).sum(axis=1)
        log_square = 2 * (growth.mean_log + growth.long_run_variance)
        grouped = moved.reshape(*moved.shape[:2], groups, -1).transpose(2, 0, 1, 3)
        return _OfMixes(
            by_exponent=np.exp(-self._exponents @ (moved + batch.mu.T)),
            by_lag=np.exp(level - decayed) * growth.yearly,
            by_j=np.exp(decayed),
            by_n=np.exp(log_square + 3 * level - 2 * square_decayed),
            joint=np.exp(-2 * shared.carried[:, None] @ grouped),
        )

    def _lag_weights(self, growth: Growth) -> tuple[Array, Array, Array]:
        """By node and policy: for n in the first formula, and for j and n in the second."""
        from_next = self._lags.from_next(growth.log_mean_ratio)
        # Each pair of years is taken both ways, so j = 0 counts for half.
        from_now = self._lags.first[:, None] / 2 + np.exp(growth.log_mean_ratio) * from_next
        return from_next, from_now, self._square_lags.from_next(growth.log_square_ratio)

    def of_policies(self, batch: _Batch, shared: _Shared) -> tuple[Array, Array]:
        """As `_products`. The policies stand in one group that shares all, or each in its own."""
        count, (groups, nodes, pairs, exponents, _) = len(batch.s), shared.pairs.shape
        by_exponent, by_lag, by_j, by_n, joint = self._of_mixes(batch, shared)
        lag_weights, j_weights, n_weights = self._lag_weights(batch.growth)

        weighted = by_exponent * (by_lag * lag_weights)[:, None]
        table = shared.with_today.reshape(groups, nodes * exponents, -1)
        products = weighted.reshape(-1, groups, count // groups).transpose(1, 2, 0) @ table

        joint *= (by_n * n_weights).reshape(len(by_n), groups, -1).swapaxes(0, 1)[:, None]
        summed = shared.pairs.reshape(groups, nodes, pairs * exponents, -1) @ joint
        by_exponent *= (by_j * j_weights)[:, None]
        squares = np.einsum(
            "qjfap,jaqp->qpf",
            summed.reshape(groups, nodes, pairs, exponents, -1),
            by_exponent.reshape(nodes, exponents, groups, -1),
        )
        return products.reshape(count, batch.functions.shape[1], -1), squares.reshape(count, -1)

    def of_one_mix(self, batch: _Batch, shared: _Shared) -> tuple[Array, Array]:
        """The same for policies that differ only in k1, so the exponents are summed once."""
        by_exponent, by_lag, by_j, by_n, joint = (
            part[..., 0] for part in self._of_mixes(batch[:1], shared)
        )
        lag_weights, j_weights, n_weights = self._lag_weights(batch.growth)
        by_node = np.einsum("j,ja,jafg->fgj", by_lag, by_exponent, shared.with_today[0])
        by_pair = np.einsum("ja,jfan->fjn", by_exponent, shared.pairs[0])
        by_pair *= by_j[:, None] * joint[0] * by_n
        squares = np.column_stack([(one @ n_weights * j_weights).sum(axis=0) for one in by_pair])
        return np.moveaxis(by_node @ lag_weights, -1, 0), squares
