"""The hedge in a study's answer, and in its report."""

import json
import math

import numpy as np
import pytest
from matplotlib.figure import Figure

from pensionopt.models import (
    CashFlowPlan,
    Horizon,
    InputError,
    Plan,
    ScenarioReturns,
    Simulation,
    SpreadPolicy,
    ThreeAssetReturns,
    VarReturns,
)
from pensionopt.objectives import sd_surplus
from pensionopt.optim import evaluate, hedge
from pensionopt.reports import (
    as_json,
    as_text,
    plot_fan,
    plot_hedge,
    plot_spread_curve,
    plot_sweep,
    write_report,
)
from pensionopt.studies import open_result, run_study

RETURNS = {
    "model": "three-asset",
    "short_rate": {"mean": 0.03, "persistence": 0.7, "shock": 0.015},
    "equity": {"premium": 0.02, "rate_shock": -0.02, "bond_shock": 0.02, "own_shock": 0.12},
    "bond": {"premium": 0.01, "rate_shock": -0.05, "own_shock": 0.04},
}
PLAN = {"cash_flows": [5] * 30, "valuation_rate": 0.03, "assets": 90, "market": {}}
MIX = {"equity": 0.15, "bond": 0.4, "cash": 0.45}
STUDY = {
    "plan": PLAN,
    "returns": RETURNS,
    "policy": {"spread_period": 6, "weights": MIX},
    "horizon": {"years": 5},
}
MODELS = CashFlowPlan(**PLAN), ThreeAssetReturns(**RETURNS)
POLICY, HORIZON = SpreadPolicy(**STUDY["policy"]), Horizon(years=5)


def yield_model(**assets):
    """Each asset is its shock, and its correlation with the yield."""
    return VarReturns(
        assets={name: {"mean": 0.04, "shock": shock} for name, (shock, _) in assets.items()},
        factors={"y": {"mean": 0.03, "shock": 0.008, "lags": {"y": 0.9}}},
        correlations=[(name, "y", link) for name, (_, link) in assets.items()],
    )


def on_yield(returns, weights, **how):
    plan = MODELS[0].replace(market={"curve": "flat", "series": "y"})
    return hedge(plan, returns, POLICY.replace(weights=weights), horizon=HORIZON, **how)


def plain_surplus(shocks, rebalanced):
    """STUDY by path, with none of the engines; shocks are by year, kind and path."""
    terms, weights = np.arange(30), np.array(list(MIX.values()))
    loads = np.array([[-0.02, 0.02, 0.12], [-0.05, 0.04, 0], [0, 0, 0]])
    premium = weights @ [0.02, 0.01, 0]
    if rebalanced:
        premium += (weights @ (loads**2).sum(axis=1) - ((weights @ loads) ** 2).sum()) / 2

    def owed(year, rate):
        due = terms[: 30 - year, None]
        return (5 * 1.03**-due * np.exp(-(1 - 0.7**due) / 0.3 * rate)).sum(axis=0)

    fund, rate = 90.0, np.zeros(shocks.shape[-1])
    for year, drawn in enumerate(shocks):
        fund = fund + (owed(year, rate) - fund) / (1.03 ** -terms[:6]).sum() - 5
        fund = fund * np.exp(0.03 + rate + premium + weights @ loads @ drawn)
        rate = 0.7 * rate + 0.015 * drawn[0]
    return fund - owed(len(shocks), rate)


@pytest.mark.parametrize("mixing", ["rebalanced", "log-linear"])
def test_the_split_is_that_of_the_conditional_means(mixing):
    """Var E[S | kept] is the covariance of two surpluses that share only the kept shocks."""
    found = hedge(MODELS[0], MODELS[1].replace(mixing=mixing), POLICY, horizon=HORIZON)
    first, second = np.random.default_rng(1).standard_normal((2, 5, 3, 40_000))
    surplus = plain_surplus(first, mixing == "rebalanced")
    equity = np.array([0, 0.02, 0.12]) / math.hypot(0.02, 0.12)
    rate_only = np.diag([1.0, 0, 0])
    kept = (rate_only, rate_only + np.outer(equity, equity), np.eye(3))
    for onto, expected in zip(kept, np.cumsum(list(found.split.values())), strict=True):
        twin = plain_surplus(second + onto @ (first - second), mixing == "rebalanced")
        products = (surplus - surplus.mean()) * (twin - twin.mean())
        assert abs(products.mean() - expected) < 4 * products.std() / math.sqrt(len(products))
    assert min(found.split.values()) > 0.1 * found.sd_surplus**2


def test_each_point_is_a_policy_that_gives_those_figures():
    found = hedge(*MODELS, POLICY, horizon=HORIZON)
    assert (found.hedging_asset, found.paid_from, found.growth_assets) == (
        "bond",
        "cash",
        ("equity",),
    )
    assert 10 <= len(found.curve) <= 14
    assert found.curve[0].weights["bond"] == 0
    assert found.curve[-1].hedge_ratio == pytest.approx(1.5)
    assert found.curve[-1].weights["cash"] < 0
    for point in found.curve[::4]:
        again = evaluate(*MODELS, POLICY.replace(weights=point.weights), horizon=HORIZON).metrics
        assert point.weights["equity"] == 0.15
        assert (point.hedge_ratio, point.sd_surplus) == pytest.approx(
            (again["hedge_ratio"], again["sd_surplus"])
        )


def test_a_simulation_uses_the_study_s_paths_and_agrees_with_the_exact_engine():
    how = {"horizon": HORIZON, "simulation": Simulation(paths=4000, seed=2)}
    level = {"funded_ratio": [0.8, 1.1], "weights": MIX}
    policy = POLICY.replace(weights=None, glide_path=level)
    found, exact = hedge(*MODELS, policy, **how), hedge(*MODELS, POLICY, horizon=HORIZON)
    result = evaluate(*MODELS, policy, metrics=[sd_surplus], **how)
    assert found.sd_surplus == pytest.approx(result.metrics["sd_surplus"], rel=1e-12)
    for point, known in zip(found.curve, exact.curve, strict=True):
        assert point.hedge_ratio == pytest.approx(known.hedge_ratio)
        assert point.sd_surplus == pytest.approx(known.sd_surplus, rel=0.05)
    assert found.split == pytest.approx(exact.split, abs=0.05 * exact.sd_surplus**2)


def test_what_is_known_of_today_is_kept_in_the_split():
    returns = MODELS[1].replace(
        bond=RETURNS["bond"] | {"own_shock": 0}, equity=RETURNS["equity"] | {"bond_shock": 0}
    )
    policy = POLICY.replace(weights={"bond": 0.5, "cash": 0.5}, rate_gain=20)
    for known in ({"short_rate": 0.06}, {"last_return": {"equity": -0.3}}):
        found = hedge(MODELS[0], returns, policy, horizon=HORIZON.replace(**known))
        assert found.split["rates"] == pytest.approx(found.sd_surplus**2, rel=1e-9)


def test_with_no_cash_the_bond_is_traded_against_the_growth_assets():
    returns = yield_model(shares=(0.16, 0), land=(0.1, 0), gilts=(0.12, -0.95))
    found = on_yield(returns, {"shares": 0.4, "land": 0.2, "gilts": 0.4})
    assert (found.hedging_asset, found.paid_from) == ("gilts", None)
    assert found.curve[0].weights == pytest.approx({"shares": 2 / 3, "land": 1 / 3, "gilts": 0})
    assert found.curve[-1].weights == pytest.approx({"shares": 0, "land": 0, "gilts": 1})


def test_with_nothing_to_hedge_with_the_curve_is_left_out():
    found = on_yield(yield_model(shares=(0.16, 0.2), cash=(0.01, 0)), {"shares": 0.5, "cash": 0.5})
    assert not found.curve
    assert "no asset moves closely enough" in found.left_out["curve"]
    assert found.hedge_ratio < 0
    assert "No other mix" in plot_hedge(found, Figure().subplots()).get_title("left")


def test_scenarios_have_a_curve_and_no_split():
    moves = np.random.default_rng(0).normal(0, 0.008, (300, 6))
    assets = {"gilts": np.expm1(0.03 - 15 * moves), "cash": np.full(moves.shape, 0.03)}
    returns = ScenarioReturns(assets=assets, factors={"y": 0.03 + moves.cumsum(axis=1) - moves})
    found = on_yield(returns, {"gilts": 0.2, "cash": 0.8}, simulation=Simulation())
    assert (found.split, found.paths, list(found.left_out)) == (None, 300, ["split"])
    assert 0.6 < min(found.curve, key=lambda point: point.sd_surplus).hedge_ratio < 1.1


def test_a_fixed_liability_has_no_hedge():
    plan = Plan(liability=100, benefits=5, valuation_rate=0.03)
    with pytest.raises(InputError, match="nothing to hedge"):
        hedge(plan, MODELS[1], POLICY)
    assert run_study(STUDY | {"plan": plan.model_dump(exclude_unset=True)}).hedge is None


PROFILED = {"liability": 100, "benefits": 5, "valuation_rate": 0.03, "duration": 14}
LONG_RUN = {"horizon": None, "plan": PROFILED | {"market": {}}}
SEARCHED = {"spread_period": {"min": 2, "max": 9}, "weights": MIX}
VARIANTS = {
    "plain": ({}, "comes from rates"),
    "profile": (LONG_RUN, "smooth profile"),
    "profile at one rate": ({"plan": PROFILED | {"membership": "closed"}}, "smooth profile"),
    "unstable": (LONG_RUN | {"policy.spread_period": 200}, "no finite standard deviation"),
    "no assets": ({"plan.assets": 0}, "no assets today"),
    "still rate": ({"returns.short_rate.shock": 0}, "no surprises"),
    "frontier": (
        {
            "policy": SEARCHED,
            "frontier": {"minimize": ["sd_surplus", "sd_contribution"], "points": 2},
        },
        "duration is",
    ),
    "scenarios": ({"scenarios": {"a": {}, "b": {"returns.bond.premium": 0}}}, "comes from rates"),
    "stress": ({"stress": {"fall": {"rate_change": ["-1%"]}}}, "the assets respond"),
}


@pytest.mark.parametrize(("changes", "words"), VARIANTS.values(), ids=VARIANTS)
def test_it_is_told_and_stored(changes, words, tmp_path):
    result = run_study(STUDY, changes)
    assert words in " ".join(as_text(result).split())
    (tmp_path / "result.json").write_text(as_json(result), encoding="utf-8")
    stored = open_result(tmp_path / "result.json")
    assert stored.hedge == result.hedge
    assert as_text(stored) == as_text(result)


def test_the_report(tmp_path):
    result = run_study(STUDY)
    write_report(result, tmp_path)
    names = {path.name for path in tmp_path.iterdir()}
    assert {"hedge.png", "cash-flows.png", "surplus-fan.png", "hedge_curve.csv"} <= names
    assert (tmp_path / "cash_flows.csv").read_text(encoding="utf-8").split()[1] == "0,5.0"
    assert "Inflation and longevity are not random" in (tmp_path / "report.html").read_text("utf-8")
    record = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert sum(record["hedge"]["split"].values()) == pytest.approx(record["metrics"]["var_surplus"])


def test_no_fan_divides_by_a_liability_that_moves():
    exact = evaluate(*MODELS, POLICY, horizon=HORIZON)
    assert plot_fan(exact, Figure().subplots()).get_ylabel() == "Fund (plan's money)"
    drawn = evaluate(*MODELS, POLICY, horizon=HORIZON, simulation=Simulation(paths=200))
    medians = [year["quantile_funded_ratio(0.5)"] for year in drawn.years]
    assert plot_fan(drawn, Figure().subplots()).lines[0].get_ydata().tolist() == medians


def test_the_spread_curve_is_of_the_surplus():
    result = run_study(STUDY, LONG_RUN).answer
    ax = plot_spread_curve(result, Figure().subplots())
    (mark,) = (line for line in ax.lines if line.get_gid() == "policy")
    assert mark.get_xdata()[0] == result.metrics["var_surplus"]


def test_a_searched_glide_path_that_borrows_is_warned_of():
    weights = {"bond": [{"choices": [1.1, 1.2]}, 1.1], "cash": -0.3, "equity": "rest"}
    changes = {
        "policy.glide_path": {"funded_ratio": [0.8, 1.1], "weights": weights},
        "simulation": {"paths": 100},
        "optimize": {"minimize": "sd_surplus"},
    }
    assert "collateral" in run_study(STUDY, changes).warning_codes


def test_frontiers_over_two_keys_share_a_figure():
    fixed = {key: value for key, value in PLAN.items() if key != "market"}
    sweep = {"plan": [fixed, PLAN], "policy.rate_gain": [0, 10]}
    found = run_study(STUDY, VARIANTS["frontier"][0] | {"sweep": sweep}).answer
    lines = plot_sweep(found, Figure().subplots(), x="plan").lines
    assert [line.get_label() for line in lines] == [
        f"{kind} valuation; {gain}" for kind in ("fixed", "market") for gain in (0, 10)
    ]
    for line, row in zip(lines, found.rows, strict=True):
        assert line.get_xdata()[0] == row["rows"][0]["metrics"]["sd_surplus"]
