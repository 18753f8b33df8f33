"""Named assets whose log returns follow a first-order vector autoregression."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..values import Array, Caution, Deviation, InputError, Key, Number, Rate, Value, suggest
from ._assets import Correlation, check_asset_names, correlation_cautions, correlation_root
from ._returns import ReturnModel, SeriesRead
from ._state_space import (
    RateEquation,
    StateSpace,
    check_stationary,
    stationary_covariance,
    with_series,
)


class VarSeries(Value):
    """One equation: the series less its mean is Σ lags·(last year's, less theirs) + a shock.

    Args:
        mean: For an asset, the arithmetic mean of its yearly return; for a factor, its mean level.
            Write ``0.05`` or ``"5%"``.
        shock: The standard deviation of the yearly surprise in the log return, or in the level.
        lags: The coefficient on last year's value of each series, by name. Those left out are 0.
    """

    mean: Annotated[Rate, Key("Mean", "share")] = Field(
        description="an asset's mean yearly return, or a factor's mean level"
    )
    shock: Annotated[Deviation, Key("Shock", "share")] = Field(
        description=(
            "the standard deviation of the yearly surprise in the log return, or in the factor"
        )
    )
    lags: dict[str, Number] = Field(
        default={},
        description=(
            "NAME = coefficient: the response to last year's value of each series, all less "
            "their means"
        ),
    )


class VarReturns(ReturnModel):
    """A vector autoregression of the assets' log returns and of any ``factors``.

    Args:
        assets: A `VarSeries`, or a table of its arguments, for each asset's name.
        factors: Likewise, for series that help to predict but cannot be held, such as a yield.
        correlations: Those of the shocks, each as two names and a number from -1 to 1. Pairs that
            are left out are uncorrelated.
        short_rate: The name of the asset or factor that a policy's ``rate_gain`` responds to.
        model: Always ``"var"``, its name in a study.

    Example:
        >>> returns = VarReturns(
        ...     assets={"equity": VarSeries(mean="7%", shock="17%", lags={"yield": 0.5})},
        ...     factors={"yield": VarSeries(mean="3%", shock="1%", lags={"yield": 0.8})},
        ...     correlations=[("equity", "yield", -0.3)],
        ... )
        >>> returns.asset_names
        ('equity',)
    """

    model: Literal["var"] = Field(
        default="var",
        description=(
            "a first-order vector autoregression of log returns and of factors such as yields"
        ),
    )
    assets: dict[str, VarSeries] = Field(
        description="NAME = { mean, shock, lags } for each asset, written as a factor is"
    )
    factors: dict[str, VarSeries] = Field(
        default={},
        description="series that cannot be held, such as a yield: NAME = { mean, shock, lags }",
    )
    correlations: tuple[Correlation, ...] = Field(
        default=(),
        description='the correlations of the yearly surprises, as [["equity", "bond", 0.2]]',
    )
    short_rate: str | None = Field(
        default=None,
        description=(
            "the asset or factor that serves as the short rate, whose latest value "
            "policy.rate_gain reads"
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [*self.assets, *self.factors]
        check_asset_names(self.assets)
        check_asset_names(names)
        for table, members in (("assets", self.assets), ("factors", self.factors)):
            for name, series in members.items():
                for lagged, coefficient in series.lags.items():
                    if lagged not in names:
                        key = f"{table}.{name}.lags.{lagged}"
                        raise InputError("no such series", suggest(lagged, names), key, coefficient)
        if self.short_rate is not None and self.short_rate not in names:
            raise InputError(
                "no such series", suggest(self.short_rate, names), "short_rate", self.short_rate
            )
        for name in self.factors:
            if name in self.assets:
                raise InputError("an asset has this name too", "Rename one", f"factors.{name}")
        lags = {name: series.lags for name, series in (self.assets | self.factors).items()}
        check_stationary(self._equations()[0], "assets", lags)
        return self

    @property
    def asset_names(self) -> tuple[str, ...]:
        return tuple(self.assets)

    def _cautions(self) -> tuple[Caution, ...]:
        return correlation_cautions([*self.assets, *self.factors], self.correlations)

    def _equations(self) -> tuple[Array, Array]:
        everything = self.assets | self.factors
        lags = [
            [series.lags.get(name, 0.0) for name in everything] for series in everything.values()
        ]
        deviations = np.array([[series.shock] for series in everything.values()])
        return np.array(lags), deviations * correlation_root(list(everything), self.correlations)

    @property
    def _unread_factors(self) -> tuple[str, ...]:
        everything = (self.assets | self.factors).items()
        read = {lagged for name, one in everything for lagged in one.lags if lagged != name}
        return tuple(name for name in self.factors if name not in {*read, self.short_rate})

    def _market_space(self, series: str | None, curve: str) -> StateSpace:
        names, chosen = [*self.factors, *self.assets], series or self.short_rate
        if chosen is None:
            problem = "the return model has no short rate, and no other rate is named"
            remedy = f'Name the rate that the liability follows, as in series = "{names[0]}"'
            raise InputError(problem, remedy, "series")
        if chosen not in names:
            raise InputError("no such series", suggest(chosen, names), "series", chosen)
        return self._space_following(chosen)

    def state_space(self) -> StateSpace:
        return self._space_following(None)

    def _space_with(self, space: StateSpace, read: SeriesRead) -> StateSpace:
        read.check_among(self.factors)
        followed = (read.rate or self.short_rate) if read.is_at_market else None
        return self._space_following(followed, read)

    def _space_following(self, followed: str | None, read: SeriesRead | None = None) -> StateSpace:
        lags, shocks = self._equations()
        held = len(self.assets)
        names = list(self.assets | self.factors)
        # A series that nothing reads need not be remembered.
        wanted = (self.short_rate, followed, *(read.names.values() if read else ()))
        kept = lags.any(axis=0) | np.isin(names, [name for name in wanted if name])
        transition = lags[np.ix_(kept, kept)]
        loadings = lags[:, kept]
        predictable = loadings @ stationary_covariance(transition, shocks[kept]) * loadings
        variances = predictable.sum(axis=1) + (shocks**2).sum(axis=1)
        means = np.array([series.mean for series in (self.assets | self.factors).values()])
        means[:held] = np.log1p(means[:held]) - variances[:held] / 2

        def equation(rate: str) -> RateEquation:
            place = names.index(rate)
            return RateEquation(float(means[place]), np.eye(len(names))[place, kept])

        space = StateSpace(
            transition,
            shocks[kept],
            means[:held],
            loadings[:held],
            shocks[:held],
            short_rate=equation(self.short_rate) if self.short_rate else None,
            market_rate=equation(followed) if followed else None,
        )
        if read is None:
            return space
        responses = None
        if followed and read.expected_inflation:
            pair = shocks[[names.index(followed), names.index(read.expected_inflation)]]
            responses = shocks[:held] @ np.linalg.pinv(pair)
        return with_series(space, {name: equation(name) for name in read.names.values()}, responses)
