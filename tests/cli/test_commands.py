import json
import subprocess
import sys
from importlib import metadata

import pytest

from pensionopt.studies import examples, run_study
from pensionopt.studies.file import EXAMPLE_GROUPS
from support.bundled import sharing_results
from support.command import pensionopt, run_json
from support.shared import ROOT, shared_file


@pytest.mark.parametrize("name", examples())
def test_every_bundled_study_runs_and_is_listed(name):
    with sharing_results(afresh=True):
        finished = pensionopt("run", name)
    assert finished.status == 0, finished.err
    assert examples()[name] in finished.words
    assert name in pensionopt("examples").out.split()


def test_every_bundled_study_is_in_one_group():
    assert sorted(name for group in EXAMPLE_GROUPS for name in group.names) == list(examples())
    assert pensionopt("examples").words.startswith("Start here florida-2022 Florida")


def test_the_printed_answer():
    words = pensionopt("run", "steadiest-contributions").words
    assert "over 5.4 years" in words
    assert "Standard deviation 89.44 18.72 as a share of the liability 13.9% 2.9%" in words
    assert "the fund must be 13.9% of the liability, and this limit binds" in words


def test_new_copies_the_comments_and_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert pensionopt("new", "best-policy").status == 0
    copy = tmp_path / "best-policy.toml"
    assert copy.read_bytes() == (ROOT / "studies/examples/best-policy.toml").read_bytes()
    copy.write_text("mine")
    assert (pensionopt("new", "best-policy").status, copy.read_text()) == (2, "mine")


def test_set_takes_percentages_tables_and_rival_keys():
    settings = ["returns.sd=10%", "policy.spread_factor={min=0.1, max=0.2}", "title=2030"]
    record = pensionopt("run", "spread-period", "--json", *(f"--set={s}" for s in settings)).json
    assert (record["title"], record["study"]["returns"]["sd"]) == ("2030", "10%")
    assert record["policy"]["spread_factor"] == pytest.approx(1 - 1 / (1.05**2 + 0.01), rel=1e-6)


def test_a_result_runs_again_to_the_same_answer(tmp_path):
    first = pensionopt(
        "run", "best-policy", "--json", "--set", "constants.vf=9000", "--out", tmp_path
    )
    assert json.loads((tmp_path / "result.json").read_text()) == first.json
    assert pensionopt("run", tmp_path / "result.json", "--json").json == first.json
    assert first.json.keys() >= {"format", "study", "seed", "version"}


def test_an_infeasible_study_exits_3_and_still_prints():
    arguments = ["run", "spread-period", "--set", 'optimize.subject_to=["sd_fund <= 0.1"]']
    text, record = pensionopt(*arguments), pensionopt(*arguments, "--json")
    assert (text.status, record.status, record.json["status"]) == (3, 3, "infeasible")
    assert "0.190" in text.out
    assert "is 19.0% of the liability" in record.err
    assert record.json["constraints"][0]["attainable"] == pytest.approx(0.2 / 1.05)


def test_an_unstable_policy_is_an_answer_that_gives_the_limit():
    arguments = ["run", "spread-period", "--set", "optimize=", "--set", "policy.spread_period=28"]
    finished = pensionopt(*arguments, "--json")
    assert (finished.status, finished.json["status"]) == (0, "unstable")
    assert finished.json["metrics"]["sd_contribution"] is None
    assert "27.53" in finished.json["warnings"][0]
    assert "below 27.53 years" in pensionopt(*arguments).words


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_and_a_history_as_windows_saves_them(tmp_path, encoding):
    (tmp_path / "new").mkdir()
    made_up = "Returns\n\nYear,Fund\n2001,10%\n2002,-5%\n2003,7%\n2004,8%\n"
    (tmp_path / "new" / "returns.csv").write_text(made_up, encoding=encoding, newline="\r\n")
    study = """title = "Régime"
        plan = { liability = 1, normal_cost = 0.2, valuation_rate = 0.05 }
        policy.spread_period = 5
        returns.model = "iid"
        returns.history = { file = "new\\returns.csv", columns = { fund = "Fund" } }
    """
    (tmp_path / "study.toml").write_text(study, encoding=encoding, newline="\r\n")
    record = pensionopt("run", tmp_path / "study.toml", "--json").json
    assert record["title"] == "Régime"
    assert record["study"]["returns"] == pytest.approx(
        {"model": "iid", "mean": 0.05, "sd": 0.0046**0.5}
    )
    assert "only 4 years" in record["warnings"][-1]


def test_the_florida_example_holds_the_fit_of_the_file_that_it_credits(tmp_path):
    cases = json.loads((ROOT / "tests/reference/funding.json").read_text())
    (study,) = (case["study"] for case in cases if case["name"].startswith("Florida"))
    study["returns"]["history"]["file"] = str(shared_file("damodaran_histretSP.xls"))
    fitted, bundled = run_json(tmp_path, study).json, run_study("florida-2018").to_dict()
    for name in ("var_fund", "var_contribution", "max_spread_period"):
        assert bundled["metrics"][name] == pytest.approx(fitted["metrics"][name], rel=1e-4)
    assert bundled["policy"]["weights"] == pytest.approx(fitted["policy"]["weights"], abs=1e-4)


def test_our_own_failure_exits_1_with_no_traceback(monkeypatch):
    monkeypatch.setattr("pensionopt.studies.run_study", lambda *_, **__: 1 / 0)
    finished = pensionopt("run", "spread-period")
    assert (finished.status, finished.err.count("\n")) == (1, 1)


def test_one_variance_loads_no_heavy_library(tmp_path):
    heavy = {"cvxpy", "optuna", "matplotlib", "statsmodels", "numba", "pandas", "scipy"}
    command = [sys.executable, "-X", "importtime", "-m", "pensionopt.cli", "run", "fixed-policy"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in finished.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & heavy


def test_a_current_policy_that_is_not_the_optimum_is_not_called_inefficient():
    words = pensionopt("run", "spread-period", "--set", "current.spread_period=5").words
    assert "With the proposed policy" in words
    assert "its spread across paths 34.5% 53.9%" in words


def test_a_sweep_prints_the_metrics_asked_for_and_its_rows_warnings():
    settings = ['metrics=["cv_fund"]', "sweep.plan.assets=[1, 0.5]"]
    words = pensionopt("run", "spread-period", *(f"--set={s}" for s in settings)).words
    assert "cv_fund" in words
    assert "At { plan.assets = 0.5 }: The plan is 50% funded today" in words


def test_a_changed_valuation_rate_that_moves_growth_says_so():
    assert not run_study("florida-2018").warnings
    assert "growth moves" in run_study("florida-2018", {"plan.valuation_rate": 0.065}).warnings[-1]


@pytest.mark.parametrize("command", ["", "run", "examples", "new", "fit", "life-table", "schema"])
def test_help_and_version_work_everywhere(command):
    helped, version = (pensionopt(*command.split(), flag) for flag in ("--help", "--version"))
    assert (helped.status, f"Usage: pensionopt {command}" in helped.out) == (0, True)
    assert (version.status, version.out) == (0, f"pensionopt {metadata.version('pensionopt')}\n")
