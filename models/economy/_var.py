"""Named assets whose log returns follow a first-order vector autoregression."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..values import Array, Deviation, InputError, Number, Rate, Value, suggest
from ._assets import Correlation, check_asset_names, correlation_root
from ._returns import ReturnModel
from ._state_space import RateEquation, StateSpace, check_stationary, stationary_covariance


class VarSeries(Value):
    """One equation: the series less its mean is Σ lags·(last year's, less theirs) + a shock."""

    mean: Rate = Field(description="of an asset's yearly return, or of a factor's level")
    shock: Deviation = Field(description="the deviation of the yearly surprise")
    lags: dict[str, Number] = Field(default={}, description="the coefficient on each series")


class VarReturns(ReturnModel):
    """A vector autoregression of the assets' log returns and of any ``factors``.

    Factors help to predict, but cannot be held: a yield, say. ``correlations`` are those of the
    shocks. ``short_rate`` names the series that the interest-rate term reads.
    """

    model: Literal["var"] = "var"
    assets: dict[str, VarSeries] = Field(description="NAME = { mean, shock, lags } for each asset")
    factors: dict[str, VarSeries] = Field(default={}, description="series that cannot be held")
    correlations: tuple[Correlation, ...] = Field(default=(), description="of the shocks")
    short_rate: str | None = Field(default=None, description="the asset or factor that k2 reads")

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [*self.assets, *self.factors]
        check_asset_names(self.assets)
        check_asset_names(names)
        read = {self.short_rate}
        for table, members in (("assets", self.assets), ("factors", self.factors)):
            for name, series in members.items():
                for lagged, coefficient in series.lags.items():
                    if lagged not in names:
                        key = f"{table}.{name}.lags.{lagged}"
                        raise InputError("no such series", suggest(lagged, names), key, coefficient)
                read |= series.lags.keys() - {name}
        if self.short_rate is not None and self.short_rate not in names:
            raise InputError(
                "no such series", suggest(self.short_rate, names), "short_rate", self.short_rate
            )
        for name in self.factors:
            if name in self.assets:
                raise InputError("an asset has this name too", "Rename one", f"factors.{name}")
            if name not in read:
                remedy = "Name it in another series' lags, or as short_rate; or remove it"
                raise InputError(
                    "nothing reads this factor, so it would be ignored", remedy, f"factors.{name}"
                )
        lags = {name: series.lags for name, series in (self.assets | self.factors).items()}
        check_stationary(self._equations()[0], "assets", lags)
        return self

    @property
    def asset_names(self) -> tuple[str, ...]:
        return tuple(self.assets)

    def _equations(self) -> tuple[Array, Array]:
        everything = self.assets | self.factors
        lags = [
            [series.lags.get(name, 0.0) for name in everything] for series in everything.values()
        ]
        deviations = np.array([[series.shock] for series in everything.values()])
        return np.array(lags), deviations * correlation_root(list(everything), self.correlations)

    def _state_space(self) -> StateSpace:
        lags, shocks = self._equations()
        held = len(self.assets)
        is_rate = np.array([name == self.short_rate for name in self.assets | self.factors])
        # A series that nothing reads need not be remembered.
        kept = lags.any(axis=0) | is_rate
        transition = lags[np.ix_(kept, kept)]
        loadings = lags[:, kept]
        predictable = loadings @ stationary_covariance(transition, shocks[kept]) * loadings
        variances = predictable.sum(axis=1) + (shocks**2).sum(axis=1)
        means = np.array([series.mean for series in (self.assets | self.factors).values()])
        means[:held] = np.log1p(means[:held]) - variances[:held] / 2
        rate = None
        if is_rate.any():
            rate = RateEquation(float(means @ is_rate), is_rate[kept].astype(float))
        return StateSpace(
            transition, shocks[kept], means[:held], loadings[:held], shocks[:held], short_rate=rate
        )
