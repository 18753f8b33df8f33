"""Pieces of the steps' compiled loops."""

from typing import Any

from ...models.values import Array
from ..core import compiled


@compiled
def larger(one: float, other: float) -> float:
    """The built-in max, with its care for NaN, is not vectorised."""
    return other if one < other else one


@compiled
def clipped(value: float, low: float, high: float) -> float:
    return high if value > high else larger(value, low)


@compiled
def add_multiple(factor: float, terms: Array, totals: Array) -> None:
    for path in range(len(totals)):
        totals[path] += factor * terms[path]


@compiled
def on_path(values: Array, path: int) -> Any:
    """An array with no axes stands for every path, which spares a loop the reading of one."""
    if values.ndim == 0:
        return values[()]
    return values[path]


def if_by_path(values: Array) -> Array | None:
    """Return an array that is by path, or None, for which a loop is compiled without it."""
    return values if values.ndim else None


@compiled
def times(amount: float, factors: Array | None, path: int) -> Any:
    """Return an amount times this path's factor, if there are any."""
    if factors is None:
        return amount
    return amount * factors[path]
