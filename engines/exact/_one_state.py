"""The fast method for one state: Taylor series about the fixed points of the moment equations.

Let x(t) = φ·x(t−1) + shock, δ(t) = θ + c·x(t−1) + shock and ỹ = h·x. Every covariance between
terms n and n + j of the sums is then a straight line plus multiples of φⁿ and φʲ. Expanding their
exponentials leaves geometric series, so coefficient k is divided by 1 − z·φᵏ or 1 − q²·φᵏ.
With p = Var x, κ = c/(1 − φ), t_α = Cov(δ, x)/(1 − φ) + α·p·h and e_α = κ·t_α, for α, β in 0, 1::

    E[term_α(n)]              ∝ zⁿ·exp(e_α·φⁿ)
    E[term_α(n)·term_β(n+j)]  ∝ q²ⁿ·zʲ·exp(2·e_α·φⁿ + t_β·φʲ·(2κ·φⁿ − κ + α·h))
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...models.economy import StateSpace
from ...models.values import Array
from ._sums import COV_0Y, COV_01, COV_1Y, MEAN_0, MEAN_1, VAR_0, VAR_1, Growth, row_count

_LARGEST_EXPONENT = 12.0
_NEGLIGIBLE = 1e-17
# A variance is a difference of series. This much cancellation still leaves ten digits.
_MOST_CANCELLATION = 1e6


def applies(space: StateSpace) -> bool:
    """Whether there is one state, which moves every asset alike."""
    return space.states == 1 and bool((space.state_loadings == space.state_loadings[0]).all())


def one_state_sums(
    space: StateSpace, weights: Array, growth: Growth, with_rate: bool
) -> tuple[Array, NDArray[np.bool_]]:
    """The moments of the sums, and for which policies rounding has left them sound."""
    phi, p = float(space.transition[0, 0]), float(space.state_covariance[0, 0])
    kappa = float(space.lasting_loadings[0, 0])
    h = float(space.rate_loading[0]) if with_rate else 0.0
    alpha = np.arange(1 + with_rate)[:, None]
    t = weights @ space.state_return_covariance[:, 0] / (1 - phi) + alpha * p * h
    reach = np.abs(t).max(axis=0) * (abs(kappa) * (1 + 4 * abs(phi)) + abs(h))
    in_reach = reach <= _LARGEST_EXPONENT
    terms = _terms_needed(float(reach.max(initial=0, where=in_reach)))
    orders = np.arange(terms)
    decay = (phi**orders)[:, None]

    taylor = np.empty((len(t), terms, t.shape[1]))  # t^k/k!
    taylor[:, 0] = 1
    for k in range(1, terms):
        np.multiply(taylor[:, k - 1], t * (1 / k), out=taylor[:, k])
    mean_poles = _poles(growth.log_mean_ratio, decay)
    square_poles = _poles(growth.log_square_ratio, decay)
    over_mean_poles = taylor * mean_poles

    lead = growth.yearly * np.exp(alpha * p * h * h / 2 - kappa * t)
    means = lead * ((kappa * phi) ** orders @ over_mean_poles)

    # The sum over n of φⁿᵏ·q²ⁿ·exp(2·e_α·φⁿ), for each k.
    outer_series = taylor * ((2 * kappa) ** orders)[:, None]
    outer_poles = square_poles * decay
    outer = np.empty_like(outer_series)
    for k in range(terms):
        np.einsum("akp,kp->ap", outer_series[:, : terms - k], outer_poles[k:], out=outer[:, k])
    outer = _binomial_shift(terms, kappa, h, len(t)) @ outer
    inner = taylor * (mean_poles - 0.5)  # j = 0 counts half, as each pair is taken both ways
    first_lead = lead * np.exp(growth.long_run_variance - kappa * t - alpha * h * t[0])
    halves = first_lead[:, None] * lead * np.einsum("akp,bkp->abp", outer, inner)

    sums = np.empty((row_count(with_rate), len(reach)))
    sums[MEAN_0] = means[0]
    sums[VAR_0] = least = 2 * halves[0, 0] - means[0] ** 2
    if with_rate:
        sums[MEAN_1] = means[1]
        sums[COV_01] = halves[0, 1] + halves[1, 0] - means[0] * means[1]
        sums[VAR_1] = 2 * halves[1, 1] - means[1] ** 2
        with_y = lead * np.exp(-h * t[0]) * (((kappa + h) * phi) ** orders @ over_mean_poles)
        sums[[COV_0Y, COV_1Y]] = math.exp(p * h * h / 2) * (with_y - means)
        if p:
            least = np.minimum(least, sums[VAR_0] + sums[VAR_1] - 2 * sums[COV_01])

    size = first_lead[0] * lead[0] * np.exp(reach) * mean_poles[0]
    finite_variance = growth.log_square_ratio < 0
    sound_variance = least * _MOST_CANCELLATION > 2 * size * square_poles[0]
    return sums, in_reach & (sound_variance | ~finite_variance)


def _poles(log_ratio: Array, decay: Array) -> Array:
    """1/(1 − ratio·φᵏ), with the first kept accurate as the ratio nears 1."""
    gaps = np.exp(log_ratio) * -decay
    gaps += 1
    gaps[0] = -np.expm1(log_ratio)
    return np.reciprocal(gaps, out=gaps)


def _terms_needed(reach: float) -> int:
    terms, remainder = 1, reach
    while remainder > _NEGLIGIBLE:
        terms += 1
        remainder *= reach / terms
    return terms


@lru_cache(maxsize=64)
def _binomial_shift(terms: int, kappa: float, h: float, kinds: int) -> Array:
    """Entry [α, l, k] is the coefficient of sᵏ in (2κ·s − κ + α·h)ˡ."""
    matrix = np.zeros((kinds, terms, terms))
    matrix[:, 0, 0] = 1
    constant = np.arange(kinds)[:, None] * h - kappa
    for power in range(1, terms):
        matrix[:, power] = constant * matrix[:, power - 1]
        matrix[:, power, 1:] += 2 * kappa * matrix[:, power - 1, :-1]
    return matrix
