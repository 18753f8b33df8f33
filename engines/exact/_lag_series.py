"""Endless sums of ratioⁿ·f(n), where f(n) = exp(c·Aⁿ), from the values of f at a few lags."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...models.economy import StateSpace
from ...models.values import Array
from ._any_state import orbit
from ._skeleton import Box, Skeleton, skeleton_of_samples, stretches

_MOST_NODES = 400
_NEGLIGIBLE = 60.0
"""A term is dropped once it is below exp(−this) of the first."""
# Past the first lags, ratioⁿ is interpolated at Chebyshev points, in blocks that double in length.
_PLAIN_LAGS, _POINTS_IN_BLOCK = 256, 48


@dataclass(frozen=True)
class LagSeries:
    powers: Array
    """Aⁿ at each node."""
    first: Array
    """The weights that give f(0)."""
    ages: Array
    by_age: Array
    """By node and age: Σ ratioⁿ·f(n + 1) up to the last lag is f(nodes) @ by_age @ ratio**ages."""
    last_lag: int
    last: Array
    """The weights that give f at the last lag, which stands for all later ones."""
    floor: float
    """The least logarithm of a weight that matters. Smaller numbers are slow to multiply."""

    def from_next(self, log_ratio: Array) -> Array:
        """By node and policy, for Σ ratioⁿ·f(n + 1)."""
        head = np.exp(np.maximum(self.ages[:, None] * log_ratio, self.floor))
        tail = np.exp(np.maximum(self.last_lag * log_ratio, self.floor)) / -np.expm1(log_ratio)
        return np.asarray(self.by_age @ head + self.last[:, None] * tail)


def power_bounds(space: StateSpace) -> Box:
    """On Aⁿ, for every n from 0."""
    return _power_bounds(space.transition.tobytes(), space.memory)


def _powers(stored: bytes, last_lag: int) -> Array:
    entries = np.frombuffer(stored)
    states = math.isqrt(len(entries))
    return orbit(entries.reshape(states, states), np.eye(states), last_lag + 1).transpose(1, 2, 0)


@lru_cache(maxsize=8)
def _power_bounds(stored: bytes, memory: int) -> Box:
    return Box.around(_powers(stored, memory))


def lag_series(space: StateSpace, slopes: Box, log_ratio: float, swing: float) -> LagSeries | None:
    """For every c within ``slopes``, and ratios up to the one given, where ln f varies by at most
    ``swing``. None if that would take too many nodes."""
    depth = 2 ** math.ceil(math.log2(_NEGLIGIBLE + swing))
    last_lag = min(space.memory, 2 ** math.ceil(math.log2(2 - depth / log_ratio)))
    return _remembered(space.transition.tobytes(), last_lag, depth, *slopes.rounded())


@lru_cache(maxsize=64)
def _remembered(
    stored: bytes, last_lag: int, depth: int, middle: tuple[float, ...], radius: tuple[float, ...]
) -> LagSeries | None:
    powers = _powers(stored, last_lag)
    nodes: list[int] = []
    first, last, by_age = [], [], []
    for lags, part in stretches(
        powers.reshape(len(powers), -1), np.array(middle), np.array(radius)
    ):
        nodes += lags[part.nodes].tolist()
        if len(nodes) > _MOST_NODES:
            return None
        first.append(part.weights[lags == 0].sum(axis=0))
        last.append(part.weights[lags == last_lag].sum(axis=0))
        by_age.append(_by_age(lags - 1, part.weights, last_lag))
    ages, table = _ages(last_lag), np.vstack(by_age)
    if len(by_age) == 1:  # Then f varies so little that no small ratioⁿ needs digits of its own.
        fewer = _fewer_ages(last_lag)
        ages, table = ages[fewer.nodes], table @ fewer.weights
    return LagSeries(
        powers[nodes], np.hstack(first), ages, table, last_lag, np.hstack(last), -float(depth)
    )


def _block_starts(count: int) -> list[int]:
    return [_PLAIN_LAGS * 2**k for k in range(((count - 1) // _PLAIN_LAGS).bit_length())]


def _ages(count: int) -> Array:
    """Those at which ratioⁿ is worked out, for n below ``count``."""
    blocks = [start * (3 + chebpts1(_POINTS_IN_BLOCK)) / 2 for start in _block_starts(count)]
    return np.concatenate([np.arange(min(count, _PLAIN_LAGS), dtype=float), *blocks])


def _by_age(steps: np.ndarray, weights: Array, count: int) -> Array:
    """Weights by step and node, moved to the `_ages`: by node and age."""
    plain = np.zeros((weights.shape[1], min(count, _PLAIN_LAGS)))
    is_plain = (steps >= 0) & (steps < _PLAIN_LAGS)
    plain[:, steps[is_plain]] = weights[is_plain].T
    degree, columns = _POINTS_IN_BLOCK - 1, [plain]
    from_points = np.linalg.inv(chebvander(chebpts1(_POINTS_IN_BLOCK), degree))
    for start in _block_starts(count):
        is_inside = (steps >= start) & (steps < 2 * start)
        polynomials = chebvander(2 * steps[is_inside] / start - 3, degree)
        columns.append(weights[is_inside].T @ polynomials @ from_points)
    return np.hstack(columns)


@lru_cache(maxsize=16)
def _fewer_ages(count: int) -> Skeleton:
    """Among the `_ages`, for any ratio from 0 to 1."""
    forces = np.append(0.0, np.geomspace(1e-3 / count, 40, 480))
    return skeleton_of_samples(np.exp(-forces[:, None] * _ages(count)))
