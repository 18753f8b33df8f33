"""Values that are not estimated: the policy's own, the plan's, and the limits of stability."""

from ...models.policy import WEIGHT_PREFIX
from ...models.values import key_named
from ..sums import Metric, Objective, Unit, entry, objective_of

POLICY_VALUES = ("spread_period", "spread_factor", "rate_gain", "reference_rate", "valuation_rate")


def _value(name: str, unit: Unit, words: str) -> Objective:
    return objective_of(Metric(name, unit, words, needs_payroll=name == "payroll"))


def _of_key(name: str, unit: Unit) -> Objective:
    key = key_named(name)
    assert key
    return _value(name, unit, key.label)


spread_period = _of_key("spread_period", "years")
spread_factor = _value("spread_factor", "number", "Spread factor k1")
rate_gain = _of_key("rate_gain", "money")
reference_rate = _of_key("reference_rate", "share")
valuation_rate = _of_key("valuation_rate", "share")
liability = _of_key("liability", "money")
payroll = _of_key("payroll", "money")
normal_cost = _of_key("normal_cost", "money")
benefits = _of_key("benefits", "money")
max_spread_period = _value(
    "max_spread_period", "years", "Longest stable amortization period (years)"
)
max_spread_period_mean = _value(
    "max_spread_period_mean", "years", "Longest amortization period with a finite mean (years)"
)
hedge_ratio = objective_of(Metric("hedge_ratio", "share", "Hedge ratio", needs_market=True))
inflation_hedge_ratio = objective_of(
    Metric(
        "inflation_hedge_ratio",
        "share",
        "Inflation hedge ratio",
        needs_key="market.inflation_series",
    )
)


def weight(asset: str) -> Objective:
    """The share of the fund in an asset: ``weight("equity") + weight("property") <= 0.6``.

    Args:
        asset: Its name in the return model.
    """
    return entry(WEIGHT_PREFIX + asset)
