"""Inflation and shared risk, as they reach a reader. The plan is made up."""

import csv
import tomllib

import pytest
from matplotlib.figure import Figure

from pensionopt.explore._figures import fans, stress_paths
from pensionopt.explore.controls import controls_of
from pensionopt.models import InputError
from pensionopt.reports import as_json, as_text, plot_fan, plot_stress, write_report
from pensionopt.studies import open_result, run_study
from pensionopt.studies.assembly import parts_of
from pensionopt.studies.file import example_path

SHARING = {"share": 0.5, "above": "22%", "min": "4%", "max": "10%"}
RATES = ["mean_employer_rate", "sd_employer_rate"]


def study_of(**policy):
    study = tomllib.loads(example_path("conditional-cola").read_text(encoding="utf-8"))
    del study["optimize"]["subject_to"]
    study["policy"]["amortization_period"] = {"choices": [15, 20]}
    study["policy"] |= {"cola": {"cap": "3%", "funded_ratio": [0.6, 0.9]}} | policy
    study["stress"]["held"] = {"share_paid": [0.5], "then": "5%", "contributions": "baseline"}
    return study | {"simulation": {"paths": 300}, "horizon": {"years": 8}, "metrics": RATES}


@pytest.fixture(scope="module")
def shared():
    return run_study(study_of(cost_sharing=SHARING))


def test_the_leading_rates_are_worked_out_path_by_path(shared):
    last, metrics = shared.answer.years[-1], shared.answer.metrics
    assert [last[name] for name in RATES] == pytest.approx([metrics[name] for name in RATES])
    leading = shared.to_dict()["headline"]["policies"]
    for name in RATES:
        yearly = [year[name] for year in shared.answer.years[1:]]
        assert leading["proposed"][name] == pytest.approx(sum(yearly) / 8)
    assert leading["current"]["bad_member_rate"] == 0.07
    assert leading["proposed"]["bad_member_rate"] == last["quantile_member_rate(0.95)"] > 0.07


def test_todays_purchasing_power_is_shown_where_only_the_proposal_moves_it():
    study = study_of()
    del study["inflation"], study["liability_change"], study["current"]["cola"]
    today = run_study(study).to_dict()["headline"]["policies"]["current"]
    assert today["median_purchasing_power"] == pytest.approx((1.02 / 1.025) ** 8)


@pytest.mark.parametrize("amount", ["liability", "purchasing_power", "member_rate"])
def test_a_fan_draws_the_quantiles(shared, amount):
    today = shared.current.current
    ax = plot_fan(shared.answer, Figure().subplots(), amount, beside=today)
    medians = [year[f"quantile_{amount}(0.5)"] for year in shared.answer.years]
    assert list(ax.lines[0].get_ydata()) == medians


def test_a_rate_that_is_held_has_no_fan_but_a_level_stress_line(shared):
    with pytest.raises(InputError):
        plot_fan(shared.current.current, Figure().subplots(), "member_rate")
    ax = plot_stress(parts_of(shared)["stress"], Figure().subplots(), "member_rate")
    today = next(line for line in ax.lines if line.get_gid() == "current")
    assert today.get_ydata() == pytest.approx([0.07] * 9)


def test_the_page_has_the_new_charts_and_controls(shared):
    assert len(fans(shared.answer, shared.current.current, None, "")) == 5
    assert len(stress_paths(parts_of(shared)["stress"], None, "")) == 4
    keys = {control.key for control in controls_of(study_of(cost_sharing=SHARING))}
    assert keys >= {"policy.cost_sharing.max", "policy.cola.cap", "inflation.correlations.bond"}
    assert not keys & {"plan.cola", "plan.inflation"}  # Neither would revalue the liability.


def test_the_files_end_with_the_new_columns(shared, tmp_path):
    write_report(shared, tmp_path)
    with (tmp_path / "stress.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file))[-2:] == ["purchasing_power", "member_rate"]
    assert (tmp_path / "member-rate-fan.png").exists()


@pytest.mark.parametrize("cola", [0, "1%", {}, {"cut": {"below": 0.7, "share": 0.1}}])
def test_a_stored_result_reads_as_it_did(cola, tmp_path):
    result = run_study(study_of(cola=cola, cost_sharing=SHARING))
    (tmp_path / "result.json").write_text(as_json(result), encoding="utf-8")
    assert as_text(open_result(tmp_path / "result.json")) == as_text(result)
