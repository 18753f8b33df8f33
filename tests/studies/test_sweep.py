import pytest

from pensionopt.models import InputError
from pensionopt.studies import run_study
from pensionopt.studies.sweep import _plan as _sweep_plan
from support.command import pensionopt

MIXES = {"policy.weights.equity": [0.2, "80%"], "policy.weights.bond": [0.1, 0.5]}


def assert_close(found, expected, **tolerance):
    if isinstance(expected, dict):
        assert list(found) == list(expected)
        found, expected = list(found.values()), list(expected.values())
    if isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_close(*pair, **tolerance)
    else:
        assert found == (
            pytest.approx(expected, **tolerance) if isinstance(expected, float) else expected
        )


def cell_by_cell(study, changes, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(_sweep_plan, "batchable_axes", lambda *_: {})
        patch.delattr(_sweep_plan, "batch_rows")
        return run_study(study, changes).to_dict()


@pytest.mark.parametrize(
    "changes",
    [
        {
            "sweep": {
                "policy.spread_period": [1, 9.5, 26, 500],
                "plan.valuation_rate": [0.02, "9%"],
                "policy.rate_gain": [0, 300],
            }
        },
        {"sweep": MIXES | {"policy.spread_factor": [0, 0.3]}, "metrics": ["50% * sd_fund"]},
        {
            "sweep": {"policy": {"spread_period": [2, 9, 40]}},
            "optimize": {"maximize": "mean_fund", "subject_to": ["9e3 >= var_fund"]},
        },
        {
            "sweep": {"constants.vf": [0, 9e3, 2e4], "policy.spread_period": [2, 9]},
            "optimize": {"subject_to": ["2 * vf >= var_fund"]},
            "horizon": {"years": 12},
        },
    ],
)
def test_batched_rows_are_those_of_one_cell_at_a_time(changes, monkeypatch):
    single = cell_by_cell("fixed-policy", changes, monkeypatch)
    assert_close(run_study("fixed-policy", changes).to_dict(), single, rel=1e-10)
    assert len({row["status"] for row in single["rows"]}) > 1


@pytest.mark.parametrize(
    "changes",
    [
        {"optimize.subject_to": ["var_fund == vf"]},
        {"optimize.subject_to": ["vf >= var_fund", "mean_contribution <= 9"]},
        {"optimize.subject_to": ["var_fund <= vf", "weights.bond <= 1", "spread_period >= 1"]},
        {"optimize": {"maximize": "mean_fund", "subject_to": ["sd_fund <= vf / 100"]}},
        {"optimize.subject_to": ["var_fund <= vf"], "horizon.years": 10, "policy.rate_gain": 0},
    ],
)
def test_optima_found_together_are_those_found_alone(changes, monkeypatch):
    changes = changes | {"sweep": {"constants.vf": [500, 3000, 8000, 20_000, 60_000]}}
    single, steps = cell_by_cell("best-policy", changes, monkeypatch), []
    found = run_study("best-policy", changes, progress=lambda *step: steps.append(step)).to_dict()
    assert_close(found, single, rel=2e-5, abs=1e-7)
    assert next(done for work, done, _ in steps if work == "Sweep") >= 3


def test_a_swept_constant_may_multiply_a_metric():
    changes = {
        "optimize.subject_to": ["sd_fund == vf * liability"],
        "sweep": {"constants.vf": ["15%", "20%"]},
    }
    frame = run_study("steadiest-contributions", changes).answer.to_frame()
    assert (frame.sd_fund / 644.87056).tolist() == pytest.approx([0.15, 0.2])


def test_a_grid_of_fixed_policies_is_a_few_calls_to_the_engine():
    steps = []
    sweep = {
        "policy.spread_factor": {"min": 0.1, "max": 1, "count": 10},
        "policy.rate_gain": {"min": 0, "max": 999, "count": 1000},
    }
    result = run_study("fixed-policy", {"sweep": sweep}, progress=lambda *step: steps.append(step))
    assert [done for work, done, _ in steps if work == "Sweep"] == [8192, 10_000]
    assert result.answer.rows[2001]["at"] == {"policy.spread_factor": 0.3, "policy.rate_gain": 1}
    frame = result.answer.to_frame()
    assert frame.loc[2001, "var_fund"] == result.answer.rows[2001]["metrics"]["var_fund"]
    assert (len(frame), frame["weights.equity"].unique().tolist()) == (10_000, [0.4])


def test_cells_that_describe_nothing_are_rows_unless_all_do():
    rows = run_study("fixed-policy", {"sweep": MIXES}).answer.rows
    assert [row["status"] for row in rows] == ["evaluated"] * 3 + ["infeasible"]
    assert "cannot sum to 1" in rows[3]["warnings"][0]
    rows = run_study("aggregate-method", {"sweep": {"returns.ar.0": [1.2, 0.1]}}).answer.rows
    assert [row["status"] for row in rows] == ["unstable", "evaluated"]
    with pytest.raises(InputError, match="not stationary"):
        run_study("aggregate-method", {"sweep": {"returns.ar.0": [1.2, 1.3]}})


def test_any_key_may_be_swept():
    sweep = {
        "optimize.minimize": ["var_fund", "var_contribution"],
        "policy.spread_period": [3, {"min": 2, "max": 30}],
    }
    frame = run_study("spread-period", {"sweep": sweep}).answer.to_frame()
    assert frame.spread_period.round(2).tolist() == [3, 2, 3, 9.86]


def test_linked_keys_move_together():
    rows = run_study(
        "spread-period", {"sweep": {"plan.valuation_rate, returns.mean": [0.01, 0.03]}}
    ).answer.rows
    assert [row["metrics"]["mean_fund"] for row in rows] == pytest.approx([1, 1])


def test_a_sweep_of_frontiers():
    changes = {
        "optimize": None,
        "frontier": {"minimize": ["var_fund", "var_contribution"], "points": 3},
    }
    frame = run_study(
        "spread-period", changes | {"sweep": {"returns.sd": [0.1, 0.2]}}
    ).answer.to_frame()
    assert frame["returns.sd"].tolist() == [0.1] * 3 + [0.2] * 3


def test_the_command_line_goes_on_past_an_infeasible_cell_but_not_past_all():
    run = ["run", "steadiest-contributions", "--set"]
    some, none = (pensionopt(*run, f"sweep.constants.vf={values}") for values in ([8000, 10], [10]))
    assert (some.status, none.status) == (0, 3)
    assert "8000 optimal 5.387" in some.words
    record = pensionopt(*run, "sweep.constants.vf=[8000]", "--json").json
    assert run_study(record["study"]).to_dict() == record
