"""Ratios, present values and summaries over the years, on both engines. All figures are made up."""

import numpy as np
import pytest

from pensionopt import objectives
from pensionopt.engines import exact_moments
from pensionopt.engines.simulation import _over_years
from pensionopt.models import Horizon, InputError, Plan, Range, SpreadPolicy
from pensionopt.objectives import (
    average,
    highest,
    liability,
    mean_funded_ratio,
    payroll,
    pv_cost,
    sd_contribution_rate,
    sd_fund,
    sd_funded_ratio,
    var_surplus,
)
from pensionopt.optim import minimize
from support.cases import IID, PAPER_PLAN, PAPER_RETURNS, THREE_WEIGHTS
from support.command import run_json

PLAN = {"liability": 1000, "benefits": 70, "valuation_rate": "5%", "payroll": 300}
RETURNS = {"model": "iid", "mean": "5%", "sd": "12%"}
STEADY = {"plan": PLAN, "returns": RETURNS, "policy": {"spread_period": 10}}
REAL = STEADY | {
    "plan": PLAN
    | {"assets": 700, "normal_cost": 65, "growth": "3%", "timing": "middle"}
    | {"member_rate": "2%", "expenses": "1%"},
    "returns": RETURNS | {"sd": "5%"},
    "policy": {"spread_period": 15},
    "horizon": {"years": 12},
}
WITH_GAIN = {
    "plan": PLAN | {"assets": 800, "growth": "1%"},
    "returns": PAPER_RETURNS.model_dump(mode="json", exclude_unset=True) | {"model": "three-asset"},
    "policy": {"spread_period": 10, "rate_gain": 100, "weights": THREE_WEIGHTS},
    "horizon": {"years": 8},
}
MIXED = STEADY | {
    "returns": {
        "model": "assets",
        "assets": {"equity": {"mean": "8%", "sd": "18%"}, "bond": {"mean": "4%", "sd": "7%"}},
    },
    "policy": {
        "spread_period": {"min": 1, "max": 30},
        "weights": {"equity": {"min": 0, "max": 1}, "bond": "rest"},
    },
}
MOMENTS = [
    f"{statistic}_{amount}"
    for statistic in ("mean", "sd")
    for amount in ("funded_ratio", "contribution_rate", "employer_rate", "surplus", "liability")
]
EXACT = [
    *MOMENTS,
    *("var_surplus", "pv_contributions", "pv_cost", "pv_cost(0.03)", "pv_employer_cost"),
    *("pv_employer_contributions", "average(sd_contribution_rate)", "average(var_fund)"),
    *("highest(mean_employer_rate)", "lowest(mean_funded_ratio)", "highest(cv_fund)"),
    *("sd_fund / liability", "(pv_cost - 10) / (2 * payroll)", "normal_cost / benefits"),
]


@pytest.fixture
def run(tmp_path):
    def answer(study, **tables):
        finished = run_json(tmp_path, study | tables)
        assert finished.status == 0, finished.err
        return finished.json

    return answer


@pytest.mark.parametrize("study", [REAL, WITH_GAIN], ids=["real", "rate gain"])
def test_exact_figures_lie_within_the_errors_of_simulated_ones(run, study):
    exact = run(study, metrics=EXACT)["metrics"]
    simulated = run(study, metrics=EXACT, simulation={"paths": 20_000, "seed": 1})
    for name in EXACT:
        error = simulated["standard_errors"][name]
        wanted = pytest.approx(exact[name], rel=1e-9, abs=4 * error + 1e-9)
        assert simulated["metrics"][name] == wanted, name
        assert error < 0.1 * abs(exact[name]) + 1e-9, name


@pytest.mark.parametrize("engine", [{}, {"simulation": {"paths": 3000}}], ids=["exact", "paths"])
def test_they_agree_with_the_years(run, engine):
    result = run(REAL | engine, metrics=[*EXACT, "payroll", "normal_cost", "benefits"])
    years = {
        name: np.array([year[name] for year in result["years"]]) for name in result["years"][0]
    }
    paid, pay, deficit = (
        years["mean_contribution"],
        years["payroll"],
        years["liability"] - years["mean_fund"],
    )
    discounts = 1.05 ** -(np.arange(12) + 0.5)
    wanted = {name: years[name][-1] for name in ("payroll", "normal_cost", "benefits")} | {
        "mean_surplus": -deficit[-1],
        "sd_funded_ratio": (years["sd_fund"] / years["liability"])[-1],
        "sd_fund / liability": result["metrics"]["sd_funded_ratio"],
        "pv_cost": discounts @ paid[:-1] + deficit[-1] / 1.05**12,
        "pv_employer_contributions": discounts @ (paid - 0.02 * pay)[:-1],
        "average(sd_contribution_rate)": (years["sd_contribution"] / pay)[1:].mean(),
        "highest(mean_employer_rate)": (paid / pay)[1:].max() - 0.02,
        "lowest(mean_funded_ratio)": (years["mean_fund"] / years["liability"])[1:].min(),
    }
    assert {name: result["metrics"][name] for name in wanted} == pytest.approx(wanted)


def test_the_employers_forms_leave_out_the_members(run):
    pairs = {
        "prob_employer_rate_above(0.15)": "prob_contribution_above(0.17)",
        "prob_employer_rate_rise(0.02, 3)": "prob_contribution_rise(0.02, 3)",
        "quantile_employer_rate(0.9)": "quantile_contribution_rate(0.9) - 0.02",
        "highest(quantile_employer_rate(0.9))": "highest(quantile_contribution_rate(0.9)) - 0.02",
        "quantile_employer_contribution(0.9)": "quantile_contribution(0.9) - 2% * payroll",
        "sd_employer_contribution_change": "sd_contribution_change",
    }
    study = REAL | {"plan": PLAN | {"assets": 900, "member_rate": "2%"}, "returns": RETURNS}
    found = run(study, metrics=[*pairs, *pairs.values()], simulation={"paths": 2000})["metrics"]
    for own, total in pairs.items():
        assert 0 < found[own] == pytest.approx(found[total]), own


def test_the_error_of_an_average_is_its_scatter_between_seeds(run):
    name = "average(sd_contribution_rate)"
    runs = [run(REAL, metrics=name, simulation={"paths": 500, "seed": k}) for k in range(30)]
    scatter = np.std([one["metrics"][name] for one in runs], ddof=1)
    assert scatter == pytest.approx(
        np.mean([one["standard_errors"][name] for one in runs]), rel=0.35
    )


def test_little_memory_gives_the_same_figures(run, monkeypatch):
    study = REAL | {"metrics": EXACT, "simulation": {"paths": 3000}}
    whole = run(study)
    monkeypatch.setattr(_over_years, "MOST_CELLS", 3000 * 5 * 5)
    in_parts = run(study)
    assert all(in_parts[key] == whole[key] for key in ("metrics", "standard_errors"))


@pytest.mark.parametrize("engine", [{}, {"simulation": {"paths": 200}}], ids=["exact", "paths"])
def test_an_unstable_long_run_has_no_deviations(run, engine):
    study = STEADY | engine | {"policy": {"spread_period": 90}}
    found = run(study, metrics=MOMENTS)["metrics"]
    assert (found["sd_funded_ratio"], found["sd_surplus"], found["sd_liability"]) == (None, None, 0)


def test_putting_payments_off_saves_nothing(run):
    study = STEADY | {"plan": PLAN | {"assets": 500}, "horizon": {"years": 30}}
    swept = run(study, metrics="pv_cost", sweep={"policy.spread_period": [1, 7, 30, 100]})
    assert [round(row["metrics"]["pv_cost"], 2) for row in swept["rows"]] == [861.25] * 4


@pytest.mark.parametrize(
    ("objective", "limit"),
    [
        (average(sd_contribution_rate), sd_funded_ratio <= 0.2),
        (highest(sd_contribution_rate), sd_fund / liability <= 0.2),
        (pv_cost() / payroll, average(sd_contribution_rate) <= 0.08),
        (var_surplus, sd_contribution_rate <= 0.06),
        (sd_contribution_rate, mean_funded_ratio >= 1.1),
    ],
    ids=lambda one: getattr(one, "name", ""),
)
def test_no_point_of_a_grid_beats_a_search_with_a_rate_gain(objective, limit):
    plan, horizon = PAPER_PLAN.replace(payroll=200), Horizon(years=8)
    policy = SpreadPolicy(
        spread_period=Range(1, 30), rate_gain=Range(-600, 600), weights=THREE_WEIGHTS
    )
    best = minimize(objective, plan, PAPER_RETURNS, policy, subject_to=limit, horizon=horizon)
    periods, gains = np.linspace(1, 30, 59)[:, None], np.linspace(-600, 600, 121)
    grid = exact_moments(
        plan, PAPER_RETURNS, policy, spread_period=periods, rate_gain=gains, horizon=horizon
    )
    least = objective.measure(grid)[limit.is_met(grid)].min()
    assert best.status == "optimal"
    assert least * 0.9 < best.objective.value <= least * (1 + 1e-7)


def test_frontiers_scenarios_and_sensitivities(run):
    names = ["average(sd_contribution_rate)", "sd_surplus / payroll"]
    searched = WITH_GAIN["policy"] | {"spread_period": {"min": 2, "max": 20}, "rate_gain": "free"}
    traced = run(WITH_GAIN, policy=searched, frontier={"minimize": names, "points": 4})
    first, second = np.array([[row["metrics"][n] for n in names] for row in traced["rows"]]).T
    assert (np.diff(first) * np.diff(second) < 0).all()

    goal = {"minimize": names[0], "subject_to": [f"{names[1]} <= 0.9", "sd_funded_ratio <= 0.3"]}
    scenarios = {"base": {}, "small": {"plan.payroll": 200}}
    robust = run(WITH_GAIN, policy=searched, optimize=goal, scenarios=scenarios)
    alone = run(
        WITH_GAIN, policy=searched, optimize=goal, plan=WITH_GAIN["plan"] | {"payroll": 200}
    )
    assert robust["objective"]["value"] == pytest.approx(alone["objective"]["value"], rel=1e-5)
    assert run(REAL, optimize={"minimize": "pv_cost / payroll"}, sensitivity={})["sensitivity"]


def test_a_share_of_payroll_limits_the_contribution(run):
    for limit in (
        "mean_contribution <= 10% * payroll",
        "mean_contribution / payroll <= 10%",
        "mean_contribution_rate <= 10%",
    ):
        result = run(MIXED, optimize={"minimize": "sd_contribution", "subject_to": limit})
        assert result["policy"]["weights"]["equity"] == pytest.approx(0.150, abs=5e-4)


@pytest.mark.parametrize(
    ("limit", "tables", "message"),
    [
        ("mean_contribution <= 10%", {}, "10% * payroll"),
        ("30% >= mean_contribution + 2 * sd_contribution", {}, "30% * payroll"),
        ("mean_fund >= liability + 10%", {}, "is in money"),
        ("sd_fund <= most", {"constants": {"most": "15%"}}, "most * liability"),
        ("prob_depleted <= 5", {}, "Write 5% or 0.05"),
        ("sd_fund <= payroll", {"plan": PLAN | {"payroll": None}}, "plan.payroll"),
        ("sd_fund / payroll <= 1", {"plan": PLAN | {"payroll": None}}, "plan.payroll"),
        ("average(sd_fund) <= 1", {}, "[horizon]"),
        ("average(pv_cost) <= 1", {}, "one yearly metric"),
        ("highest(2 * sd_fund) <= 1", {}, "outside the brackets"),
        ("lowest <= 1", {}, "number of arguments"),
        ("lowest(quantile_fund(0.05)) >= 1", {"horizon": {"years": 3}}, "[simulation]"),
        ("sd_fund / (liability + 1) <= 1", {}, "not a sum"),
        ("sd_fund <= var_fund", {"constants": {"var_fund": 1}}, "another name"),
    ],
)
def test_slips_are_refused(tmp_path, limit, tables, message):
    goal = {"minimize": "sd_fund", "subject_to": limit}
    finished = run_json(tmp_path, STEADY | {"optimize": goal} | tables)
    assert finished.status
    assert message in " ".join(finished.err.split())


@pytest.mark.parametrize(
    ("limit", "plan"),
    [
        ("mean_fund >= 80% * 1000", PLAN),
        ("mean_fund / 1000 >= 80%", PLAN),
        ("0.001 * mean_fund >= 80%", PLAN),
        ("mean_fund >= (1 - 20%) * liability", PLAN),
        ("mean_surplus + 1 >= 0%", PLAN),
        ("mean_fund >= 80%", PLAN | {"liability": 1, "benefits": 0.07, "payroll": 0.3}),
    ],
)
def test_a_percentage_of_something_is_allowed(run, limit, plan):
    result = run(STEADY, plan=plan, optimize={"minimize": "sd_fund", "subject_to": limit})
    assert result["constraints"][0]["satisfied"]


@pytest.mark.parametrize("name", ["payroll", "benefits", "average", "pv_cost", "sd_surplus"])
def test_a_constant_hides_a_new_name(run, name):
    found = run(STEADY, constants={name: 250}, metrics=f"mean_fund / {name}")["metrics"]
    assert found[f"mean_fund / {name}"] == pytest.approx(4)


def test_in_python_each_policy_of_a_batch_has_them_and_needs_are_named():
    plan = Plan(liability=1000, benefits=70, valuation_rate=0.05)
    batch = exact_moments(plan, IID, spread_period=[3, 9], horizon=Horizon(years=5))
    risk = average(sd_funded_ratio)
    assert [risk.measure(one) for one in batch.each()] == list(risk.measure(batch))
    assert risk.measure(batch.at(1)) == risk.measure(batch)[1]
    with pytest.raises(InputError, match=r"plan\.payroll"):
        objectives.sd_employer_rate.measure(batch)


def test_a_sweep_keeps_its_metrics_where_only_some_cells_tie(run):
    # At a mean return of 5%, the discount rate, every period costs the same.
    study = {
        "plan": {"liability": 1000, "assets": 800, "benefits": 70, "valuation_rate": "5%"},
        "returns": {"model": "iid", "mean": "5%", "sd": "10%"},
        "horizon": {"years": 10},
        "policy": {"spread_period": {"min": 2, "max": 20}},
        "optimize": {"minimize": "pv_cost - k * average(sd_contribution)"},
    }
    sizes = [0, *np.linspace(0.5, 2, 11).tolist()]
    rows = run(study, constants={"k": 1}, sweep={"constants.k": sizes})["rows"]
    assert ["tie" in row["warning_codes"] for row in rows] == [size == 0 for size in sizes]
    alone = run(study, constants={"k": 2})
    assert rows[-1]["metrics"]["pv_cost"] == pytest.approx(alone["metrics"]["pv_cost"])


def test_an_exact_present_value_warns_of_the_deficit_that_it_leaves(run):
    study = {
        "plan": {"liability": 1000, "assets": 500, "benefits": 70, "valuation_rate": "5%"},
        "returns": {"model": "iid", "mean": "5%", "sd": "10%"},
        "horizon": {"years": 10},
        "policy": {"spread_period": {"min": 2, "max": 40}},
    }
    codes = [
        run(study, optimize={"minimize": name})["warning_codes"]
        for name in ("pv_contributions", "pv_cost", "average(sd_contribution)")
    ]
    assert ["deficit-left" in found for found in codes] == [True, False, False]
    assert not any("last-year-only" in found for found in codes)
