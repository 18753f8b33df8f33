"""Answers that are right as arithmetic, and would mislead without a word beside them."""

import json
import re
import time

import numpy as np
import pytest

from pensionopt.engines import Outcome
from pensionopt.objectives import Objective
from pensionopt.objectives.sums._metric import MetricCall
from pensionopt.objectives.sums._objective import Term
from pensionopt.optim.answers._blind_spots import about_choice, about_last_year
from pensionopt.optim.problems._request import Request
from pensionopt.optim.solvers.exact import _optimum
from pensionopt.reports import as_text, write_report
from pensionopt.studies import open_result, run_study
from pensionopt.studies.assembly._annuity import study_of
from pensionopt.studies.resolve._inputs import Inputs

BASE = {
    "plan": {"liability": 1000, "benefits": 70, "valuation_rate": 0.05, "payroll": 300},
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.12},
    "policy": {"spread_period": {"min": 1, "max": 30}},
}
ASSETS = {"equity": {"mean": 0.08, "sd": 0.18}, "bond": {"mean": 0.04, "sd": 0.07}}
MIXED = {
    "returns": {"model": "assets", "assets": ASSETS},
    "policy.weights": {"equity": {"min": 0, "max": 1}, "bond": "rest"},
}
HALVES = MIXED | {"policy": {"spread_period": 10, "weights": {"equity": 0.5, "bond": 0.5}}}
FIXED = {"policy.spread_period": 10}
SHORT = {"plan.assets": 800, "horizon.years": 20}
DRAWN = {"simulation": {"paths": 500, "trials": 8}}
RUN_OFF = {"liability": [286, 195, 100, 0], "normal_cost": [0] * 4, "benefits": [100] * 3 + [0]}
CLOSED = {"plan": {"valuation_rate": 0.05, "assets": 200, "by_year": RUN_OFF}, "horizon.years": 3}


def run(*changes):
    return run_study(BASE, [pair for some in changes for pair in some.items()], workers=1)


def least(objective, *limits):
    return {"optimize": {"minimize": objective, "subject_to": list(limits)}}


def words(result):
    return " ".join(as_text(result).split())


CASES = {
    "last-year-only": (SHORT | least("sd_contribution"), SHORT | least("sd_fund")),
    "deficit-left": (
        SHORT | DRAWN | {"policy.floor": 0} | least("pv_contributions"),
        SHORT | DRAWN | least("pv_contributions - mean_fund"),
    ),
    "underfunded": (
        {"plan.assets": 600, "horizon.years": 5, "policy.spread_period": 30},
        {"plan.assets": 600, "horizon.years": 5, "policy.spread_period": 5},
    ),
    "tie": (least("mean_contribution"), least("mean_contribution") | {"returns.mean": 0.051}),
    "refunds": (MIXED | least("mean_contribution", "sd_fund <= 400"), HALVES),
    "fund-negative": (CLOSED | FIXED, CLOSED | {"policy.spread_period": 1}),
    "already-below": (
        SHORT | DRAWN | least("sd_fund", "prob_funded_below(0.8) <= 0.1"),
        SHORT | DRAWN | least("sd_fund", "prob_funded_below(0.79) <= 0.1"),
    ),
    "long-period": (
        {"returns.mean": 0.02, "policy.spread_period.max": 80} | least("var_contribution"),
        {"returns.mean": 0.02, "policy.spread_period": 80},
    ),
    "wild-fund": (
        {"returns.mean": 0.06} | least("mean_contribution"),
        {"returns.mean": 0.06} | least("mean_contribution", "sd_fund <= 2000"),
    ),
}


@pytest.mark.parametrize("code", CASES)
@pytest.mark.parametrize(
    "sweep", [{}, {"sweep": {"returns.sd": [0.11, 0.12]}}], ids=["one", "sweep"]
)
def test_each_warning_is_given_only_where_it_applies(code, sweep):
    if sweep and code == "refunds":
        sweep = {"sweep": {"plan.payroll": [300, 400]}}
    warned, silent = (run(changes, sweep) for changes in CASES[code])
    assert code in warned.warning_codes
    assert code not in silent.warning_codes
    assert not re.search(r"\b(nan|inf)\b", words(warned))


@pytest.mark.parametrize(
    "changes",
    [
        least("mean_contribution", "sd_fund <= most"),
        SHORT | least("sd_contribution", "sd_fund <= most"),
        MIXED | least("mean_contribution", "sd_fund <= most"),
        least("-spread_period", "sd_fund <= most")
        | {"policy.spread_period.max": 90, "returns.sd": 0.05},
        MIXED | least("mean_contribution", "mean_fund <= 1100", "sd_fund <= most"),
    ],
)
def test_a_batched_sweep_agrees_with_single_answers(changes):
    limits = [110, 200, 400]
    swept = run(changes, {"sweep": {"constants.most": limits}})
    for most, row in zip(limits, swept.answer.rows, strict=True):
        alone = run(changes, {"constants.most": most}).to_dict()
        assert row["warning_codes"] == alone["warning_codes"]
        for name in ("mean_contribution", "var_contribution", "var_fund"):
            assert row["metrics"][name] == pytest.approx(alone["metrics"][name], rel=1e-4)


@pytest.mark.parametrize("drawn", [{}, DRAWN], ids=["exact", "simulated"])
def test_a_frontier_carries_the_warnings_of_its_rows(drawn):
    risks = {"frontier": {"minimize": ["sd_fund", "mean_contribution"], "points": 4}}
    found = run(MIXED, SHORT, risks, drawn)
    assert [found.warning_codes.count(code) for code in ("last-year-only", "refunds")] == [1, 1]
    assert "the mean of contributions in year 20 can fall" in words(found)
    calm = run(risks, {"frontier.minimize": ["sd_fund", "sd_contribution"]}, drawn)
    assert not {"last-year-only", "refunds", "underfunded"} & set(calm.warning_codes)


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        (["sd_employer_rate"], ["last-year-only"]),
        (["quantile_employer_contribution(0.9)", "sd_fund"], ["last-year-only"]),
        (["average(sd_contribution_rate)"], []),
        (["sd_contribution_change"], []),
        (["pv_cost", "sd_contribution"], []),
        (["pv_employer_contributions"], ["deficit-left"]),
    ],
)
def test_objectives_are_told_apart_by_kind(names, codes, tmp_path):
    document = BASE | {"horizon": {"years": 20}, "policy": {"spread_period": 10}}
    engine = study_of(document, Inputs(tmp_path)).engine
    terms = {Term(name, metric=MetricCall("mean_fund")): 1.0 for name in names}
    request = Request(goal=("minimize", Objective(terms)))
    outcome = Outcome({"liability": 1000, "mean_fund": 900, "var_fund": 100})
    said = [*about_last_year(engine, request), *about_choice(engine, request, outcome).get(0, [])]
    assert [text.code for text in said] == codes


def test_the_headline_and_the_comparison_name_the_year():
    text = words(run(SHORT, least("mean_contribution"), {"current.spread_period": 15}))
    assert "has the lowest mean of contributions in year 20" in text
    assert "the mean of contributions in year 20 goes from 29.5" in text
    assert "average(mean_contribution), or pv_cost" in text


def test_nothing_over_nothing_is_not_infinite():
    text = words(
        run(
            CLOSED,
            {
                "policy.spread_period": 1,
                "plan.by_year": {k: [*v, 0] for k, v in RUN_OFF.items()},
                "horizon.years": 4,
            },
        )
    )
    assert "Coefficient of variation not defined not defined" in text


def test_a_refund_on_the_way_is_noticed():
    found = run(SHORT, {"plan.assets": 1300, "policy.spread_period": 3})
    assert found.warning_codes == ("return-below-discount", "refunds")
    assert "in year 0" in found.warnings[1]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"policy.spread_period.integer": True},
        {"scenarios": {"a": {}, "b": {"returns.sd": 0.15}}},
    ],
    ids=["real", "whole", "scenarios"],
)
def test_of_equals_the_steadiest_is_given(changes):
    tied, steady = (run(changes, least(name)) for name in ("mean_contribution", "var_contribution"))
    assert (tied.warning_codes, steady.warning_codes) == (("tie",), ())
    periods = [one.to_dict()["policy"]["spread_period"] for one in (tied, steady)]
    assert periods[0] == pytest.approx(periods[1], rel=1e-4)
    longer = {"policy.spread_period.min": round(periods[0]) + 3}
    slower = run(changes, least("mean_contribution"), longer)
    given, other = (one.to_dict()["metrics"] for one in (tied, slower))
    assert other["mean_contribution"] == pytest.approx(given["mean_contribution"])
    assert other["var_contribution"] > given["var_contribution"]
    assert ["More than one policy" in words(one) for one in (tied, steady)] == [True, False]


def test_a_tie_along_a_constraint_is_found():
    tied = run(MIXED, least("-mean_fund", "mean_fund <= 1100")).answer
    steady = run(MIXED, least("var_contribution", "mean_fund == 1100")).answer
    assert "tie" in tied.warning_codes
    assert tied.metrics == pytest.approx(steady.metrics, rel=1e-3)
    assert tied.constraints[0].shadow_price == pytest.approx(-1)


@pytest.mark.parametrize("name", ["best-policy", "steadiest-contributions"])
def test_an_ordinary_optimum_takes_no_further_search(name, monkeypatch):
    calls, search = [], _optimum.search
    monkeypatch.setattr(_optimum, "search", lambda *given: calls.append(1) or search(*given))
    assert (run_study(name).status, len(calls)) == ("optimal", 1)


def test_a_limit_of_no_number_of_years_is_put_in_words():
    riskless = {"plan.growth": 0.03, "returns.sd": 0, "policy.spread_period": "free"}
    found = run(riskless, least("-spread_period"))
    assert "on-stability-limit" in found.warning_codes
    assert "inf years" not in words(found)


@pytest.mark.parametrize(
    "scenarios", [{}, {"scenarios": {"rich": {"plan.assets": 1000}, "poor": {}}}]
)
def test_no_wider_search_is_advised_when_today_breaks_the_limit(scenarios):
    found = run(CASES["already-below"][0], scenarios)
    assert found.status == "infeasible"
    assert "today's funded ratio already breaks it" in found.warnings[0]
    assert "widen" not in words(found).lower()


def test_the_errors_of_elasticities_match_their_scatter():
    asked = {"sensitivity": {"of": "sd_fund", "inputs": ["returns.sd"]}, "simulation.paths": 1000}
    found = [run(SHORT, FIXED, asked, {"simulation.seed": seed}) for seed in range(30)]
    effects = [one.sensitivity.effects[0] for one in found]
    scatter = np.std([effect.elasticity for effect in effects], ddof=1)
    assert np.mean([effect.standard_error for effect in effects]) == pytest.approx(scatter, rel=0.4)
    assert not any("noisy" in one.warning_codes for one in found)


def test_an_elasticity_that_no_path_shows_is_noisy_but_an_idle_input_is_not():
    inputs = ["returns.assets.bond.sd", "plan.payroll"]
    asked = {"sensitivity": {"of": "prob_funded_below(0.5)", "inputs": inputs}}
    found = run(HALVES, SHORT, asked, {"simulation.seed": 3})
    bond, payroll = found.sensitivity.effects
    assert abs(bond.elasticity - 1.71) < 2 * bond.standard_error  # From a million paths.
    assert (payroll.standard_error, found.warning_codes) == (0, ("holidays", "noisy"))
    assert "Its standard error" in words(found)


@pytest.mark.parametrize(("longest", "is_rough"), [(27.4, True), (15, False)])
def test_rough_sobol_indices_say_what_would_settle_them(longest, is_rough):
    ranges = {
        "policy.spread_period": {"min": 5, "max": longest},
        "returns.sd": {"min": 0.19, "max": 0.2},
    }
    found = run(FIXED, {"returns.sd": 0.2, "sensitivity": {"samples": 256, "ranges": ranges}})
    assert ("noisy" in found.warning_codes) == is_rough
    assert ("sensitivity.samples" in words(found)) == is_rough


def test_with_no_objective_no_scenario_is_the_worst(tmp_path):
    scenarios = {"scenarios": {"lean": {"returns.assets.equity.mean": 0.04}, "expected": {}}}
    found = run(HALVES, scenarios, {"autocovariance.lags": 1})
    record = found.to_dict()
    assert (record["worst_scenario"], "objective" in record) == (None, False)
    assert record["metrics"] == record["scenarios"]["lean"]["metrics"]
    assert record["autocovariances"][0]["fund"] == pytest.approx(record["metrics"]["var_fund"])
    (tmp_path / "stored.json").write_text(json.dumps(record), encoding="utf-8")
    opened = open_result(tmp_path / "stored.json")
    assert (words(opened), opened.answer.worst.returns) == (
        words(found),
        found.answer.worst.returns,
    )
    write_report(opened, tmp_path / "out")
    swept = words(run(HALVES, scenarios, {"sweep": {"policy.spread_period": [5, 10]}}))
    assert "mean_fund [lean] mean_fund [expected]" in swept
    assert "worst" not in words(found) + swept


def test_moving_the_rate_says_that_the_liability_is_held():
    swept = {"sweep": {"plan.valuation_rate": [0.03, 0.07]}}
    assert "stated_at" in run(SHORT, FIXED, swept).warnings[-1]
    stated = {"plan.stated_at": {"rate": 0.05, "duration": 12}}
    assert "liability-held" not in run(SHORT, FIXED, swept, stated).warning_codes


def test_a_thousand_independent_years_are_searched_in_seconds():
    start = time.process_time()
    found = run(MIXED, {"horizon.years": 1000}, least("sd_contribution", "mean_fund >= liability"))
    assert found.status == "optimal"
    assert time.process_time() - start < 15  # It takes about 1, and over 60 if years are paired.
