"""How far a policy is from the best of all rules."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...constraints import Constraint
from ...engines.core import ALONE, INSTABILITY, Case, Engine, Work
from ...engines.exact import ExactEngine
from ...engines.liabilities import liabilities_of
from ...engines.simulation import SimulatedEngine
from ...models import (
    ArmaReturns,
    AssetReturns,
    IidReturns,
    InputError,
    Plan,
    Policy,
    ReturnModel,
    Simulation,
    SpreadPolicy,
    TablePolicy,
    ThreeAssetReturns,
)
from ...models.plan import figures_of
from ...models.values import Caution
from ...objectives.metrics import MOMENTS
from ...objectives.sums import MetricCall
from ..answers import AnyRule
from ..problems import Constraints, as_constraints, is_group_limit
from ..solvers.control import (
    TABLE_STATES,
    BestRule,
    GivenPolicy,
    Mixes,
    best_rule,
    held_mix,
    mixes_within,
)

_COVERED = (IidReturns, AssetReturns, ThreeAssetReturns, ArmaReturns)
_TAILS = (
    MetricCall("quantile_funded_ratio", (0.01,)),
    MetricCall("quantile_funded_ratio", (0.05,)),
)
_ANY_PLAN = Plan.model_construct(liability=1.0, valuation_rate=0.0, benefits=0.0)
"""Which mixes are allowed does not depend on the plan."""
_TAIL_PATHS = 20_000
_MOST_EDGE_SHARE = 1e-4
_NO_GAIN = 1e-5
_LEAST_GAIN_TO_SHARE = 1e-3


def best_of_all_rules(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    weights: Mapping[str, Any] | None = None,
    subject_to: Constraints = (),
) -> AnyRule:
    """The least long-run Var C that any rule gives, at this policy's means and fund risk.

    The contribution, and the mix if it is free, may be any function of the funded ratio and of the
    return model's state.

    Args:
        plan: One with a long run, and a liability that is not at market rates.
        returns: `IidReturns`, `AssetReturns`, `ThreeAssetReturns`, or `ArmaReturns` of order 1.
        policy: A fixed one, with exact moments.
        weights: Bounds on the mix, as `Range` values in a policy's weights are. By default the
            policy's own mix is held.
        subject_to: Limits on groups of assets, such as ``weight("a") + weight("b") <= 0.6``.

    >>> from pensionopt.models import IidReturns, Plan, SpreadPolicy
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> best_of_all_rules(plan, IidReturns(mean=0.05, sd=0.1), SpreadPolicy(spread_period=8)).gain
    0.0
    """
    check_covered(plan, returns)
    engine = ExactEngine(Case(plan, returns, policy))
    engine.case.refuse_ranges()
    return solve_any_rule(engine.case, allowed_mixes(engine, weights, as_constraints(subject_to)))


def check_covered(plan: Plan, returns: ReturnModel) -> None:
    if key := liabilities_of(plan, Policy()).nonlinear_key:
        problem = "the best of all rules does not cover a liability that this moves"
        raise InputError(problem, "Remove one of the two", key)
    if plan.market:
        problem = "the best of all rules does not cover a liability at market rates"
        raise InputError(problem, "Remove one of the two", "plan.market")
    remedy = "Use iid, assets, three-asset, or arma with at most one ar and one ma coefficient"
    name = getattr(returns, "model", type(returns).__name__)
    if not isinstance(returns, _COVERED):
        raise InputError(
            "the best of all rules does not cover this model", remedy, "returns.model", name
        )
    if (states := returns._state_space().states) > 1:
        problem = f"the best of all rules covers one state, and this model has {states}"
        raise InputError(problem, remedy, "returns.model", name)


def allowed_mixes(
    engine: Engine, weights: Mapping[str, Any] | None, groups: Sequence[Constraint]
) -> Mixes | None:
    """Return the mixes that a rule may hold, or None if the policy's own mix is held."""
    for group in groups:
        if not is_group_limit(group):
            problem = "only limits on the weights can be set here"
            remedy = 'Write one such as "weights.equity + weights.property <= 0.6"'
            raise InputError(problem, remedy, "subject_to", group.expression)
        if weights is None:
            problem = "the mix is held, so this would be ignored"
            raise InputError(problem, "Add weights, or remove it", "subject_to", group.expression)
    if weights is None:
        return None
    try:
        policy = SpreadPolicy(spread_period=1, weights=dict(weights))
        ranges = Case(_ANY_PLAN, engine.case.returns, policy)
        if ranges.choices:
            raise InputError("choices cannot bound a mix", "Give each a min and a max", "weights")
    except InputError as error:
        raise InputError(
            error.problem, error.remedy, error.key.removeprefix("policy."), error.value
        ) from None
    return mixes_within(ExactEngine(ranges), groups)


def solve_any_rule(
    case: Case, mixes: Mixes | None, work: Work = ALONE, in_full: bool = True
) -> AnyRule:
    """``in_full`` adds the simple policy and the quantiles."""
    given = GivenPolicy(case, ExactEngine(case).evaluate({}))
    outcome, liability = given.outcome, given.liability
    if outcome[INSTABILITY] >= 0:
        return _unanswered(
            "unstable", "the given policy is unstable, so it has no moments to match"
        )
    if not outcome.mean_fund > 1e-3 * liability:
        return _unanswered("infeasible", "the given policy keeps no fund on average")
    mixes = mixes or held_mix(given.target.mix)
    is_allowed = bool(mixes.allows(given.target.mix, 1e-5))
    known: dict[str, Any] = {"metrics": {name: float(outcome[name]) for name in MOMENTS}}
    if min(outcome.sd_fund, outcome.sd_contribution) < 1e-9 * liability:
        ratios = np.array([0.0, 2.0])
        line = given.as_table(ratios, TABLE_STATES if given.target.state_deviation else np.zeros(1))
        return AnyRule("optimal", known["metrics"], 0.0, 0.0, line, known | {"policy": line})

    best = best_rule(given.target, mixes, work.progress)
    if best is None and is_allowed:
        return _unanswered("unsettled", "the search did not settle on one")
    if best is None:
        reason = "none was found within the bounds on the mix that has the policy's means and risk"
        return _unanswered("infeasible", reason)
    line = given.as_table(best.funds, best.states)
    known["policy"] = line
    metrics = given.in_money(best.moments)
    gain = 1 - metrics["var_contribution"] / outcome.var_contribution
    policy = given.table(best.funds, best.states, best.contributions, best.mixes)
    is_within_error = gain < min(_NO_GAIN + 3 * best.error, _LEAST_GAIN_TO_SHARE)
    if is_allowed and line and is_within_error:  # The policy itself is among the rules.
        error = best.error - min(gain, 0.0)
        best, metrics, gain, policy = replace(best, error=error), known["metrics"], 0.0, line
    warnings = tuple(_about_grid(best, mixes, is_allowed))
    found = AnyRule("optimal", metrics, float(gain), best.error, policy, known, warnings=warnings)
    if not in_full:
        return found
    simple = given.simple(mixes, best, gain) if gain > _LEAST_GAIN_TO_SHARE else None
    rules = {"best": TablePolicy(**policy), "given": case.policy}
    if simple:
        rules["simple"] = SpreadPolicy(**simple["policy"])
    quantiles = {
        name: _lower_quantiles(case, rule, float(outcome.mean_fund), work)
        for name, rule in rules.items()
    }
    return replace(found, simple=simple, quantiles=quantiles)


def _unanswered(status: Any, reason: str) -> AnyRule:
    return AnyRule(
        status, warnings=(Caution("no-best-rule", f"There is no best rule to show: {reason}."),)
    )


def _about_grid(best: BestRule, mixes: Mixes, is_allowed: bool) -> Iterator[str]:
    if not best.error <= (0.005 if mixes.is_held else 0.01):
        size = f"by about {best.error:.1%}" if math.isfinite(best.error) else "by an unknown amount"
        yield Caution(
            "grid-error",
            f"The best rule's variance of contributions may be wrong {size}, as two grids "
            "disagree. Simulate its policy table before you rely on it.",
        )
    if best.edge_share > _MOST_EDGE_SHARE:
        yield Caution(
            "grid-edge",
            f"Under the best rule the fund is exhausted, or is at the edge of the grid, in about "
            f"one year in {1 / best.edge_share:,.0f}. Its figures rest on such extremes, so "
            "simulate its policy table, with any floor or cap that the plan has.",
        )
    if not is_allowed:
        yield Caution(
            "mix-outside-bounds",
            "The given policy's mix is outside the bounds that the best rule must keep to, so the "
            "gain understates what a rule can do, and may be negative.",
        )


def _lower_quantiles(case: Case, policy: Policy, mean: float, work: Work) -> dict[str, float]:
    """Return low quantiles, from the mean fund and with no limit on contributions."""
    plan = case.plan.replace(
        member_rate=None, assets=mean, bases=(), deferred_gains=None, actuarial_assets=None
    )
    if policy.method != "aggregate" and not figures_of(plan).is_tabulated:
        plan = plan.replace(present_value_salaries=None, present_value_benefits=None)
    engine = SimulatedEngine(
        Case(plan, case.returns, policy), None, Simulation(paths=_TAIL_PATHS), work
    )
    outcome = engine.evaluate({}, _TAILS)
    return {tail.name: float(outcome[tail.name]) for tail in _TAILS}
