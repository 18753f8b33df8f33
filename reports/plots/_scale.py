"""How a figure shows risk and amounts: as the papers do, or as a board reads them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...models import InputError
from ...models.values import Array
from ...objectives.sums import metric_named
from ...optim import Result
from ...studies import StudyResult
from ._text import is_percentage, tick_texts, unit_words, value_text, words

_PLANS_MONEY = "plan's money"
_A_SHARE = "sd_funded_ratio"
"""Any share is written as this one is."""


class _Bases(NamedTuple):
    """What risks are shares of, at the time that they describe and on average. NaN if unknown."""

    liability: float = math.nan
    payroll: float = math.nan
    average_liability: float = math.nan
    average_payroll: float = math.nan

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "_Bases":
        """From a result in the shape of the JSON."""
        now = dict(row.get("plan", {}))
        if liability := row.get("metrics", {}).get("mean_liability"):
            now["liability"] = liability
        years = row.get("years", [])[1:] or [now]
        table = np.array([[y.get("liability"), y.get("payroll")] for y in years], dtype=float)
        figures = [*table[-1].tolist(), *table.mean(axis=0).tolist()]
        return cls(*(figure if 0 < figure < math.inf else math.nan for figure in figures))


@dataclass(frozen=True)
class Scale:
    """How a figure shows risk, and what it calls the plan's money.

    Args:
        risk: With ``"share"``, a variance or a standard deviation in money is drawn as a standard
            deviation in percent: of payroll for contributions, and otherwise, or if there is no
            payroll, of the liability. With ``"variance"``, each is drawn as it was measured.
        money: The unit of amounts, such as ``"$ million"``.

    Example:
        >>> from pensionopt.studies import run_study
        >>> Scale.of(run_study("fixed-policy")).risk
        'share'
    """

    risk: Literal["share", "variance"] = "share"
    money: str = ""
    _bases: _Bases = field(default=_Bases(), repr=False, kw_only=True)
    _whose: str = field(default="", repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if self.risk not in ("share", "variance"):
            raise InputError(
                "not a way to draw risk", 'Use "share" or "variance"', "risk", self.risk
            )

    @classmethod
    def of(cls, result: StudyResult) -> "Scale":
        """The scale of a study's report.

        Args:
            result: What `run_study` or `open_result` gave.
        """
        scale = cls(result.study.get("risk_axes", "share"), result.study.get("money", ""))
        answer = result.answer
        one = getattr(answer, "worst", None) or getattr(answer, "fresh", answer)
        return scale._at(one) if isinstance(one, Result) else scale

    def _at(self, result: Result, whose: str = "") -> "Scale":
        row = {"plan": result.plan._summary(), "metrics": result.metrics, "years": result.years}
        return replace(self, _bases=_Bases.of(row), _whose=whose)

    def _along(self, results: Sequence[Result], name: str = "policy 1") -> "Scale":
        """One base for them all, since shares of different ones could change their order."""
        first = self._at(results[0])
        others = [self._at(result)._bases for result in results]
        if np.allclose(others, first._bases, rtol=1e-3, equal_nan=True):
            return first
        return replace(first, _whose=f" under {name}")

    def _at_row(self, row: Mapping[str, Any]) -> "Scale":
        """For a cell of a sweep. What another cell lacks is not used in this one."""
        own = _Bases.of(next(iter(row.get("rows") or ()), row))
        return replace(self, _bases=_Bases(*np.where(np.isnan(self._bases), np.nan, own)))

    def _for_rows(self, rows: Sequence[Mapping[str, Any]]) -> "Scale":
        firsts = (next(iter(row.get("rows") or ()), row) for row in rows)
        bases = [_Bases.of(row) for row in firsts if row.get("metrics") and row.get("plan")]
        return replace(self, _bases=_Bases(*np.min(bases, axis=0)) if bases else _Bases())

    def _base(self, name: str) -> tuple[float, str] | None:
        """What a risk is drawn as a share of, and its name."""
        call = metric_named(name)
        if self.risk != "share" or not call or not call.kind.startswith(("var_", "sd_")):
            return None
        if not call.metric.unit.startswith("money"):
            return None
        bases = self._bases
        choices = [(bases.payroll, "payroll"), (bases.liability, "the liability")]
        if call.summary or call.kind.endswith("_change"):  # These are of all the years.
            choices = [
                (bases.average_payroll, "average payroll"),
                (bases.average_liability, "the average liability"),
            ]
        if "contribution" not in call.kind:
            del choices[0]
        return next((choice for choice in choices if math.isfinite(choice[0])), None)

    def _is_rooted(self, name: str) -> bool:
        call = metric_named(name)
        return self.risk == "share" and call is not None and call.kind.startswith("var_")

    def _values(self, name: str, values: ArrayLike) -> Array:
        drawn = np.asarray(values, dtype=float)
        if self._is_rooted(name):
            drawn = np.sqrt(np.maximum(drawn, 0))
        base = self._base(name)
        return drawn / base[0] if base else drawn

    def _name(self, name: str) -> str:
        return name.replace("var_", "sd_") if self._is_rooted(name) else name

    def _words(self, name: str) -> str:
        text = words(self._name(name))
        if self._is_rooted(name) and name.startswith("average("):
            return text.replace("averaged", "root mean square")
        return text

    def _title(self, name: str) -> str:
        if base := self._base(name):
            unit = f"% of {base[1]}{self._whose}"
        elif is_percentage(name):
            unit = "%"
        else:
            unit = unit_words(self._name(name))
            if unit == "money squared":
                unit = f"{self.money} squared" if self.money else ""
            elif unit == "money":
                unit = self._money
        return f"{self._words(name)} ({unit})" if unit else self._words(name)

    def _text(self, name: str, value: object, digits: int = 3) -> str:
        """Of a value that is already on this scale."""
        return value_text(_A_SHARE if self._base(name) else name, value, digits)

    def _ticks(self, name: str, values: Sequence[float]) -> list[str]:
        return tick_texts(_A_SHARE if self._base(name) else name, values)

    @property
    def _money(self) -> str:
        return self.money or _PLANS_MONEY

    @property
    def _yearly_money(self) -> str:
        return f"{self.money}, in each year's money" if self.money else "each year's money"

    @property
    def _period(self) -> str:
        return "amortization period" if self.risk == "share" else "spread period"


AS_MEASURED = Scale("variance", _PLANS_MONEY)
"""What the public functions draw unless they are told otherwise."""
