"""Today's policy, scenarios and a sweep's rows as named cases. All figures are made up."""

import csv
import json
import pickle

import pytest

from pensionopt.models import InputError
from pensionopt.reports import as_text, write_report
from pensionopt.studies import open_result, run_study
from pensionopt.studies.resolve import Inputs
from pensionopt.studies.running import load
from pensionopt.studies.sweep import Grid, SweepPlan

PLAN = {"liability": 1000, "benefits": 70, "valuation_rate": 0.05, "payroll": 300, "assets": 800}
STUDY = {
    "plan": PLAN,
    "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
    "policy": {"spread_period": 10},
    "horizon": {"years": 6},
}
SIMULATED = {"simulation": {"paths": 200}}
CRASH = {"stress": {"crash": {"returns": ["-20%"]}}}
SEARCH = {
    "policy.spread_period": {"min": 2, "max": 20, "integer": True},
    "optimize": {"minimize": "sd_contribution"},
}


def run(*changes, study=STUDY, **options):
    return run_study(study, [pair for some in changes for pair in some.items()], **options)


def refusal(*changes, study=STUDY):
    with pytest.raises(InputError) as caught:
        run(*changes, study=study)
    return caught.value


def reopened(result, folder):
    write_report(result, folder)
    again = open_result(folder / "result.json")
    assert json.dumps(again.to_dict()) == json.dumps(result.to_dict())
    assert as_text(again) == as_text(result)
    return again


@pytest.mark.parametrize(
    ("key", "bad", "good"),
    [
        ("plan", PLAN | {"liability": -1}, PLAN),
        ("plan", {"cash_flows": "no-such-file.csv", "valuation_rate": 0.05}, PLAN),
        ("returns.mean", 5, 0.04),
        ("returns.sd", "ten", 0.2),
        ("horizon.years", 10**6, 3),
        ("policy.spread_period", 0.2, 5),
    ],
)
def test_a_refused_cell_is_skipped_for_the_reason_that_it_would_give_alone(key, bad, good):
    result = run({"sweep": {key: [bad, good]}})
    skipped, answered = result.answer.rows
    assert (skipped["status"], skipped["reason"]) == ("skipped", str(refusal({key: bad})))
    assert answered["metrics"] == pytest.approx(run({key: good}).to_dict()["metrics"])
    assert result.status == "evaluated"
    assert result.warning_codes.count("skipped-cells") == 1
    assert skipped["reason"] in result.warnings[result.warning_codes.index("skipped-cells")]


def test_a_lone_slip_is_named_among_many_bad_plans():
    plans = [PLAN | {"liability": -k} for k in range(1, 20)] + [PLAN | {"valuation_rate": 5}, PLAN]
    result = run({"sweep": {"plan": plans}})
    assert result.answer.counts == {"evaluated": 1, "skipped": 20}
    assert result.answer.rows[19]["reason"] in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"sweep": {"returns.maen": [0.04]}}, "returns.maen"),
        ({"sweep": {"plan": [PLAN, PLAN | {"asets": 1}]}}, "plan.asets"),
        ({"sweep": {"returns.mean": [4, 5]}}, "returns.mean"),
        ({"returns.sd": -1, "sweep": {"policy.spread_period": [4, 5]}}, "returns.sd"),
    ],
)
def test_a_mistake_of_the_study_is_still_an_error(changes, key):
    assert refusal(changes).key == key


def test_a_mistake_of_the_study_is_not_met_in_every_cell_of_a_large_sweep(monkeypatch):
    cells, at = [], Grid.at
    monkeypatch.setattr(Grid, "at", lambda grid, cell: cells.append(cell) or at(grid, cell))
    span = {"min": 1, "max": 30, "count": 100_000}
    assert refusal({"horizon.years": 0, "sweep": {"policy.spread_period": span}}).key == (
        "horizon.years"
    )
    assert len(cells) < 1000


def test_input_that_is_refused_only_as_it_is_answered(monkeypatch):
    answer = SweepPlan._findings

    def choosy(plan, document):
        if document["returns"]["sd"] > 0.15:
            raise InputError("too wide", "Narrow it", "returns.sd")
        return answer(plan, document)

    monkeypatch.setattr(SweepPlan, "_findings", choosy)
    assert run({"sweep": {"returns.sd": [0.1, 0.2]}}).answer.counts["skipped"] == 1
    assert refusal({"sweep": {"returns.sd": [0.2, 0.3]}}).key == "returns.sd"


def test_the_cells_beside_a_refused_value_stay_batched(monkeypatch):
    alone, cell = [], SweepPlan._cell
    monkeypatch.setattr(SweepPlan, "_cell", lambda plan, k: alone.append(k) or cell(plan, k))
    sweep = {"plan.liability": [-1, 1000], "policy.spread_period": [3, 0.5, 9, 4, -2]}
    rows = run({"sweep": sweep}).answer.rows
    assert alone == [k for k, row in enumerate(rows) if row["status"] == "skipped"]
    assert alone == [0, 1, 2, 3, 4, 6, 9]
    assert rows[7]["metrics"] == pytest.approx(
        run({"policy.spread_period": 9}).to_dict()["metrics"]
    )


def test_skipped_rows_are_resumed_until_their_file_is_there(tmp_path, monkeypatch):
    flows = tmp_path / "flows.csv"
    changes = {"sweep": {"plan": [PLAN, {"cash_flows": str(flows), "valuation_rate": 0.05}]}}
    first = run(changes, resume=tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(SweepPlan, "_cell", None)
        assert run(changes, resume=tmp_path).to_dict() == first.to_dict()
    document = load(STUDY)[0]
    plan = SweepPlan.of(document, Grid.of(changes["sweep"]), Inputs(tmp_path), lambda *_: None)
    flows.write_text("year,cash_flow\n" + "".join(f"{year},100\n" for year in range(20)))
    # A worker answers from the files as they were when the sweep was checked.
    assert json.loads(pickle.loads(pickle.dumps(plan))._cell(1)[2][0]) == first.answer.rows[1]
    assert run(changes, resume=tmp_path).answer.counts == {"evaluated": 2}


def test_every_report_copes_with_a_skipped_first_row(tmp_path):
    result = run({"sweep": {"returns.sd": ["=ten", 0.1, 0.2]}})
    assert reopened(result, tmp_path).answer.counts == {"evaluated": 2, "skipped": 1}
    with (tmp_path / "sweep.csv").open(encoding="utf-8-sig", newline="") as file:
        header, *lines = csv.reader(file)
    clean = run({"sweep": {"returns.sd": [0.1]}}).answer.to_frame()
    assert header == [*clean.columns, "reason"]
    assert [line[-1] for line in lines] == [result.answer.rows[0]["reason"], "", ""]


@pytest.mark.parametrize(
    ("engine", "changes"),
    [
        ({}, {"policy.amortization_period": 3}),
        (SIMULATED, {"policy.method": "losses"}),
        ({}, {"policy.share_paid": 0.8}),
        (SIMULATED, {"policy.share_paid": 0.8}),
        (SIMULATED, {"policy.cap": 0.1, "returns.mean": 0.03}),
    ],
)
def test_a_scenario_gives_what_its_changes_give_alone(engine, changes):
    found = run(engine, CRASH, {"scenarios": {"usual": {}, "other": changes}}).to_dict()
    for name, own in (("usual", {}), ("other", changes)):
        alone = run(engine, CRASH, own).to_dict()
        assert found["scenarios"][name]["metrics"] == pytest.approx(alone["metrics"])
        assert found["stress"]["crash"]["scenarios"][name] == alone["stress"]["crash"]
    assert found["scenarios"]["other"]["metrics"] != found["metrics"]


@pytest.mark.parametrize("gains", [(0, 400), (400, 0)])
def test_an_exact_search_reads_each_scenario_at_its_own_rate_gain(gains):
    base = {"policy.spread_factor": None}
    scenarios = {"scenarios": {str(gain): {"policy.rate_gain": gain} for gain in gains}}
    best = run(base, scenarios, SEARCH, study="fixed-policy").answer.worst
    grid = {"sweep": {"policy.spread_period": list(range(2, 21)), "policy.rate_gain": gains}}
    frame = run(base, grid, study="fixed-policy").answer.to_frame()
    worst = frame.groupby("spread_period").sd_contribution.max()
    assert best.policy_values["spread_period"] == worst.idxmin()
    assert best.objective.value == pytest.approx(worst.min())


def test_a_simulated_search_and_todays_policy_in_a_scenario_of_the_policy(tmp_path):
    slow = {"policy.share_paid": 0.8}
    goal = {"optimize": {"maximize": "mean_fund - 8 * sd_contribution"}}
    today = {"current": {"spread_period": 25, "share_paid": 0.95}}
    result = run(SIMULATED, CRASH, SEARCH, goal, today, {"scenarios": {"usual": {}, "slow": slow}})
    alone = run(SIMULATED, SEARCH, goal, slow).answer
    assert result.answer.worst_scenario == "slow"
    assert result.answer.worst.objective.value == pytest.approx(alone.objective.value)
    paths = result.to_dict()["stress"]["crash"]["scenarios"]
    for name, share in (("usual", 0.95), ("slow", 0.8)):
        own = run(SIMULATED, CRASH, {"policy": {"spread_period": 25, "share_paid": share}})
        assert paths[name]["current"]["years"] == own.to_dict()["stress"]["crash"]["years"]
    again = reopened(result, tmp_path)
    assert [one.policy.share_paid for one in again.answer.scenarios.values()] == [1, 0.8]
    assert [one.policy.share_paid for one in again.current.current.scenarios.values()] == [
        0.95,
        0.8,
    ]


def test_todays_policy_leaves_out_a_scenarios_key_that_its_method_lacks():
    today = {"current": {"method": "fixed", "contribution_rate": 0.1}}
    scenarios = {"usual": {}, "quick": {"policy.amortization_period": 3}}
    usual, quick = (
        run(CRASH, today, {"scenarios": scenarios})
        .to_dict()["stress"]["crash"]["scenarios"]
        .values()
    )
    assert usual["current"] == quick["current"]
    assert usual["years"] != quick["years"]


@pytest.mark.parametrize(
    ("study", "changes", "key"),
    [
        ("spread-period", {"policy.spread_period": 3}, "policy.spread_period"),
        ("spread-period", {"policy.spread_factor": 0.3}, "policy.spread_period"),
        ("fixed-policy", {"policy.rate_gain": "free"}, "policy.rate_gain"),
        ("worst-case", {"policy.weights.cash": 0.1}, "policy.weights"),
        ("spread-period", {"plan.liability": -1}, "plan.liability"),
        ("spread-period", {"horizon.years": 3}, "horizon.years"),
    ],
)
def test_a_refused_scenario_is_an_error_that_names_it(study, changes, key):
    scenarios = {"scenarios": {"usual": {}, "odd": changes}}
    assert refusal(scenarios, study=study).key == f"scenarios.odd.{key}"


def test_a_limit_on_the_mix_holds_in_a_scenario_that_changes_it():
    scenarios = {"scenarios": {"usual": {}, "bold": {"policy.weights.equity": 0.7}}}
    limit = {"optimize": {"subject_to": ["weights.equity <= 0.5"]}}
    checks = run(scenarios, limit, study="fixed-policy").answer.worst.constraints
    assert [(check.value, check.satisfied) for check in checks] == [(0.4, True), (0.7, False)]


def test_a_row_has_stress_paths_for_each_scenario_and_for_todays_policy():
    scenarios = {"scenarios": {"usual": {}, "slow": {"policy.share_paid": 0.8}}}
    changes = SIMULATED | CRASH | scenarios | {"current": {"spread_period": 25}}
    frame = run(changes, {"sweep": {"plan.assets": [700, 900]}}).answer.to_frame()
    for case, period in (("slow", 10), ("slow, today's policy", 25)):
        policy = {"policy": {"spread_period": period, "share_paid": 0.8}, "plan.assets": 900}
        last = run(SIMULATED, CRASH, policy).to_dict()["stress"]["crash"]["years"][-1]
        assert frame[f"crash: last funded_ratio [{case}]"][1] == last["funded_ratio"]
