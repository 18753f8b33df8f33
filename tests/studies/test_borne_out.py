"""What an answer says must be so: of today's policy, the baseline, a thin tail and each scenario.

The plans are made up.
"""

import json
import math
import pickle
import re

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import Horizon, IidReturns, InputError, Plan, Range, Simulation, SpreadPolicy
from pensionopt.objectives import custom, mean_funded_ratio, quantile_funded_ratio
from pensionopt.optim import evaluate, minimize, minimize_worst
from pensionopt.reports.prose import standards_summary, stress_summary
from pensionopt.studies import open_result, run_study
from pensionopt.studies.assembly import parts_of, study_of
from pensionopt.studies.questions._current import _inherited_rules
from pensionopt.studies.resolve import Inputs
from pensionopt.studies.running._run import load

PLAN = {"liability": 1000, "assets": 750, "benefits": 55, "payroll": 130}
PLAN |= {"discount_rate": "7%", "growth": "3%"}
BASELINE = {"plan": PLAN, "horizon": {"years": 20}, "stress": {"baseline": {}}}
RETURNS = {"model": "iid", "mean": "7%", "sd": "10%"}
FRESH_START = BASELINE | {
    "plan": PLAN | {"bases": [{"balance": 250, "years": 25}]},
    "current": {"method": "losses", "amortization_period": 25},
    "policy": {
        "method": "losses",
        "amortization_period": 15,
        "amortization": "level-dollar",
        "existing_bases": "restart",
    },
}


def reopened(result, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    return open_result(tmp_path / "result.json")


def inherited(result):
    pairs = zip(result.warning_codes, result.warnings, strict=True)
    text = " ".join(text for code, text in pairs if code == "inherited")
    return set(re.findall(r"\w+", text)) & set(result.study["policy"])


def test_todays_policy_inherits_with_a_warning_or_not_at_all(tmp_path):
    taken, own = run_study(FRESH_START), run_study(FRESH_START, {"current.inherit": False})
    rates = [one.to_dict()["standards"]["current"]["adc_rate"] for one in (taken, own)]
    assert rates == pytest.approx([0.2897, 0.2526], abs=5e-5)
    assert inherited(taken) == {"amortization", "existing_bases"}
    assert "inherited" in taken.to_dict()["warning_codes"]
    assert "inherited" not in own.warning_codes
    assert reopened(own, tmp_path).to_dict() == own.to_dict()
    with pytest.raises(InputError) as caught:
        run_study(FRESH_START, {"current.inherit": "no"})
    assert caught.value.key == "current.inherit"


@pytest.mark.parametrize(
    ("rules", "crash", "named"),
    [
        ({"cap": "90%"}, [], set()),
        ({"smoothing_years": 5, "corridor": 0.2}, [], set()),
        ({"smoothing_years": 5, "corridor": 0.2}, ["-5%"], {"smoothing_years"}),
        ({"smoothing_years": 5, "corridor": 0.2}, ["-40%"], {"smoothing_years", "corridor"}),
        ({"amortization": "level-dollar", "payment_growth": 0}, [], {"payment_growth"}),
    ],
)
def test_only_rules_that_change_todays_answer_are_named(rules, crash, named):
    study = BASELINE | {"policy": {"spread_period": 10} | rules, "current": {"spread_period": 25}}
    assert inherited(run_study(study | {"stress": {"one": {"returns": crash}}})) == named


def test_a_rule_that_only_the_risks_show_is_named():
    policy = {"spread_period": {"choices": [5, 10]}, "smoothing_years": 5}
    study = {"plan": PLAN, "returns": RETURNS, "policy": policy, "current": {"spread_period": 25}}
    study |= {"horizon": {"years": 5}, "simulation": {"paths": 100}}
    found = run_study(study | {"optimize": {"minimize": "var_fund"}})
    assert inherited(found) == {"smoothing_years"}


def deferring(gain, rate):
    plan = {"liability": 1000, "assets": 700, "benefits": 60, "payroll": 200, "timing": "middle"}
    policy = {"method": "fixed", "contribution_rate": rate, "smoothing_years": 5}
    return BASELINE | {"plan": PLAN | plan | {"deferred_gains": [gain] * 4}, "policy": policy}


def test_the_tread_water_rate_is_given_on_market_value_too():
    found = run_study(deferring(-20, "18.12%")).to_dict()["standards"]
    assert found["tread_water_rate"] == pytest.approx(0.1811, abs=5e-5)
    assert found["market_tread_water_rate"] == pytest.approx(0.2082, abs=5e-5)
    assert (found["tread_water_holds"], found["market_tread_water_holds"]) == (False, True)


def test_deferred_gains_can_outweigh_unpaid_interest():
    found = run_study(deferring(20, "22%"))
    assert found.to_dict()["standards"]["negative_amortization"]
    assert "negative-amortization" not in found.warning_codes
    assert "negative-amortization" in run_study(deferring(20, "10%")).warning_codes


@pytest.mark.parametrize("seed", range(24))
def test_the_standards_agree_with_the_baseline(seed):
    random = np.random.default_rng(seed)
    plan = PLAN | {"assets": random.uniform(600, 1050), "member_rate": 0.02, "expenses": 0.01}
    plan["timing"] = str(random.choice(["start", "middle"]))
    if seed % 3:
        plan["deferred_gains"] = [random.uniform(-40, 40)] * 4
    policy = {"method": "fixed", "contribution_rate": random.uniform(0.1, 0.35)}
    if seed % 4:
        method = str(random.choice(["spread", "closed", "losses"]))
        policy = {"method": method, "spread_period": int(random.integers(3, 40))}
    smoothing = {"smoothing_years": 5}
    study = BASELINE | {"plan": plan, "policy": policy | smoothing, "horizon": {"years": 100}}
    result = run_study(study)
    said, years = (result.to_dict()[key] for key in ("standards", "stress"))
    years = years["baseline"]["years"]

    grows = years[1]["unfunded_liability"] > years[0]["unfunded_liability"] + 1e-6
    assert said["unfunded_liability_grows"] == grows
    is_warned = "negative-amortization" in result.warning_codes
    assert is_warned == (grows and said["negative_amortization"])
    for name, assets in (("tread_water", "actuarial_assets"), ("market_tread_water", "assets")):
        rate = said[f"{name}_rate"]
        assert rate - said[f"employer_{name}_rate"] == pytest.approx(0.02)
        if rate > 0.02:
            paying = {"method": "fixed", "contribution_rate": rate} | smoothing
            ledger = parts_of(run_study(BASELINE | {"plan": plan, "policy": paying}))["stress"]
            now, then = (row["liability"] - row[assets] for row in ledger.paths["baseline"][:2])
            assert said[f"{name}_holds"] == (abs(then - now) < 1e-6)

    ratios = [row["actuarial_funded_ratio"] for row in years]
    full = next((year for year, ratio in enumerate(ratios) if ratio >= 1 - 1e-9), None)
    nearly = next((year for year, ratio in enumerate(ratios) if ratio >= 0.99), None)
    assert (said["years_to_full_funding"], said["years_to_99_percent"]) == (full, nearly)
    if full is not None:
        relapse = next((year for year in range(full, 101) if ratios[year] < 0.99), None)
        market = years[full]["funded_ratio"]
        assert (said["years_to_relapse"], said["funded_ratio_at_full_funding"]) == (relapse, market)
        sentence = standards_summary(parts_of(result)["standards"]).sentences[1]
        assert {int(year) for year in re.findall(r"year (\d+)", sentence)} - {nearly} == {
            year for year in (full, relapse) if year
        } - {nearly}
        assert ("at market value" in sentence) == (market < 0.9995)


SIMULATED = {"plan": PLAN, "returns": RETURNS, "horizon": {"years": 5}}
SIMULATED |= {"simulation": {"paths": 100}, "policy": {"spread_period": 10}}


def test_a_tail_of_one_path_has_no_standard_error(tmp_path):
    thin = ["cvar_deficit(0.995)", "cvar_deficit(0.99)", "quantile_fund(0.01)"]
    thin += ["quantile_fund(0.999)", "average(cvar_deficit(0.99))"]
    wide = ["cvar_deficit(0.98)", "quantile_fund(0.02)"]
    found = run_study(SIMULATED | {"metrics": thin + wide})
    errors = found.to_dict()["standard_errors"]
    assert [errors[name] for name in thin] == [None] * len(thin)
    assert all(errors[name] > 0 for name in wide)
    assert math.isnan(reopened(found, tmp_path).answer.standard_errors[thin[0]])


def test_searches_on_a_tail_of_one_path_still_work():
    goal = {"minimize": "cvar_deficit(0.995)", "subject_to": ["quantile_fund(0.005) >= 100"]}
    policy = {"spread_period": {"min": 2, "max": 20}}
    found = run_study(SIMULATED | {"policy": policy, "optimize": goal}, {"simulation.trials": 10})
    assert found.status == "optimal"
    assert found.answer.policy.spread_period == pytest.approx(2, abs=0.1)
    recovery = {"recover": {"years": 5, "level": 0.995, "limit": 0}, "policy": {}}
    plans = [run_study(SIMULATED | recovery, {"simulation.seed": seed}) for seed in range(4)]
    assert any("failed-on-fresh-paths" in plan.warning_codes for plan in plans)
    assert not any(re.search(r"\bnan\b", text) for plan in plans for text in plan.warnings)


MODELS = Plan(liability=1000, benefits=60, valuation_rate=0.05), IidReturns(mean=0.05, sd=0.1)
AHEAD = {"horizon": Horizon(years=5), "simulation": Simulation(paths=200, trials=10)}


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_custom_objective_reads_a_quantile_in_a_search(vectorized):
    own = custom(lambda outcome: -outcome["quantile_funded_ratio(5%)"], vectorized=vectorized)
    free = SpreadPolicy(spread_period=Range(2, 20))
    worlds = {"calm": MODELS, "wild": (MODELS[0], IidReturns(mean=0.05, sd=0.2))}
    for search in (
        lambda goal: minimize(goal, *MODELS, free, **AHEAD),
        lambda goal: minimize_worst(goal, worlds, free, **AHEAD).worst,
    ):
        found, known = search(own), search(-quantile_funded_ratio(0.05))
        assert found.objective.value == pytest.approx(known.objective.value)


def test_a_custom_objective_reads_an_exact_metric():
    own = custom(lambda outcome: outcome.mean_funded_ratio)
    grid = exact_moments(MODELS[0], IidReturns(mean=0.06, sd=0.1), spread_period=np.arange(2, 5))
    free = SpreadPolicy(spread_period=Range(2, 10))
    models = MODELS[0], IidReturns(mean=0.06, sd=0.1)
    found = minimize(own, *models, free, metrics=[mean_funded_ratio])
    assert found.objective.value == pytest.approx(grid.mean_fund[0] / 1000)
    assert own.measure(grid) == pytest.approx(grid.mean_fund / 1000)


@pytest.mark.parametrize("name", ["var_fnud", "quantile_fund", "quantile_fund(7)", "prob_depleted"])
def test_a_name_that_cannot_be_read_is_an_error_of_each_kind(name):
    def read(function):
        policy = SpreadPolicy(spread_period=5)
        return evaluate(*MODELS, policy, metrics=[custom(function, "own")]).metrics["own"]

    with pytest.raises(InputError) as caught:
        read(lambda outcome: outcome[name])
    assert isinstance(caught.value, KeyError)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    assert read(lambda outcome: outcome.get(name, 1) + getattr(outcome, name, 2)) == 3


@pytest.mark.parametrize("more", [{}, {"returns": RETURNS}])
def test_stress_paths_run_in_every_scenario(more, tmp_path):
    study = BASELINE | more | {"policy": {"spread_period": 10}, "current": {"spread_period": 25}}
    study["stress"] = {"baseline": {}, "crash": {"returns": ["-20%"]}}
    scenarios = {"given": {}, "poorer": {"plan.assets": 500}}
    found = run_study(study | {"scenarios": scenarios})
    paths = found.to_dict()["stress"]
    for scenario, changes in scenarios.items():
        alone = run_study(study, changes).to_dict()["stress"]
        assert {name: path["scenarios"][scenario] for name, path in paths.items()} == alone
    assert paths["crash"]["years"] == paths["crash"]["scenarios"]["given"]["years"]
    assert parts_of(reopened(found, tmp_path))["stress"] == parts_of(found)["stress"]
    assert len(stress_summary(parts_of(found)["stress"]).tables) == 1 + 2 * 2


@pytest.mark.parametrize("market", [{}, {"market": {"curve": "flat"}}])
def test_tied_recovery_plans_give_way_to_the_level_one(market):
    plan = {"cash_flows": list(range(60, 0, -1)), "valuation_rate": 0.04, "assets": 750} | market
    study = {"plan": plan, "returns": {"model": "iid", "mean": 0.04, "sd": 0}}
    if market:
        study["returns"] = {
            "model": "three-asset",
            "short_rate": {"mean": math.log(1.04), "persistence": 0.5, "shock": 0},
            "equity": {"premium": 0.02, "rate_shock": 0, "bond_shock": 0, "own_shock": 0.1},
            "bond": {"premium": 0, "rate_shock": 0, "own_shock": 0.01},
        }
        study["policy"] = {"weights": {"cash": 1}}
    found = run_study(study | {"recover": {"years": 8, "limit": 0}, "simulation": {"paths": 100}})
    liability = sum(flow / 1.04**year for year, flow in enumerate(plan["cash_flows"]))
    level = (liability - 750) / sum(1.04**-year for year in range(8))
    assert found.answer.contributions == pytest.approx([level] * 8, rel=1e-6)
    assert "tie" in found.warning_codes


@pytest.mark.parametrize(
    "name", ["closed-plan", "texas-teachers-2019", "florida-2022", "efficient-frontier"]
)
def test_bundled_studies_state_todays_rules(name):
    document, folder = load(name)
    study = study_of(document, Inputs(folder))
    assert _inherited_rules(study, study.today) == []
