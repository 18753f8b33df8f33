"""The standard stress paths, made from a plan's own discount rate and inflation.

The two paths of returns are those of Hawaii's statute, HRS 88-105.5.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ...models import InputError, Plan, StressPath
from ...models.plan import figures_of
from ..core import Case
from ..liabilities import check_can_index

_HELD = "; contribution rates stay as if every assumption were met"
_LOW = "the fund earns two points less than the discount rate in every year"
_SHOCK = (
    "the fund loses 20% in the first year, and then earns two points less than the discount rate "
    "for 20 years"
)


class _Standard(NamedTuple):
    words: str
    keys: Callable[[Sequence[float], float], dict[str, Any]]
    """From each year's discount rate and the assumed inflation, the keys of the path."""
    is_held: bool = False
    moves_pay: bool = False


def _two_points_below(rates: Sequence[float]) -> list[float]:
    return [round(rate - 0.02, 12) for rate in rates]


def _low_returns(rates: Sequence[float], inflation: float) -> dict[str, Any]:
    low = _two_points_below(rates)
    return {"then": low[0]} if len(set(low)) == 1 else {"returns": low}


def _asset_shock(rates: Sequence[float], inflation: float) -> dict[str, Any]:
    return {"returns": [-0.2, *_two_points_below(rates[1:21])]}


_STANDARD = {
    "baseline": _Standard("every assumption is met", lambda *_: {}),
    "low-returns": _Standard(_LOW, _low_returns),
    "low-returns-held": _Standard(_LOW + _HELD, _low_returns, is_held=True),
    "asset-shock": _Standard(_SHOCK, _asset_shock),
    "asset-shock-held": _Standard(_SHOCK + _HELD, _asset_shock, is_held=True),
    "inflation": _Standard(
        "inflation is three points above its assumption for five years",
        lambda _, inflation: {"inflation": [round(inflation + 0.03, 12)] * 5},
        moves_pay=True,
    ),
    "longevity": _Standard(
        "the liability rises 4% in the first year", lambda *_: {"liability_change": [0.04]}
    ),
    "slow-pay": _Standard(
        "pay grows two points less than assumed for ten years",
        lambda *_: {"pay_change": [-0.02] * 10},
        moves_pay=True,
    ),
    "shortfall": _Standard(
        "the employer pays half of what is due for three years",
        lambda *_: {"share_paid": [0.5] * 3},
    ),
}
STANDARD_STRESSES = {name: standard.words for name, standard in _STANDARD.items()}
"""What happens on each standard path, as a clause."""


def keys_lacking(name: str, plan: Plan) -> list[str]:
    """Return the keys that the plan must give before it can follow this standard path."""
    if not _STANDARD[name].moves_pay:
        return []
    keys = ["plan.inflation"] if plan.inflation is None else []
    try:
        check_can_index(figures_of(plan), name, with_inflation=False)
    except InputError as error:
        keys.append(error.key)
    return keys


def standard_path(name: str, case: Case, years: int) -> StressPath:
    """Return a standard path for a case with no open values, cut to this many years."""
    standard = _STANDARD[name]
    rates = case.figures.rates_by_year(years, case.linear_rule({}).basis.valuation_rate)
    keys = standard.keys(rates[:years].tolist(), case.plan.inflation or 0.0)
    keys = {key: one[:years] if isinstance(one, list) else one for key, one in keys.items()}
    if standard.is_held:
        keys["contributions"] = "baseline"
    return StressPath(**keys)
