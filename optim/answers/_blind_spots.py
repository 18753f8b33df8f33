"""What a question cannot see: the years before the horizon, what is left after it, and today."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import FUNDED_TODAY, Engine
from ...models.values import Caution
from ...objectives import Objective, mean_fund
from ...objectives.metrics import metrics_read
from ...objectives.sums import MetricCall, Term, parts
from ..problems import Request, standard_error
from ._warnings import ROUNDING, amount_text

_ONE_YEARS_PAYMENT = re.compile(
    r"(mean|var|sd|cv|quantile)_(employer_rate|(employer_)?contribution(_rate)?)(\(.*\))?"
)
_ANY_PAYMENT = re.compile("contribution|employer|pv_cost")
_PRESENT_VALUE = re.compile(r"pv_(employer_)?contributions(\(.*\))?")
_FUND_LEVEL = re.compile(r"(mean|quantile)_(fund|surplus)|cvar_deficit|pv_(employer_)?cost")
_LEAST_DEFICIT = 0.005  # Of the liability.
_LONGEST_PERIOD = 50

ByCell = Iterator[tuple[int, str]]


def _terms(objective: Objective) -> list[Term]:
    return [term for term in parts(objective)[0] if term.metric and not term.of_today]


def about_last_year(engine: Engine, request: Request) -> list[str]:
    """For a search. Contributions that an objective does not read are free to it."""
    if engine.horizon is None:
        return []
    for cost in request.costs:
        paid = [term.name for term in _terms(cost) if _ANY_PAYMENT.search(term.name)]
        if paid and all(map(_ONE_YEARS_PAYMENT.fullmatch, paid)):
            yearly = paid[0] if paid[0].startswith(("mean", "var", "sd")) else "sd_contribution"
            text = (
                f"The objective reads contributions in year {engine.horizon.years} alone. A policy "
                "can look cheap or steady in that year by paying more, or less evenly, in the "
                f"others. To count every year use average({yearly}), or pv_cost for the whole cost."
            )
            return [Caution("last-year-only", text)]
    return []


def about_choice(engine: Engine, request: Request, outcome: Outcome) -> dict[int, list[str]]:
    """What each optimum of a flat batch, or a single one, gave up for its objective."""
    found: dict[int, list[str]] = {}
    for find in (_deficits_left, _long_periods, _wild_funds):
        for cell, text in find(engine, request, outcome):
            found.setdefault(cell, []).append(text)
    return found


def _cells(where: Any, values: Any) -> Iterator[tuple[int, float]]:
    cells = np.flatnonzero(where)
    return zip(cells.tolist(), np.ravel(values)[cells].tolist(), strict=True)


def _deficits_left(engine: Engine, request: Request, outcome: Outcome) -> ByCell:
    terms = [pair for cost in request.costs for pair in parts(cost)[0].items()]
    terms = [(term, factor) for term, factor in terms if not term.of_today]
    if not any(factor > 0 and _PRESENT_VALUE.fullmatch(term.name) for term, factor in terms):
        return
    if any(_FUND_LEVEL.search(term.name) for term, _ in terms):
        return
    deficits = outcome.liability - outcome.mean_fund
    doubt = max(2 * standard_error(mean_fund, outcome), ROUNDING * engine.case.plan.liability)
    least = np.maximum(_LEAST_DEFICIT * outcome.liability, doubt)
    for cell, deficit in _cells(deficits > least, deficits):
        text = (
            f"This policy leaves a mean deficit of {amount_text(deficit)} at the horizon, which "
            "the present value of contributions does not count, so putting payments off looks "
            "like a saving. pv_cost counts it."
        )
        yield cell, Caution("deficit-left", text)


def _long_periods(engine: Engine, request: Request, outcome: Outcome) -> ByCell:
    if "spread_period" not in engine.case.open_values:
        return
    for cell, years in _cells(outcome.spread_period > _LONGEST_PERIOD, outcome.spread_period):
        text = (
            f"An amortization period of {years:,.0f} years leaves a deficit to later generations, "
            "and the objective puts no price on that. Give spread_period a max that you could "
            "defend."
        )
        yield cell, Caution("long-period", text)


def _wild_funds(engine: Engine, request: Request, outcome: Outcome) -> ByCell:
    """A frontier shows its risks, and one who limits the fund's has chosen it."""
    read = metrics_read(request.costs, request.constraints)
    if request.pair or any(re.search("(var|sd|cv)_(fund|surplus)", call.name) for call in read):
        return
    risk, liability = outcome.sd_fund, outcome.liability
    for cell, size in _cells((risk > liability) & (liability > 0) & np.isfinite(risk), risk):
        text = (
            f"The fund's standard deviation, {amount_text(size)}, is more than the whole "
            "liability, so its mean says little. To limit that risk, constrain sd_fund."
        )
        yield cell, Caution("wild-fund", text)


def already_below(metrics: Iterable[MetricCall], outcome: Outcome) -> list[MetricCall]:
    """The chances that are 100% because of today's funded ratio."""
    return [
        call
        for call in metrics
        if call.kind == "prob_funded_below"
        and outcome.get(FUNDED_TODAY, np.inf) <= call.arguments[0] + 1e-12
    ]


def about_today(request: Request, outcome: Outcome) -> list[str]:
    return [
        Caution(
            "already-below",
            f"The plan is already {outcome[FUNDED_TODAY]:.1%} funded, and {call.name} counts "
            "today, so that chance is 100%. Give a level below today's, or read the horizon "
            "alone with quantile_funded_ratio(0.1).",
        )
        for call in already_below(request.measured, outcome)
        if not call.of_today
    ]
