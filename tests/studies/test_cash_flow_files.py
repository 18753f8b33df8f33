"""Studies whose cash flows and curve are in files. All are made up."""

import json

import pytest

from pensionopt.models import InputError
from pensionopt.studies import run_study

FILES = {
    "flows.csv": "Year,Benefits\n2025,40\n2026,35\n2027,20\n",
    "other.csv": "Year,Benefits\n2025,50\n2026,50\n",
    "curve.csv": "Term,Low,High\n1,2%,4%\n120,2%,4%\n",
}
LOW = {"file": "curve.csv", "column": "Low"}
REST = {
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
    "policy": {"spread_period": 2},
    "horizon": {"years": 1},
}


def worth(rate, flows=(40, 35, 20)):
    return sum(flow / (1 + rate) ** term for term, flow in enumerate(flows))


@pytest.fixture
def run(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def run(plan, **tables):
        path = tmp_path / "study.json"
        path.write_text(json.dumps({"plan": plan} | REST | tables), encoding="utf-8")
        return run_study(path)

    return run


def liability(result):
    return result.to_dict()["plan"]["liability"]


def test_the_recorded_study_needs_no_files(run, tmp_path):
    result = run({"cash_flows": "flows.csv", "spot_rates": LOW})
    assert liability(result) == pytest.approx(worth(0.02))
    for name in FILES:
        (tmp_path / name).unlink()
    assert run_study(result.study).answer.metrics == result.answer.metrics


def test_a_note_says_how_the_cash_flows_were_scaled(run):
    result = run({"cash_flows": "flows.csv", "valuation_rate": 0.02, "liability": 100})
    assert f"scaled by {100 / worth(0.02):.4f}" in " ".join(result.notes)


def test_the_plans_year_is_checked(run):
    plan = {"cash_flows": "flows.csv", "valuation_rate": 0.02}
    assert "first-year-differs" in run(plan | {"year": 2024}).to_dict()["warning_codes"]
    with pytest.raises(InputError, match=r"plan\.cash_flows\.first_year"):
        run(plan | {"year": 2026})


@pytest.mark.parametrize(
    ("key", "values", "second"),
    [
        ("plan.cash_flows", ["flows.csv", "other.csv"], {"cash_flows": [50, 50]}),
        ("plan.cash_flows.1", [35, 30], {"cash_flows": [40, 30, 20]}),
        ("plan.spot_rates.column", ["Low", "High"], {"spot_rates": [0.04] * 3}),
        ("plan.spot_rates", [["2%", "2%"], ["4%", "4%"]], {"spot_rates": [0.04] * 3}),
    ],
)
def test_sweeps_run_again_from_another_folder(run, key, values, second):
    plan = {"cash_flows": "flows.csv", "spot_rates": LOW}
    expected = run(plan | second).answer.metrics["mean_fund"]
    again = run_study(run(plan, sweep={key: values}).study)
    rows = again.to_dict()["rows"]
    assert rows[1]["metrics"]["mean_fund"] == pytest.approx(expected)
    assert rows[0]["metrics"]["mean_fund"] != pytest.approx(expected)


def test_a_scenario_reads_the_file_another_way(run):
    plan = {"cash_flows": "flows.csv", "spot_rates": LOW}
    typed = run(plan, scenarios={"high": {"plan.spot_rates": [0.04] * 3}})
    result = run(plan, scenarios={"high": {"plan.spot_rates.column": "High"}})
    read, expected = (
        one.to_dict()["scenarios"]["high"]["metrics"] for one in (run_study(result.study), typed)
    )
    assert read["mean_fund"] == pytest.approx(expected["mean_fund"])


def test_a_default_sensitivity_leaves_the_figures_alone(run):
    plan = {"cash_flows": "flows.csv", "spot_rates": LOW}
    text = json.dumps(run(plan, sensitivity={"of": "sd_fund"}).to_dict()["sensitivity"])
    assert "returns.sd" in text
    assert "cash_flows" not in text
    assert "spot_rates" not in text


def test_a_curve_values_members_and_a_profile(run):
    members = {"preset": "huang-cairns"}
    on_curve = run(members | {"spot_rates": LOW})
    assert liability(on_curve) == pytest.approx(worth(0.02, range(40, 0, -1)))
    assert on_curve.study["plan"]["spot_rates"] == [0.02] * 120
    figures = {"liability": 1000, "benefits": 50, "duration": 14}
    rising = [0.01 + 0.0003 * term for term in range(100)]
    assert liability(run(figures | {"spot_rates": rising})) == pytest.approx(1000)
    revalued = run(figures | {"spot_rates": LOW, "valuation_rate": 0.021})
    assert liability(revalued) == pytest.approx(1000 * (1.021 / 1.02) ** 14, rel=2e-4)
    assert "Revalued on spot_rates" in " ".join(revalued.notes)
