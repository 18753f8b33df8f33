"""The best of all rules: beside a linear programme for iid assets, and with a short rate."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np

from pensionopt.engines import exact_moments
from pensionopt.engines.core import Case
from pensionopt.engines.exact import ExactEngine
from pensionopt.models import AssetReturns, Plan, Range, SpreadPolicy
from pensionopt.optim.analyses import allowed_mixes, solve_any_rule

from .process import quickest
from .programme import Nodes, Problem, least_var_contribution
from .timing import Finding, agree, faster, in_turn

# The reference case "the mix follows the funded ratio".
PLAN = Plan(liability=1, benefits=0.06, payroll=0.25, valuation_rate=0.06, growth=0.025)
MEANS, DEVIATIONS, CORRELATION = np.array([0.08, 0.04]), np.array([0.17, 0.06]), 0.1
RETURNS = AssetReturns(
    assets={
        name: {"mean": mean, "sd": sd}
        for name, mean, sd in zip(("equity", "bond"), MEANS, DEVIATIONS, strict=True)
    },
    correlations=[("equity", "bond", CORRELATION)],
)
POLICY = SpreadPolicy(spread_period=9, weights={"equity": 0.5047172610516731, "bond": "rest"})
ACCURACY = 0.01
# The quickest sizes that were found to reach that accuracy. See docs/methods/benchmarks.md.
PROGRAMMES = (
    ("plain", Nodes(top=1.8, funds=325, invested=324, reach=0.08), 21, 2),
    ("tuned", Nodes(top=1.8, funds=28, invested=360, reach=0.08), 21, 5),
)
"""Each has a name, its nodes, its number of mixes, and the times that it is run."""


def problem(mixes: int) -> Problem:
    """For a fund that is rebalanced to one of this many evenly spaced mixes."""
    equity = np.linspace(0, 1, mixes)
    weights = np.column_stack([equity, 1 - equity])
    log_deviations = np.sqrt(np.log1p((DEVIATIONS / (1 + MEANS)) ** 2))
    covariance = np.outer(log_deviations, log_deviations) * [[1, CORRELATION], [CORRELATION, 1]]
    means = np.exp(weights @ np.log1p(MEANS)) / (1 + PLAN.growth)
    given = exact_moments(PLAN, RETURNS, POLICY)
    return Problem(
        growth_means=means,
        growth_variances=means**2 * np.expm1((weights @ covariance * weights).sum(axis=1)),
        benefits=PLAN.benefits,
        mean_fund=float(given.mean_fund),
        var_fund=float(given.var_fund),
        mean_contribution=float(given.mean_contribution),
    )


def by_the_dual() -> float:
    case = Case(PLAN, RETURNS, POLICY)
    mixes = allowed_mixes(ExactEngine(case), {"equity": Range(0, 1), "bond": "rest"}, ())
    return solve_any_rule(case, mixes, in_full=False).metrics["var_contribution"]


def _beside_programme(name: str, nodes: Nodes, mixes: int, repeats: int) -> Finding:
    found, solve = [], partial(least_var_contribution, problem(mixes), nodes)
    least = by_the_dual()
    ours, theirs = in_turn(by_the_dual, lambda: found.append(solve()), repeats)
    gap = found[-1] / least - 1
    agree(abs(gap) < ACCURACY, "the least Var C")
    detail = (
        f"{nodes.funds} funds, {nodes.invested} amounts invested and {mixes} mixes; "
        f"its Var C is {gap:+.2%} beside ours."
    )
    work = f"The best of all rules for two iid assets, beside the {name} linear programme"
    # Ten times is promised beside the plain programme. The tuned one must only be beaten.
    return faster(work, ours, theirs, 10 if name == "plain" else 1, detail)


def _with_a_short_rate() -> Iterator[Finding]:
    """No time or memory is promised, so the target is the accuracy at which they are measured."""
    free = (f"any_rule.weights.{name}={{min=0,max=1}}" for name in ("equity", "bond", "cash"))
    without, whole = quickest("fixed-policy"), quickest("fixed-policy", *free)
    plain, answer = json.loads(without.output), json.loads(whole.output)
    agree(plain["metrics"] == answer["metrics"], "the given policy's moments")
    rule = answer["any_rule"]
    work = "The best of all rules with a short rate and three free weights, beside none"
    target = f"none, but Var C to {ACCURACY:.0%}"
    is_accurate = rule["status"] == "optimal" and rule["error"] <= ACCURACY
    yield Finding(
        f"{work}: time",
        f"{whole.seconds / without.seconds:.1f} times as long",
        target,
        is_accurate,
        f"{whole.seconds:.3g} s against {without.seconds:.3g} s. "
        f"The gain is {rule['gain']:.1%}, and the grid's error {rule['error']:.2%}.",
    )
    yield Finding(
        f"{work}: peak memory",
        f"{whole.peak_bytes / without.peak_bytes:.1f} times as much",
        target,
        is_accurate,
        f"{whole.peak_bytes / 1e6:,.0f} MB against {without.peak_bytes / 1e6:,.0f} MB.",
    )


def any_rule() -> Iterator[Finding]:
    for programme in PROGRAMMES:
        yield _beside_programme(*programme)
    yield from _with_a_short_rate()
