"""Numbers and names as a reader should see them."""

import math
import re
from typing import Any

from ...models.policy import WEIGHT_PREFIX

_LABELS = {
    "spread_period": "Spread period M (years)",
    "spread_factor": "Spread factor k1",
    "rate_gain": "Interest-rate gain k2",
    "reference_rate": "Reference rate y'",
    "valuation_rate": "Valuation rate",
    "max_spread_period": "Longest stable spread period (years)",
    "max_spread_period_mean": "Longest spread period with a finite mean (years)",
    "liability": "Liability",
    "normal_cost": "Normal cost",
    "benefits": "Benefits",
    "growth": "Payroll growth",
    "assets": "Assets",
    "payroll": "Payroll",
    "present_value_salaries": "Present value of salaries",
    "present_value_benefits": "Present value of benefits",
    "value": "Value",
    "option_value": "Option value of waiting",
    "mean_purchase_age": "Mean age at purchase (years)",
    "probability_bought_early": "Chance of buying before the last age",
    "probability_alive_at_purchase": "Chance of living to buy",
    "mean_purchase_age_if_alive": "Mean age at purchase, if alive (years)",
    "boundary_today": "Boundary today",
    "method": "Method",
    "amortization": "Payments",
    "smoothing_years": "Smoothing (years)",
    "corridor": "Corridor",
    "floor": "Floor on contributions",
    "cap": "Cap on contributions",
    "lag": "Lag (years)",
    "valuation_interval": "Time between valuations (years)",
    "cash_flow_timing": "Cash flows fall at the year's",
    "prob_depleted": "Chance that assets run out",
    "pv_contributions": "Present value of contributions",
    "sd_contribution_change": "Deviation of the yearly change in contributions",
}
for _amount, _words in (("fund", "the fund"), ("contribution", "contributions")):
    _LABELS |= {
        f"mean_{_amount}": f"Mean of {_words}",
        f"var_{_amount}": f"Variance of {_words}",
        f"sd_{_amount}": f"Standard deviation of {_words}",
        f"cv_{_amount}": f"Coefficient of variation of {_words}",
    }
LEAST_WEIGHT = 5e-4
"""A smaller weight shows as 0.0%, and so is not held."""
PERCENTAGES = ("reference_rate", "valuation_rate", "growth", "floor", "cap")
_WITH_ARGUMENTS = {
    "prob_funded_below": "Chance of ever being {} funded or less",
    "prob_contribution_above": "Chance of ever paying {} of payroll or more",
    "prob_contribution_rise": "Chance of a rise of {} of payroll within {} years",
    "quantile_fund": "Fund at its {} quantile",
    "quantile_funded_ratio": "Funded ratio at its {} quantile",
    "quantile_contribution": "Contribution at its {} quantile",
    "quantile_contribution_rate": "Contribution rate at its {} quantile",
    "cvar_deficit": "Deficit's CVaR at {}",
}
_CALL = re.compile(r"(\w+)\((\d+\.?\d*)(?:, (\d+))?\)")
_SHARES = re.compile(r"(prob(ability)?_\w+|quantile_(funded_ratio|contribution_rate))(\([^()]*\))?")
# Control characters, and those that reverse the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """A user's text on one line, with nothing that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda m: " " if m[0] in "\t\n\r" else ascii(m[0])[1:-1], text)


def label(name: str) -> str:
    """A metric or a policy value in words. Any other expression is shown as it was written."""
    if name.startswith(WEIGHT_PREFIX) and not re.search(r" [-+*/] ", name):
        return f"Weight in {name.removeprefix(WEIGHT_PREFIX)}"
    if (call := _CALL.fullmatch(name)) and call[1] in _WITH_ARGUMENTS:
        return _WITH_ARGUMENTS[call[1]].format(f"{100 * float(call[2]):.6g}%", call[3])
    return _LABELS.get(name, name)


def in_sentence(name: str) -> str:
    words = label(name)
    return (
        words if words == name else "the " + words[0].lower() + words[1:].removesuffix(" (years)")
    )


def number(value: float | None, digits: int = 4) -> str:
    """At least ``digits`` significant figures, and never fewer than the whole part."""
    if value is None or math.isnan(value):
        return "-"
    if math.isinf(value):
        return "infinite"
    if value == 0 or not 1e-5 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    if abs(value - round(value)) <= 1e-9 * abs(value):
        return f"{value:,.0f}"
    magnitude = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(digits - 1 - magnitude, 0)}f}"


def percent(share: float, decimals: int = 1) -> str:
    return (
        f"{round(share, decimals + 2) + 0.0:,.{decimals}%}"
        if abs(share) < 1e9
        else number(100 * share) + "%" * math.isfinite(share)
    )


def is_share(name: str) -> bool:
    return bool(_SHARES.fullmatch(name))


def value_of(name: str, value: Any) -> str:
    """A named value in its usual form: weights and rates as percentages."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "corridor":
        limits = value if isinstance(value, list | tuple) else (1 - value, 1 + value)
        return " to ".join(percent(limit, 0) for limit in limits)
    if is_share(name):
        return percent(value, 2)
    if label(name).startswith("Weight in "):
        return percent(value)
    if name in PERCENTAGES:
        return percent(value, 2)
    return "no limit" if name.startswith("max_") and math.isinf(value) else number(value)


def series(items: list[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
