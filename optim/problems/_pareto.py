"""Points with two costs, as rows of an array."""

import numpy as np
from numpy.typing import ArrayLike


def unbeaten(costs: ArrayLike) -> list[int]:
    """The points that no other beats, in rising order of the first cost."""
    first, second = np.reshape(costs, (-1, 2)).T
    order = np.lexsort((second, first))
    best_before = np.minimum.accumulate(np.append(np.inf, second[order]))[:-1]
    return list(order[second[order] < best_before].tolist())


def furthest(costs: ArrayLike, taken: list[int], count: int) -> list[int]:
    """``taken``, topped up to ``count`` points, each the furthest from those before it."""
    points, chosen = np.asarray(costs), list(taken)
    gaps = np.linalg.norm(points[:, None] - points[taken], axis=2).min(axis=1)
    while len(chosen) < count:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return chosen
