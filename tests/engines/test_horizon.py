"""All figures here are made up."""

import numpy as np
import pytest

from pensionopt.engines import autocovariances, exact_moments
from pensionopt.models import Horizon, IidReturns, InputError, Plan, Range, SpreadPolicy
from pensionopt.objectives import mean_fund, var_contribution, var_fund
from pensionopt.optim import evaluate, frontier, minimize
from support.cases import (
    EVERY_MODEL,
    IID,
    MOMENTS,
    PAPER_PLAN,
    PAPER_RETURNS,
    THREE_WEIGHTS,
    UNIT_PLAN,
    arma,
)
from support.double_sum import spread_factor

PLAN = Plan(liability=100, assets=70, benefits=8, valuation_rate=0.04, growth=0.01)
every_model = pytest.mark.parametrize(("returns", "weights"), EVERY_MODEL.values(), ids=EVERY_MODEL)


def policy_for(returns, weights, period=4):
    return SpreadPolicy(
        spread_period=period,
        weights=weights,
        rate_gain=25 * (returns._state_space().short_rate is not None),
    )


@every_model
def test_a_far_horizon_is_the_long_run(returns, weights):
    policy, far = policy_for(returns, weights), Horizon(years=150)
    near, limit = (
        exact_moments(PLAN, returns, policy, horizon=far),
        exact_moments(PLAN, returns, policy),
    )
    assert [near[name] for name in MOMENTS] == pytest.approx(
        [limit[name] for name in MOMENTS], rel=1e-10
    )
    lagged, lagged_limit = (
        autocovariances(PLAN, returns, policy, 6, horizon=one) for one in (far, None)
    )
    for amount in ("fund", "contribution"):
        assert lagged[amount] == pytest.approx(lagged_limit[amount], rel=1e-9)
        assert lagged_limit[amount][0] == pytest.approx(limit[f"var_{amount}"], rel=1e-11)


@every_model
def test_a_batch_equals_its_policies_one_by_one(returns, weights):
    horizon, periods, rates = Horizon(years=7), np.array([[1], [4], [300]]), np.array([0.0, 0.05])
    policy = policy_for(returns, weights)
    batch = exact_moments(
        PLAN, returns, policy, spread_period=periods, valuation_rate=rates, horizon=horizon
    )
    for row, column in np.ndindex(3, 2):
        plan, one = (
            PLAN.replace(valuation_rate=rates[column]),
            policy.replace(spread_period=periods[row, 0]),
        )
        last = evaluate(plan, returns, one, horizon=horizon).years[-1]
        assert [batch[name][row, column] for name in MOMENTS] == pytest.approx(
            [last[name] for name in MOMENTS], rel=1e-11
        )


def test_iid_returns_follow_their_recursion_with_figures_by_year():
    rng = np.random.default_rng(0)
    liability, cost, benefits = (
        100 + rng.normal(2, 1, 13).cumsum(),
        rng.uniform(3, 4, 13),
        rng.uniform(5, 7, 13),
    )
    table = {
        "liability": liability.tolist(),
        "normal_cost": cost.tolist(),
        "benefits": benefits.tolist(),
    }
    plan = Plan(valuation_rate=0.04, growth=0.02, assets=60, by_year=table)
    years = evaluate(plan, IID, SpreadPolicy(spread_period=6), horizon=Horizon(years=12)).years
    k1, mean, variance = spread_factor(6, 1.04 / 1.02 - 1), 60, 0
    for t, year in enumerate(years):
        expected = [mean, variance, cost[t] + k1 * (liability[t] - mean), k1**2 * variance]
        assert [year[name] for name in MOMENTS] == pytest.approx(expected, rel=1e-11)
        mean = 1.05 * ((1 - k1) * mean + cost[t] + k1 * liability[t] - benefits[t])
        variance = (1 - k1) ** 2 * (1.05**2 + 0.04) * variance + (0.2 * mean / 1.05) ** 2
    with pytest.raises(InputError, match="to year 12"):
        evaluate(plan, IID, SpreadPolicy(spread_period=6), horizon=Horizon(years=13))
    with pytest.raises(InputError, match="no long run"):
        evaluate(plan, IID, SpreadPolicy(spread_period=6))


def test_the_first_year_follows_from_what_is_known_today():
    invested, mean_log = UNIT_PLAN.liability / 1.05, np.log(1.04) - 0.005
    surprises = np.log([0.9, 1.3]) - mean_log
    horizon, returns = Horizon(years=1, last_return=[-0.1, 0.3]), arma([0.5, -0.2])
    shock = (
        0.01 * (1 - 0.2) * ((1 + 0.2) ** 2 - 0.25) / (1 + 0.2)
    )  # The variance of an AR(2)'s innovation.
    expected = invested * np.exp(mean_log + surprises @ [-0.2, 0.5] + shock / 2)
    found = exact_moments(UNIT_PLAN, returns, spread_period=5, horizon=horizon)
    assert (found.mean_fund, found.var_fund) == pytest.approx(
        (expected, expected**2 * np.expm1(shock)), rel=1e-11
    )
    cash = exact_moments(
        UNIT_PLAN,
        PAPER_RETURNS,
        spread_period=5,
        weights={"cash": 1},
        horizon=Horizon(years=1, short_rate=0.01),
    )
    assert (cash.mean_fund, cash.var_fund) == pytest.approx((invested * np.exp(0.01), 0), abs=1e-15)


def test_iid_autocovariances_fall_geometrically():
    lagged = autocovariances(UNIT_PLAN, IID, SpreadPolicy(spread_period=10), 5)["fund"]
    assert lagged / lagged[0] == pytest.approx(
        (1.05 * (1 - spread_factor(10, 0.05))) ** np.arange(6)
    )
    assert np.isinf(
        autocovariances(UNIT_PLAN, IID, SpreadPolicy(spread_period=40), 2)["fund"]
    ).all()


def test_layers_have_the_formula_of_dufresne_and_its_limit():
    def feedback(period):
        return (0.15 / 1.05) ** 2 * sum(
            (spread_factor(period, 0.05) / spread_factor(k, 0.05)) ** 2 for k in range(1, period)
        )

    returns, policy = IidReturns(mean=0.05, sd=0.15), SpreadPolicy(method="losses", spread_period=8)
    loss = (0.15 / 1.05) ** 2 / (1 - feedback(8))
    lagged = autocovariances(UNIT_PLAN, returns, policy, 9)["contribution"]
    assert lagged == pytest.approx(
        loss * spread_factor(8, 0.05) ** 2 * np.maximum(8 - np.arange(10), 0), abs=1e-15
    )
    limit = exact_moments(UNIT_PLAN, returns, policy).max_spread_period
    assert feedback(int(limit)) < 1 < feedback(int(limit) + 1)
    assert (
        evaluate(UNIT_PLAN, returns, policy.replace(spread_period=limit + 0.01)).status
        == "unstable"
    )


def test_the_best_whole_period_of_layers():
    policy = SpreadPolicy(method="losses", spread_period=Range(1, 40, integer=True))
    best = minimize(var_contribution, UNIT_PLAN, IID, policy)
    assert (
        best.policy.spread_period
        == 1
        + exact_moments(
            UNIT_PLAN, IID, policy, spread_period=np.arange(1, 41)
        ).var_contribution.argmin()
    )


def test_solvers_work_at_a_horizon_and_past_the_stability_limit():
    plan, horizon = PAPER_PLAN.replace(assets=450), Horizon(years=15)
    policy = SpreadPolicy(
        spread_period=Range(1, 60),
        rate_gain=Range(),
        weights={"equity": Range(0, 1), "bond": "rest"},
    )
    best = minimize(
        var_contribution, plan, PAPER_RETURNS, policy, subject_to=mean_fund >= 700, horizon=horizon
    )
    grid = exact_moments(
        plan,
        PAPER_RETURNS,
        policy,
        horizon=horizon,
        spread_period=np.geomspace(1, 60, 90)[:, None, None],
        rate_gain=np.linspace(-100, 400, 90)[:, None],
        weights={"equity": np.linspace(0, 1, 30)},
    )
    assert 0.97 < best.objective.value / grid.var_contribution[grid.mean_fund >= 700].min() <= 1
    curve = frontier(
        [var_fund, var_contribution],
        plan,
        PAPER_RETURNS,
        policy.replace(weights=THREE_WEIGHTS),
        points=4,
        horizon=horizon,
    )
    assert curve.rows[-1].policy.spread_period == 60
    assert "Beyond the horizon" in " ".join(curve.rows[-1].warnings)
