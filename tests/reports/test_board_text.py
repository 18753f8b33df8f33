"""The answer as a trustee reads it. Every plan here is made up."""

import json
import math
import re

import pytest

from pensionopt.reports import as_json, as_text
from pensionopt.reports.prose._words import amount, holdings, rate
from pensionopt.studies import open_result, run_study
from support.command import pensionopt

REAL = {
    "money": "$ million",
    "plan": {
        "year": 2024,
        "liability": 10000,
        "assets": 7000,
        "payroll": 2000,
        "benefits": 600,
        "member_rate": "4%",
        "valuation_rate": "6%",
    },
    "returns": {"model": "iid", "mean": "6%", "sd": "15%"},
    "policy": {"spread_period": 20},
    "horizon": {"years": 12},
}
SIMULATED = REAL | {"simulation": {"paths": 1000, "seed": 1}}
EXACT = {
    "plan": {"liability": 1000, "benefits": 70, "valuation_rate": "5%"},
    "returns": {"model": "iid", "mean": "5%", "sd": "10%"},
    "policy": {"spread_period": {"min": 1, "max": 30}},
}


def words(result):
    return " ".join(as_text(result).split())


def test_the_leading_figures_are_those_of_the_metrics():
    metrics = {
        "mean_employer_rate": "average(mean_employer_rate)",
        "sd_employer_rate": "average(sd_employer_rate)",
        "median_funded_ratio": "quantile_funded_ratio(0.5)",
        "bad_funded_ratio": "quantile_funded_ratio(0.05)",
        "prob_crisis": "prob_funded_below(0.4)",
    }
    figures = run_study(SIMULATED).to_dict()["headline"]["policies"]["proposed"]
    asked = run_study(SIMULATED | {"metrics": list(metrics.values())}).answer.metrics
    assert 0 < figures["prob_crisis"] < 1
    for name, metric in metrics.items():
        assert figures[name] == pytest.approx(asked[metric], rel=1e-9)
    one_year = {"horizon": {"years": 1}, "metrics": ["mean_employer_rate"]}
    expected = run_study(REAL | one_year).answer.metrics["mean_employer_rate"]
    exact = run_study(REAL).to_dict()["headline"]["policies"]["proposed"]
    assert exact["next_employer_rate"] == pytest.approx(expected)
    assert not exact.keys() & {"prob_crisis", "bad_funded_ratio"}


def test_the_decision_leads_and_the_warnings_follow_its_table(tmp_path):
    limits = {"optimize": {"subject_to": ["prob_funded_below(0.6) <= 1%"]}}
    result = run_study(SIMULATED | limits, {"policy.method": "losses"})
    text = words(result)
    order = ["This policy is to", "expected in 2025", "ever 60% funded", "Warnings", "This year"]
    assert sorted(order, key=text.index) == order
    assert "the chance of ever being 60% funded or less must be at most 1.0%, and is" in text
    assert re.search(r"contribution is \$[\d,]+ million", text)
    assert "In 2036 ($ million)" in text
    assert "Spread factor" not in text
    record = json.loads(as_json(result))
    del record["headline"]
    (tmp_path / "result.json").write_text(json.dumps(record))
    assert words(open_result(tmp_path / "result.json")) == text


def test_a_sweep_has_no_leading_figures():
    record = run_study(REAL | {"sweep": {"policy.spread_period": [10, 20]}}).to_dict()
    assert not any("headline" in one for one in (record, *record["rows"]))


@pytest.mark.parametrize("goal", ["var_contribution", "sd_contribution"])
@pytest.mark.parametrize(
    "limit",
    [
        lambda share: f"var_fund <= {(1000 * share) ** 2}",
        lambda share: f"{(1000 * share) ** 2} >= var_fund",
        lambda share: f"sd_fund / liability <= {share}",
    ],
)
def test_a_shadow_price_is_a_step_that_a_new_search_confirms(goal, limit):
    def solved(share):
        return run_study(EXACT | {"optimize": {"minimize": goal, "subject_to": [limit(share)]}})

    before = solved(0.15)
    text = words(before)
    assert "the fund must be at most 15.0% of the liability, and this limit binds" in text
    step, gain = re.search(
        r"raising it by ([\d.]+) points would lower the standard deviation of contributions by "
        r"about ([\d.]+)% of the liability",
        text,
    ).groups()
    after = solved(0.15 + float(step) / 100)
    fall = before.answer.metrics["sd_contribution"] - after.answer.metrics["sd_contribution"]
    assert float(gain) / 100 == pytest.approx(fall / 1000, rel=0.05)


def test_a_simulated_limit_that_is_not_reached_does_not_bind():
    chance = run_study(SIMULATED).to_dict()["headline"]["policies"]["proposed"]["prob_crisis"]
    limit = f"prob_funded_below(0.4) <= {chance + 0.01}"
    result = run_study(SIMULATED | {"optimize": {"subject_to": [limit]}})
    assert result.answer.constraints[0].binding
    assert "within simulation noise of the limit" in words(result)
    assert "binds" not in words(result)


def test_a_closed_plan_is_not_funded_merely_because_it_ends():
    plan = {"cash_flows": [50] * 20, "assets": 300, "valuation_rate": "4%", "membership": "closed"}
    study = REAL | {"plan": plan, "policy": {"spread_period": 30, "floor": 0}}
    result = run_study(study | {"simulation": {"paths": 200, "seed": 1}})
    standards = result.to_dict()["standards"]
    assert standards["years_to_full_funding"] is None
    assert "not fully funded within" in words(result)
    assert "of payroll" not in words(result)


def test_the_terminal_leaves_long_tables_to_the_report():
    brief, full = pensionopt("run", "texas-2024").out, pensionopt("run", "texas-2024", "--full").out
    assert brief.count("\n") < 40
    assert ("Stress: low" in brief, "--full" in brief, "Stress: low" in full) == (False, True, True)


def test_rounding():
    assert amount(-22_011_613, "$ million") == "-$22,000,000 million"
    assert (amount(4.356, "£m"), amount(92.76, "EUR")) == ("£4.36m", "92.8 EUR")
    assert list(map(rate, (0, 0.00004, 0.1849, math.inf))) == ["0%", "0.004%", "18.5%", "infinite"]
    assert holdings({"a": 0.334, "b": 0.333, "c": 0.333}) == ["34% a", "33% b", "33% c"]


def test_a_metric_that_was_asked_for_is_never_left_to_the_report():
    result = run_study(SIMULATED | {"metrics": ["prob_depleted"], "stress": {"baseline": {}}})
    text = as_text(result, brief=True)
    assert ("--full" in text, "Chance that assets run out" in text) == (True, True)
