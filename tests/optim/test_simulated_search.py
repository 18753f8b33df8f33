"""The search by response surfaces, beside stronger searches. All figures are made up."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from pensionopt.optim.analyses import summarise
from pensionopt.optim.solvers.simulated import _campaign, _trials
from pensionopt.reports import as_text
from pensionopt.studies import open_result, run_study
from support.processes import saved

PROBLEMS = json.loads((Path(__file__).parents[1] / "reference/search.json").read_text())
ASSETS = {
    "equity": {"mean": "8%", "sd": "18%"},
    "property": {"mean": "6%", "sd": "12%"},
    "bond": {"mean": "4%", "sd": "7%"},
}
MIX = {"equity": {"min": 0, "max": 1}, "property": {"min": 0, "max": 0.4}, "bond": "rest"}
PLAN = {"liability": 1000, "assets": 800, "benefits": 70, "valuation_rate": "5%", "payroll": 300}
LINEAR = {
    "plan": PLAN,
    "returns": {"model": "assets", "assets": ASSETS},
    "horizon": {"years": 15},
    "policy": {"spread_period": {"min": 2, "max": 30}, "weights": MIX},
    "optimize": {"minimize": "sd_contribution", "subject_to": ["mean_fund >= 1000"]},
}
STUDY = LINEAR | {"simulation": {"paths": 2000, "trials": 50}}


def pasted(study, answer, **tables):
    return run_study(study | {"policy": answer["policy"]} | tables).to_dict()


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_exact_optimum_but_for_the_noise_in_its_limit(seed):
    simulation = {"seed": seed, "paths": 8000}
    found = run_study(LINEAR | {"simulation": simulation | {"trials": 30}}).to_dict()
    searched = pasted(LINEAR, found, simulation=simulation)["metrics"]["mean_fund"]
    (tested,), error = found["search"]["limits"], found["standard_errors"]["mean_fund"]
    assured = tested["value"] - 2 * tested["standard_error"]
    assert 1000 - 1e-3 <= min(searched, found["metrics"]["mean_fund"], assured) <= 1000 + error
    truly = pasted(LINEAR, found)["metrics"]
    assert truly["mean_fund"] >= 1000
    best = run_study(LINEAR, {"optimize.subject_to": f"mean_fund >= {truly['mean_fund']}"}).answer
    assert truly["sd_contribution"] == pytest.approx(best.objective.value, rel=0.005)


def test_it_finds_the_open_period_that_is_cheapest_for_texas():
    problem = PROBLEMS[0]
    found = run_study(problem["study"], {"simulation.trials": 80}).to_dict()
    judged = pasted(problem["study"], found, simulation={"paths": 200_000, "seed": 99})
    assert found["policy"]["method"] == "spread"
    assert judged["objective"]["value"] <= 1.02 * problem["best_known"]
    assert found["search"]["ranges"]["method"] == ["spread"]


@pytest.mark.parametrize("trials", [2, 7, 60])
def test_the_budget_bounds_the_work(monkeypatch, trials):
    paths, original = [], _trials.TrialJob.__call__

    def counted(job, chosen):
        paths.append(job.engine.paths)
        return original(job, chosen)

    monkeypatch.setattr(_trials.TrialJob, "__call__", counted)
    run_study(STUDY, {"simulation.trials": trials, "simulation.paths": 8000})
    assert 2 * trials <= sum(paths) / 8000 <= 5 * trials


def test_it_says_how_sure_it_is_and_stores_that(tmp_path):
    # A cap this high is never reached, so any value of it is as good as another.
    found = run_study(STUDY, {"policy.cap": {"min": 1.5, "max": 2}, "simulation.trials": 100})
    search, period = found.answer.search, found.answer.policy.spread_period
    assert search.starts_agreeing == search.starts >= 2
    assert search.ranges["cap"] == [1.5, 2]
    assert 2 < search.ranges["spread_period"][0] <= period <= search.ranges["spread_period"][1]
    assert "tie" not in found.answer.warning_codes
    assert "independent starts" in " ".join(as_text(found).split())
    assert as_text(open_result(saved(tmp_path / "r.json", found.to_dict()))) == as_text(found)


def test_a_spent_budget_is_not_called_a_proof():
    found = run_study(STUDY, {"optimize.subject_to": ["sd_fund <= 1"], "simulation.trials": 10})
    text = " ".join(as_text(found).split())
    assert found.status == "infeasible"
    assert "The budget ran out" in text
    assert "no policy meets" not in text.lower()


def test_ranges_of_floor_and_cap_may_overlap():
    limits = {"policy.floor": {"min": 0.1, "max": 0.3}, "policy.cap": {"min": 0.05, "max": 0.2}}
    found = run_study(STUDY, limits).answer
    assert found.status == "optimal"
    assert 0.1 <= found.policy.floor <= found.policy.cap <= 0.2


@pytest.mark.parametrize("sampler", ["auto", "optuna"])
@pytest.mark.parametrize(
    "equality", ["weights.equity + weights.property == 0.7", "weights.bond == 2 * weights.property"]
)
def test_an_equality_on_weights_is_met_exactly(equality, sampler):
    limits = {"optimize.subject_to": ["mean_fund >= 950", equality]}
    found = run_study(STUDY, limits | {"simulation.sampler": sampler}).to_dict()
    check = found["constraints"][1]
    assert found["status"] == "optimal"
    assert check["value"] == pytest.approx(check["limit"], abs=1e-9)
    assert sum(found["policy"]["weights"].values()) == pytest.approx(1, abs=1e-9)
    if sampler == "auto":
        best = run_study(LINEAR, limits).answer.objective.value
        assert pasted(LINEAR, found)["objective"]["value"] <= 1.1 * best


def test_of_policies_with_the_same_chance_the_steadiest_is_given():
    question = {"optimize": {"minimize": "prob_depleted"}}
    found = run_study(STUDY | question).to_dict()
    steadiest = run_study(LINEAR | {"optimize": {"minimize": "var_contribution"}}).answer
    assert "tie" in found["warning_codes"]
    assert pasted(LINEAR, found)["metrics"]["var_contribution"] <= 1.05 * steadiest.objective.value


def test_a_frontier_lies_on_the_exact_one():
    question = {"minimize": ["sd_fund", "sd_contribution"], "points": 8}
    changes = {"optimize": None, "frontier": question | {"subject_to": ["mean_fund >= 950"]}}
    rows = run_study(STUDY, changes | {"simulation": {"paths": 20_000}}).to_dict()["rows"]
    assert len(rows) == 8
    for row in rows[1:]:
        truly = pasted(LINEAR, row)["metrics"]
        limits = [f"mean_fund >= {min(truly['mean_fund'], 950)}", f"sd_fund <= {truly['sd_fund']}"]
        best = run_study(LINEAR, {"optimize.subject_to": limits}).answer.objective.value
        assert truly["sd_contribution"] <= 1.05 * best


def test_the_points_of_a_glide_path_may_have_overlapping_ranges():
    ratios = [{"min": 0.8, "max": 1.2}, {"min": 0.6, "max": 1.5}]
    glide = {"funded_ratio": ratios, "weights": {"equity": [0.8, 0.2], "bond": "rest"}}
    found = run_study(STUDY | {"policy": {"spread_period": 10, "glide_path": glide}}).to_dict()
    first, second = found["policy"]["glide_path"]["funded_ratio"]
    assert (found["status"], first <= second) == ("optimal", True)


def test_a_glide_path_is_searched_though_few_draws_of_it_are_possible():
    share = {"min": 0, "max": 1}
    weights = {"equity": [share] * 7, "property": share, "bond": "rest"}
    glide = {"funded_ratio": [{"min": 0.5, "max": 1.5}] * 7, "weights": weights}
    study = STUDY | {"policy": {"spread_period": 10, "glide_path": glide}}
    found = run_study(study).to_dict()
    ratios = found["policy"]["glide_path"]["funded_ratio"]
    assert (found["status"], ratios) == ("optimal", sorted(ratios))
    fixed_mix = run_study(LINEAR, {"policy.spread_period": 10}).answer.objective.value
    assert found["objective"]["value"] <= 1.1 * fixed_mix


def test_a_choice_that_is_not_always_a_number_gets_no_interval():
    optima = [{"corridor": 0.1, "spread_period": 5.0}, {"spread_period": 7.0}]
    assert list(summarise(optima[0], optima, 0.9, 1).intervals) == ["spread_period"]


def test_the_confirming_figures_are_those_of_the_exact_engine_and_are_stored(tmp_path):
    result = run_study(STUDY)
    found = result.to_dict()
    (tested,), truly = found["search"]["limits"], pasted(LINEAR, found)["metrics"]
    assert (found["search"]["confirming_paths"], tested["confirmed"]) == (8000, True)
    assert tested["standard_error"] == pytest.approx(truly["sd_fund"] / 8000**0.5, rel=0.05)
    assert abs(tested["value"] - truly["mean_fund"]) < 3 * tested["standard_error"]
    assert "8,000" in as_text(result)
    assert open_result(saved(tmp_path / "r.json", found)).answer.search.limits == (
        result.answer.search.limits
    )


def test_a_limit_that_is_plainly_met_takes_no_more_paths():
    found = run_study(STUDY, {"optimize.subject_to": "mean_fund >= 100", "simulation.trials": 8})
    assert found.answer.search.confirming_paths == 2000


@pytest.mark.parametrize("seed", range(12))
def test_a_limit_that_no_policy_clears_is_never_called_confirmed_in_silence(seed):
    policy = {"spread_period": {"choices": [5, 30]}, "weights": {"equity": 0.2, "bond": "rest"}}
    best = pasted(LINEAR, {"policy": policy | {"spread_period": 5}})["metrics"]["mean_fund"]
    changes = {"optimize.subject_to": f"mean_fund >= {best}", "simulation.seed": seed}
    found = run_study(STUDY | {"policy": policy}, changes).answer
    if found.status == "optimal":
        (tested,) = found.search.limits
        assert tested.confirmed == (tested.value - 2 * tested.standard_error >= best)
        assert ("limit-unconfirmed" in found.warning_codes) != tested.confirmed
    else:
        assert not found.constraints[0].satisfied


@pytest.mark.parametrize(
    ("excesses", "warns"), [([1], False), ([2, 1, 1], False), ([3, 2, 1], True)]
)
def test_it_carries_on_while_it_gains(monkeypatch, excesses, warns):
    """Each pass is made to end at a multiple of its true cost, and a poor one's starts disagree."""
    left, original = list(excesses), _campaign.Campaign.optimum

    def stopping_short(campaign):
        best, excess = min(original(campaign), key=lambda end: end.costs), left.pop(0)
        return [replace(best, costs=[excess**power * best.costs[0]]) for power in (1, 2)]

    monkeypatch.setattr(_campaign.Campaign, "optimum", stopping_short)
    changes = {"optimize.subject_to": None, "simulation.trials": 30, "simulation.paths": 200}
    found = run_study(STUDY, changes | {"horizon.years": 5}).answer
    assert (left, "search-unsettled" in found.warning_codes) == ([], warns)
