"""Many assets, all made up."""

import numpy as np
import pytest

from pensionopt.models import AssetReturns, Plan, Range, SpreadPolicy, VarReturns
from pensionopt.objectives import (
    liability,
    mean_contribution,
    mean_fund,
    sd_contribution,
    var_contribution,
    var_fund,
    weight,
)
from pensionopt.optim import InfeasibleError, frontier, minimize
from pensionopt.optim.solvers.exact import _corners, _scan, _search
from support.markets import market

PLAN = Plan(liability=1000, benefits=70, valuation_rate=0.05)
FUNDED = mean_fund >= liability


def any_mix(returns, bounds=(0, 1)):
    return SpreadPolicy(
        spread_period=Range(1, 30), weights=dict.fromkeys(returns.asset_names, Range(*bounds))
    )


def mix_of(result):
    return np.array([result.policy.weights[name] for name in result.returns.asset_names])


@pytest.mark.parametrize(
    ("count", "bounds"), [(6, (0, 1)), (10, (0, 0.3)), (10, (-0.2, 1)), (50, (0, 0.1))]
)
def test_weights_equal_pyportfolioopts_at_the_same_mean(count, bounds):
    from pypfopt import EfficientFrontier

    returns, means, covariance = market(count)
    group = weight("asset 0") + weight("asset 2") <= 0.15
    best = minimize(
        var_contribution, PLAN, returns, any_mix(returns, bounds), subject_to=[FUNDED, group]
    )
    theirs = EfficientFrontier(means, covariance * 1e4, weight_bounds=bounds, solver="CLARABEL")
    theirs.add_constraint(lambda w: w[0] + w[2] <= 0.15)
    theirs.efficient_return(float(mix_of(best) @ means))
    assert mix_of(best) == pytest.approx(theirs.weights, abs=2e-5)
    assert mix_of(best).sum() == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "limits",
    [[FUNDED], [FUNDED, var_fund == 20_000], [mean_contribution <= 15, weight("asset 1") == 0.1]],
    ids=str,
)
def test_the_convex_path_is_as_good_as_searching_every_weight(seed, limits, monkeypatch):
    returns = market(5, seed)[0]
    best = minimize(var_contribution, PLAN, returns, any_mix(returns), subject_to=limits)
    monkeypatch.setattr(_search, "FEWEST_WEIGHTS", 99)
    plain = minimize(var_contribution, PLAN, returns, any_mix(returns), subject_to=limits)
    assert best.objective.value == pytest.approx(plain.objective.value, rel=1e-7)
    prices = [[check.shadow_price for check in result.constraints] for result in (best, plain)]
    assert prices[0] == pytest.approx(prices[1], rel=1e-3, abs=1e-7)


def test_twins_riskless_assets_and_fixed_weights():
    twin = {"mean": 0.07, "sd": 0.15}
    assets = {
        "a": twin,
        "b": twin,
        "safe": {"mean": 0.03, "sd": 0},
        "safe too": {"mean": 0.02, "sd": 0},
        "held": {"mean": 0.05, "sd": 0.1},
    }
    returns = AssetReturns(assets=assets, correlations=[("a", "b", 1)])
    weights = {
        "a": Range(0, 1),
        "b": Range(0, 1),
        "safe": Range(0, 1),
        "safe too": "rest",
        "held": 0.2,
    }
    many, few = (
        minimize(
            var_contribution,
            PLAN,
            returns,
            SpreadPolicy(spread_period=Range(1, 30), weights=w),
            subject_to=FUNDED,
        )
        for w in (weights, {"a": Range(0, 1), "safe": "rest", "held": 0.2})
    )
    assert many.objective.value == pytest.approx(few.objective.value, rel=1e-8)


def test_group_limits_that_conflict_are_named():
    returns = market(6)[0]
    limits = [weight("asset 0") + weight("asset 1") >= 0.7, FUNDED, weight("asset 2") >= 0.4]
    with pytest.raises(InfeasibleError) as caught:
        minimize(var_contribution, PLAN, returns, any_mix(returns), subject_to=limits)
    assert [check.in_conflict for check in caught.value.result.constraints] == [True, False, True]


def test_every_row_of_a_frontier_has_the_least_variance_for_its_mean():
    from pypfopt import EfficientFrontier

    returns, means, covariance = market(10)
    found = frontier(
        [var_contribution, mean_contribution],
        PLAN,
        returns,
        any_mix(returns),
        points=6,
        subject_to=[FUNDED, var_fund <= 1e5],
    )
    assert len(found.rows) == 6
    for row in found.rows:
        theirs = EfficientFrontier(means, covariance * 1e4, solver="CLARABEL")
        theirs.efficient_return(float(mix_of(row) @ means))
        assert mix_of(row) == pytest.approx(theirs.weights, abs=2e-5)


def test_a_vector_autoregression_is_searched_from_the_path(monkeypatch):
    iid = market(5)[0]
    assets = {
        name: {"mean": a.mean, "shock": a.sd, "lags": {name: 0.3 - 2 * a.sd}}
        for name, a in iid.assets.items()
    }
    returns = VarReturns(assets=assets, correlations=iid.correlations)
    best = minimize(var_contribution, PLAN, returns, any_mix(returns), subject_to=FUNDED)
    monkeypatch.setattr(_search, "FEWEST_WEIGHTS", 99)
    plain = minimize(var_contribution, PLAN, returns, any_mix(returns), subject_to=FUNDED)
    assert mix_of(best) == pytest.approx(mix_of(plain), abs=1e-4)


def test_a_frontier_that_runs_to_the_stability_limit_is_cut_short():
    returns, costs = market(10)[0], [sd_contribution, mean_contribution]
    found = frontier(costs, PLAN, returns, any_mix(returns), points=20)
    last = found.rows[-1].metrics
    assert (len(found.rows), set(found.pieces)) == (20, {0})
    assert "cut short" in found.warnings[0]
    assert last["sd_fund"] < 2 * PLAN.liability
    limit = sd_contribution <= last["sd_contribution"]
    alone = minimize(mean_contribution, PLAN, returns, any_mix(returns), subject_to=limit)
    assert alone.metrics["mean_contribution"] == pytest.approx(last["mean_contribution"])


@pytest.mark.parametrize("count", [2, 3, 8])
@pytest.mark.parametrize("limits", [[], [FUNDED, var_fund <= 1e5]], ids=str)
def test_one_scan_for_all_of_a_frontiers_caps_gives_the_starts_of_each(count, limits, monkeypatch):
    ladder, compared = _scan._scan_ladder, []

    def both(problem):
        starts = ladder(problem)
        plain = _scan._scan(problem, np.arange(problem.family_size))
        for name, expected in vars(plain).items():
            np.testing.assert_allclose(getattr(starts, name), expected, rtol=1e-12, err_msg=name)
        compared.append(problem)
        return starts

    monkeypatch.setattr(_scan, "_scan_ladder", both)
    returns, costs = market(count)[0], [sd_contribution, mean_contribution]
    frontier(costs, PLAN, returns, any_mix(returns), points=10, subject_to=limits)
    assert compared


@pytest.mark.parametrize("bounds", [(0, 1), (-0.1, 0.3)])
def test_corners_are_those_that_cvxpy_leads_to(bounds, monkeypatch):
    returns = market(12)[0]
    limits = [FUNDED, weight("asset 0") + weight("asset 2") <= 0.15]
    question = (var_contribution, PLAN, returns, any_mix(returns, bounds))
    best = minimize(*question, subject_to=limits)
    monkeypatch.setattr(_corners, "_likely_to_bind", lambda p, _: np.zeros(len(p.caps), dtype=bool))
    assert mix_of(best) == pytest.approx(mix_of(minimize(*question, subject_to=limits)), abs=1e-6)
