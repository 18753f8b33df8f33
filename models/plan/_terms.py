"""A plan's benefits by the years until they are paid, and how they are valued at market rates."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..values import Array, InputError, Key, Value

_PROFILE_YEARS = 100


class MarketValuation(Value):
    """Makes the liability move with a rate of the return model.

    Args:
        curve: With ``"expected"``, each payment is discounted at the rates that are expected until
            it is due. With ``"flat"``, the whole curve moves as far as the rate does, which suits
            a long yield.
        series: The name of the rate; by default, the model's short rate.
        inflation_series: For tranches, the factor of the model that expected inflation follows.
    """

    curve: Annotated[Literal["expected", "flat"], Key("At market rates: the curve")] = Field(
        default="expected",
        description=(
            'how the yield curve follows the rate. "expected", the default, discounts each '
            'payment at the rates expected until it is due. "flat" moves the whole curve as far '
            "as the rate, which suits a long yield and is the only choice for scenarios"
        ),
    )
    series: Annotated[str | None, Key("At market rates: the rate followed")] = Field(
        default=None,
        description=(
            "the rate that the liability follows: a series of var, or a column of your "
            "scenarios; by default the model's short rate"
        ),
    )
    inflation_series: Annotated[str | None, Key("At market rates: expected inflation")] = Field(
        default=None,
        description=(
            "for tranches, the factor of var, or of your scenarios, whose moves from today's "
            "value are those of expected inflation"
        ),
    )


@dataclass(frozen=True, eq=False)
class ByTerm:
    """A `Schedule`'s two figures, with a last axis for the years until each part is paid."""

    liability: Array
    normal_cost: Array
    delay: float
    """The part of a year that each payment is later than its term."""

    @property
    def duration(self) -> Array:
        """Macaulay's, of today's liability."""
        values = self.liability[..., 0, :]
        return np.asarray(values @ np.arange(values.shape[-1]) / values.sum(axis=-1) + self.delay)


def curve_factors(spot_rates: Sequence[float], years: int, terms: Array) -> Array:
    """Forward discount factors, by year and term. The curve's last forward rate runs on."""
    logs = np.append(0.0, -np.arange(1, len(spot_rates) + 1) * np.log1p(spot_rates))

    def log_factor(time: Array) -> Array:
        beyond = (time - len(spot_rates)).clip(0) * (logs[-1] - logs[-2])
        return np.asarray(np.interp(time, np.arange(len(logs)), logs) + beyond)

    starts = np.arange(years + 1.0)[:, None]
    return np.exp(log_factor(starts + terms) - log_factor(starts))


def newly_earned(flows: Array, growth: float) -> Array:
    """What a year's service adds at each term, so that next year's flows are these, grown."""
    added = (1 + growth) * flows - np.append(flows[1:], 0.0)
    return np.append(0.0, added)


@lru_cache(maxsize=16)
def smooth_profile(first_share: float, duration: float) -> Array:
    """Shares of a liability by term, with this share due at once, and this mean term.

    Their logarithm is a parabola, tapered to nothing at 100 years.
    """
    from scipy.optimize import brentq
    from scipy.special import logsumexp

    terms = np.arange(_PROFILE_YEARS) / _PROFILE_YEARS
    taper = 6 * np.log1p(-(terms**2))

    def shares(bend: float) -> Array:
        def logs(slope: float) -> Array:
            return np.asarray(math.log(first_share) + slope * terms - bend * terms**2 + taper)

        return np.exp(logs(brentq(lambda slope: logsumexp(logs(slope)), -1e4, 1e4, xtol=1e-13)))

    def mean_term(bend: float) -> float:
        return float(shares(bend) @ terms * _PROFILE_YEARS)

    if not 1e-6 < first_share < 0.9:
        problem = f"a year's benefits are {first_share:.0%} of the liability, which fits no profile"
        raise InputError(problem, "Check plan.benefits, or give plan.cash_flows")
    shortest, longest = mean_term(1000), mean_term(-20)
    if not shortest < duration < longest:
        problem = (
            f"with benefits of {first_share:.1%} of the liability, a smooth profile has a duration "
            f"of {shortest:.1f} to {longest:.1f} years"
        )
        raise InputError(problem, "Check the figures, or give plan.cash_flows")
    return shares(brentq(lambda bend: mean_term(bend) - duration, -20, 1000, xtol=1e-12))
