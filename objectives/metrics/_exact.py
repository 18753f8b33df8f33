"""The exact metrics and the policy's own values, as objectives."""

from collections.abc import Iterable

from ...models import InputError
from ...models.policy import WEIGHT_PREFIX
from ..sums import Objective, Term, parts

MOMENTS = tuple(
    f"{statistic}_{amount}"
    for amount in ("fund", "contribution")
    for statistic in ("mean", "var", "sd", "cv")
)
EXACT_METRICS = (*MOMENTS, "max_spread_period", "max_spread_period_mean")
POLICY_VALUES = ("spread_period", "spread_factor", "rate_gain", "reference_rate", "valuation_rate")
PLAN_VALUES = ("liability",)


def entry(name: str) -> Objective:
    """The entry of the outcome with this name."""
    return Objective({Term(name): 1.0})


def check_names(objectives: Iterable[Objective]) -> None:
    """A result holds its metrics by name, where one would replace another."""
    known = {name: parts(entry(name)) for name in EXACT_METRICS}
    for objective in (one for one in objectives if isinstance(one, Objective)):
        if known.setdefault(objective.name, parts(objective)) != parts(objective):
            remedy = 'Give yours a name of its own, as in custom(function, "downside")'
            raise InputError("two different metrics have this name", remedy, value=objective.name)


def weight(asset: str) -> Objective:
    """The share of the fund in an asset: ``weight("equity") + weight("property") <= 0.6``."""
    return entry(WEIGHT_PREFIX + asset)


mean_fund = entry("mean_fund")
var_fund = entry("var_fund")
sd_fund = entry("sd_fund")
cv_fund = entry("cv_fund")
mean_contribution = entry("mean_contribution")
var_contribution = entry("var_contribution")
sd_contribution = entry("sd_contribution")
cv_contribution = entry("cv_contribution")
max_spread_period = entry("max_spread_period")
max_spread_period_mean = entry("max_spread_period_mean")

spread_period = entry("spread_period")
spread_factor = entry("spread_factor")
rate_gain = entry("rate_gain")
reference_rate = entry("reference_rate")
valuation_rate = entry("valuation_rate")
liability = entry("liability")
