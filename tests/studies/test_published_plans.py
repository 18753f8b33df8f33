"""The bundled real plans give their published figures, and what the manual says that they give."""

import csv
import functools
import re
import shlex

import pytest

from pensionopt.studies import run_study
from support.bundled import bundled
from support.command import pensionopt, run_json
from support.shared import ROOT, shared_file

PAGE = (ROOT / "docs/methods/published-plans.md").read_text(encoding="utf-8")

# Milliman's Table 4-2: each base's payment in fiscal year 2024, in $ thousand.
FLORIDA_PAYMENTS = [
    -43397, -269, 34223, -317908, 531111, 1666698, -487524, -100787, 87749, -96117, 207741, -8410,
    213045, 153591, -208306, 42754, 3265, 86518, 95279, 6811, 170157, 37548, 174256, -58512, 850,
    313651, -369529, -31320, 299546, 123978, 359036, -502949, 7344, 180310, 66761,
]  # fmt: skip
FLORIDA_TOTALS = [2308.8, 2637.2, 2743.8, 2854.3, 2969.0]

# Gabriel, Roeder, Smith & Company's funded ratios for 2025 to 2028, and unfunded liabilities.
TEXAS_RATIOS = [
    ("low", "4%", "Market", [75.4, 73.9, 72.3, 70.6]),
    ("baseline", "7%", "Market", [77.6, 78.3, 78.9, 79.5]),
    ("high", "10%", "Market", [79.8, 82.8, 85.9, 89.2]),
    ("low", "4%", "Actuarial", [77.7, 77.2, 76.3, 75.1]),
    ("baseline", "7%", "Actuarial", [78.1, 78.6, 79.0, 79.6]),
    ("high", "10%", "Actuarial", [78.7, 80.1, 82.0, 84.4]),
]
TEXAS_UNFUNDED = [60575, 61301, 61930, 62472, 62916, 63253, 63470, 63549, 63484, 63261, 62864]


@functools.cache
def answer(name):
    return bundled(name).to_dict()


def florida_today(record):
    return record["stress"]["baseline"]["current"]["years"][:5]


def listed(values):
    return ", ".join(f"{value:,.1f}" for value in values)


def test_floridas_bases_are_its_unfunded_liability_and_give_its_payments():
    standards = answer("florida-2022")["standards"]["current"]
    assert standards["unfunded_liability"] == pytest.approx(38255.546)
    assert standards["unexplained_by_bases"] == pytest.approx(0, abs=1e-3)
    payments = [1000 * base["payments"][1] for base in standards["bases"]]
    assert payments == pytest.approx(FLORIDA_PAYMENTS, abs=0.5)


def test_floridas_figures_are_those_on_the_page():
    years = florida_today(answer("florida-2022"))
    for k, (year, published) in enumerate(zip(years, FLORIDA_TOTALS, strict=True)):
        assert f"| {2023 + k} | {published:,.1f} | {year['amortization']:,.1f} |" in PAGE
    for year, published in zip(years, ["2,128", "2,289"], strict=False):
        assert f"| {published} | {year['normal_cost'] - 0.03 * year['payroll']:,.0f} |" in PAGE
    assert f"| 16.41% | {years[1]['employer_rate']:.2%} |" in PAGE
    assert years[1]["amortization"] / 32026.524 == pytest.approx(0.0823, abs=5e-5)


def test_floridas_later_payments_agree_without_the_deferred_gain():
    changes = {"plan.assets": 179178.895, "simulation.paths": 500, "simulation.trials": 5}
    record = run_study("florida-2022", changes | {"optimize.subject_to": []}).to_dict()
    payments = [year["amortization"] for year in florida_today(record)]
    assert payments == pytest.approx(FLORIDA_TOTALS, rel=1e-3)


def test_floridas_best_policy_is_steadier_and_safer_and_keeps_the_old_bases():
    record = answer("florida-2022")
    assert record["status"] == "optimal"
    best, today = record["metrics"], record["current"]["metrics"]
    for name in ("average(sd_employer_rate)", "prob_funded_below(0.5)"):
        assert best[name] < today[name]
    assert best["quantile_funded_ratio(0.5)"] >= 1
    assert record["standards"]["bases"] == record["standards"]["current"]["bases"]


@pytest.mark.parametrize(("path", "rate", "assets", "published"), TEXAS_RATIOS)
def test_texas_funded_ratios(path, rate, assets, published):
    key, within = ("funded_ratio", 0.05) if assets == "Market" else ("actuarial_funded_ratio", 0.45)
    ours = [100 * year[key] for year in answer("texas-2024")["stress"][path]["years"][1:5]]
    assert ours == pytest.approx(published, abs=within)
    assert f"| {rate} | {assets} | {listed(published)} | {listed(ours)} |" in PAGE


def test_texas_outlook_agrees_without_the_deferred_loss():
    changes = ["--set", "plan.assets=212520", "--set", "plan.deferred_gains="]
    years = pensionopt("run", "texas-2024", "--json", *changes).json["stress"]["baseline"]["years"]
    assert [year["unfunded_liability"] for year in years] == pytest.approx(TEXAS_UNFUNDED, abs=4)


@pytest.mark.parametrize(("rate", "published"), [("6%", 97567), ("7%", 61084), ("8%", 30856)])
def test_the_command_in_texas_comments_gives_its_net_pension_liability(rate, published):
    study = (ROOT / "studies/examples/texas-2024.toml").read_text(encoding="utf-8")
    (command,) = re.findall(r"#   pensionopt (.*)6%\n", study.replace("\\\n#", ""))
    plan = pensionopt(*shlex.split(command + rate)).json["plan"]
    assert plan["net_pension_liability"] == pytest.approx(published, abs=0.5)


def calpers_base(row):
    base = {
        "balance": int(row["balance_2018"]),
        "payment": int(row["payment_fy2019"]),
        "years": int(row["years"]),
    }
    if row["established"] != "Various" and (year := int(row["established"][:4])) >= 2013:
        base |= {"ramp_up": 5, "ramp_down": 5, "payments_made": 2018 - year}
    return base


def test_calpers_payments_agree_but_for_one_base(tmp_path):
    table = shared_file("plans/calpers-state-misc-2018/bases.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(table.splitlines()))
    plan = {
        "liability": 115469058970,
        "assets": 80223069956,
        "normal_cost": 2174670866 / 1.0275,
        "valuation_rate": 0.07,
        "growth": 0.0275,
        "timing": "middle",
        "bases": [calpers_base(row) for row in rows],
    }
    policy = {"method": "losses", "spread_period": 20, "lag": 1}
    study = {"plan": plan, "policy": policy, "horizon": {"years": 2}, "stress": {"baseline": {}}}
    ours = [base["payments"][1] for base in run_json(tmp_path, study).json["standards"]["bases"]]
    published = [int(row["payment_fy2020"]) for row in rows]
    assert f"| {sum(published) / 1e6:,.1f} | {sum(ours) / 1e6:,.1f} |" in PAGE
    assert f"| {published.pop(3) / 1e6:,.1f} | {ours.pop(3) / 1e6:,.1f} |" in PAGE
    assert ours == pytest.approx(published, abs=1)
