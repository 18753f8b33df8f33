"""Metrics as a board reads them: money with its label, and risk as a standard deviation."""

import math
import re
from dataclasses import dataclass, replace

from ...engines.liabilities import is_random
from ...objectives.sums import MetricCall, metric_named
from ...optim import Result
from ...optim.analyses import payroll_of
from ._words import amount, in_sentence, label, rate, rounded, unit_of, value_of

_OF_ONE_YEAR = re.compile(r"(mean|var|sd|cv|quantile|cvar)_(?!\w*_change)\w+")
_NAME = re.compile(
    r"""[a-z]\w+(?:\.(?:\w+|"[^"]*"|'[^']*'))?(?:\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))?"""
)
_QUOTIENT = re.compile(r"(.+?)\s*/\s*(liability|payroll)")
_OF_THE_PLAN = ("liability", "payroll", "normal_cost", "benefits")


def when_measured(result: Result) -> str:
    if result.horizon is None:
        return "In the long run"
    return f"In {year_in_words(result.plan.year, result.horizon.years)}"


def payroll_words(result: Result) -> str:
    return "mean payroll" if result.plan.inflation_risk else "payroll"


def year_in_words(first: int | None, year: int) -> str:
    return str(first + year) if first else f"year {year}"


def metrics_in(expression: str) -> list[MetricCall]:
    """Those that depend on the policy."""
    calls = map(metric_named, _NAME.findall(expression))
    return [call for call in calls if call and call.kind not in _OF_THE_PLAN]


def is_variance(name: str) -> bool:
    return unit_of(name) == "money squared"


def _as_deviation(name: str) -> str:
    return name.replace("var_", "sd_", 1) if is_variance(name) else name


def _quotient(name: str) -> tuple[str, str] | None:
    """The metric and what it is a share of, in ``sd_fund / liability``."""
    found = _QUOTIENT.fullmatch(name)
    if found and unit_of(found[1]) == "money":
        return found[1], "payroll" if found[2] == "payroll" else "the liability"
    return None


@dataclass(frozen=True)
class Units:
    """With no liability and no payroll, a risk is given in money."""

    money: str = ""
    liability: float | None = None
    payroll: float | None = None
    is_liability_random: bool = False
    when: str = ""
    """The horizon, as "in 2052"."""
    payroll_name: str = "payroll"

    @classmethod
    def of(cls, result: Result, money: str) -> "Units":
        when = when_measured(result).lower() if result.horizon else ""
        moves = is_random(result.plan, result.policy)
        return cls(money, result.liability, payroll_of(result), moves, when, payroll_words(result))

    def in_money(self) -> "Units":
        return replace(self, liability=None, payroll=None)

    def words(self, name: str) -> str:
        """An expression in a sentence, with its year if it reads only the horizon's."""
        quotient = _quotient(name)
        words = in_sentence(_as_deviation(quotient[0] if quotient else name))
        if is_variance(name):
            words = words.replace("averaged", "its root mean square")
        if words == name:
            words = _NAME.sub(lambda found: in_sentence(found[0]), name)
            words = re.sub(r"\s*\*\s*", " × ", words)
        calls = metrics_in(name)
        if calls and all(_OF_ONE_YEAR.fullmatch(c.kind) and not c.summary for c in calls):
            return f"{words} {self.when}".strip()
        return words

    def base(self, name: str) -> tuple[float, str] | None:
        """What a risk is a share of, and its words. One of many years has no one base."""
        call = metric_named(_as_deviation(name))
        kind = call.kind if call and not call.summary else ""
        if kind == "sd_contribution" and self.payroll:
            return self.payroll, self.payroll_name
        is_risk = kind in ("sd_contribution", "sd_fund", "sd_surplus", "sd_liability")
        if is_risk and self.liability and 0 < self.liability < math.inf:
            return (
                self.liability,
                "the mean liability" if self.is_liability_random else "the liability",
            )
        return None

    def is_share(self, name: str) -> bool:
        is_weight = label(name).startswith("Weight in ")
        return bool(self.base(name) or _quotient(name) or unit_of(name) == "share" or is_weight)

    def share_of(self, name: str) -> str:
        """The words that follow a percentage, as " of payroll"."""
        whole = self.base(name) or _quotient(name)
        return f" of {whole[1]}" if whole else ""

    def shown(self, name: str, value: float) -> float:
        """The number that `figure` shows."""
        if is_variance(name):
            value = math.sqrt(max(value, 0.0))
        base = self.base(name)
        return value / base[0] if base else value

    def slope(self, name: str, value: float) -> float:
        """Of `shown`, per unit of the metric."""
        return self.shown(name, value) / value / (2 if is_variance(name) else 1)

    def figure(self, name: str, value: float, extra_digits: int = 0) -> str:
        shown = self.shown(name, value)
        if not math.isfinite(shown):
            return value_of(name, shown)
        if self.is_share(name):
            return rate(shown, extra_digits) + self.share_of(name)
        if unit_of(name) in ("money", "money squared"):
            return amount(shown, self.money, 3 + extra_digits)
        years = " years" if unit_of(name) == "years" else ""
        return rounded(shown, 3 + extra_digits) + years

    def apart(self, name: str, *values: float) -> list[str]:
        """With the digits that it takes to tell them from one another."""
        for extra_digits in range(4):
            texts = [self.figure(name, value, extra_digits) for value in values]
            if len(set(texts)) == len(texts):
                return texts
        return [self.figure(name, value) for value in values]
