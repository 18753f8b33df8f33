"""Return models of the whole fund, with no asset weights to choose."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..values import (
    Array,
    Caution,
    Deviation,
    InputError,
    Key,
    Number,
    Rate,
    Value,
    study_table,
    suggest,
)
from ._state_space import StateSpace, check_stationary, stationary_covariance

_MOST_LAGS = 100


@dataclass(frozen=True)
class SeriesRead:
    """The named series of a return model that a plan reads."""

    names: Mapping[str, str]
    """Those of inflation and of expected inflation, under the keys of a study that give them."""
    is_at_market: bool
    rate: str | None
    """The one that a liability at market rates follows, unless that is the short rate."""
    expected_inflation: str | None

    def check_among(self, factors: Collection[str]) -> None:
        for key, name in self.names.items():
            if name not in factors:
                remedy = suggest(name, factors) if factors else "Add it to returns.factors"
                raise InputError("the return model has no such factor", remedy, key, name)


@study_table("returns")
class ReturnModel(Value):
    """Yearly investment returns: the base of every return model.

    It has no arguments of its own. A new model declares its figures as fields and overrides
    `state_space`, and also `asset_names` if it has several assets.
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

    def state_space(self) -> StateSpace:
        """The yearly log returns as a linear Gaussian state space, which both engines can use.

        A bootstrap and a table of scenarios have no such form, and are simulated from their own
        data. They give the nearest lognormal model here, which only guides a search.
        """
        if type(self)._state_space is ReturnModel._state_space:
            problem = f"{type(self).__name__} does not say how its returns behave"
            raise InputError(problem, "Give it a state_space method that returns a StateSpace")
        return self._state_space()

    def _state_space(self) -> StateSpace:
        """What the engines call, since a model written for release 0.1 overrides this name."""
        return self.state_space()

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

    def _space_with(self, space: StateSpace, read: SeriesRead) -> StateSpace:
        """Return that space again, with the series that a liability reads."""
        key, name = next(iter(read.names.items()))
        remedy = 'Use returns.model = "var" or "scenarios", with it among the factors'
        raise InputError("the return model has no named series", remedy, key, name)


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

    model: Literal["iid"] = Field(
        default="iid",
        description=(
            "the whole fund's returns are independent from year to year, with any distribution"
        ),
    )
    mean: Annotated[Rate, Key("Mean return", "share")] = Field(
        description='the arithmetic mean of the yearly return, such as "5%"'
    )
    sd: Annotated[Deviation, Key("Standard deviation of returns", "share")] = Field(
        description='the standard deviation of the return, such as "15%"'
    )

    def state_space(self) -> StateSpace:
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

    model: Literal["arma"] = Field(
        default="arma",
        description=(
            "the whole fund's log returns follow a Gaussian ARMA process, so that one year "
            "bears on the next"
        ),
    )
    mean: Annotated[Rate, Key("Mean return", "share")] = Field(
        description='the arithmetic mean of the yearly return, such as "5%"'
    )
    log_sd: Annotated[Deviation, Key("Standard deviation of log returns", "share")] = Field(
        description=(
            "the stationary standard deviation of ln(1 + return), not that of its innovations"
        )
    )
    ar: Annotated[
        tuple[Number, ...], Key("Autoregressive terms", each="Autoregressive term {}")
    ] = Field(
        default=(),
        description=(
            "up to 100 autoregressive coefficients, lag 1 first, signed as in statsmodels"
        ),
    )
    ma: Annotated[
        tuple[Number, ...], Key("Moving-average terms", each="Moving-average term {}")
    ] = Field(
        default=(),
        description=(
            "up to 100 moving-average coefficients, lag 1 first, signed as in statsmodels"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, lags in (("ar", self.ar), ("ma", self.ma)):
            if len(lags) > _MOST_LAGS:
                raise InputError(f"{len(lags)} lags", f"Give at most {_MOST_LAGS}", key, lags)
        check_stationary(_unit_process(self.ar, ())[0], "ar", self.ar)
        return self

    def state_space(self) -> StateSpace:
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
