"""current(x): a metric under today's policy, on the same paths."""

import math
import statistics

import pytest

from pensionopt import objectives as metric
from pensionopt.models import Horizon, IidReturns, InputError, Plan, Range, Simulation, SpreadPolicy
from pensionopt.optim import evaluate, minimize
from pensionopt.studies import run_study

EXACT = {
    "plan": {"liability": 1000, "payroll": 250, "normal_cost": 30, "valuation_rate": 0.05},
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.15},
    "policy": {"spread_period": {"min": 1, "max": 25}},
    "current": {"spread_period": 7},
    "optimize": {"minimize": "var_contribution", "subject_to": ["var_fund <= current(var_fund)"]},
}
SIMULATED = EXACT | {"horizon": {"years": 10}, "simulation": {"paths": 500, "trials": 8}}
SCENARIOS = {"scenarios": {"calm": {"returns.sd": 0.1}, "wild": {"returns.sd": 0.18}}}


def limited(study, *limits, minimize="var_contribution"):
    return study | {"optimize": {"minimize": minimize, "subject_to": list(limits)}}


@pytest.mark.parametrize("more", [{}, SCENARIOS, {"horizon": {"years": 10}}])
def test_an_exact_limit_is_todays_figure_typed_in(more):
    found = run_study(limited(EXACT | more, "sd_fund <= 1.05 * current(sd_fund)")).to_dict()
    today = found["current"]
    each = today["scenarios"].values() if "scenarios" in more else [today]
    limits = [check["limit"] for check in found["constraints"]]
    assert limits == pytest.approx([1.05 * one["metrics"]["sd_fund"] for one in each])
    assert any(check["binding"] for check in found["constraints"])
    assert found["policy"]["spread_period"] > 7


@pytest.mark.parametrize("study", [EXACT, SIMULATED, SIMULATED | SCENARIOS])
def test_today_is_proposed_where_nothing_else_is_as_good(study):
    limits = [f"{name} <= current({name})" for name in ("var_fund", "var_contribution")]
    found = run_study(limited(study, *limits)).to_dict()
    assert found["status"] == "optimal"
    assert found["policy"]["spread_period"] == pytest.approx(7, rel=1e-6)


@pytest.mark.parametrize(
    "name", ["pv_cost", "average(quantile_funded_ratio(0.1))", "sd_fund / liability"]
)
def test_a_simulated_one_is_todays_figure_on_the_reported_paths(name):
    study = SIMULATED | {"metrics": [name, f"current({name})"]}
    result = run_study(study)
    found = result.to_dict()
    assert found["metrics"][f"current({name})"] == found["current"]["metrics"][name]
    assert found["constraints"][0]["limit"] == found["current"]["metrics"]["var_fund"]
    assert found["current"]["constraints"][0]["satisfied"]


def test_the_error_of_a_difference_is_the_spread_of_the_paired_differences():
    study = {name: SIMULATED[name] for name in ("plan", "returns", "horizon")}
    plan, returns = Plan(**study["plan"]), IidReturns(mean=0.05, sd=0.15)
    gap = metric.mean_fund - metric.current(metric.mean_fund)
    results = [
        evaluate(
            plan,
            returns,
            SpreadPolicy(spread_period=8),
            current=SpreadPolicy(spread_period=7),
            metrics=[gap],
            horizon=Horizon(years=10),
            simulation=Simulation(paths=400, seed=seed),
        )
        for seed in range(60)
    ]
    errors = results[0].standard_errors
    spread = statistics.stdev(one.metrics[gap.name] for one in results)
    assert statistics.fmean(one.standard_errors[gap.name] for one in results) == pytest.approx(
        spread, rel=0.25
    )
    assert errors[gap.name] < errors["mean_fund"] / 5


def test_it_serves_frontiers_sweeps_sensitivities_and_regions():
    limit = EXACT["optimize"]["subject_to"]
    curve = {name: table for name, table in EXACT.items() if name != "optimize"}
    curve["frontier"] = {"minimize": ["var_fund", "var_contribution"], "subject_to": limit}
    rows = run_study(curve).answer.rows
    assert max(row.policy.spread_period for row in rows) == pytest.approx(7)
    swept = run_study(EXACT | {"sweep": {"current.spread_period": [3, 5]}}).to_dict()["rows"]
    assert [row["policy"]["spread_period"] for row in swept] == pytest.approx([3, 5])
    watched = {"of": "var_fund - current(var_fund)", "inputs": ["returns.sd"]}
    (effect,) = run_study(EXACT | {"sensitivity": watched}).sensitivity.effects
    assert (effect.at_low, effect.at_high) == pytest.approx((0, 0), abs=1e-2)
    plan = EXACT["plan"] | {"valuation_rate": {"min": 0.04, "max": 0.06}}
    mapped = EXACT | {"plan": plan, "current": {"spread_period": 7, "valuation_rate": 0.05}}
    region = run_study(mapped | {"region": {"over": ["spread_period", "valuation_rate"]}}).region
    assert (region.feasible[40] == (region.x <= 7 + 1e-9)).all()


def test_in_python_it_needs_a_current_policy():
    plan, returns = Plan(**EXACT["plan"]), IidReturns(mean=0.05, sd=0.15)
    question = (metric.var_contribution, plan, returns, SpreadPolicy(spread_period=Range(1, 25)))
    limit, today = metric.var_fund <= metric.current(metric.var_fund), SpreadPolicy(spread_period=4)
    best = minimize(*question, subject_to=limit, current=today)
    assert best.policy.spread_period == pytest.approx(4)
    for half in ({"subject_to": limit}, {"current": today}):
        with pytest.raises(InputError) as caught:
            minimize(*question, **half)
        assert caught.value.key == "current"


def test_any_stable_policy_is_no_worse_than_an_unstable_one():
    found = run_study(EXACT | {"current": {"spread_period": 200}}).answer
    free = run_study(limited(EXACT)).answer
    assert found.constraints[0].limit == math.inf
    assert found.policy.spread_period == pytest.approx(free.policy.spread_period)


@pytest.mark.parametrize(
    "study",
    [
        {name: table for name, table in EXACT.items() if name != "current"},
        limited(EXACT, "current(var_fund) <= 5"),
        limited(EXACT, "var_fund <= current(5)"),
        limited(EXACT, "var_fund <= current()"),
        limited(EXACT, minimize="current(var_fund)"),
    ],
)
def test_what_means_nothing_is_refused(study):
    with pytest.raises(InputError):
        run_study(study)
