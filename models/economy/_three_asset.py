"""The model of Huang & Cairns: cash, long bonds and equities around an AR(1) short rate."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..values import Deviation, Key, Number, Rate, Value
from ._returns import ReturnModel
from ._state_space import RateEquation, StateSpace, check_stationary


class ShortRate(Value):
    """y(t) = mean + persistence·(y(t−1) − mean) + shock·Zy(t), continuously compounded.

    Args:
        mean: The long-run mean of the yearly rate, as ``0.03`` or ``"3%"``.
        persistence: φ, the share of a departure from the mean that is left a year later; between -1
            and 1.
        shock: σy, the standard deviation of the yearly surprise in the rate.
    """

    mean: Annotated[Rate, Key("Short rate: mean", "share")] = Field(
        description="the long-run mean of the short rate (y), continuously compounded"
    )
    persistence: Annotated[Number, Key("Short rate: persistence", usual=(0, 0.99))] = Field(
        description=(
            "the share of its distance from the mean that the rate keeps each year (φ), between "
            "-1 and 1"
        )
    )
    shock: Annotated[Deviation, Key("Short rate: shock", "share")] = Field(
        description="the standard deviation of the rate's yearly surprise (σy)"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_stationary(np.array([[self.persistence]]), "persistence", self.persistence)
        return self


class Bond(Value):
    """The bond's log return over cash: premium + rate_shock·Zy + own_shock·Zb.

    Args:
        premium: Δb, the mean yearly log return over cash, as ``0.01`` or ``"1%"``.
        rate_shock: σby, the log return for a surprise of one standard deviation in the short rate.
        own_shock: σb, the standard deviation of the bond's own yearly surprise.
    """

    premium: Annotated[Rate, Key("Bond: premium", "share")] = Field(
        description="the bond's mean log return over cash (Δb)"
    )
    rate_shock: Annotated[Rate, Key("Bond: rate shock", "share")] = Field(
        description=(
            "the bond's response to a surprise of one standard deviation in the short rate (σby)"
        )
    )
    own_shock: Annotated[Deviation, Key("Bond: own shock", "share")] = Field(
        description="the standard deviation of the bond's own surprise (σb)"
    )


class Equity(Value):
    """The equity log return over cash: premium + rate_shock·Zy + bond_shock·Zb + own_shock·Ze.

    Args:
        premium: Δe, the mean yearly log return over cash, as ``0.02`` or ``"2%"``.
        rate_shock: σey, the log return for a surprise of one standard deviation in the short rate.
        bond_shock: σeb, the log return for one standard deviation of the bond's own surprise.
        own_shock: σe, the standard deviation of equity's own yearly surprise.
    """

    premium: Annotated[Rate, Key("Equity: premium", "share")] = Field(
        description="equity's mean log return over cash (Δe)"
    )
    rate_shock: Annotated[Rate, Key("Equity: rate shock", "share")] = Field(
        description=(
            "equity's response to a surprise of one standard deviation in the short rate (σey)"
        )
    )
    bond_shock: Annotated[Rate, Key("Equity: bond shock", "share")] = Field(
        description=("equity's response to one standard deviation of the bond's own surprise (σeb)")
    )
    own_shock: Annotated[Deviation, Key("Equity: own shock", "share")] = Field(
        description="the standard deviation of equity's own surprise (σe)"
    )


class ThreeAssetReturns(ReturnModel):
    """Assets named ``equity``, ``bond`` and ``cash``. Cash earns last year's short rate.

    This is the model of Huang & Cairns.

    Args:
        short_rate: A `ShortRate`, or a table of its arguments.
        equity: An `Equity`, or a table of its arguments.
        bond: A `Bond`, or a table of its arguments.
        mixing: ``"log-linear"`` averages the log returns, as the paper does. ``"rebalanced"`` adds
            what a fund gains by being kept at its weights.
        model: Always ``"three-asset"``, its name in a study.

    Example:
        >>> returns = ThreeAssetReturns(
        ...     short_rate=ShortRate(mean="3%", persistence=0.7, shock="3%"),
        ...     equity=Equity(premium="2%", rate_shock="-3%", bond_shock="2%", own_shock="12%"),
        ...     bond=Bond(premium="1%", rate_shock="-5%", own_shock="3%"),
        ... )
        >>> returns.asset_names
        ('equity', 'bond', 'cash')
    """

    model: Literal["three-asset"] = Field(
        default="three-asset",
        description=(
            "Huang & Cairns' model of equity, bond and cash, with a short rate that reverts to "
            "its mean"
        ),
    )
    mixing: Literal["rebalanced", "log-linear"] = Field(
        default="rebalanced",
        description=(
            "whether the mix is rebalanced through the year, or earns the weighted mean of the "
            "log returns as in the paper"
        ),
    )
    short_rate: ShortRate = Field(
        description="the rate that cash earns: { mean, persistence, shock }"
    )
    equity: Equity = Field(
        description=(
            "the return of equities over cash: { premium, rate_shock, bond_shock, own_shock }"
        )
    )
    bond: Bond = Field(
        description="the return of bonds over cash: { premium, rate_shock, own_shock }"
    )

    @property
    def asset_names(self) -> tuple[str, ...]:
        return ("equity", "bond", "cash")

    def state_space(self) -> StateSpace:
        rate, equity, bond = self.short_rate, self.equity, self.bond
        return StateSpace(
            transition=np.array([[rate.persistence]]),
            state_shocks=np.array([[rate.shock, 0.0, 0.0]]),
            means=rate.mean + np.array([equity.premium, bond.premium, 0.0]),
            state_loadings=np.ones((3, 1)),
            asset_shocks=np.array(
                [
                    [equity.rate_shock, equity.bond_shock, equity.own_shock],
                    [bond.rate_shock, bond.own_shock, 0.0],
                    [0.0, 0.0, 0.0],
                ]
            ),
            rebalanced=self.mixing == "rebalanced",
            short_rate=RateEquation(rate.mean, np.ones(1)),
        )
