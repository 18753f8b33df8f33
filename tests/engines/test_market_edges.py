"""A liability at market rates where the rate or the policy is extreme. The plans are made up."""

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.engines.core import Case
from pensionopt.engines.exact import ExactEngine
from pensionopt.models import CashFlowPlan, Horizon, Range, SpreadPolicy, ThreeAssetReturns
from pensionopt.objectives import hedge_ratio, sd_liability, sd_surplus, var_contribution
from pensionopt.optim import evaluate, minimize
from pensionopt.optim.problems import Problem, SearchSpace
from pensionopt.optim.solvers.exact._rate_gain import gains_to_try
from support.market_grid import market_grid
from support.market_sum import market_sum

MIX = {"equity": 0.3, "bond": 0.6, "cash": 0.1}


def plan_on(curve):
    return CashFlowPlan(
        cash_flows=[10] * 100,
        valuation_rate=0.03,
        membership="stationary",
        assets=300,
        market={"curve": curve},
    )


def returns_of(persistence, shock):
    return ThreeAssetReturns(
        short_rate={"mean": 0.03, "persistence": persistence, "shock": shock},
        equity={"premium": 0.02, "rate_shock": -0.01, "bond_shock": 0.02, "own_shock": 0.12},
        bond={"premium": 0.005, "rate_shock": -0.06, "own_shock": 0.015},
    )


def both_ways(curve, returns, factor, horizon=None):
    plan, policy = plan_on(curve), {"rate_gain": 30.0, "reference_rate": 0.03}
    space = Case(plan, returns, SpreadPolicy(spread_period=1, weights=MIX)).space
    mix = np.array(list(MIX.values()))
    if factor == "limit":
        factor = -np.expm1(-space.mean_log(mix) - space.long_run_variance(mix) - 1e-3)
    policy["spread_factor"] = factor
    found = exact_moments(plan, returns, horizon=horizon, weights=MIX, **policy)
    policy["weights"] = mix
    if horizon:
        expected = market_sum(space, plan, policy, horizon.years, today=[0.0])
    else:
        expected = market_grid(space, plan, policy)
    return {name: found[name] for name in expected}, expected


@pytest.mark.parametrize("curve", ["flat", "expected"])
@pytest.mark.parametrize(
    ("persistence", "shock", "factor"),
    [
        (0.7, 0.03, "limit"),
        (-0.6, 0.034, 0.3),
        (-0.99, 0.006, 0.3),
        (0.98, 0.008, 1.0),
        (0.98, 0.004, "limit"),
        (0.999, 0.0001, "limit"),
        (0.9999, 0.00001, 0.3),
    ],
)
def test_the_long_run_solves_the_equations_on_a_grid(curve, persistence, shock, factor):
    found, expected = both_ways(curve, returns_of(persistence, shock), factor)
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("persistence", "shock"), [(0.7, 1e-6), (0.9999, 0.02), (-0.9, 0.05)])
def test_a_horizon_keeps_its_digits_for_a_still_or_a_wild_rate(persistence, shock):
    found, expected = both_ways("flat", returns_of(persistence, shock), 0.1, Horizon(years=5))
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("horizon", [None, Horizon(years=5)])
def test_a_wild_policy_spoils_no_other_in_its_batch(horizon):
    plan, returns, bond = plan_on("flat"), returns_of(0.995, 0.003), np.array([0.6, 3, -9])
    weights = {"bond": bond, "cash": 1 - bond}
    batch = exact_moments(plan, returns, spread_factor=1, weights=weights, horizon=horizon)
    weights = {"bond": 0.6, "cash": 0.4}
    alone = exact_moments(plan, returns, spread_factor=1, weights=weights, horizon=horizon)
    assert np.isfinite(batch.var_surplus).tolist() == [True, True, horizon is not None]
    assert batch.var_surplus[0] == pytest.approx(alone.var_surplus, rel=1e-10)
    assert batch.var_liability == pytest.approx([alone.var_liability] * 3, rel=1e-10)


def test_moments_out_of_range_are_withheld_with_a_warning():
    policy = SpreadPolicy(spread_period=1, weights=MIX)
    result = evaluate(plan_on("flat"), returns_of(0.9999, 0.0003), policy)
    assert "out-of-range" in result.warning_codes
    assert result.metrics["var_fund"] == np.inf
    assert np.isfinite(result.metrics["sd_liability"])


def test_a_search_with_nothing_in_range_names_no_optimum():
    policy = SpreadPolicy(spread_period=Range(1, 9), weights=MIX)
    result = minimize(var_contribution, plan_on("flat"), returns_of(0.7, 0.5), policy)
    assert result.status == "evaluated"
    assert "none-in-range" in result.warning_codes


def test_the_gain_with_the_steadiest_surplus_is_found_in_closed_form():
    plan, returns = plan_on("expected"), returns_of(0.85, 0.008)
    case = Case(plan, returns, SpreadPolicy(spread_period=8, weights=MIX, rate_gain=Range()))
    engine, limits = ExactEngine(case), [hedge_ratio <= 2, sd_liability <= 900, sd_surplus <= 900]
    problem = Problem(engine, SearchSpace.of(case), sd_surplus, limits)
    profile = engine.profile({"rate_gain": 0.0})
    gains = gains_to_try(problem, profile, (-1e4, 1e4))
    assert len(gains) < 15
    best = profile.at(np.linspace(-1000, 1000, 20_001)).sd_surplus.min()
    assert profile.at(gains).sd_surplus.min() == pytest.approx(best, rel=1e-7)
