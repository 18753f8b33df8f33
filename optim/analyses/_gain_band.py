"""The efficient values of the interest-rate gain, with the rest of a policy held."""

from dataclasses import dataclass
from typing import Any

from ...engines.core import Case, Engine
from ...engines.exact import ExactEngine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel
from ..answers import Displayed, for_json


@dataclass(frozen=True)
class RateGainBand(Displayed):
    """Outside the band, a change of rate gain lowers both variances at once.

    Args:
        spread_period: The one at which the band was found, in years.
        least_var_fund: k2f, the gain with the least Var F, in the plan's money.
        least_var_contribution: k2c, the gain with the least Var C.
    """

    spread_period: float
    least_var_fund: float
    least_var_contribution: float

    @property
    def efficient(self) -> tuple[float, float]:
        low, high = sorted((self.least_var_fund, self.least_var_contribution))
        return low, high

    @property
    def beats_zero(self) -> tuple[float, float] | None:
        """The part of the band where neither variance is higher than with no rate term."""
        near, far = sorted(self.efficient, key=abs)
        if near * far <= 0:
            return None
        low, high = sorted((near, min(far, 2 * near, key=abs)))
        return low, high

    def to_dict(self) -> dict[str, Any]:
        return dict(
            for_json({**vars(self), "efficient": self.efficient, "beats_zero": self.beats_zero})
        )


def band_of(engine: Engine) -> RateGainBand | None:
    """Return the efficient gains, or None if no short rate moves or the policy is unstable."""
    if not engine.case.space.rate_variance:
        return None
    profile = engine.profile({"rate_gain": 0.0})
    if not all(profile.moments[name][2] > 0 for name in ("var_fund", "var_contribution")):
        return None
    gains = (float(profile.best_gain(name)) for name in ("var_fund", "var_contribution"))
    return RateGainBand(float(profile.values["spread_period"]), *gains)


def rate_gain_band(
    plan: Plan, returns: ReturnModel, policy: Policy, *, horizon: Horizon | None = None
) -> RateGainBand:
    """k2f, k2c and the band between them, at the policy's spread period and weights.

    Args:
        plan: Its money is that of the gains.
        returns: A model with a short rate that moves.
        policy: A fixed one. Its own rate gain does not matter.
        horizon: The year that the variances describe; by default, the long run.
    """
    band = band_of(ExactEngine(Case(plan, returns, policy), horizon))
    if band is None:
        raise InputError(
            "there is no band: the returns have no short rate that moves, or the policy is "
            "unstable",
            "Use a model with a short rate, and a spread period below max_spread_period",
        )
    return band
