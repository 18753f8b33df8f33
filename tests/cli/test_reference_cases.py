"""Studies whose answers were computed by slow, direct methods, run through the command line."""

import json
from pathlib import PurePath

import pytest

from support.command import dig, run_json
from support.shared import ROOT, shared_file

CASES = [
    case
    for name in ("funding", "annuitization", "real_plan", "market", "any_rule", "moving")
    for case in json.loads((ROOT / f"tests/reference/{name}.json").read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case, tmp_path):
    study = case["study"]
    if history := study.get("returns", {}).get("history"):
        history["file"] = str(shared_file(PurePath(history["file"]).name))
    finished = run_json(tmp_path, study)
    assert finished.status == 0, finished.err
    for path, expected in case["expect"].items():
        wanted = expected["value"]
        if "tol" in expected:
            wanted = pytest.approx(wanted, rel=0, abs=expected["tol"])
        assert dig(finished.json, path) == wanted, path
