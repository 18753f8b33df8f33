"""How a figure shows risk and amounts: as the papers do, or as a board reads them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...models import InputError
from ...models.values import Array
from ...objectives.sums import metric_named
from ...optim import Frontier, Result
from ...studies import StudyResult
from ...studies.running import Bases, CellBases
from ._text import is_percentage, tick_texts, unit_words, value_text, words

_PLANS_MONEY = "plan's money"
_A_SHARE = "sd_funded_ratio"
"""Any share is written as this one is."""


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
    _bases: Bases = field(default=Bases(), repr=False, kw_only=True)
    _whose: str = field(default="", repr=False, kw_only=True)
    _of_cell: CellBases = field(default=CellBases({}), repr=False, kw_only=True, compare=False)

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
        study = result.study
        scale = cls(
            study.get("risk_axes", "share"), study.get("money", ""), _of_cell=CellBases(study)
        )
        answer = result.answer
        one = getattr(answer, "worst", None) or getattr(answer, "fresh", answer)
        if isinstance(answer, Frontier) and answer.rows:
            return scale._along(answer.rows)
        return scale._at(one) if isinstance(one, Result) else scale

    def _at(self, result: Result, whose: str = "") -> "Scale":
        row = {"plan": result.plan._summary(), "metrics": result.metrics, "years": result.years}
        return replace(self, _bases=Bases.of(row), _whose=whose)

    def _along(self, results: Sequence[Result], name: str = "policy 1") -> "Scale":
        """One base for them all, since shares of different ones could change their order."""
        first = self._at(results[0])
        others = [self._at(result)._bases for result in results]
        if np.allclose(others, first._bases, rtol=1e-3, equal_nan=True):
            return first
        return replace(first, _whose=f" under {name}")

    def _at_row(self, row: Mapping[str, Any]) -> "Scale":
        """For a cell of a sweep. What another cell lacks is not used in this one."""
        own = self._of_cell(row) or self._bases
        return replace(self, _bases=Bases(*np.where(np.isnan(self._bases), np.nan, own)))

    def _for_rows(self, rows: Sequence[Mapping[str, Any]]) -> "Scale":
        bases = [one for one in map(self._of_cell, rows) if one]
        return replace(self, _bases=Bases(*np.min(bases, axis=0)) if bases else Bases())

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
