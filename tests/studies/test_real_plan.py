"""A real plan through the study file: its inputs, warnings and reports. All figures are made up."""

import csv

import pytest
from python_calamine import CalamineWorkbook

from pensionopt.models import InputError
from pensionopt.reports import as_text, write_report
from pensionopt.studies import open_result, run_study
from support.processes import saved

BASES = [{"name": "Old", "balance": 200, "years": 18}, {"name": "Loss", "balance": 80, "years": 12}]
PLAN = {
    "year": 2024,
    "timing": "middle",
    "valuation_rate": "7%",
    "liability": 1000,
    "assets": 700,
    "actuarial_assets": 720,
    "payroll": 200,
    "normal_cost": 26,
    "benefits": 60,
    "growth": "3%",
    "member_rate": "6%",
    "bases": BASES,
}
STUDY = {
    "plan": PLAN,
    "policy": {"method": "losses", "spread_period": 15, "smoothing_years": 5, "lag": 1},
    "horizon": {"years": 20},
    "stress": {"baseline": {}, "shock": {"returns": ["-20%"]}},
}
IID = {"model": "iid", "mean": "7%", "sd": "10%"}
EXACT = {"plan": PLAN, "returns": IID, "policy": {"spread_period": 12}, "horizon": {"years": 10}}
STATED = {"rate": "7%", "duration": 12, "normal_cost_duration": 20}


def recorded(study=STUDY, changes=None):
    return run_study(study, changes or {}).to_dict()


def level_percent(balance, years):
    return balance * 1.07**0.5 / sum((1.03 / 1.07) ** k for k in range(years))


def test_the_standards_follow_their_definitions():
    found = recorded()["standards"]
    adc = 26 + level_percent(200, 18) + level_percent(80, 12) - 12
    tread_water = (26 + 280 * 0.07 / 1.07**0.5) / 200
    expected = {
        "adc": adc,
        "adc_rate": adc / 200,
        "tread_water_rate": tread_water,
        "employer_tread_water_rate": tread_water - 0.06,
        "unexplained_by_bases": 0,
        "assets_over_payroll": 3.5,
        "liability_over_payroll": 5,
        "net_cash_flow_over_assets": (adc + 12 - 60) / 700,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert [len(base["payments"]) for base in found["bases"]] == [18, 12]


def test_the_plan_is_fully_funded_when_its_last_base_is_paid():
    found = recorded(changes={"plan.assets": 720})["standards"]
    assert (found["years_to_full_funding"], found["full_funding_year"]) == (18, 2042)


def test_a_lagged_base_is_paid_as_many_times_as_its_period():
    changes = {"plan.assets": 1000, "plan.actuarial_assets": None, "plan.bases": None}
    years = recorded(changes=changes | {"policy.smoothing_years": 1})["stress"]["shock"]["years"]
    assert [row["year"] for row in years if abs(row["amortization"]) > 1e-6] == list(range(2, 17))
    assert years[17]["funded_ratio"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("changes", "phrases"),
    [
        ({"plan.bases.0.years": -3}, ["plan.bases.0.years = -3", "negative years"]),
        ({"plan.bases.1.balance": 80_000}, ["plan.bases.1.balance", "same unit"]),
        ({"plan.deferred_gains": [10, 10]}, ["plan.deferred_gains", "actuarial_assets is -20"]),
        ({"plan.member_rate": 3}, ["plan.member_rate = 3", '"3%"']),
        ({"stress.shock.returns": ["-120%"]}, ["stress.shock.returns", "-120%"]),
        ({"policy.cash_flow_timing": "start"}, ["cash_flow_timing", "middle"]),
        ({"plan.bases": {"balance": 280, "years": 9}}, ["plan.bases", "in a list"]),
        ({"plan.bases": {"file": "absent.csv"}}, ["plan.bases", "absent.csv"]),
        ({"horizon": None}, ["[horizon]"]),
    ],
)
def test_bad_input_names_its_cause(changes, phrases):
    with pytest.raises(InputError) as caught:
        run_study(STUDY, changes)
    assert [phrase for phrase in phrases if phrase not in str(caught.value)] == []


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({}, []),
        ({"plan.bases": BASES[1:]}, ["bases-unexplained", "negative-amortization"]),
        ({"plan.bases": BASES * 2}, ["bases-unexplained"]),
        ({"policy.share_paid": 0.7}, ["negative-amortization"]),
        (
            {"policy.existing_bases": "restart", "policy.spread_period": 40},
            ["negative-amortization"],
        ),
    ],
)
def test_warnings_come_only_when_they_apply(changes, codes):
    assert recorded(changes=changes)["warning_codes"] == codes


@pytest.mark.parametrize("stated_at", [None, STATED])
@pytest.mark.parametrize(
    "changes",
    [
        {"plan.discount_rate": "7.5%"},
        {"sweep": {"plan.valuation_rate": ["6.5%", "7%"]}},
        {"scenarios": {"lean": {"plan.valuation_rate": "6.5%"}, "base": {}}},
        {"sensitivity": {}},
        {
            "plan.valuation_rate": {"min": "6.5%", "max": "7.5%"},
            "optimize": {"minimize": "sd_contribution"},
        },
    ],
)
def test_moving_the_rate_warns_unless_the_liability_moves(changes, stated_at):
    study = EXACT | {"plan": PLAN | {"stated_at": stated_at}} if stated_at else EXACT
    assert ("liability-held" in recorded(study, changes)["warning_codes"]) == (stated_at is None)


def test_a_higher_discount_rate_lowers_the_contribution():
    study = STUDY | {"plan": PLAN | {"stated_at": STATED}}
    rows = recorded(study, {"sweep": {"plan.discount_rate": ["6%", "7%", "8%"]}})["rows"]
    assert [row["plan"]["liability"] for row in rows] == pytest.approx(
        [1000 * (1.07 / (1 + rate)) ** 12 for rate in (0.06, 0.07, 0.08)]
    )
    rates = [row["standards"]["next_adc_rate"] for row in rows]
    assert rates[0] > rates[1] > rates[2]


def test_bases_from_a_file_are_those_typed_in_and_stay_with_the_result(tmp_path):
    table = tmp_path / "bases.csv"
    table.write_text("Description;Balance;Years left\nOld;200,0;18\nLoss;80,0;12\nTotal;280,0;\n")
    study = STUDY | {"plan": PLAN | {"bases": {"file": "bases.csv"}}}
    found = run_study(saved(tmp_path / "study.json", study))
    assert found.to_dict()["stress"] == recorded()["stress"]
    table.unlink()
    again = run_study(saved(tmp_path / "result.json", found.to_dict()))
    assert again.to_dict()["standards"] == found.to_dict()["standards"]


def test_a_sweep_can_change_one_base_of_a_file(tmp_path):
    (tmp_path / "bases.csv").write_text("balance,years\n200,18\n80,12\n")
    study = STUDY | {
        "plan": PLAN | {"bases": "bases.csv"},
        "sweep": {"plan.bases.1.years": [5, 12]},
    }
    rows = recorded(saved(tmp_path / "study.json", study))["rows"]
    rise = rows[0]["standards"]["adc"] - rows[1]["standards"]["adc"]
    assert rise == pytest.approx(level_percent(80, 5) - level_percent(80, 12))


def test_the_stress_table_is_in_every_part_of_the_report(tmp_path):
    found = run_study(STUDY | {"current": {"method": "fixed", "contribution_rate": "20%"}})
    names = {path.name for path in write_report(found, tmp_path)}
    assert {"stress-contributions.png", "stress-funding.png", "base_schedules.csv"} <= names
    with (tmp_path / "stress.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    assert len(lines) == 2 * 2 * 21
    assert lines[0]["calendar_year"] == "2024"
    sheet = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name("stress")
    assert len(sheet.to_python()) == len(lines) + 1
    assert "14.0% throughout" in " ".join(as_text(found).split())
    assert as_text(open_result(tmp_path / "result.json")) == as_text(found)


def test_a_simulation_with_no_risk_has_the_stress_path_as_its_quantiles():
    found = recorded(STUDY | {"returns": IID | {"sd": 1e-12}, "simulation": {"paths": 100}})
    for year, row in zip(found["years"], found["stress"]["baseline"]["years"], strict=True):
        for name in ("unfunded_liability", "amortization", "employer_rate", "funded_ratio"):
            assert year[f"quantile_{name}(0.5)"] == pytest.approx(row[name], abs=1e-6)


@pytest.mark.parametrize(
    "rules",
    [
        {"policy.payment_growth": {"min": 0, "max": "3%"}},
        {"policy.ramp_up": {"min": 1, "max": 5}},
        {"policy.ramp_down": {"choices": [1, 3]}},
        {"policy.share_paid": {"min": 0.8, "max": 1}},
        {"policy.largest_step": {"min": "0.5%", "max": "3%"}, "policy.last_rate": "20%"},
        {"policy.smoothing": {"choices": ["gap", "layers"]}},
        {"policy.existing_bases": {"choices": ["keep", "restart"]}},
        {"policy": {"method": "fixed", "contribution_rate": ["20%", {"min": "20%", "max": "30%"}]}},
    ],
)
def test_each_new_number_can_be_searched(rules):
    search = {"simulation": {"paths": 200, "trials": 12}, "optimize": {"maximize": "mean_fund"}}
    found = run_study(STUDY | search | {"returns": IID}, rules)
    assert found.answer.status == "optimal"
    assert found.answer.search.policies_tried > 1
    assert "Stress: shock" in as_text(found)
