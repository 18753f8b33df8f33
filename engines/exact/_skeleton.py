"""A few of many points, at which any exp(c·point) determines its values at all the others.

So a sum over a hundred payments, or over a thousand lags, becomes one over a dozen or two. The
points are chosen by a pivoted QR factorisation of sample functions: an interpolative decomposition.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...models.values import Array

_TOLERANCE = 3e-14
_SAMPLES = 160
# Errors are relative to a function's largest value, so none may vary too much within one stretch.
_LARGEST_REACH = 4.0
# Functions that hardly vary are sampled as if they did, so that a tiny variance keeps its digits.
_LEAST_REACH = 0.05
_POINTS_AT_ONCE = 1024


@dataclass(frozen=True)
class Box:
    """Bounds on each entry of an array, with the arithmetic that carries them through a formula."""

    low: Array
    high: Array

    @classmethod
    def around(cls, values: Array) -> "Box":
        """Of the arrays along the first axis."""
        return cls(values.min(axis=0), values.max(axis=0))

    @property
    def size(self) -> Array:
        return np.maximum(-self.low, self.high)

    def joined(self, other: "Box") -> "Box":
        return Box(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def __add__(self, other: "Box") -> "Box":
        return Box(self.low + other.low, self.high + other.high)

    def __neg__(self) -> "Box":
        return Box(-self.high, -self.low)

    def __sub__(self, other: "Box") -> "Box":
        return self + -other

    def outer(self, other: "Box") -> "Box":
        ends = np.array([self.low, self.high]), np.array([other.low, other.high])
        return Box.around(np.array([np.multiply.outer(a, b) for a in ends[0] for b in ends[1]]))

    def __matmul__(self, other: "Box") -> "Box":
        """A vector times a matrix."""
        rows = (self.low[:, None], self.high[:, None])
        terms = Box.around(np.array([a * b for a in rows for b in (other.low, other.high)]))
        return Box(terms.low.sum(axis=0), terms.high.sum(axis=0))

    def rounded(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The middle and the half-width of a box a little wider, which holds 0 too.

        Most batches then have the same one, and so share a skeleton.
        """
        low, high = np.minimum(self.low, 0).ravel(), np.maximum(self.high, 0).ravel()
        step = 2 ** np.floor(np.log2(np.maximum(high - low, 1e-300)) - 2)
        low, high = np.floor(low / step) * step, np.ceil(high / step) * step
        return tuple((high + low) / 2), tuple((high - low) / 2)


@dataclass(frozen=True)
class Skeleton:
    nodes: np.ndarray
    """Places among the points."""
    weights: Array
    """By point and node: f(points) = weights @ f(nodes)."""


def skeleton_of(points: Array, slopes: Box) -> Skeleton:
    """For every c within ``slopes``."""
    if not np.isfinite(slopes.size).all():
        return Skeleton(np.arange(len(points)), np.eye(len(points)))
    return _remembered(points.tobytes(), *slopes.rounded())


@lru_cache(maxsize=32)
def _remembered(stored: bytes, middle: tuple[float, ...], radius: tuple[float, ...]) -> Skeleton:
    points = np.frombuffer(stored).reshape(-1, len(middle))
    nodes, columns = [], []
    for members, part in stretches(points, np.array(middle), np.array(radius)):
        nodes.append(members[part.nodes])
        columns.append(np.zeros((len(points), len(part.nodes))))
        columns[-1][members] = part.weights
    return Skeleton(np.concatenate(nodes), np.hstack(columns))


def stretches(points: Array, middle: Array, radius: Array) -> Iterator[tuple[np.ndarray, Skeleton]]:
    """The places of each group of points that are near each other, and its own skeleton."""
    waiting = [np.arange(len(points))]
    while waiting:
        members = waiting.pop()
        scaled = points[members] * radius
        scaled -= (scaled.max(axis=0) + scaled.min(axis=0)) / 2
        reach = np.abs(scaled).sum(axis=1).max()
        if reach > _LARGEST_REACH:
            is_above = scaled[:, scaled.max(axis=0).argmax()] > 0
            waiting += [members[is_above], members[~is_above]]
            continue
        if 0 < reach < _LEAST_REACH:
            scaled = scaled / reach * _LEAST_REACH
        found, tilt = _of_stretch(scaled), points[members] @ middle
        weights = found.weights * np.exp(tilt[:, None] - tilt[found.nodes])
        yield members, Skeleton(found.nodes, weights)


def _of_stretch(points: Array) -> Skeleton:
    """For every c with entries from −1 to 1. Of many points, only some are tried as nodes."""
    random, samples = np.random.default_rng(0), _SAMPLES
    tried = np.arange(len(points))
    if len(points) > _POINTS_AT_ONCE:
        early = np.geomspace(1, len(points), _POINTS_AT_ONCE).astype(int) - 1
        tried = np.unique(early)
    while True:
        slopes = np.cos(np.pi * random.random((samples, points.shape[1])))
        # As far out as the bounds allow in each direction, which random signs would seldom reach.
        reach = np.abs(slopes @ points[tried].T).max(axis=1, keepdims=True)
        limit = np.abs(points).sum(axis=1).max() * np.abs(slopes[:, :1])
        slopes *= np.divide(limit, reach, out=np.zeros_like(reach), where=reach > 0)
        logs = slopes @ points[tried].T
        largest = logs.max(axis=1, keepdims=True)
        functions = np.exp(logs - largest)
        found = skeleton_of_samples(functions)
        if 3 * len(found.nodes) >= samples:
            samples *= 2
        elif len(tried) == len(points):
            return found
        else:
            allowed = 3 * _TOLERANCE * np.linalg.norm(functions, axis=0).max()
            weights, errors = _fitted(points, slopes, largest, functions[:, found.nodes])
            errors[tried] = 0
            if errors.max() <= allowed:
                return Skeleton(tried[found.nodes], weights)
            missed = np.flatnonzero(errors > allowed)
            tried = np.union1d(tried, missed[:: 1 + len(missed) // _POINTS_AT_ONCE])


def _fitted(points: Array, slopes: Array, largest: Array, at_nodes: Array) -> tuple[Array, Array]:
    """Each point's weights by least squares, and the size of what they miss."""
    from scipy.linalg import solve_triangular

    basis, upper = np.linalg.qr(at_nodes)
    weights, errors = np.empty((len(points), len(upper))), np.empty(len(points))
    for first in range(0, len(points), _POINTS_AT_ONCE):
        rows = slice(first, first + _POINTS_AT_ONCE)
        functions = np.exp(slopes @ points[rows].T - largest)
        parts = basis.T @ functions
        weights[rows] = solve_triangular(upper, parts).T
        errors[rows] = np.linalg.norm(functions - basis @ parts, axis=0)
    return weights, errors


def skeleton_of_samples(functions: Array) -> Skeleton:
    """``functions`` is by sample and point."""
    from scipy.linalg import qr, solve_triangular

    upper, order = qr(functions, mode="r", pivoting=True)
    sizes = np.abs(np.diagonal(upper))
    rank = int((sizes > _TOLERANCE * sizes[0]).sum())
    weights = np.empty((len(order), rank))
    weights[order[:rank]] = np.eye(rank)
    weights[order[rank:]] = solve_triangular(upper[:rank, :rank], upper[:rank, rank:]).T
    return Skeleton(order[:rank], weights)
