import re
import tomllib

import pytest
from jsonschema import Draft202012Validator

from pensionopt.studies import examples, run_study, study_schema
from pensionopt.studies.file._keys import with_value
from pensionopt.studies.running._run import load
from support.command import pensionopt
from support.long_work import SEARCH, with_files
from support.processes import saved
from support.shared import ROOT

VALIDATOR = Draft202012Validator(study_schema())


def test_the_command_prints_a_valid_schema():
    printed = pensionopt("schema").json
    Draft202012Validator.check_schema(printed)
    assert printed == study_schema()


@pytest.mark.parametrize("name", examples())
def test_every_bundled_study_fits(name):
    assert not list(VALIDATOR.iter_errors(load(name)[0]))


def test_studies_with_files_and_those_of_the_manual_fit(tmp_path):
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    texts = [re.findall(r"```toml\n([^`]*)```", page.read_text(encoding="utf-8")) for page in pages]
    shown = [tomllib.loads(text) for some in texts for text in some]
    for study in [SEARCH, *with_files(tmp_path).values(), *shown]:
        needed = {"fund": {}} if "annuitize" in study else {"plan": {}, "returns": {}}
        assert not list(VALIDATOR.iter_errors(needed | study))


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("best-policy", "plan.liabilty", 1),
        ("best-policy", "plan.liability", "large"),
        ("best-policy", "returns.sd", 0.1),
        ("best-policy", "returns.model", "garch"),
        ("best-policy", "policy.spread_period.maximum", 9),
        ("best-policy", "fund", {}),
        ("best-policy", "plan", None),
        ("annuity-iran", "horizon.years", 3),
        ("annuity-iran", "fund.model", "brownian"),
    ],
)
def test_a_slip_does_not_fit(name, key, value):
    assert not VALIDATOR.is_valid(with_value(load(name)[0], key, value))


def test_a_study_may_name_its_schema(tmp_path):
    path = tmp_path / "study.json"
    study = {"$schema": "schema.json"} | load("fixed-policy")[0]
    assert VALIDATOR.is_valid(study)
    assert run_study(saved(path, study)).status == "evaluated"
