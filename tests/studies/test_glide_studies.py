"""Glide paths in studies and their reports. Figures are made up."""

import pytest
from jsonschema import Draft202012Validator
from matplotlib.figure import Figure

from pensionopt.models import InputError
from pensionopt.reports import as_json, as_text, plot_glide_path, write_report
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import open_result, run_study, study_schema
from support.command import run_json

FIXED = {"funded_ratio": [0.7, 1.1], "weights": {"a": [0.8, 0.2], "b": "rest"}}
OPEN = {
    "funded_ratio": [{"min": 0.5, "max": 1.2}, {"min": 0.5, "max": 1.5}],
    "weights": {"a": [{"min": 0.2, "max": 1}, {"choices": [0.1, 0.3]}], "b": "rest"},
    "one_way": {"choices": [True, False]},
}
WEIGHTS = {"a": 0.6, "b": "rest"}
SEARCH = {"simulation": {"paths": 200, "trials": 8}}
BEST = SEARCH | {"optimize": {"minimize": "pv_contributions"}}


def study(mix, **tables):
    assets = {"a": {"mean": 0.08, "sd": 0.17}, "b": {"mean": 0.04, "sd": 0.05}}
    return {
        "plan": {"liability": 100, "assets": 80, "benefits": 7, "valuation_rate": 0.05},
        "returns": {"model": "assets", "assets": assets},
        "horizon": {"years": 6},
        "simulation": {"paths": 200},
        "policy": {"spread_period": 15, "glide_path" if "weights" in mix else "weights": mix},
        **tables,
    }


@pytest.mark.parametrize(
    ("tables", "figure"),
    [
        (BEST | {"current": {"weights": WEIGHTS}, "stress": {"flat": {}}}, "glide-path"),
        (BEST | {"scenarios": {"x": {}, "y": {"returns.assets.a.mean": 0.06}}}, "glide-path"),
        (SEARCH | {"frontier": {"minimize": ["pv_contributions", "sd_fund"]}}, "frontier"),
    ],
)
def test_a_stored_search_is_shown_again(tables, figure, tmp_path):
    document = study(OPEN, **tables)
    assert not list(Draft202012Validator(study_schema()).iter_errors(document))
    result = run_study(document)
    write_report(result, tmp_path)
    again = open_result(tmp_path / "result.json")
    assert (as_text(again), as_json(again)) == (as_text(result), as_json(result))
    assert figure in [one.name for one in figures_of(again)]


def test_the_answer_can_be_pasted(tmp_path):
    path = run_json(tmp_path, study(OPEN, **BEST)).json["policy"]["glide_path"]
    assert run_json(tmp_path, study(path)).json["policy"]["glide_path"] == path


def test_todays_glide_path_is_judged_by_todays_weight():
    limited = {"minimize": "pv_contributions", "subject_to": ["weights.a <= 0.6"]}
    searched = {"a": {"min": 0, "max": 1}, "b": "rest"}
    found = run_study(study(searched, **SEARCH, optimize=limited, current={"glide_path": FIXED}))
    assert found.current.current.constraints[0].value == pytest.approx(0.65)


def test_set_changes_a_point_or_the_kind_of_mix(tmp_path):
    moved = run_json(tmp_path, study(FIXED), "--set", "policy.glide_path.weights.a.1=0.3")
    assert moved.json["policy"]["glide_path"]["weights"]["a"] == [0.8, 0.3]
    flat = run_json(tmp_path, study(FIXED), "--set", "policy.weights={ a = 1 }")
    assert "glide_path" not in flat.json["policy"]


def test_a_sweep_has_a_column_for_each_number_and_a_row_for_an_impossible_point():
    swept = {"policy.glide_path.funded_ratio.0": [0.6, 1.3]}
    frame = run_study(study(FIXED, sweep=swept)).answer.to_frame()
    assert list(frame["status"]) == ["evaluated", "infeasible"]
    assert frame["glide_path.weights.a.1"][0] == 0.2


def test_the_figure_is_flat_outside_the_points():
    ax = plot_glide_path(run_study(study(FIXED)).answer, Figure().add_subplot())
    first, _, today = ax.lines
    assert list(first.get_xdata()[1:-1]) == [0.7, 1.1]
    assert list(first.get_ydata()) == [0.8, 0.8, 0.2, 0.2]
    assert today.get_xdata()[0] == pytest.approx(0.8)
    with pytest.raises(InputError, match="no glide path"):
        plot_glide_path(run_study(study(WEIGHTS)).answer, ax)


def test_what_is_refused():
    with pytest.raises(InputError, match="one fixed mix"):
        run_study(study(FIXED, recover={"years": 6}, policy={"glide_path": FIXED}))
    with pytest.raises(InputError, match=r"current\.weights .* ignored"):
        run_study(study(OPEN, **BEST, current={"glide_path": FIXED, "weights": WEIGHTS}))
