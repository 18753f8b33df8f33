"""A linear Gaussian state space: the form in which the exact engine reads returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from ..values import Array, NonStationaryError

# The work for a process with several states grows as 1/(1 − root).
LARGEST_ROOT = 0.9999
_FORGOTTEN = 1e-13


@dataclass(frozen=True)
class RateEquation:
    """An interest rate y(t) = mean + loading·x(t), where x is the state of a `StateSpace`.

    Args:
        mean: The rate's long-run mean, continuously compounded.
        loading: Its response to each state, as an array of one dimension.
    """

    mean: float
    loading: Array


@dataclass(frozen=True, eq=False)
class StateSpace:
    """Yearly log returns of one or more assets, driven by independent standard normals Z::

    x(t) = transition·x(t−1) + state_shocks·Z(t)
    δ(t) = means + state_loadings·x(t−1) + asset_shocks·Z(t)      one row for each asset

    Args:
        transition: States by states. Its eigenvalues must lie inside the unit circle.
        state_shocks: States by shocks: the response of each state to this year's Z.
        means: The mean of ln(1 + return) for each asset.
        state_loadings: Assets by states: the response of each log return to last year's state.
        asset_shocks: Assets by shocks: the response of each log return to this year's Z.
        rebalanced: Whether a mix is kept at its weights through the year. Otherwise its log
            return is the weighted mean of its assets' log returns.
        short_rate: The rate to which a policy's ``rate_gain`` responds, if there is one.
        market_rate: The rate that a liability at market rates follows. Leave it out, and the
            liability follows the short rate.
    """

    transition: Array
    state_shocks: Array
    means: Array
    state_loadings: Array
    asset_shocks: Array
    rebalanced: bool = True
    short_rate: RateEquation | None = None
    market_rate: RateEquation | None = None

    @classmethod
    def independent(cls, means: Array, asset_shocks: Array) -> "StateSpace":
        """Returns that are independent from year to year, and so have no state.

        Args:
            means: The mean of ln(1 + return) for each asset.
            asset_shocks: Assets by shocks. Times its transpose, it is their covariance.
        """
        assets, shocks = asset_shocks.shape
        return cls(
            np.zeros((0, 0)), np.zeros((0, shocks)), means, np.zeros((assets, 0)), asset_shocks
        )

    @property
    def states(self) -> int:
        return len(self.transition)

    @cached_property
    def state_covariance(self) -> Array:
        """The stationary covariance of x."""
        return stationary_covariance(self.transition, self.state_shocks)

    @cached_property
    def rate_loading(self) -> Array:
        if self.short_rate is None:
            return np.zeros(self.states)
        return self.short_rate.loading

    @cached_property
    def rate_variance(self) -> float:
        return float(self.rate_loading @ self.state_covariance @ self.rate_loading)

    @cached_property
    def lasting_loadings(self) -> Array:
        """The effect of today's state on the sum of all later log returns, by asset."""
        identity = np.eye(self.states)
        return np.linalg.solve((identity - self.transition).T, self.state_loadings.T).T

    @cached_property
    def state_return_covariance(self) -> Array:
        """Cov(δ(t), x(t)), by asset."""
        carried = self.state_loadings @ self.state_covariance @ self.transition.T
        return carried + self.asset_shocks @ self.state_shocks.T

    @cached_property
    def memory(self) -> int:
        """The years after which what is left of today's state is below rounding error."""
        power = self.transition
        squares = []
        while np.abs(power).sum() > _FORGOTTEN:
            squares.append(power)
            power = power @ power
        # Bisect between the last two powers of two.
        remembered = 0
        carried = np.eye(self.states)
        for exponent, square in reversed(list(enumerate(squares))):
            if np.abs(carried @ square).sum() > _FORGOTTEN:
                remembered += 2**exponent
                carried = carried @ square
        return remembered + 1

    @cached_property
    def lasting_shocks(self) -> Array:
        """The effect of each shock on the sum of this and all later log returns, by asset."""
        return self.asset_shocks + self.lasting_loadings @ self.state_shocks

    def mean_log(self, weights: Array) -> Array:
        """E δ for each row of ``weights``."""
        if not self.rebalanced or len(self.means) == 1:
            return weights @ self.means
        own_variances = _row_squares(self.asset_shocks)
        mixed_variance = _row_squares(weights @ self.asset_shocks)
        return weights @ (self.means + own_variances / 2) - mixed_variance / 2

    def variance_log(self, weights: Array) -> Array:
        """Var δ for each row of ``weights``."""
        loadings = weights @ self.state_loadings
        predictable: Array = ((loadings @ self.state_covariance) * loadings).sum(axis=-1)
        return predictable + _row_squares(weights @ self.asset_shocks)

    def long_run_variance(self, weights: Array) -> Array:
        """L, the sum of all autocovariances of δ, for each row of ``weights``."""
        return _row_squares(weights @ self.lasting_shocks)


def _row_squares(rows: Array) -> Array:
    squares: Array = np.einsum("...i,...i->...", rows, rows)
    return squares


def stationary_covariance(transition: Array, shocks: Array) -> Array:
    """Solve P = A·P·A′ + B·B′."""
    innovation = shocks @ shocks.T
    if len(transition) <= 1:
        return np.asarray(innovation / ((1 - transition) * (1 + transition)))
    from scipy.linalg import solve_discrete_lyapunov

    covariance = np.asarray(solve_discrete_lyapunov(transition, innovation), dtype=float)
    symmetric: Array = (covariance + covariance.T) / 2
    return symmetric


def check_stationary(transition: Array, key: str, value: object) -> None:
    """Refuse a process that never forgets, or forgets too slowly to have a useful long run."""
    root = float(np.abs(np.linalg.eigvals(transition)).max(initial=0))
    if root > LARGEST_ROOT + 1e-12:
        state = "too close to non-stationary"
        fading = "hardly dies away"
        if root > 1 - 1e-7:
            state, fading = "not stationary", "never dies away"
        raise NonStationaryError(
            f"a shock {fading}, since its persistence from year to year is {root:.6g}. "
            f"The process is {state}, so it has no long run",
            f"Use smaller figures, so that the persistence is at most {LARGEST_ROOT}",
            key,
            value,
        )


@dataclass(frozen=True, eq=False)
class SeriesSpace(StateSpace):
    """A state space that also says how the named series that a liability reads behave."""

    series: Mapping[str, RateEquation] = field(default_factory=dict)
    """Each one that follows the state. Scenarios give theirs as data instead."""
    responses: Array | None = None
    """By asset, its log return for a surprise of 1 in the liability's rate and in expected
    inflation, each while the other holds still."""


def with_series(
    space: StateSpace, series: Mapping[str, RateEquation], responses: Array | None
) -> SeriesSpace:
    own = {one.name: getattr(space, one.name) for one in fields(StateSpace)}
    return SeriesSpace(**own, series=series, responses=responses)
