"""How a figure shows risk and amounts: as the papers do, or as a board reads them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...models import InputError
from ...models.plan import figures_of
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
            return scale_along(scale, answer.rows)
        return scale_at(scale, one) if isinstance(one, Result) else scale


def scale_at(scale: Scale, result: Result, whose: str = "") -> Scale:
    """Return the scale whose bases are this result's payroll and liability."""
    row = {
        "plan": figures_of(result.plan).summary(),
        "metrics": result.metrics,
        "years": result.years,
    }
    return replace(scale, _bases=Bases.of(row), _whose=whose)


def scale_along(scale: Scale, results: Sequence[Result], name: str = "policy 1") -> Scale:
    """Return one scale for all these results, since different bases could change their order."""
    first = scale_at(scale, results[0])
    others = [scale_at(scale, result)._bases for result in results]
    if np.allclose(others, first._bases, rtol=1e-3, equal_nan=True):
        return first
    return replace(first, _whose=f" under {name}")


def scale_at_row(scale: Scale, row: Mapping[str, Any]) -> Scale:
    """Return the scale of one cell of a sweep, without any base that another cell lacks."""
    return _with_own(scale, scale._of_cell(row))


def _with_own(scale: Scale, own: Bases | None) -> Scale:
    bases = np.where(np.isnan(scale._bases), np.nan, own or scale._bases)
    return replace(scale, _bases=Bases(*bases))


def scales_for_rows(
    scale: Scale, rows: Sequence[Mapping[str, Any]]
) -> tuple[Scale, list[tuple[Scale, list[int]]]]:
    """Return the scale that serves all these rows, and each `scale_at_row` with its places."""
    places: dict[Bases | None, list[int]] = {}
    for place, row in enumerate(rows):
        places.setdefault(scale._of_cell(row), []).append(place)
    bases = [one for one in places if one]
    common = replace(scale, _bases=Bases(*np.min(bases, axis=0)) if bases else Bases())
    return common, [(_with_own(common, own), alike) for own, alike in places.items()]


def share_base(scale: Scale, name: str) -> tuple[float, str] | None:
    """Return the amount of which a risk is drawn as a share, and its name."""
    call = metric_named(name)
    if scale.risk != "share" or not call or not call.kind.startswith(("var_", "sd_")):
        return None
    if not call.metric.unit.startswith("money"):
        return None
    bases = scale._bases
    choices = [(bases.payroll, "payroll"), (bases.liability, "the liability")]
    if call.summary or call.kind.endswith("_change"):  # These are of all the years.
        choices = [
            (bases.average_payroll, "average payroll"),
            (bases.average_liability, "the average liability"),
        ]
    if "contribution" not in call.kind:
        del choices[0]
    return next((choice for choice in choices if math.isfinite(choice[0])), None)


def _is_rooted(scale: Scale, name: str) -> bool:
    call = metric_named(name)
    return scale.risk == "share" and call is not None and call.kind.startswith("var_")


def scaled(scale: Scale, name: str, values: ArrayLike) -> Array:
    """Put a metric's values on this scale."""
    drawn = np.asarray(values, dtype=float)
    if _is_rooted(scale, name):
        drawn = np.sqrt(np.maximum(drawn, 0))
    base = share_base(scale, name)
    return drawn / base[0] if base else drawn


def _drawn_name(scale: Scale, name: str) -> str:
    return name.replace("var_", "sd_") if _is_rooted(scale, name) else name


def scaled_words(scale: Scale, name: str) -> str:
    """Return a metric's words, as it is drawn on this scale."""
    text = words(_drawn_name(scale, name))
    if _is_rooted(scale, name) and name.startswith("average("):
        return text.replace("averaged", "root mean square")
    return text


def scaled_title(scale: Scale, name: str) -> str:
    """Return a metric's words, with its unit on this scale."""
    if base := share_base(scale, name):
        unit = f"% of {base[1]}{scale._whose}"
    elif is_percentage(name):
        unit = "%"
    else:
        unit = unit_words(_drawn_name(scale, name))
        if unit == "money squared":
            unit = f"{scale.money} squared" if scale.money else ""
        elif unit == "money":
            unit = money_words(scale)
    return f"{scaled_words(scale, name)} ({unit})" if unit else scaled_words(scale, name)


def scaled_text(scale: Scale, name: str, value: object, digits: int = 3) -> str:
    """Write a value that is already on this scale."""
    return value_text(_A_SHARE if share_base(scale, name) else name, value, digits)


def scaled_ticks(scale: Scale, name: str, values: Sequence[float]) -> list[str]:
    """Write the ticks of an axis whose values are already on this scale."""
    return tick_texts(_A_SHARE if share_base(scale, name) else name, values)


def money_words(scale: Scale) -> str:
    """Return the name of the unit of amounts."""
    return scale.money or _PLANS_MONEY


def yearly_money_words(scale: Scale) -> str:
    """Return the name of the unit of amounts that are in each year's own money."""
    return f"{scale.money}, in each year's money" if scale.money else "each year's money"


def period_words(scale: Scale) -> str:
    """Return what the amortization period is called on this scale."""
    return "amortization period" if scale.risk == "share" else "spread period"


AS_MEASURED = Scale("variance", _PLANS_MONEY)
"""What the public functions draw unless they are told otherwise."""
