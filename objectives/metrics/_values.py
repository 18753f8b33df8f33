"""Values that are not estimated: the policy's own, the plan's, and the limits of stability."""

from ...models.policy import WEIGHT_PREFIX
from ..sums import Metric, Objective, Unit, entry, objective_of

POLICY_VALUES = ("spread_period", "spread_factor", "rate_gain", "reference_rate", "valuation_rate")


def _value(name: str, unit: Unit, words: str) -> Objective:
    return objective_of(Metric(name, unit, words, needs_payroll=name == "payroll"))


spread_period = _value("spread_period", "years", "Amortization period (years)")
spread_factor = _value("spread_factor", "number", "Spread factor k1")
rate_gain = _value("rate_gain", "money", "Interest-rate gain k2")
reference_rate = _value("reference_rate", "share", "Reference rate y'")
valuation_rate = _value("valuation_rate", "share", "Discount rate")
liability = _value("liability", "money", "Liability")
payroll = _value("payroll", "money", "Payroll")
normal_cost = _value("normal_cost", "money", "Normal cost")
benefits = _value("benefits", "money", "Benefits")
max_spread_period = _value(
    "max_spread_period", "years", "Longest stable amortization period (years)"
)
max_spread_period_mean = _value(
    "max_spread_period_mean", "years", "Longest amortization period with a finite mean (years)"
)
hedge_ratio = objective_of(Metric("hedge_ratio", "share", "Hedge ratio", needs_market=True))


def weight(asset: str) -> Objective:
    """The share of the fund in an asset: ``weight("equity") + weight("property") <= 0.6``.

    Args:
        asset: Its name in the return model.
    """
    return entry(WEIGHT_PREFIX + asset)
