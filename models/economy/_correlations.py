"""Correlation matrices that are not valid: whether rounding explains it, and the nearest one."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..values import Array, show

_NEGLIGIBLE = 1e-10
"""An eigenvalue that is negative by less than this is the arithmetic's own error."""
_CLOSE_ENOUGH = 1e-8
_MOST_STEPS = 1000
_MOST_SUSPECTS = 6


def is_valid(matrix: Array) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] >= -_NEGLIGIBLE)


def nearest_valid(matrix: Array) -> Array:
    """The correlation matrix with the least sum of squared changes.

    These are Higham's alternating projections, in which only the diagonal needs correcting.
    """
    shifted = matrix.copy()
    for _ in range(_MOST_STEPS):
        nearest = shifted - _negative_part(shifted)
        shortfall = 1 - np.diag(nearest)
        if np.abs(shortfall).max() < 1e-13:
            break
        shifted += np.diag(shortfall)
    scale = np.sqrt(np.diag(nearest))
    return np.asarray(nearest / np.outer(scale, scale))


def is_valid_but_for_rounding(matrix: Array) -> bool:
    """Whether some valid matrix would be printed as this one.

    The squared distance to the semidefinite matrices is convex, so its least value over all that
    round to this one is found by descent. It is zero just when the answer is yes.
    """
    if is_valid(matrix):
        return True
    slack = _rounding(matrix)

    def rules_out(negative: Array) -> bool:
        """Its product with a valid matrix cannot be positive, as it is with all in reach."""
        return bool((negative * matrix).sum() > (np.abs(negative) * slack).sum())

    if rules_out(_negative_part(matrix)):
        return False
    from scipy.optimize import Bounds, minimize

    upper = np.triu_indices(len(matrix), 1)

    def negative_after(changes: Array) -> Array:
        moved = np.zeros_like(matrix)
        moved[upper] = changes
        return _negative_part(matrix + moved + moved.T)

    def distance(changes: Any) -> tuple[float, Any]:
        negative = negative_after(changes)
        return float((negative**2).sum()), 4 * negative[upper]

    def stop_when_settled(intermediate_result: Any) -> None:
        negative = negative_after(intermediate_result.x)
        if np.linalg.norm(negative) < _CLOSE_ENOUGH or rules_out(negative):
            raise StopIteration

    found = minimize(
        distance,
        np.zeros(len(upper[0])),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(-slack[upper], slack[upper]),
        callback=stop_when_settled,
        options={"ftol": 0, "gtol": 0, "maxiter": _MOST_STEPS},
    )
    return bool(np.linalg.norm(negative_after(found.x)) < _CLOSE_ENOUGH)


def lone_faults(matrix: Array) -> list[int]:
    """Of the assets most involved, each one without which the rest are off by rounding at most."""
    suspects = sorted(_by_involvement(matrix)[:_MOST_SUSPECTS])
    return [k for k in suspects if is_valid_but_for_rounding(_without(matrix, k))]


def describe_fault(names: Sequence[str], matrix: Array) -> str:
    """Where to look, in a matrix that is off by more than rounding."""
    faults = [show(names[k]) for k in lone_faults(matrix)]
    if len(faults) == 1:
        return f"The asset at fault is {faults[0]}: without it, the rest agree"
    if faults:
        return f"The fault lies among {_listed(faults)}: without any one of them, the rest agree"
    rest = list(names)
    while len(faults) < _MOST_SUSPECTS:
        worst = (lone_faults(matrix) or _by_involvement(matrix))[0]
        faults.append(show(rest.pop(worst)))
        matrix = _without(matrix, worst)
        if is_valid_but_for_rounding(matrix):
            return f"Several assets are at fault: without {_listed(faults)}, the rest agree"
    return f"Many assets are at fault, above all {_listed(faults)}"


def _listed(names: Sequence[str]) -> str:
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


def _rounding(matrix: Array) -> Array:
    """Half a unit in each figure's last place. 0.9 is read as 0.90, so no large change passes."""
    slack = np.zeros_like(matrix)
    for places in range(10, 1, -1):
        slack[np.abs(matrix - matrix.round(places)) < 1e-13] = 0.5 * 10.0**-places
    np.fill_diagonal(slack, 0)
    return slack


def _negative_part(matrix: Array) -> Array:
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return np.asarray((vectors * eigenvalues.clip(max=0)) @ vectors.T)


def _by_involvement(matrix: Array) -> list[int]:
    """The assets, from the one that weighs most in the mixes with a negative variance."""
    return [int(k) for k in np.argsort(np.diag(_negative_part(matrix)).round(12), kind="stable")]


def _without(matrix: Array, asset: int) -> Array:
    return np.delete(np.delete(matrix, asset, axis=0), asset, axis=1)
