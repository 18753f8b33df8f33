"""Programs and stored files that worked with a release go on working."""

import hashlib
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from pensionopt.engines import exact_moments
from pensionopt.models import IidReturns, InputError, Plan, ReturnModel
from pensionopt.models._state_space import StateSpace
from pensionopt.studies import read_result, run_study
from pensionopt.studies.sweep._plan import SweepPlan
from support.command import pensionopt
from support.public_surface import public_surface
from support.shared import ROOT

KEPT = ROOT / "tests" / "promises"
RESULT = KEPT / "result-format-1.json"


def arguments(line):
    name, _, listed = line.partition("(")
    return name, listed.removesuffix(")").split(", ")


def is_kept(pinned, today):
    """A signature may gain arguments with defaults at its end, and a field may gain a default."""
    if any(line == pinned or line.startswith(f"{pinned} = ") for line in today):
        return True
    name, old = arguments(pinned)
    for own, new in map(arguments, today):
        if own == name and new[: len(old)] == old:
            return all("=" in added or added == "*" for added in new[len(old) :])
    return False


def test_public_names_signatures_flags_and_keys_are_as_pinned():
    """Lines are only ever added to the file; see docs/architecture.md."""
    pinned, today = (KEPT / "public.txt").read_text(encoding="utf-8").splitlines(), public_surface()
    assert [line for line in pinned if not is_kept(line, today)] == []
    assert [line for line in today if line not in pinned] == []


def test_the_pins_of_release_0_2_0_are_untouched():
    released = (KEPT / "public.txt").read_text(encoding="utf-8").splitlines(keepends=True)[:1732]
    digest = hashlib.sha256("".join(released).encode()).hexdigest()
    assert digest == "2d80941d212ba9102962a75e8a2695a428d123ee939e678de98cb357cda308ca"


def test_a_changed_signature_would_be_noticed():
    assert is_kept("f(a, *, b=1)", ["f", "f(a, *, b=1, c=None)"])
    for changed in ("f(a, *, b=2)", "f(a, *, b=1, c)", "f(x, a, *, b=1)", "g(a, *, b=1)"):
        assert not is_kept("f(a, *, b=1)", ["f", changed])


def test_a_return_model_written_for_the_first_release_still_works():
    class LogNormal(ReturnModel):
        centre: float

        def _state_space(self):
            return StateSpace.independent(np.array([self.centre]), np.array([[0.1]]))

    plan = Plan(liability=100, benefits=7, valuation_rate=0.05)
    found = exact_moments(plan, LogNormal(centre=0.04), spread_period=8)
    assert found.sd_fund == pytest.approx(21.8, abs=0.05)
    assert LogNormal(centre=0.04).state_space().means == [0.04]


def test_a_bundled_model_can_be_extended_under_either_name():
    class Old(IidReturns):
        def _state_space(self):
            return replace(super()._state_space(), asset_shocks=np.zeros((1, 1)))

    class New(IidReturns):
        def state_space(self):
            return replace(super().state_space(), asset_shocks=np.zeros((1, 1)))

    plan = Plan(liability=100, benefits=7, valuation_rate=0.05)
    for riskless in (Old, New):
        found = exact_moments(plan, riskless(mean=0.05, sd=0.1), spread_period=8)
        assert found.sd_fund == pytest.approx(0, abs=1e-6)


def test_a_return_model_with_neither_name_is_told_what_to_add():
    class Empty(ReturnModel):
        pass

    with pytest.raises(InputError, match="Give it a state_space method"):
        exact_moments(
            Plan(liability=100, benefits=7, valuation_rate=0.05), Empty(), spread_period=8
        )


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


def test_a_result_of_format_1_is_drawn_again(tmp_path):
    shown = pensionopt("report", RESULT, "--out", tmp_path)
    assert (shown.status, shown.out) == (0, pensionopt("run", RESULT).out)
    assert (tmp_path / "variance-contours.png").exists()
    assert_holds(read_result(tmp_path / "result.json"), json.loads(RESULT.read_bytes()))


def test_a_study_and_its_result_from_release_0_2_open_and_agree(tmp_path):
    stored, study = KEPT / "result-format-1-from-0.2.json", KEPT / "study-format-1.toml"
    assert_holds(pensionopt("run", study, "--json").json, read_result(stored))
    shown = pensionopt("report", stored, "--out", tmp_path)
    assert (shown.status, shown.out) == (0, pensionopt("run", study).out)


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
