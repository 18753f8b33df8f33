"""A few of many points, at which any exp(c·point) determines its values at all the others.

So a sum over a hundred payments, or over a thousand lags, becomes one over a dozen or two. The
points are chosen by a pivoted QR factorisation of sample functions: an interpolative decomposition.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...models.values import Array

_TOLERANCE = 3e-14
_SAMPLES = 160
# Errors are relative to a function's largest value, so none may vary too much within one stretch.
_LARGEST_REACH = 4.0


@dataclass(frozen=True)
class Skeleton:
    nodes: np.ndarray
    """Places among the points."""
    weights: Array
    """By point and node: f(points) = weights @ f(nodes)."""


def skeleton_of(points: Array, bounds: Array) -> Skeleton:
    """For every c whose entries are within the bounds. Neighbouring points should be alike."""
    with np.errstate(divide="ignore"):
        rounded = 2 ** (np.ceil(2 * np.log2(bounds)) / 2)  # So that most batches share an answer.
    scaled = np.ascontiguousarray(points * rounded)
    return _remembered(scaled.tobytes(), len(points))


@lru_cache(maxsize=32)
def _remembered(points: bytes, count: int) -> Skeleton:
    return _in_stretches(np.frombuffer(points).reshape(count, -1))


def _in_stretches(points: Array) -> Skeleton:
    from scipy.linalg import block_diag

    centred = points - (points.max(axis=0) + points.min(axis=0)) / 2
    if np.abs(centred).sum(axis=1).max() <= _LARGEST_REACH:
        return _of_stretch(centred)
    travelled = np.abs(np.diff(points, axis=0)).sum(axis=1).cumsum()
    middle = 1 + min(int(np.searchsorted(travelled, travelled[-1] / 2)), len(points) - 2)
    first, second = _in_stretches(points[:middle]), _in_stretches(points[middle:])
    nodes = np.concatenate([first.nodes, middle + second.nodes])
    return Skeleton(nodes, block_diag(first.weights, second.weights))


def _of_stretch(points: Array) -> Skeleton:
    random, samples = np.random.default_rng(0), _SAMPLES
    while True:
        corners = np.cos(np.pi * random.random((samples, points.shape[1])))
        # As far out as the bounds allow in each direction, which random signs would seldom reach.
        exponents = corners @ points.T
        reach = np.abs(exponents).max(axis=1, keepdims=True)
        limit = np.abs(points).sum(axis=1).max() * np.abs(corners[:, :1])
        exponents *= np.divide(limit, reach, out=np.zeros_like(reach), where=reach > 0)
        found = _of_samples(np.exp(exponents - exponents.max(axis=1, keepdims=True)))
        if 3 * len(found.nodes) < samples:
            return found
        samples *= 2


@lru_cache(maxsize=8)
def skeleton_of_powers(count: int) -> Skeleton:
    """For ratioʲ, with j below ``count`` and any ratio from 0 to 1."""
    forces = np.append(0.0, np.geomspace(1e-3 / count, 40, 3 * _SAMPLES))
    return _of_samples(np.exp(-forces[:, None] * np.arange(count)))


def _of_samples(functions: Array) -> Skeleton:
    from scipy.linalg import qr, solve_triangular

    upper, order = qr(functions, mode="r", pivoting=True)
    sizes = np.abs(np.diagonal(upper))
    rank = int((sizes > _TOLERANCE * sizes[0]).sum())
    weights = np.empty((len(order), rank))
    weights[order[:rank]] = np.eye(rank)
    weights[order[rank:]] = solve_triangular(upper[:rank, :rank], upper[:rank, rank:]).T
    return Skeleton(order[:rank], weights)
