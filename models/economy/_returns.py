"""Return models of the whole fund, with no asset weights to choose."""

import math
from abc import abstractmethod
from dataclasses import replace
from functools import lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..values import Array, Caution, Deviation, InputError, Number, Rate, Value
from ._state_space import StateSpace, check_stationary, stationary_covariance

_MOST_LAGS = 100


class ReturnModel(Value):
    """Yearly investment returns: the base of every return model.

    It has no arguments of its own. A new model needs only `_state_space`, and its asset names.
    """

    @property
    def asset_names(self) -> tuple[str, ...]:
        """The assets that weights may name, in the order of the state space's rows."""
        return ()

    def _cautions(self) -> tuple[Caution, ...]:
        """What every answer that rests on these returns must say."""
        return ()

    @property
    def _unread_factors(self) -> tuple[str, ...]:
        """Series that affect nothing unless a liability follows them."""
        return ()

    @abstractmethod
    def _state_space(self) -> StateSpace:
        """The model as the engines read it."""

    def _market_space(self, series: str | None, curve: str) -> StateSpace:
        """The same, with the rate that a liability follows. Errors name keys of `plan.market`."""
        space = self._state_space()
        if space.short_rate is None:
            problem = "the return model has no interest rate for the liability to follow"
            remedy = (
                'Use returns.model = "three-asset", "var" with a yield among its factors, or '
                '"scenarios" with a column of rates'
            )
            raise InputError(problem, remedy)
        if series not in (None, "short_rate"):
            problem = "the return model's only rate is its short rate"
            raise InputError(problem, "Remove it", "series", series)
        return replace(space, market_rate=space.short_rate)


def lognormal(mean: float, sd: float) -> tuple[float, float]:
    """The mean and deviation of ln(1 + return), from those of a lognormal return."""
    variance = math.log1p((sd / (1 + mean)) ** 2)
    return math.log1p(mean) - variance / 2, math.sqrt(variance)


class IidReturns(ReturnModel):
    """Returns independent from year to year. Exact moments hold for any distribution.

    Args:
        mean: The arithmetic mean of the yearly return, as ``0.05`` or ``"5%"``.
        sd: The standard deviation of the yearly return, written likewise.
        model: Always ``"iid"``, its name in a study.

    Example:
        >>> IidReturns(mean="5%", sd="15%")
        IidReturns(mean=0.05, sd=0.15)
    """

    model: Literal["iid"] = "iid"
    mean: Rate = Field(description='the mean yearly return, such as "5%"')
    sd: Deviation = Field(description='the standard deviation of the return, such as "15%"')

    def _state_space(self) -> StateSpace:
        # Only two moments matter, so the lognormal that has them stands for every distribution.
        mean_log, sd_log = lognormal(self.mean, self.sd)
        return StateSpace.independent(np.array([mean_log]), np.array([[sd_log]]))


class ArmaReturns(ReturnModel):
    """Log returns that follow a stationary Gaussian ARMA(p, q), signed as in statsmodels.

    Args:
        mean: The arithmetic mean of the yearly return, as ``0.05`` or ``"5%"``.
        log_sd: The stationary standard deviation of ln(1 + return), not that of its innovations.
        ar: The autoregressive coefficients, starting at a lag of one year.
        ma: The moving-average coefficients, starting at a lag of one year.
        model: Always ``"arma"``, its name in a study.

    Example:
        >>> ArmaReturns(mean="5%", log_sd="15%", ar=[0.3])
        ArmaReturns(mean=0.05, log_sd=0.15, ar=(0.3,))
    """

    model: Literal["arma"] = "arma"
    mean: Rate = Field(description='the mean yearly return, such as "5%"')
    log_sd: Deviation = Field(description="the stationary deviation of ln(1 + return)")
    ar: tuple[Number, ...] = Field(
        default=(), description="autoregressive coefficients, lag 1 first"
    )
    ma: tuple[Number, ...] = Field(
        default=(), description="moving-average coefficients, lag 1 first"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, lags in (("ar", self.ar), ("ma", self.ma)):
            if len(lags) > _MOST_LAGS:
                raise InputError(f"{len(lags)} lags", f"Give at most {_MOST_LAGS}", key, lags)
        check_stationary(_unit_process(self.ar, ())[0], "ar", self.ar)
        return self

    def _state_space(self) -> StateSpace:
        transition, gains, variance = _scaled_process(self.ar, self.ma)
        shock = self.log_sd / math.sqrt(variance)
        return StateSpace(
            transition=transition,
            state_shocks=gains * shock,
            means=np.array([math.log1p(self.mean) - self.log_sd**2 / 2]),
            state_loadings=np.eye(1, len(transition)),
            asset_shocks=np.array([[shock]]),
        )


def _unit_process(ar: tuple[float, ...], ma: tuple[float, ...]) -> tuple[Array, Array]:
    """The innovations form, in which the first state is the forecast of next year's δ."""
    used = [lag + 1 for lags in (ar, ma) for lag, weight in enumerate(lags) if weight]
    order = max(used, default=0)
    ar_column, ma_column = (np.array([*lags, *[0.0] * order][:order]) for lags in (ar, ma))
    transition = np.eye(order, k=1)
    transition[:, :1] = ar_column[:, None]
    return transition, (ar_column + ma_column)[:, None]


@lru_cache(maxsize=64)
def _scaled_process(ar: tuple[float, ...], ma: tuple[float, ...]) -> tuple[Array, Array, float]:
    """The innovations form, and the variance of δ when the innovations have variance 1."""
    transition, gains = _unit_process(ar, ma)
    return transition, gains, 1 + float(stationary_covariance(transition, gains)[:1, :1].sum())
