"""The method for any number of states: sum the transient head, and close the geometric tail.

The covariance of the exponents of term n of F_α and term n + j of F_β is::

    n·L + d_α(n) + d_β(n + j) + e_αβ(j)

where d and e settle to constants once the state is forgotten. So the double sum is a convolution
over the head and geometric beyond it. Each piece goes through expm1, never through a difference
of second moments, so a tiny variance keeps its digits.
"""

from dataclasses import dataclass

import numpy as np

from ...models.economy import StateSpace
from ...models.values import Array
from ._sums import COV_0Y, COV_01, COV_1Y, MEAN_0, MEAN_1, VAR_0, VAR_1, Growth, row_count


@dataclass(frozen=True)
class _Series:
    """An endless series for each policy: its first N terms, and the sum of all the rest."""

    head: Array
    tail: Array

    @classmethod
    def geometric_after(cls, terms: Array, log_ratio: Array) -> "_Series":
        """From N + 1 terms, the last of which starts a geometric series."""
        return cls(terms[:, :-1], terms[:, -1] / -np.expm1(log_ratio[:, 0]))

    @property
    def total(self) -> Array:
        total: Array = self.head.sum(axis=1) + self.tail
        return total


def any_state_sums(
    space: StateSpace, weights: Array, growth: Growth, with_rate: bool, tilts: Array | None = None
) -> Array:
    """The moments of the sums, for a flat batch of policies.

    With ``tilts``, each row's probabilities are weighted by exp(tilt·x(t)).
    """
    if (weights == weights[0]).all():
        weights = weights[:1]
    d, rate_after, rate_autocovariance = _transients(space, weights, with_rate)
    variance = growth.long_run_variance[:, None]
    log_z, log_q2 = growth.log_mean_ratio[:, None], growth.log_square_ratio[:, None]
    steps = np.arange(space.memory + 1)  # n − 1 in one series, and j in the other
    kinds = range(1 + with_rate)
    lead = [growth.yearly * np.exp(alpha * space.rate_variance / 2) for alpha in kinds]
    d_term = [d[alpha][:, 1:] for alpha in kinds]
    log_mean = d_term if tilts is None else _tilted(space, weights, d_term, tilts)

    sums = np.empty((row_count(with_rate), len(log_z)))
    for beta in kinds:
        log_terms = steps * log_z + log_mean[beta]
        mean = _Series.geometric_after(np.exp(log_terms), log_z).total
        sums[(MEAN_0, MEAN_1)[beta]] = lead[beta] * mean
        if with_rate:
            with_y = _expm1_times(log_terms, (beta * rate_autocovariance - rate_after)[:, 1:])
            covariance = _Series.geometric_after(with_y, log_z).total
            sums[(COV_0Y, COV_1Y)[beta]] = lead[beta] * np.exp(space.rate_variance / 2) * covariance

    # j = 0 counts half, as each pair of terms is taken both ways.
    half_first = np.where(steps == 0, 0.5, 1.0)
    plain_lags = _Series.geometric_after(half_first * np.exp(steps * log_z), log_z)
    halves = {}
    for alpha in kinds:
        # expm1(a + b + c) = expm1(a) + exp(a)·expm1(b) + exp(a + b)·expm1(c)
        log_terms = 2 * steps * log_z + log_mean[alpha]
        exponent = (steps + 1) * variance + d_term[alpha]
        grown = _Series.geometric_after(np.exp(log_terms + exponent), log_q2)
        excess = _Series.geometric_after(_expm1_times(log_terms, exponent), log_q2)
        catch_up = np.exp(log_terms[:, -1:] + 2 * log_z) * np.expm1(variance)
        catch_up /= np.expm1(2 * log_z) * np.expm1(log_q2)
        excess = _Series(excess.head, excess.tail + catch_up[:, 0])
        excess_by_sum, grown_by_sum = _convolve(excess, plain_lags), _convolve(grown, plain_lags)
        for beta in kinds:
            e = (alpha * (beta * rate_autocovariance - rate_after) - d[beta])[:, :-1]
            lags = _Series.geometric_after(half_first * _expm1_times(steps * log_z, e), log_z)
            later, spread = log_mean[beta], d_term[beta]
            halves[alpha, beta] = (lead[alpha] * lead[beta]) * (
                _weigh(excess_by_sum, np.exp(later))
                + _weigh(grown_by_sum, _expm1_times(later, spread))
                + _weigh(_convolve(grown, lags), np.exp(later + spread))
            )
    sums[VAR_0] = 2 * halves[0, 0]
    if with_rate:
        sums[COV_01], sums[VAR_1] = halves[0, 1] + halves[1, 0], 2 * halves[1, 1]
    return sums


def _transients(
    space: StateSpace, weights: Array, with_rate: bool
) -> tuple[list[Array], Array, Array]:
    """For n from 0 to N + 1: each d_α(n); Cov(ỹ(t), S(n)); and Cov(ỹ(t), ỹ(t−n))."""
    count = space.memory + 2
    carried = orbit(space.transition, weights @ space.state_return_covariance, count)
    d = [-_running(np.einsum("pnk,pk->pn", carried, weights @ space.lasting_loadings))]
    if not with_rate:
        return d, np.zeros((1, count)), np.zeros((1, count))
    loading = space.rate_loading
    rate_carried = orbit(space.transition, (space.state_covariance @ loading)[None], count)[0]
    d.append(d[0] - _running(weights @ space.state_loadings @ rate_carried.T))
    return d, _running(carried @ loading), (rate_carried @ loading)[None]


def _tilted(space: StateSpace, weights: Array, d_term: list[Array], tilts: Array) -> list[Array]:
    """Each exponent's mean moves by its covariance with the tilt."""
    starts = np.vstack(
        [weights @ space.state_return_covariance, space.state_covariance @ space.rate_loading]
    )
    carried, rate_carried = orbit(space.transition, starts, space.memory + 2) @ tilts.T
    shift = _running(carried.T)[:, 1:]
    return [d_term[0] + shift, d_term[1] + shift - rate_carried.T[:, 1:]]


def orbit(matrix: Array, starts: Array, count: int) -> Array:
    """Entry [p, n] is matrixⁿ·starts[p], for n below ``count``."""
    path = starts[:, None, :]
    while path.shape[1] < count:
        path = np.concatenate([path, path[:, : count - path.shape[1]] @ matrix.T], axis=1)
        matrix = matrix @ matrix
    return path


def _running(terms: Array) -> Array:
    """The sum of the terms before each."""
    sums = np.zeros_like(terms)
    np.cumsum(terms[:, :-1], axis=1, out=sums[:, 1:])
    return sums


def _expm1_times(log_scale: Array, exponent: Array) -> Array:
    """exp(log_scale)·expm1(exponent), where either factor alone might overflow."""
    size: Array = np.exp(log_scale + np.maximum(exponent, 0)) * -np.expm1(-np.abs(exponent))
    return np.copysign(size, exponent)


def _convolve(first: _Series, second: _Series) -> _Series:
    """The product of two series, gathered by the sum of their indices."""
    count = first.head.shape[1]
    length = 1 << (2 * count - 1).bit_length()
    spectrum = np.fft.rfft(first.head, length) * np.fft.rfft(second.head, length)
    last_terms = np.cumsum(second.head[:, :0:-1], axis=1)
    spilled = (first.head[:, 1:] * last_terms).sum(axis=1)
    tail = spilled + first.head.sum(axis=1) * second.tail + first.tail * second.total
    return _Series(np.fft.irfft(spectrum, length)[:, :count], tail)


def _weigh(series: _Series, factors: Array) -> Array:
    """Σ series·factors, where the last factor holds for the whole tail."""
    total: Array = (series.head * factors[:, :-1]).sum(axis=1) + series.tail * factors[:, -1]
    return total
