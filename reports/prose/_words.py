"""Numbers and names as a reader should see them."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...models.policy import WEIGHT_PREFIX, glide_mixes
from ...models.values import key_named
from ...objectives.sums import Unit, metric_named

_LABELS = {
    "net_pension_liability": "Net pension liability",
    "liability_active": "Liability of active members",
    "liability_deferred": "Liability of deferred members",
    "liability_retired": "Liability of pensioners",
    "liability_factor": "Factor on the liability",
    "normal_cost_factor": "Factor on the normal cost",
    "cash_flow_factor": "Factor on the cash flows",
    "value": "Value",
    "option_value": "Option value of waiting",
    "mean_purchase_age": "Mean age at purchase (years)",
    "probability_bought_early": "Chance of buying before the last age",
    "probability_alive_at_purchase": "Chance of living to buy",
    "mean_purchase_age_if_alive": "Mean age at purchase, if alive (years)",
    "glide_path.one_way": "Glide path is one way",
    "boundary_today": "Boundary today",
}
_MOST_POINTS_IN_WORDS = 5
_TABLE_NUMBERS = ("table.", "glide_path.state.")
LEAST_WEIGHT = 5e-4
"""A smaller weight shows as 0.0%, and so is not held."""
_GLIDE_NUMBER = re.compile(
    r"glide_path\.(?:funded_ratio|weights\.(?P<asset>.+?))(?:\.(?P<point>\d+))?"
)
_CURRENCY = re.compile(r"([A-Z]{0,2}[$£€¥₹])( [a-zA-Z].*|k|m|mn|bn|)")
# Control characters, and those that reverse the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def plain(text: str) -> str:
    """Return a user's text on one line, with nothing that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda m: " " if m[0] in "\t\n\r" else ascii(m[0])[1:-1], text)


def label(name: str) -> str:
    """Return a metric or a key in words, and any other expression as it was written."""
    if name.startswith(WEIGHT_PREFIX) and not re.search(r" [-+*/] ", name):
        return f"Weight in {name.removeprefix(WEIGHT_PREFIX)}"
    if found := _GLIDE_NUMBER.fullmatch(name):
        words = f"Weight in {found['asset']}" if found["asset"] else "Funded ratio"
        return words + (
            f" at point {int(found['point']) + 1}" if found["point"] else " on the glide path"
        )
    if call := metric_named(name):
        return call.words
    if key := key_named(name):
        return key.label
    return _LABELS.get(name, name)


def is_set_rate(name: str) -> bool:
    """Return whether a name is that of a key which is shown as a percentage."""
    key = key_named(name)
    as_metric = unit_of(name.removeprefix("policy."))
    return key is not None and key.is_percentage and as_metric in (None, "share")


def rule_in_words(name: str, value: Any) -> str:
    """Return a rule's key and its value as part of a sentence."""
    if name == "cost_sharing":
        return cost_sharing_in_words(value)
    key = key_named(name)
    if key is None or not key.words:
        words = label(name)
        return f"{words[0].lower()}{words[1:]} {value_of(name, value)}"
    members = value.items() if isinstance(value, Mapping) else ()
    named = {member: value_of(f"{name}.{member}", item) for member, item in members}
    return key.words.format(value_of(name, value), **named)


def unit_of(name: str) -> Unit | None:
    call = metric_named(name)
    return call.metric.unit if call else None


def in_sentence(name: str) -> str:
    call = metric_named(name)
    if call and call.kind == "cvar_deficit" and not call.summary:
        return f"the mean deficit in the worst {set_rate(1 - call.arguments[0])} of cases"
    words = label(name)
    if words == name:
        return name
    return "the " + words[0].lower() + words[1:].removesuffix(" (years)")


def number(value: float | None, digits: int = 4) -> str:
    """Write at least ``digits`` significant figures, and never fewer than the whole part."""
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
    if not math.isfinite(share):
        return number(share)
    if abs(share) >= 1e9:
        return f"{number(100 * share)}%"
    return f"{round(share, decimals + 2) + 0.0:,.{decimals}%}"


def rounded(value: float, digits: int = 3) -> str:
    """Write no more than ``digits`` significant figures, as in a sentence."""
    text = number(float(f"{value:.{digits}g}"), digits)
    return text.rstrip("0") if "." in text and "e" not in text else text


def amount(value: float, money: str, digits: int = 3) -> str:
    """Write an amount with the study's label, whose currency sign goes first: $4,340 million."""
    if not (money and math.isfinite(value)):
        return rounded(value, digits)
    if found := _CURRENCY.fullmatch(money):
        return f"{'-' if value < 0 else ''}{found[1]}{rounded(abs(value), digits)}{found[2]}"
    return f"{rounded(value, digits)} {money}"


def rate(share: float, extra_digits: int = 0) -> str:
    """Write a rate to a tenth of a point or, if it is under one point, to two figures."""
    if abs(share) < 1e-9:
        return "0%"
    if abs(share) < 0.0095:
        return f"{rounded(100 * share, 2 + extra_digits)}%"
    return percent(share, 1 + extra_digits)


def set_rate(share: float) -> str:
    """Write a rate that someone has set, such as 17.77% or 7%, with its hundredths."""
    return re.sub(r"\.?0+%", "%", percent(share, 2)) if abs(share) < 1e9 else percent(share)


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def is_share(name: str) -> bool:
    return unit_of(name) == "share" or name.startswith("probability_")


def value_of(name: str, value: Any) -> str:
    """Write a named value in its usual form, with weights and rates as percentages."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "table" or (name == "glide_path" and is_long(value)):
        return _table_size(value) + (", one way" if value.get("one_way") else "")
    if name == "glide_path":
        return glide_path_in_words(value)
    if name in ("any_rule.gain", "any_rule.error") or name.startswith(_TABLE_NUMBERS):
        return percent(value, 2)
    if name == "cola" and isinstance(value, Mapping):
        return cola_in_words(value)
    if name == "corridor":
        limits = value if isinstance(value, list | tuple) else (1 - value, 1 + value)
        return " to ".join(percent(limit, 0) for limit in limits)
    if isinstance(value, list | tuple):
        return series([value_of(name, item) for item in value])
    if isinstance(value, Mapping):
        return series([rule_in_words(f"{name}.{member}", item) for member, item in value.items()])
    if name == "year":
        return f"{value:.0f}"
    if is_set_rate(name):
        return set_rate(value)
    if is_share(name) or name.endswith((": highest employer_rate", ": last funded_ratio")):
        return rate(value)
    if label(name).startswith("Weight in ") or _GLIDE_NUMBER.fullmatch(name):
        return percent(value)
    if unit_of(name) == "money squared" and abs(value) >= 1e4:
        return rounded(value, 4)
    return "no limit" if name.startswith("max_") and math.isinf(value) else number(value)


def cola_in_words(rule: Mapping[str, Any]) -> str:
    """Return a rule for pension increases, in words that follow "increase pensions by"."""
    share, floor, cap = rule.get("share", 1), rule.get("floor", 0), rule.get("cap")
    text = "inflation" if share == 1 else f"{set_rate(share)} of inflation"
    limits = [f"at least {set_rate(floor)}"] if floor else []
    if cap is not None:
        limits.append(f"at most {set_rate(cap)}")
    if limits:
        text += f" ({series(limits)} a year)"
    if ladder := rule.get("funded_ratio"):
        low, high = map(set_rate, ladder)
        if low == high:
            text += f", but only when over {low} funded"
        else:
            text += f", granting none of that at {low} funded and all of it at {high}"
    clauses = [text]
    if cut := rule.get("cut"):
        share, below = set_rate(cut["share"]), set_rate(cut["below"])
        clauses.append(f"cut them each year by {share} of any shortfall from {below} funded")
    if catch_up := rule.get("catch_up"):
        share, above = set_rate(catch_up["share"]), set_rate(catch_up["above"])
        clauses.append(f"make up what was missed from {share} of any excess over {above} funded")
    return "; ".join(clauses)


def cost_sharing_in_words(rule: Mapping[str, Any]) -> str:
    text = (
        f"move the members' rate by {set_rate(rule['share'])} of any difference between the "
        f"required total rate and {set_rate(rule['above'])} of payroll"
    )
    limits = [f"at least {set_rate(rule['min'])}"] if rule.get("min") else []
    if rule.get("max") is not None:
        limits.append(f"at most {set_rate(rule['max'])}")
    return f"{text}, so that they pay {series(limits)}" if limits else text


def is_long(path: Mapping[str, Any]) -> bool:
    """Return whether a glide path has too many numbers for a sentence."""
    return "state" in path or len(path["funded_ratio"]) > _MOST_POINTS_IN_WORDS


def _table_size(table: Mapping[str, Any]) -> str:
    size = f"{len(table['funded_ratio'])} funded ratios"
    return f"{size} by {len(table['state'])} rates" if "state" in table else size


def mix_in_words(mix: Mapping[str, float]) -> str:
    return series(holdings(mix))


def holdings(mix: Mapping[str, float]) -> list[str]:
    """Return each holding in whole percents that add up as the weights do."""
    whole = {name: math.floor(100 * weight) for name, weight in mix.items()}
    spare = round(100 * sum(mix.values())) - sum(whole.values())
    for name in sorted(mix, key=lambda name: whole[name] - 100 * mix[name])[:spare]:
        whole[name] += 1
    return [f"{share}% {name}" for name, share in whole.items() if share]


def glide_path_in_words(path: Mapping[str, Any]) -> str:
    if is_long(path):
        text = f"the mix on a glide path of {_table_size(path)}"
        return f"{text}, and never move back along it" if path.get("one_way") else text
    points = [
        f"{mix_in_words(mix)} at {percent(ratio, 0)} funded"
        for ratio, mix in zip(path["funded_ratio"], glide_mixes(path), strict=True)
    ]
    text = ", moving to ".join(points[:2]) + "".join(f", then to {one}" for one in points[2:])
    return f"{text}, and never back" if path.get("one_way") else text


def table_labels(values: Sequence[Any]) -> list[str] | None:
    """Return short names for swept plans that differ only in how they are valued."""
    if not all(isinstance(value, Mapping) for value in values):
        return None
    others = [{key: one for key, one in value.items() if key != "market"} for value in values]
    if any(other != others[0] for other in others):
        return None
    names = ["market valuation" if "market" in value else "fixed valuation" for value in values]
    return names if len(set(names)) == len(names) > 1 else None


def series(items: list[str]) -> str:
    """Join items as in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
