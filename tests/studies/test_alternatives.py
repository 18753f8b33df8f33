"""Named policies beside today's, the standard stresses, and what is worse than today.

The plan is made up.
"""

import csv
import json

import numpy as np
import pytest

from pensionopt.models import InputError
from pensionopt.reports import as_text, write_report
from pensionopt.studies import open_result, run_study
from pensionopt.studies.cases import alternatives_of, todays_policy

PLAN = {
    "liability": 1000,
    "assets": 750,
    "payroll": 200,
    "benefits": 60,
    "growth": "3%",
    "discount_rate": "7%",
    "member_rate": "5%",
    "inflation": "2.5%",
    "retiree_share": 0.6,
}
EXACT = {
    "plan": PLAN,
    "returns": {"model": "iid", "mean": "7.5%", "sd": "12%"},
    "horizon": {"years": 25},
    "current": {"amortization_period": 25},
    "policies": {
        "short": {"based_on": "current", "amortization_period": 12},
        "same": {"based_on": "current"},
    },
}
SIMULATED = EXACT | {"simulation": {"paths": 500, "seed": 4}}
SCENARIOS = {"scenarios": {"usual": {}, "low": {"plan.discount_rate": "6%"}}}
SEARCH = {
    "policy": {"amortization_period": {"min": 10, "max": 14, "integer": True}},
    "optimize": {"minimize": "average(sd_employer_rate)"},
}


def without(study, *names):
    return {key: value for key, value in study.items() if key not in names}


@pytest.mark.parametrize("study", [EXACT, SIMULATED, SIMULATED | SCENARIOS])
def test_an_alternative_is_what_the_same_policy_gives_alone(study):
    study = study | {"stress": "standard"}
    found = run_study(study).to_dict()
    alone = without(study, "current", "policies") | {"policy": {"amortization_period": 12}}
    alone = run_study(alone).to_dict()
    short = found["policies"]["short"]
    assert short.keys() == found["current"].keys()
    assert found["policies"]["same"] == found["current"]
    for key in ("policy", "metrics", "years"):
        assert short[key] == alone[key]
    assert len(found["stress"]) == 9
    for name, path in found["stress"].items():
        assert path["policies"]["short"] == {"years": alone["stress"][name]["years"]}
        assert path["policies"]["same"] == path["current"]
    assert "policy" not in found["study"]
    assert run_study(found["study"]).to_dict()["policies"] == found["policies"]


def test_beside_a_search_all_meet_the_paths_that_are_reported_on():
    study = SIMULATED | SEARCH
    study["policies"] = study["policies"] | {"best": {"amortization_period": 14}}
    result = run_study(study)
    assert result.answer.policy.spread_period == 14
    assert result.policies["best"].metrics == result.answer.metrics
    assert result.policies["same"].metrics == result.current.current.metrics
    compared = result.to_dict()["headline"]["compared"]["metrics"]
    assert compared["proposed"]["mean_fund"]["value"] == result.answer.metrics["mean_fund"]


def test_an_alternative_is_complete_unless_it_is_based_on_another():
    policies = {
        "bare": {"amortization_period": 9},
        "of-policy": {"based_on": "policy"},
        "chained": {"based_on": "later", "lag": 1},
        "later": {"based_on": "current", "discount_rate": "6.5%"},
    }
    study = SIMULATED | {"policy": {"amortization_period": 18, "smoothing_years": 4}}
    found = run_study(study | {"policies": policies}).policies
    assert {
        name: (one.policy.spread_period, one.policy.smoothing_years > 1, one.plan.valuation_rate)
        for name, one in found.items()
    } == {
        "bare": (9, False, 0.07),
        "of-policy": (18, True, 0.07),
        "chained": (25, True, 0.065),
        "later": (25, True, 0.065),
    }


def test_todays_discount_rate_is_not_that_of_a_complete_alternative():
    today = {"amortization_period": 25, "discount_rate": "7.5%"}
    study = EXACT | {"current": today, "policies": {"bare": {"amortization_period": 9}}}
    result = run_study(study)
    assert result.current.current.plan.valuation_rate == result.answer.plan.valuation_rate == 0.075
    assert result.policies["bare"].plan.valuation_rate == 0.07


def test_a_date_is_handed_on_only_by_another_alternative_and_today_stays_today():
    document = {
        "plan": {"valuation_rate": 0.07},
        "policy": {"spread_period": 18, "lag": 1, "effective_year": 2},
        "current": {"spread_period": 25},
        "policies": {
            "a": {"based_on": "policy"},
            "b": {"spread_period": 9, "smoothing_years": 3, "effective_year": 4},
            "c": {"based_on": "b"},
        },
    }
    own = {name: case.applied_to(document) for name, case in alternatives_of(document).items()}
    assert [one["policy"].get("effective_year") for one in own.values()] == [None, 4, 4]
    for one in (document, *own.values()):
        assert todays_policy(one).applied_to(one)["policy"] == {"spread_period": 25, "lag": 1}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (
            {"policies.short.based_on": "same", "policies.same.based_on": "short"},
            "policies.same.based_on",
        ),
        ({"policies.short.based_on": "policy"}, "policies.short.based_on"),
        ({"policies.short.based_on": ["current"]}, "policies.short.based_on"),
        (
            {"policies.short.amortization_period": {"min": 5, "max": 9}},
            "policies.short.spread_period",
        ),
        ({"policies.short.lagg": 1}, "policies.short.lagg"),
        ({"policies.current": {}}, "policies.current"),
        ({"policies": {f"p{k}": {"based_on": "current"} for k in range(13)}}, "policies"),
        ({"policies": {}}, "policies"),
        ({"policies": {"amortization_period": 5}}, "policies.amortization_period"),
        ({"stress": "standrd"}, "stress"),
        ({"stress": {"crash": "asset-shok"}}, "stress.crash"),
        ({"stress": {"prices": "inflation"}, "plan.inflation": None}, "plan.inflation"),
    ],
)
def test_bad_input_names_its_key(changes, key):
    with pytest.raises(InputError) as raised:
        run_study(EXACT, changes)
    assert raised.value.key == key


@pytest.mark.parametrize("years", [2, 25])
def test_the_standard_paths_are_those_of_the_table(years):
    shock = [-0.2, *[0.05] * 20][:years]
    written = {
        "baseline": {},
        "low-returns": {"then": 0.05},
        "low-returns-held": {"then": 0.05, "contributions": "baseline"},
        "asset-shock": {"returns": shock},
        "asset-shock-held": {"returns": shock, "contributions": "baseline"},
        "inflation": {"inflation": ([0.055] * 5)[:years]},
        "longevity": {"liability_change": [0.04]},
        "slow-pay": {"pay_change": ([-0.02] * 10)[:years]},
        "shortfall": {"share_paid": ([0.5] * 3)[:years]},
    }
    study = without(EXACT, "returns") | {"horizon": {"years": years}}
    standard = run_study(study | {"stress": "standard"}).stress
    assert standard.paths == run_study(study | {"stress": written}).stress.paths
    assert list(standard.descriptions) == list(written)
    one = run_study(study | {"stress": {"crash": "asset-shock"}}).stress
    assert one.paths == {"crash": standard.paths["asset-shock"]}


def test_low_returns_on_a_curve_are_two_points_below_each_forward_rate():
    spots = np.array([0.02, 0.03, 0.035, 0.04, 0.04])
    forwards = (1 + spots) ** np.arange(1, 6) / np.r_[1, (1 + spots[:-1]) ** np.arange(1, 5)] - 1
    study = {
        "plan": {"cash_flows": [50] * 6, "spot_rates": spots.tolist(), "assets": 250},
        "horizon": {"years": 4},
        "policies": {"quick": {"amortization_period": 2}},
        "stress": "standard",
    }
    given = run_study(study).stress.given
    assert given["low-returns"].returns == pytest.approx(forwards[:4] - 0.02)
    assert given["asset-shock"].returns == pytest.approx([-0.2, *(forwards[1:4] - 0.02)])


def test_a_path_that_the_plan_lacks_figures_for_is_left_out_with_a_note():
    result = run_study(EXACT | {"stress": "standard"}, {"plan.retiree_share": None})
    assert len(result.stress.paths) == 7
    assert not result.stress.paths.keys() & {"inflation", "slow-pay"}
    assert ["plan.retiree_share" in note for note in result.notes] == [True, True]


def test_a_policy_with_no_exact_moments_still_follows_the_stresses():
    study = EXACT | {"stress": {"crash": "asset-shock"}}
    result = run_study(study, {"policies.short.cap": "30%"})
    assert not result.policies["short"].metrics
    assert result.policies["same"].metrics
    assert "returns-unused" in result.warning_codes
    assert max(row["contribution_rate"] for row in result.stress.policies["short"]["crash"]) < 0.301
    with pytest.raises(InputError, match="simulation"):
        run_study(EXACT, {"policies.short.cap": "30%"})


def test_the_errors_of_differences_match_their_spread_over_seeds():
    study = SIMULATED | {"policies": {"short": {"amortization_period": 20}}}
    runs = [run_study(study, {"simulation.seed": seed}).to_dict() for seed in range(30)]
    figures = [run["headline"]["compared"]["leading"]["policies.short"] for run in runs]
    for name in ("average_employer_rate", "pv_employer_contributions", "holiday_years"):
        spread = np.std([one[name]["difference"] for one in figures], ddof=1)
        paired = np.mean([one[name]["difference_error"] for one in figures])
        assert 0.65 < paired / spread < 1.5
        assert paired < figures[0][name]["standard_error"] / 3


@pytest.mark.parametrize("study", [EXACT, SIMULATED])
def test_the_same_policy_is_neither_better_nor_worse(study):
    same = run_study(study).to_dict()["headline"]["compared"]["leading"]["policies.same"]
    assert {(one["difference"], one["verdict"]) for one in same.values()} == {
        (0, "indistinguishable")
    }


def test_the_answer_shows_a_dearer_rate_that_the_limit_on_cost_lets_through():
    """The cost counts a surplus as refunded, so never paying one back looks cheap and steady."""
    study = without(SIMULATED, "policies") | {
        "current": {"inherit": False, "amortization_period": 25},
        "policy": {"amortization_period": 25, "floor": {"min": 0.05, "max": 0.35}},
        "optimize": {
            "minimize": "sd_employer_rate_change",
            "subject_to": ["pv_employer_cost <= current(pv_employer_cost)"],
        },
    }
    result = run_study(study, {"simulation.trials": 12})
    leading = result.to_dict()["headline"]["compared"]["leading"]
    proposed = leading["proposed"]
    assert result.status == "optimal"
    assert proposed["sd_employer_rate_change"]["verdict"] == "better"
    assert proposed["pv_employer_cost"]["verdict"] != "worse"
    assert proposed["average_employer_rate"]["verdict"] == "worse"
    assert proposed["average_employer_rate"]["difference"] > 0.05
    opening = as_text(result, width=2000).partition("At a glance")[0]
    for policy in ("current", "proposed"):
        assert f"{leading[policy]['average_employer_rate']['value']:.1%}" in opening


@pytest.mark.parametrize(
    "study",
    [
        EXACT,
        without(EXACT, "horizon", "current") | {"policies": {"a.b": {"amortization_period": 9}}},
        without(EXACT, "returns") | {"stress": "standard"},
        without(SIMULATED, "policies"),
        EXACT
        | {
            "policy": SEARCH["policy"],
            "frontier": {"minimize": ["sd_fund", "sd_contribution"], "points": 3},
        },
        SIMULATED | SEARCH | SCENARIOS | {"stress": {"a": "longevity", "b": {"then": 0.03}}},
    ],
)
def test_a_stored_result_reopens_whole(study, tmp_path):
    result = run_study(study)
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict(), allow_nan=False))
    opened = open_result(tmp_path / "result.json")
    assert as_text(opened) == as_text(result)
    assert opened.stress == result.stress
    assert {name: (one.policy, one.metrics) for name, one in opened.policies.items()} == {
        name: (one.policy, one.metrics) for name, one in result.policies.items()
    }


def test_the_files_hold_every_policy(tmp_path):
    write_report(run_study(EXACT | {"stress": {"crash": "asset-shock"}}), tmp_path)

    def column(name, key):
        with (tmp_path / f"{name}.csv").open(encoding="utf-8-sig") as file:
            return list(dict.fromkeys(line[key] for line in csv.DictReader(file)))

    places = ["current", "policies.short", "policies.same"]
    assert column("policies", "name") == column("policies_years", "name") == ["short", "same"]
    assert column("side_by_side", "policy") == places
    assert column("stress", "policy") == ["proposed", *places]


def test_a_sweep_can_vary_an_alternative():
    sweep = {"policies.short.amortization_period": [12, 25]}
    frame = run_study(EXACT | {"sweep": sweep}).answer.to_frame()
    today, short = frame["sd_fund [today's policy]"], frame["sd_fund [policies.short]"]
    assert short[0] < today[0]
    assert short[1] == today[1]
