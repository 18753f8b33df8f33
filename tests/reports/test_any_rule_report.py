import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from pensionopt.models import InputError
from pensionopt.optim import AnyRule
from pensionopt.reports import as_json, as_text, plot_any_rule
from pensionopt.reports.files._sheets import sheets_of
from pensionopt.reports.page import page_of
from pensionopt.reports.paper import paper_of
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import open_result, run_study
from pensionopt.studies.assembly import with_part

STUDY = {
    "plan": {"liability": 1000, "benefits": 60, "valuation_rate": 0.06, "growth": 0.025},
    "returns": {
        "model": "assets",
        "assets": {"equity": {"mean": 0.08, "sd": 0.17}, "bond": {"mean": 0.04, "sd": 0.06}},
    },
    "policy": {"spread_period": 9, "weights": {"equity": 0.5, "bond": "rest"}},
}
FREE = {"weights": {"equity": {"min": 0, "max": 1}, "bond": "rest"}}
SIMULATED = {"horizon": {"years": 5}, "simulation": {"paths": 200}}


@pytest.fixture(scope="module")
def result():
    return run_study(STUDY | {"any_rule": FREE})


def words(result):
    return " ".join(as_text(result).split())


def sheets(result, folder):
    with (folder / "scratch").open("w+b") as scratch:
        return {
            sheet.name: dict(zip(sheet.columns, next(iter(sheet.blocks())), strict=True))
            for sheet in sheets_of(result, scratch)
        }


def test_the_text_gives_the_gain_its_cost_and_the_rule(result):
    rule, text = result.any_rule, words(result)
    assert f"standard deviation of contributions by {1 - (1 - rule.gain) ** 0.5:.1%}" in text
    assert f"keeps {rule.simple['share_kept']:.0%} of the gain" in text
    assert "most investment risk when the plan is poorest" in text
    assert f"below {rule.quantiles['best']['quantile_funded_ratio(0.01)']:.0%} funded" in text
    rows = re.findall(r"^(\d+)% funded +(\S+) +(\S+) +\S+% +\S+%$", as_text(result), re.M)
    ratios, best, given = np.array(rows, dtype=float).T
    assert 7 <= len(rows) <= 11
    table, factor = rule.policy["table"], result.answer.policy_values["spread_factor"]
    tabled = np.interp(ratios / 100, table["funded_ratio"], table["contribution"])
    assert best == pytest.approx(1000 * tabled, abs=0.05)
    normal_cost = result.to_dict()["plan"]["normal_cost"]
    assert given == pytest.approx(normal_cost + factor * (1000 - 10 * ratios), abs=0.05)


def test_a_rule_that_is_boldest_when_richest_is_not_called_the_reverse(result):
    policy = result.any_rule.policy
    weights = policy["glide_path"]["weights"]
    path = policy["glide_path"] | {"weights": {"equity": weights["bond"], "bond": "rest"}}
    rule = replace(result.any_rule, policy=policy | {"glide_path": path})
    assert "poorest" not in words(with_part(result, "any_rule", rule))


@pytest.mark.parametrize(
    ("status", "phrase"),
    [("infeasible", "No best rule"), ("unstable", "no finite"), ("unsettled", "did not settle")],
)
def test_no_answer_has_words_and_no_table(result, status, phrase, tmp_path):
    unanswered = with_part(result, "any_rule", AnyRule(status))
    assert phrase in words(unanswered)
    assert "best_rule" not in sheets(unanswered, tmp_path)


def test_a_gain_of_zero(result):
    assert "the gain is 0" in words(with_part(result, "any_rule", replace(result.any_rule, gain=0)))


def test_the_sheet_has_the_whole_table(result, tmp_path):
    rule, found = result.any_rule, sheets(result, tmp_path)
    assert found["best_rule"]["contribution"] == rule.policy["table"]["contribution"]
    assert found["best_rule"]["weights.bond"] == rule.policy["glide_path"]["weights"]["bond"]
    assert found["best_rule"]["given.contribution"] == rule.given["policy"]["table"]["contribution"]
    assert max(len(str(value)) for value in found["any_rule"]["value"]) < 60


def test_a_stored_result_redraws(result, tmp_path):
    (tmp_path / "result.json").write_text(as_json(result))
    stored = open_result(tmp_path / "result.json")
    assert as_text(stored) == as_text(result)
    ax = plot_any_rule(stored.any_rule, Figure().add_subplot(), stored.answer, "mix")
    ratios, weights = ax.lines[0].get_data()
    path = result.any_rule.policy["glide_path"]
    assert weights == pytest.approx(
        np.interp(ratios, path["funded_ratio"], path["weights"]["equity"])
    )
    assert set(ax.lines[1].get_ydata()) == {0.5}
    with pytest.raises(InputError, match="not an amount"):
        plot_any_rule(stored.any_rule, ax, stored.answer, "fund")


def test_a_pasted_rule_is_told_briefly(result, tmp_path):
    pasted = run_study(STUDY | SIMULATED | {"policy": result.any_rule.policy})
    assert "pay what a table of" in words(pasted)
    assert len(re.findall(r"^\d+% funded", as_text(pasted), re.M)) <= 2 * 11  # Paid, and held.
    assert "pays the normal cost" not in page_of(pasted, paper_of(pasted), [], [])
    found = sheets(pasted, tmp_path)
    assert found["policy_table"]["contribution"] == result.any_rule.policy["table"]["contribution"]
    assert max(len(str(v)) for name in ("policy", "study") for v in found[name]["value"]) < 60


def test_a_sweep_of_a_pasted_rule_has_columns_only_for_what_moves(result, tmp_path):
    sweep = {"sweep": {"policy.table.contribution.3": [0.1, 0.2]}}
    swept = run_study(STUDY | SIMULATED | sweep | {"policy": result.any_rule.policy})
    columns = sheets(swept, tmp_path)["sweep"]
    assert [n for n in columns if n.startswith(("table", "glide"))] == ["table.contribution.3"]
    assert max(map(len, as_text(swept).splitlines())) < 200


def test_a_sweep_draws_all_rules_under_the_policies(tmp_path):
    swept = run_study("best-rule-frontier", {"sweep": {"policy.spread_period": [3, 9]}})
    gains = [row["any_rule"]["gain"] for row in swept.answer.rows]
    assert all(f"{gain:.2%}" in words(swept) for gain in gains)
    assert sheets(swept, tmp_path)["sweep"]["any_rule.gain"] == gains
    given, best = figures_of(swept)[0].figure.axes[0].lines
    assert 1 - (best.get_ydata() / given.get_ydata()) ** 2 == pytest.approx(gains)
