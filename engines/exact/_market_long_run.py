"""Long-run moments when each year's inflow is a sum of exponentials in the state.

Write δ(t) = θ + κ·(x(t−1) − x(t)) + ε(t), where κ is the state's lasting effect on returns and ε is
independent from year to year. Weighting by exp(ε) moves the state's mean to μ. With A the
transition, P the state's covariance, s = P·κ − μ and t(b) = s − P·b, the inflow exp(−b·x) of n
years ago, times exp(−c·x) today, has a mean in proportion to::

    zⁿ·exp(κ·s − κ·P·b + κ·P·c − c·μ − (κ + c)·Aⁿ·t(b))

and its product with the inflow exp(−b′·x) of j years before that, to::

    q²ⁿ·zʲ·exp(3κ·s − κ·P·(b + b′) − b·μ + (κ − b)·Aʲ·t(b′) − 2κ·Aⁿ·(t(b) + Aʲ·t(b′)))

The sums over exponents and over lags are each taken on a `Skeleton`, with no truncation.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.economy import StateSpace
from ...models.values import Array
from ..core import Case, LinearRule, Polynomial
from ._any_state import orbit
from ._market_amounts import (
    COST,
    FUND,
    GAINED,
    LIABILITY,
    ONE,
    RATE_TERM,
    Sum,
    Y,
    exponentials,
    polynomials,
)
from ._skeleton import Skeleton, skeleton_of, skeleton_of_powers
from ._sums import Growth

_CELLS_AT_ONCE = 60_000
_LARGEST_EXPONENT = 700.0


def market_moments(
    case: Case, linear: LinearRule, growth: Growth, shape: tuple[int, ...], with_rate: bool
) -> dict[str, Polynomial]:
    """``growth`` is flat, and ``shape`` is that of its batch."""
    space, basis, k1 = case.space, linear.basis, linear.values["spread_factor"]
    exponents, functions = _inflows(case, linear, with_rate)
    whole = np.broadcast_shapes(shape, functions.shape[:-2])
    growth = growth[np.broadcast_to(np.arange(math.prod(shape)).reshape(shape), whole).ravel()]
    weights = np.broadcast_to(linear.weights, (*whole, len(space.means)))
    if functions[..., 0, 0].size > 1:
        functions = np.broadcast_to(functions, whole + functions.shape[-2:])
    functions = functions.reshape(-1, *functions.shape[-2:])
    sums = _Sums(space, exponents, functions, weights.reshape(-1, len(space.means)), growth)
    today, among, built, with_today, between = (
        np.moveaxis(table, 0, -1).reshape(*table.shape[1:], *(whole if len(table) > 1 else ()))
        for table in sums.all()
    )
    # The functions are the inflow that does not depend on k1, the liability, and the rate term.
    seen = {COST: 0, LIABILITY: 1}
    funds: dict[int, Sum] = {FUND: {0: 1.0, 1: k1}}
    if with_rate:
        seen[RATE_TERM], funds[GAINED] = 2, {2: 1.0}
    means: dict[int, Any] = {}
    covariances = {(j, k): among[seen[j], seen[k]] for j in seen for k in seen}
    for k, own in seen.items():
        means[k] = today[own]
    for j, parts in funds.items():
        means[j] = sum(weight * built[f] for f, weight in parts.items())
        for k, own in seen.items():
            covariances[j, k] = sum(weight * with_today[f, own] for f, weight in parts.items())
        for k, others in funds.items():
            pairs = [(f, g) for f in parts for g in others]
            covariances[j, k] = sum(parts[f] * others[g] * between[f, g] for f, g in pairs)
    return polynomials(means, covariances, (basis.benefits, 1.0, k1), with_rate)


def _inflows(case: Case, linear: LinearRule, with_rate: bool) -> tuple[Array, Array]:
    """Exponents, and the sums of them that make up a year's inflow."""
    assert case.exposure
    basis, space = linear.basis, case.space
    terms = case.plan._by_term(0, basis.valuation_rate)
    exponents, sums = exponentials(case.exposure, terms, np.zeros(space.states))
    one, cost, liability, y = (sums[..., 0, k, :] for k in (ONE, 1, 2, Y))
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
class _Shared:
    """What does not depend on μ or k1. The first axis has one entry if all policies share it."""

    carried: Array
    """κ·Aⁿ, by lag."""
    with_today: Array
    """By lag and today's exponent, then by the inflow's function and today's."""
    pairs: Array
    """By j, n, each pair of functions, and the later inflow's exponent."""


class _Series:
    """Weights by node and policy, for sums over every lag. The last lag stands for all later."""

    def __init__(self, lags: Skeleton) -> None:
        self._count, self._first, self._last = len(lags.weights), lags.weights[0], lags.weights[-1]
        powers = skeleton_of_powers(self._count)
        self._nodes = powers.nodes[:, None]
        self._from_now = (lags.weights - self._last).T @ powers.weights
        self._from_next = (lags.weights[1:] - self._last).T @ powers.weights[:-1]

    def weights(self, log_ratio: Array) -> tuple[Array, Array]:
        """For Σ ratioʲ·f(j), with half of j = 0, as each pair is taken both ways; and for
        Σ ratioʲ·f(j + 1)."""
        terms = np.exp(np.maximum(self._nodes * log_ratio, -60))
        settled = self._last[:, None] / -np.expm1(log_ratio)
        now = self._from_now @ terms + settled - self._first[:, None] / 2
        return now, self._from_next @ terms + settled


class _Sums:
    """For a flat batch of policies, and functions that all share or that each has of its own."""

    def __init__(
        self, space: StateSpace, exponents: Array, functions: Array, mixes: Array, growth: Growth
    ) -> None:
        self._growth, self._covariance = growth, space.state_covariance
        loadings = space.lasting_loadings
        self._kappa = loadings[:1] if (loadings == loadings[0]).all() else mixes @ loadings
        identity = np.eye(space.states)
        with_shocks = mixes @ space.lasting_shocks @ space.state_shocks.T
        self._mu = with_shocks @ np.linalg.inv(identity - space.transition).T
        self._s = self._kappa @ self._covariance - self._mu
        powers = orbit(space.transition, identity, space.memory + 1).transpose(1, 2, 0)
        of_exponents, of_lags = self._bounds(exponents, powers)
        self._is_in_range = bool(of_lags.sum() < _LARGEST_EXPONENT)
        if not self._is_in_range:
            of_exponents, of_lags = 0 * of_exponents, 0 * of_lags
        by_exponent = skeleton_of(exponents, of_exponents)
        by_lag = skeleton_of(powers.reshape(len(powers), -1), of_lags.ravel())
        own_variances = ((exponents @ self._covariance) * exponents).sum(axis=1)
        self._functions = (functions * np.exp(own_variances / 2)) @ by_exponent.weights
        self._one = by_exponent.weights[0]
        self._exponents, self._powers = exponents[by_exponent.nodes], powers[by_lag.nodes]
        self._series = _Series(by_lag)
        self._lagged = self._exponents @ self._powers @ self._covariance @ self._exponents.T

    def _bounds(self, exponents: Array, powers: Array) -> tuple[Array, Array]:
        """On what multiplies an exponent in the formulae, and on what multiplies a power of A."""
        kappa, mu, s, b, most = (
            np.abs(one).max(axis=0) for one in (self._kappa, self._mu, self._s, exponents, powers)
        )
        covariance = np.abs(self._covariance)
        row, t = kappa + b + 2 * kappa @ most, s + covariance @ b
        earlier = covariance @ (kappa + row @ most)
        later = covariance @ (kappa + 2 * kappa @ most) + mu + most @ t
        of_lags = np.maximum(np.outer(row, t), np.outer(2 * kappa, t + most @ t))
        return np.maximum(earlier, later), of_lags

    def all(self) -> tuple[Array, ...]:
        """Today's functions: their means and covariances. Then those of the funds that they build
        up: their means, their covariances with today's functions, and those among themselves."""
        functions, count = self._functions, len(self._mu)
        today = functions.sum(axis=-1)
        own = np.expm1(self._exponents @ self._covariance @ self._exponents.T)
        among = functions @ own @ functions.swapaxes(1, 2)
        is_shared = len(self._kappa) == 1 and len(functions) == 1
        lags, exponents = len(self._powers), len(self._exponents)
        cells = lags * (max(lags, exponents) if is_shared else lags * exponents)
        size = max(1, _CELLS_AT_ONCE // cells)
        shared = self._shared(slice(None)) if is_shared else None
        parts = [
            self._of_policies(rows, shared or self._shared(rows))
            for rows in (slice(first, first + size) for first in range(0, count, size))
        ]
        products, squares = (np.concatenate(column) for column in zip(*parts, strict=True))
        built = products[..., -1]
        with_today = products[..., :-1] - built[..., None] * today[:, None]
        between = -built[..., None] * built[:, None]
        first, second = np.triu_indices(built.shape[1])
        between[:, first, second] += squares
        between[:, second, first] = between[:, first, second]
        tables = (today, among, built, with_today, between)
        return tables if self._is_in_range else tuple(np.nan * table for table in tables)

    def _shared(self, rows: slice) -> _Shared:
        kappa, functions = (
            one if len(one) == 1 else one[rows] for one in (self._kappa, self._functions)
        )
        loaded = self._covariance @ self._exponents.T
        carried = np.einsum("qk,nkl->qnl", kappa, self._powers)
        now, lagged = (kappa @ loaded)[:, None], carried @ loaded
        cross = np.exp(self._lagged)
        inflows = functions * np.exp(-now)
        ones = np.broadcast_to(self._one, (len(functions), 1, len(self._one)))
        seen = np.concatenate([functions, ones], axis=1) * np.exp(now)
        # By policy, lag, today's exponent and the inflow's function.
        arrived = cross @ (np.exp(lagged)[..., None] * inflows.swapaxes(1, 2)[:, None])
        with_today = arrived[..., None] * seen.swapaxes(1, 2)[:, None, :, None]
        twice = carried[:, None] @ (self._powers @ loaded)  # By policy, j, n and exponent.
        decay = np.exp(2 * twice - lagged[:, :, None])
        earlier = decay[..., None, :] * inflows[:, None, None]
        stacked = earlier.reshape(*earlier.shape[:2], -1, earlier.shape[-1])
        earlier = (stacked @ cross.swapaxes(1, 2)).reshape(earlier.shape)
        later = np.exp(2 * lagged)[:, :, None] * inflows[:, None]
        first, second = np.triu_indices(functions.shape[1])
        pairs = later[:, None][:, :, :, first] * earlier[:, :, :, second]
        pairs += later[:, None][:, :, :, second] * earlier[:, :, :, first]
        return _Shared(carried, with_today, pairs)

    def _of_policies(self, rows: slice, shared: _Shared) -> tuple[Array, Array]:
        growth, mu, s = self._growth[rows], self._mu[rows], self._s[rows]
        kappa = self._kappa if len(self._kappa) == 1 else self._kappa[rows]
        count, groups, lags = len(s), len(shared.pairs), len(self._powers)
        functions, exponents = self._functions.shape[1:]
        moved = self._powers @ s.T  # Aʲ·s, by lag, state and policy.
        by_exponent = np.exp(-self._exponents @ (moved + mu.T))
        level, decayed = (kappa * s).sum(axis=1), (moved * kappa.T).sum(axis=1)
        once, from_first = self._series.weights(growth.log_mean_ratio)
        twice = self._series.weights(growth.log_square_ratio)[1]

        first = from_first * np.exp(level - decayed) * growth.yearly
        weighted = (by_exponent * first[:, None]).reshape(-1, groups, count // groups)
        table = shared.with_today.reshape(groups, lags * exponents, -1)
        products = (weighted.transpose(1, 2, 0) @ table).reshape(count, functions, -1)

        # By group of policies, j, n and policy.
        grouped = moved.reshape(lags, -1, groups, count // groups).transpose(2, 0, 1, 3)
        joint = np.exp(-2 * shared.carried[:, None] @ grouped)
        yearly_square = np.exp(2 * (growth.mean_log + growth.long_run_variance))
        by_n = twice * np.exp(3 * level - 2 * decayed) * yearly_square
        joint *= by_n.reshape(lags, groups, -1).swapaxes(0, 1)[:, None]
        summed = shared.pairs.reshape(groups, lags, lags, -1).swapaxes(2, 3) @ joint
        by_exponent *= (once * np.exp(decayed))[:, None]
        squares = np.einsum(
            "qjfap,jaqp->qfp",
            summed.reshape(groups, lags, shared.pairs.shape[3], exponents, -1),
            by_exponent.reshape(lags, exponents, groups, -1),
        )
        return products, squares.swapaxes(1, 2).reshape(count, -1)
