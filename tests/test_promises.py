"""Programs and stored files that worked with a release go on working."""

import shutil

import pytest

from pensionopt.models import InputError
from pensionopt.studies import read_result, run_study
from pensionopt.studies.sweep._plan import SweepPlan
from support.command import pensionopt
from support.public_surface import public_surface
from support.shared import ROOT

KEPT = ROOT / "tests" / "promises"
RESULT = KEPT / "result-format-1.json"


def test_public_names_signatures_flags_and_keys_are_as_pinned():
    """Lines may be added, and arguments with defaults; see docs/architecture.md."""
    assert public_surface() == (KEPT / "public.txt").read_text(encoding="utf-8").splitlines()


def assert_holds(found, stored):
    """Everything that was stored is still given; more may be."""
    if isinstance(stored, dict):
        for key in stored.keys() - {"version"}:
            assert_holds(found[key], stored[key])
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair)
    elif isinstance(stored, float):
        assert found == pytest.approx(stored, rel=1e-5, abs=1e-9)
    else:
        assert found == stored


def test_a_result_of_format_1_opens_and_runs_again():
    stored = read_result(RESULT)
    assert stored["metrics"]["var_contribution"] == pytest.approx(370.4, abs=0.05)
    assert_holds(pensionopt("run", RESULT, "--json").json, stored)


def test_a_resume_store_of_format_1_gives_its_rows(tmp_path, monkeypatch):
    study = KEPT / "store-format-1.toml"
    shutil.copy(KEPT / "store-format-1.sqlite", tmp_path / "resume.sqlite")
    fresh = run_study(study).to_dict()
    for method in ("_batch", "_cell"):
        monkeypatch.setattr(SweepPlan, method, None)
    assert_holds(fresh, run_study(study, resume=tmp_path).to_dict())


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [('"format": 1', '"format": 2', "later release"), ('"study"', "", "not a whole result")],
)
def test_a_result_that_cannot_be_opened_says_why(tmp_path, old, new, phrase):
    path = tmp_path / "result.json"
    path.write_text(RESULT.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    for open_it in (read_result, run_study):
        with pytest.raises(InputError, match=phrase):
            open_it(path)


def test_a_result_larger_than_any_study_runs_again(tmp_path):
    path = tmp_path / "result.json"
    path.write_bytes(RESULT.read_bytes() + b" " * 21_000_000)
    assert run_study(path).status == "optimal"
