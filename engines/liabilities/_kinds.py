"""Which kind of liability a plan has, and the checks of what each kind needs."""

from collections.abc import Mapping
from functools import singledispatch

import numpy as np

from ...models import CashFlowPlan, Cola, InputError, Plan, Policy, Range, StressPath, Tranche
from ...models.plan import figures_of
from ...models.policy import check_length, in_turn
from ...models.values import NoSuchCaseError, placed_under
from ..core import INFLATION_SERIES, Case
from ._factors import inflation_loadings, random_factors
from ._fixed import FixedLiabilities
from ._indexed import IndexedLiabilities, check_can_index, check_retiree_share
from ._market import MarketLiabilities
from ._protocol import Liabilities, Varies
from ._tranches import TrancheLiabilities


@singledispatch
def liabilities_of(plan: Plan, policy: Policy) -> Liabilities:
    """Return the plan's liabilities under a policy. A new class of plan may register its own."""
    valued: Liabilities = MarketLiabilities() if plan.market else FixedLiabilities()
    key = _what_moves_levels(plan, policy)
    return _with_levels(valued, plan, policy, key) if key else valued


def liabilities_along(path: StressPath, plan: Plan, policy: Policy) -> Liabilities:
    """Return them for a stress path, which may move what a simulation leaves alone."""
    own = liabilities_of(plan, policy)
    moves = path.inflation or path.pay_change or path.liability_change
    if (moves or path.expected_inflation_change) and own.nonlinear_key is None:
        return _with_levels(own, plan, policy, "stress")
    return own


def is_random(plan: Plan, policy: Policy) -> bool:
    """Whether the liability differs from path to path."""
    return liabilities_of(plan, policy).varies > Varies.NEVER


def _tranches_of(plan: Plan) -> Mapping[str, Tranche] | None:
    return plan.tranches if isinstance(plan, CashFlowPlan) else None


def _sets_increase(plan: Plan, policy: Policy) -> bool:
    """Whether a rule may set the increase. Members always have one, so their plan must opt in."""
    is_assumed = plan.cola is not None and bool({"cola", "inflation"} & plan.model_fields_set)
    return any(one.cola is not None or (one.rules and is_assumed) for one in in_turn(policy))


def _what_moves_levels(plan: Plan, policy: Policy) -> str | None:
    movers = {
        "inflation": plan.inflation_risk,
        "liability_change": plan.liability_change,
        INFLATION_SERIES: plan.market and plan.market.inflation_series,
        "policy.cola": any(one.cola is not None for one in in_turn(policy)),
        "policy.rules": _sets_increase(plan, policy),
    }
    return next((key for key, moves in movers.items() if moves), None)


def _with_levels(valued: Liabilities, plan: Plan, policy: Policy, key: str) -> Liabilities:
    if tranches := _tranches_of(plan):
        return TrancheLiabilities(tranches, plan.inflation or 0.0, key, random_factors(plan))
    return IndexedLiabilities(valued, key, random_factors(plan), _sets_increase(plan, policy))


def check_liabilities(case: Case, years: int | None) -> None:
    """Raise unless the liability can be followed up to that year; None is the long run."""
    plan, policy, figures = case.plan, case.policy, case.figures
    figures.check_reaches(years)
    case.check_takes_effect(years)
    if plan.market and plan.market.inflation_series and not _tranches_of(plan):
        problem = "only tranches say how a liability follows expected inflation"
        remedy = "Give plan.tranches, or remove it"
        raise InputError(problem, remedy, INFLATION_SERIES, plan.market.inflation_series)
    if plan.inflation_risk:
        check_can_index(figures, "[inflation]")
        inflation_loadings(case)
    if _sets_increase(plan, policy):
        follows_prices = any(isinstance(one.cola, Cola) for one in in_turn(policy))
        check_can_index(figures, "a rule that sets the increase", follows_prices)
    if isinstance(plan.valuation_rate, Range):
        _check_share_at_some_rate(plan, plan.valuation_rate, years or 1)
    else:
        check_retiree_share(figures, years or 1)
    liabilities = liabilities_of(plan, policy)
    if years is not None:
        liabilities.check(case, years)
    elif liabilities.nonlinear_key:
        problem = "a liability that this moves never settles to a long run"
        raise InputError(problem, "Add [horizon] years = 30, say", liabilities.nonlinear_key)


def _check_share_at_some_rate(plan: Plan, rates: Range, years: int) -> None:
    """Raise if the benefits contradict the retiree share wherever a search may look."""
    if plan.retiree_share is None or rates.min is None or rates.max is None:
        return None
    for rate in np.linspace(rates.min, rates.max, 5).tolist():
        try:
            return check_retiree_share(figures_of(plan.replace(valuation_rate=rate)), years)
        except NoSuchCaseError as error:
            last = error
    raise last


def check_stress(path: StressPath, plan: Plan, years: int, key: str) -> None:
    """Raise unless the plan has the figures that this path moves. ``key`` is the path's."""
    figures = figures_of(plan)
    for name in ("inflation", "pay_change"):
        if getattr(path, name):
            check_can_index(figures, f"{key}.{name}")
    try:
        check_length(path, years)
        if path.mortality is not None:
            figures.under_mortality(path.mortality)
    except InputError as error:
        raise placed_under(error, key) from None
    if path.rate_change and plan.market is None:
        problem = "the liability is not at market rates, so this would be ignored"
        remedy = 'Add plan.market = { curve = "flat" }, or remove it'
        raise InputError(problem, remedy, f"{key}.rate_change", path.rate_change)
    if (changes := path.expected_inflation_change) and not _tranches_of(plan):
        problem = "only tranches say how a liability follows expected inflation"
        remedy = "Give plan.tranches, or use inflation"
        raise InputError(problem, remedy, f"{key}.expected_inflation_change", changes)
