"""A liability at market rates: the exact engine against the double sum, and the simulator against
the exact engine. The plans are made up."""

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.engines.core import Case
from pensionopt.models import (
    AggregatePolicy,
    CashFlowPlan,
    FixedPolicy,
    Horizon,
    Makeham,
    MemberPlan,
    Members,
    Plan,
    Simulation,
    SpreadPolicy,
    StressPath,
    ThreeAssetReturns,
    VarReturns,
    model_plan,
)
from pensionopt.models.plan import figures_of
from pensionopt.optim import evaluate, stress
from support.command import run_json
from support.market_sum import market_sum

MOMENTS = [
    f"{kind}_{amount}"
    for amount in ("fund", "contribution", "surplus", "liability")
    for kind in ("mean", "var")
]
MIX = {"equity": 0.3, "bond": 0.6, "cash": 0.1}
STAFF = {
    "members": Members(
        age=[25, 40, 58, 50, 72],
        service=[2, 12, 30, 0, 0],
        salary=[30, 50, 80, 0, 0],
        deferred_pension=[0, 0, 0, 9, 0],
        pension=[0, 0, 0, 0, 25],
    ),
    "scheme": {
        "accrual": 0.02,
        "retirement_age": 65,
        "salary_growth": 0.03,
        "payments_per_year": 12,
    },
    "mortality": Makeham(a=0.0005, b=0.00003, c=1.1),
    "valuation_rate": 0.04,
}


def three_assets(persistence=0.85, shock=0.008):
    return ThreeAssetReturns(
        short_rate={"mean": 0.03, "persistence": persistence, "shock": shock},
        equity={"premium": 0.02, "rate_shock": -0.01, "bond_shock": 0.02, "own_shock": 0.12},
        bond={"premium": 0.005, "rate_shock": -0.06, "own_shock": 0.015},
    )


def random_returns(random):
    """The model, and the series that the liability follows."""
    if random.random() < 0.5:
        return three_assets(random.uniform(-0.5, 0.97), random.uniform(0.002, 0.02)), None

    def lags(**sizes):
        return {name: random.uniform(-size, size) for name, size in sizes.items()}

    level = lags(slope=0.2, equity=0.01) | {"level": random.uniform(0.3, 0.9)}
    returns = VarReturns(
        assets={
            "equity": {"mean": 0.06, "shock": 0.15, "lags": lags(equity=0.3, slope=1)},
            "bond": {"mean": 0.035, "shock": 0.07, "lags": {"level": 1}},
            "cash": {"mean": 0.02, "shock": 0.002, "lags": {"level": 0.9, "slope": -1}},
        },
        factors={
            "level": {"mean": 0.035, "shock": random.uniform(0.003, 0.015), "lags": level},
            "slope": {"mean": 0.01, "shock": 0.006, "lags": lags(slope=0.7, level=0.15)},
        },
        correlations=[("bond", "level", -0.9), ("equity", "slope", 0.3)],
        short_rate="slope",
    )
    return returns, "level"


def random_case(seed, membership):
    random = np.random.default_rng(seed)
    returns, series = random_returns(random)
    flows = np.zeros(random.integers(5, 70))
    flows[:: max(len(flows) // 6, 1)] = 100
    plan = CashFlowPlan(
        cash_flows=flows,
        valuation_rate=random.uniform(0.01, 0.06),
        growth=random.uniform(0, 0.02),
        membership=membership,
        assets=random.uniform(200, 500),
        market={"curve": str(random.choice(["flat", "expected"])), "series": series},
    )
    policy = {"spread_factor": random.uniform(0.4, 1), "weights": random.dirichlet(np.ones(3))}
    if seed % 2:
        policy |= {"rate_gain": random.uniform(-200, 200), "reference_rate": 0.03}
    return plan, returns, policy


def exactly(plan, returns, policy, horizon=None):
    weights = dict(zip(MIX, np.moveaxis(policy["weights"], -1, 0), strict=True))
    return exact_moments(plan, returns, horizon=horizon, **policy | {"weights": weights})


def space_of(plan, returns):
    return Case(plan, returns, SpreadPolicy(spread_period=1, weights=MIX)).space


@pytest.mark.parametrize("seed", range(16))
def test_the_long_run_is_the_double_sum(seed):
    plan, returns, policy = random_case(seed, "stationary")
    found, expected = (
        exactly(plan, returns, policy),
        market_sum(space_of(plan, returns), plan, policy, 70),
    )
    assert {name: found[name] for name in MOMENTS} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_a_horizon_is_the_double_sum(seed):
    plan, returns, policy = random_case(seed, "closed" if seed % 3 else "stationary")
    today = np.zeros(space_of(plan, returns).states)
    horizon = Horizon(years=1 + seed)
    if isinstance(returns, ThreeAssetReturns):
        horizon, today = horizon.replace(short_rate=0.045), [0.015]
    else:
        plan = plan.replace(market={"curve": "expected", "series": "level"})
    policy["spread_factor"] /= 4
    found = exactly(plan, returns, policy, horizon)
    expected = market_sum(space_of(plan, returns), plan, policy, horizon.years, today=today)
    assert {name: found[name] for name in MOMENTS} == pytest.approx(expected, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("horizon", [None, Horizon(years=7)])
@pytest.mark.parametrize("name", ["weights", "valuation_rate", "spread_factor", "reference_rate"])
def test_a_batch_gives_what_each_policy_does(seed, horizon, name):
    plan, returns, policy = random_case(2 * seed + 1, "stationary")
    values = {
        "weights": np.array([[1.0, 0, 0], [0.2, 2, -1.2], [0, 0, 1]]),
        "valuation_rate": np.array([0.01, 0.03, 0.05]),
        "spread_factor": np.array([0.4, 0.7, 1.0]),
        "reference_rate": np.array([0.0, 0.03, 0.05]),
    }[name]
    batch = exactly(plan, returns, policy | {name: values}, horizon)
    for index, value in enumerate(values):
        one = exactly(plan, returns, policy | {name: value}, horizon)
        for metric in (*MOMENTS, "hedge_ratio"):
            assert batch[metric][index] == pytest.approx(one[metric], rel=1e-9), metric


PLANS = {
    "closed": CashFlowPlan(cash_flows=np.linspace(60, 1, 50), valuation_rate=0.04, assets=750),
    "curve": CashFlowPlan(
        cash_flows=range(30, 0, -1),
        spot_rates=np.linspace(0.02, 0.04, 30),
        membership="stationary",
        growth=0.02,
        payroll=100,
    ),
    "figures": Plan(liability=1000, benefits=55, growth=0.02, valuation_rate=0.04, payroll=200),
    "rolled": Plan(
        liability=1000,
        benefits=60,
        normal_cost=30,
        growth=0.02,
        valuation_rate=0.04,
        payroll=200,
        expenses=0.01,
        assets=800,
        bases=[{"balance": 150, "years": 4}],
    ),
    "members": MemberPlan(**STAFF, published={"rate": 0.04, "liability": 1300}),
    "mature": MemberPlan(**STAFF, membership="stationary"),
}
POLICIES = {
    "spread": SpreadPolicy(spread_period=6, weights=MIX, rate_gain=40),
    "closed": SpreadPolicy(spread_period=9, method="closed", share_paid=0.9, weights=MIX),
    "fixed": FixedPolicy(contribution_rate=0.25, weights=MIX),
    "aggregate": AggregatePolicy(weights=MIX),
}
PAIRS = [(plan, "spread") for plan in PLANS] + [
    ("closed", "closed"),
    ("rolled", "closed"),
    ("curve", "fixed"),
    ("members", "aggregate"),
]


def at_market(name, curve):
    duration = {"duration": 14} if type(PLANS[name]) is Plan else {}
    return PLANS[name].replace(market={"curve": curve}, **duration)


@pytest.mark.parametrize(("plan", "policy"), PAIRS)
def test_a_rate_that_never_moves_gives_a_fixed_liability(plan, policy):
    returns = three_assets(shock=0)
    horizons = [Horizon(years=8)] + ([] if figures_of(PLANS[plan]).has_yearly_figures else [None])
    for horizon in horizons:
        moving, fixed = (
            exact_moments(one, returns, POLICIES[policy], horizon=horizon)
            for one in (at_market(plan, "flat"), PLANS[plan])
        )
        for name in (*MOMENTS[:4], "liability"):
            assert moving[name] == pytest.approx(fixed[name], rel=1e-11), name
        assert moving.var_liability == 0


@pytest.mark.parametrize("seed", range(len(PAIRS) + 6))
def test_the_simulator_agrees_with_the_exact_engine(seed):
    if seed < len(PAIRS):
        plan = at_market(PAIRS[seed][0], "flat" if seed % 2 else "expected")
        returns, policy = three_assets(), POLICIES[PAIRS[seed][1]]
    else:
        plan, returns, _ = random_case(seed, "stationary")
        policy = POLICIES["spread"]
    horizon = Horizon(years=6, short_rate=0.02)
    exact = evaluate(plan, returns, policy, horizon=horizon)
    paths = Simulation(paths=20_000, seed=seed)
    simulated = evaluate(plan, returns, policy, horizon=horizon, simulation=paths)
    assert exact.metrics.keys() >= {"sd_surplus", "sd_liability", "hedge_ratio"}
    for name, error in simulated.standard_errors.items():
        expected = pytest.approx(exact.metrics[name], abs=4 * error, rel=1e-9)
        assert simulated.metrics[name] == expected, name
    assert simulated.years[0]["sd_liability"] == exact.years[0]["sd_liability"] == 0
    assert simulated.years[3]["liability"] == pytest.approx(exact.years[3]["liability"], rel=0.01)


def test_the_model_plan_has_the_papers_cash_flows():
    plan = model_plan(0.02)
    assert figures_of(plan).cash_flows()[:40] == pytest.approx(np.arange(40, 0, -1))
    assert figures_of(plan).earned(0, 0.02)[1][0, :42] == pytest.approx(
        [0, *[1] * 40, 0], abs=1e-12
    )


@pytest.mark.parametrize("method", ["entry-age-normal", "projected-unit-credit"])
@pytest.mark.parametrize("membership", ["closed", "replenished", "stationary"])
def test_members_cash_flows_are_worth_their_figures(method, membership):
    plan = PLANS["members"].replace(cost_method=method, membership=membership)
    terms, schedule = figures_of(plan).by_term(12), figures_of(plan).schedule(12)
    assert terms.liability.sum(axis=1) == pytest.approx(schedule.liability, rel=1e-11)
    assert terms.normal_cost.sum(axis=1) == pytest.approx(schedule.normal_cost, rel=1e-10)
    if membership != "stationary":
        carried = (terms.liability + terms.normal_cost)[:-1, 1:] * 1.04 / 1.03
        assert terms.liability[1:, :-1] == pytest.approx(carried, abs=1e-9)


def test_a_perfect_hedge_leaves_the_surplus_no_rate_risk():
    """A bond that falls 5% for each point, against one payment with that duration next year."""
    returns = ThreeAssetReturns(
        short_rate={"mean": 0.03, "persistence": 0.9, "shock": 0.001},
        equity={"premium": 0, "rate_shock": 0, "bond_shock": 0, "own_shock": 0.1},
        bond={"premium": 0, "rate_shock": -0.005, "own_shock": 0},
    )
    plan = CashFlowPlan(cash_flows=[0] * 6 + [100], valuation_rate=0.03, market={"curve": "flat"})
    found = exact_moments(
        plan,
        returns,
        spread_period=10,
        weights={"bond": [0, 1], "cash": [1, 0]},
        horizon=Horizon(years=1),
    )
    assert found.hedge_ratio == pytest.approx([0, 5 / 6])
    assert found.sd_surplus[1] < 1e-3 * found.sd_surplus[0]


@pytest.mark.parametrize("curve", ["flat", "expected"])
def test_after_a_fall_in_rates_there_is_no_further_gain_or_loss(curve):
    plan = PLANS["closed"].replace(market={"curve": curve})
    fall = {"fall": StressPath(rate_change=["-1%"])}
    policy = SpreadPolicy(spread_period=1, weights=MIX)
    found = stress(fall, plan, policy, horizon=Horizon(years=4), returns=three_assets())
    ratios = [year["funded_ratio"] for year in found.paths["fall"]]
    assert abs(ratios[1] - 1) > 1e-3
    assert ratios[2:] == pytest.approx([1, 1, 1], abs=1e-12)


def test_a_recovery_plan_meets_its_limit_on_the_deficit_at_market_rates(tmp_path):
    plan = {"cash_flows": list(range(60, 0, -1)), "valuation_rate": 0.04, "assets": 750}
    study = {
        "plan": plan | {"market": {"curve": "flat"}},
        "returns": three_assets().model_dump(),
        "policy": {"weights": {"cash": 1}},
        "recover": {"years": 5, "level": 0.9, "limit": 50},
        "simulation": {"paths": 10_000},
    }
    found = run_json(tmp_path, study).json
    error = found["standard_errors"]["cvar_deficit(0.9)"]
    assert found["metrics"]["cvar_deficit(0.9)"] == pytest.approx(50, abs=5 * error)
    assert found["metrics"]["sd_liability"] > 20 * error


def test_plans_are_equal_whatever_has_been_worked_out_for_them():
    first, second = at_market("closed", "flat"), at_market("closed", "flat")
    for plan in (first, second):
        figures_of(plan).by_term(3)
    assert first == second
