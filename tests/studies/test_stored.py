"""A stored result is shown again as it was, with no search and none of its study's files."""

import json

import numpy as np
import pytest

from pensionopt.models import InputError, Range, Rule
from pensionopt.optim import evaluate
from pensionopt.reports import as_json, as_text, write_report
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import open_result, read_result, run_study
from pensionopt.studies.assembly import parts_of
from pensionopt.studies.assembly._study import Study
from support.bundled import bundled
from support.command import pensionopt
from support.long_work import BEST_PERIOD, IID, PLAN, with_files
from support.processes import saved

EXAMPLES = [
    "aggregate-method",
    "annuity-iran",
    "asset-allocation",
    "efficient-frontier",
    "huang-cairns-example-1",
    "huang-cairns-fig-2",
    "huang-cairns-figs-3-4",
    "projection",
    "staff-list",
    "thesis-simulation-check",
    "worst-case",
]
SIMULATED = {"plan": PLAN, "horizon": {"years": 5}, "simulation": {"paths": 200}}
TWO_ASSETS = {
    "model": "assets",
    "assets": {"equity": {"mean": 0.08, "sd": 0.17}, "bond": {"mean": 0.04, "sd": 0.06}},
}
LATER_CODES = (
    *("last-year-only", "refunds", "tie", "long-period", "noisy"),
    *("holidays", "return-below-discount"),
)
HALVES = {"equity": 0.5, "bond": 0.5}


def without_codes(record):
    if isinstance(record, dict):
        return {key: without_codes(part) for key, part in record.items() if key != "warning_codes"}
    return [without_codes(part) for part in record] if isinstance(record, list) else record


def with_early_warnings(record):
    """Without the kinds that release 0.1 never gave."""
    if isinstance(record, list):
        return [with_early_warnings(part) for part in record]
    if not isinstance(record, dict):
        return record
    kept = {key: with_early_warnings(part) for key, part in record.items()}
    if codes := record.get("warning_codes"):
        for key in ("warnings", "warning_codes"):
            pairs = zip(record[key], codes, strict=True)
            kept[key] = [one for one, code in pairs if code not in LATER_CODES]
    return kept


def assert_opens_whole(result, path, monkeypatch):
    path.write_text(as_json(result), encoding="utf-8")
    monkeypatch.setattr(Study, "findings", None)
    stored, record = open_result(path), json.loads(as_json(result))
    assert json.loads(as_json(stored)) == record
    assert as_text(stored) == as_text(result)
    assert type(stored.answer) is type(result.answer)
    everything = {key: record[key] for key in ("warnings", "warning_codes")}
    assert stored.answer.to_dict() == result.answer.to_dict() | everything
    assert {key: part.to_dict() for key, part in parts_of(stored).items()} == {
        key: record[key] for key in parts_of(result)
    }
    # Release 0.1 stored no codes.
    record = with_early_warnings(record)
    path.write_text(json.dumps(without_codes(record)), encoding="utf-8")
    assert read_result(path) == record
    return stored


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_opens_whole(name, tmp_path, monkeypatch):
    assert_opens_whole(bundled(name), tmp_path / "result.json", monkeypatch)


@pytest.mark.parametrize("name", ["sweep", "bootstrap", "sensitivity", "search"])
def test_a_result_is_drawn_when_its_files_are_gone(name, tmp_path, monkeypatch):
    result = run_study(saved(tmp_path / "study.json", with_files(tmp_path)[name]))
    for path in list(tmp_path.iterdir()):
        path.unlink()
    stored = assert_opens_whole(result, tmp_path / "result.json", monkeypatch)
    assert [f.name for f in figures_of(stored)] == [f.name for f in figures_of(result)] != []


def test_weights_keep_their_place_among_the_rules(tmp_path, monkeypatch):
    policy = {"method": "closed", "spread_period": 8, "lag": 1, "weights": HALVES}
    result = run_study(SIMULATED | {"returns": TWO_ASSETS, "policy": policy})
    stored = assert_opens_whole(result, tmp_path / "result.json", monkeypatch)
    assert list(stored.answer.policy_values) == list(result.answer.policy_values)


class TopUp(Rule):
    share: float = 0.1
    by_year: np.ndarray = np.ones(6)

    def apply(self, year, state, decision):
        decision.contribution += (
            self.by_year[min(year, 5)] * self.share * (state.liability - state.assets)
        )


def test_a_rule_is_recorded_and_drawn_again_but_never_dropped(tmp_path, monkeypatch):
    rules, path = [TopUp(share=Range(0, 1))], tmp_path / "out" / "result.json"
    search = {"optimize": {"minimize": "sd_fund"}, "simulation": {"paths": 200, "trials": 8}}
    policy = {"spread_period": 10, "rules": rules}
    result = run_study(SIMULATED | search | {"returns": IID, "policy": policy})
    write_report(result, path.parent)
    assert read_result(path)["study"]["policy"]["rules"] == [
        {"rule": "TopUp", "fields": {"share": {"min": 0, "max": 1}, "by_year": [1] * 6}}
    ]
    with pytest.raises(InputError, match=r"policy\.rules: .*TopUp, but not its code"):
        run_study(path)
    assert run_study(path, {"policy.rules": rules}).answer.metrics == result.answer.metrics
    stored = assert_opens_whole(result, path, monkeypatch).answer
    assert stored.policy.rules[0].share == result.answer.policy.rules[0].share
    with pytest.raises(InputError, match="does not hold this rule's code"):
        evaluate(
            stored.plan,
            stored.returns,
            stored.policy,
            simulation=stored.simulation,
            horizon=stored.horizon,
        )


def test_a_range_in_a_dictionary_is_recorded_as_a_file_gives_it(tmp_path):
    policy = {"spread_period": Range(1, 40, integer=True)}
    result = run_study(BEST_PERIOD | {"policy": policy})
    again = run_study(saved(tmp_path / "result.json", result.to_dict()))
    assert as_json(again) == as_json(result)


def test_the_report_command_writes_what_run_wrote(tmp_path):
    first, again = tmp_path / "first", tmp_path / "again"
    ran = pensionopt("run", "projection", "--out", first)
    shown = pensionopt("report", first / "result.json", "--out", again)
    assert (shown.status, shown.out) == (0, ran.out)
    for path in first.glob("*.*"):
        if path.suffix in (".csv", ".png", ".html"):
            assert path.read_bytes() == (again / path.name).read_bytes(), path.name


def test_what_is_not_a_whole_result_is_refused(tmp_path):
    record = run_study("spread-period").to_dict()
    del record["metrics"]
    for content in (record, record["study"]):
        refused = pensionopt("report", saved(tmp_path / "result.json", content))
        assert (refused.status, "not a whole result" in refused.err) == (2, True)
