"""The inner loop of the Wiener–Hopf factors."""

import numpy as np

from ...models.values import Array
from ..core import compiled

# Added to every value, since numbers on their way to underflow slow the processor.
_NEGLIGIBLE = 1e-200


@compiled
def exponential_means(
    values: Array, direction: int, terms: Array, beyond: Array, sharpening: float
) -> Array:
    """A mixture of one or two running means along the values, less a second difference."""
    count = len(values)
    last = terms.shape[1] - 1
    weight, own, neighbour, kept = terms[0, 0], terms[1, 0], terms[2, 0], terms[3, 0]
    own_2, neighbour_2, kept_2 = terms[1, last], terms[2, last], terms[3, last]
    start = 0 if direction > 0 else count - 1
    previous = values[start]
    edge = values[start] - values[start + direction]
    first = previous + beyond[0] * edge
    second = previous + beyond[last] * edge
    mixed = np.empty(count)
    mixed[start] = weight * first + (1 - weight) * second
    for step in range(1, count):
        node = np.uintp(start + direction * step)
        value = values[node] + _NEGLIGIBLE
        first = kept * first + (own * value + neighbour * previous)
        second = kept_2 * second + (own_2 * value + neighbour_2 * previous)
        mixed[node] = weight * first + (1 - weight) * second
        previous = value
    sharp = mixed.copy()
    for inner in range(count - 2):
        sharp[inner + 1] -= sharpening * (mixed[inner] - 2 * mixed[inner + 1] + mixed[inner + 2])
    return sharp
