"""The member's fund: its logarithm is a Brownian motion, with or without jumps."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from ..values import (
    SHARE_SCHEMA,
    Amount,
    Array,
    Chance,
    InputError,
    Positive,
    Rate,
    Value,
    read_rate,
    within,
)

_Volatility = Annotated[
    float, PlainValidator(within(read_rate, 0.001)), WithJsonSchema(SHARE_SCHEMA)
]


class FundModel(Value):
    """The logarithm of the fund, before its payouts, has independent increments.

    This is the base of `BrownianFund` and `KouFund`.

    Args:
        drift: θ, the yearly drift of the logarithm, jumps aside, as ``0.05`` or ``"5%"``.
        volatility: σ, the yearly volatility of the Brownian part; at least 0.1%.
    """

    drift: Rate = Field(
        description="the yearly drift of the fund's logarithm (θ), before payouts and jumps"
    )
    volatility: _Volatility = Field(
        description="the yearly volatility of the fund's logarithm (σ), apart from jumps"
    )

    def exponent(self, power: ArrayLike) -> Array:
        """ψ(z) = ln E[(W(1)/W(0))ᶻ], with no payout.

        Args:
            power: z, a number or an array.
        """
        z = np.asarray(power)
        return np.asarray(self.drift * z + self.volatility**2 * z**2 / 2)

    @property
    def _decays(self) -> tuple[float, float] | None:
        """Of the sizes of jumps up and down, if there are any."""
        return None

    @property
    def _log_moments(self) -> tuple[float, float]:
        """The yearly mean and variance of the logarithm."""
        return self.drift, self.volatility**2


class BrownianFund(FundModel):
    """A fund whose logarithm is a Brownian motion.

    Args:
        drift: θ, the yearly drift of the logarithm, as ``0.05`` or ``"5%"``.
        volatility: σ, the yearly volatility; at least 0.1%.
        model: Always ``"brownian"``, its name in a study.
    """

    model: Literal["brownian"] = Field(
        default="brownian", description="a fund whose logarithm is a Brownian motion"
    )


class KouFund(FundModel):
    """Kou's jump diffusion: jumps in the logarithm are exponential, up or down.

    Args:
        drift: θ, the yearly drift of the logarithm, jumps aside, as ``0.05`` or ``"5%"``.
        volatility: σ, the yearly volatility of the Brownian part; at least 0.1%.
        jump_rate: λ, the mean number of jumps a year.
        up_probability: p, the chance that a jump is up, from 0 to 1.
        up_decay: 1 over the mean jump up in the logarithm: 20 for jumps of 5%. It must exceed 1.
        down_decay: 1 over the mean jump down, as a positive number.
        model: Always ``"kou"``, its name in a study.
    """

    model: Literal["kou"] = Field(
        default="kou",
        description="a fund that also jumps, by amounts that are exponential in each direction",
    )
    jump_rate: Amount = Field(description="the mean number of jumps in a year (λ)")
    up_probability: Chance = Field(description="the chance that a jump is upward (p)")
    up_decay: Positive = Field(description="1 over the mean upward jump. It must be more than 1")
    down_decay: Positive = Field(description="1 over the mean downward jump, as a positive number")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.up_decay <= 1:
            problem = "with a decay of 1 or less the fund's mean, and so the value, is infinite"
            raise InputError(
                problem, "Give 1 over the mean jump: 20 for jumps of 5%", "up_decay", self.up_decay
            )
        mean, variance = self._log_moments
        if not (abs(mean) < 1 and variance < 4 and self.exponent(1) < 2):
            problem = (
                f"with these jumps the fund's logarithm moves by {mean:.3g} ± "
                f"{variance**0.5:.3g} a year"
            )
            raise InputError(
                problem,
                "Check that each decay is 1 over the mean jump",
                "jump_rate",
                self.jump_rate,
            )
        return self

    @property
    def _decays(self) -> tuple[float, float] | None:
        if not self.jump_rate:
            return None
        return self.up_decay, self.down_decay

    def exponent(self, power: ArrayLike) -> Array:
        z = np.asarray(power)
        up = self.up_probability
        jumps = up * z / (self.up_decay - z) - (1 - up) * z / (self.down_decay + z)
        return np.asarray(super().exponent(z) + self.jump_rate * jumps)

    @property
    def _log_moments(self) -> tuple[float, float]:
        up = self.up_probability / self.up_decay
        down = (1 - self.up_probability) / self.down_decay
        spread = 2 * self.jump_rate * (up / self.up_decay + down / self.down_decay)
        return self.drift + self.jump_rate * (up - down), self.volatility**2 + spread
