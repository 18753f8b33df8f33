"""Answers and models can be dumped, pickled and read by position, as release 0.1 allowed."""

import csv
import dataclasses
import json
import pickle
import tomllib
import warnings

import pytest
import yaml
from pydantic import BaseModel

from pensionopt import models
from pensionopt.models import Choice, Range, SpreadPolicy
from pensionopt.reports import write_report
from pensionopt.studies import run_study
from support.cases import EVERY_MODEL, PAPER_PLAN, UNIT_PLAN
from support.shared import ROOT

KEPT = ROOT / "tests" / "promises"
STUDIES = tomllib.loads((KEPT / "studies-from-0.1.toml").read_text(encoding="utf-8"))
COLUMNS = json.loads((KEPT / "columns-from-0.1.json").read_text(encoding="utf-8"))
MODELS = [
    SpreadPolicy(spread_period=5),
    SpreadPolicy(spread_period=Range(1, 30), weights={"equity": Range(0, 1), "bond": "rest"}),
    SpreadPolicy(spread_period=Choice([5, 10]), smoothing_years=5, corridor=(0.8, 1.2)),
    UNIT_PLAN,
    PAPER_PLAN.replace(valuation_rate=Range(0.01, 0.05)),
    models.AggregatePolicy(),
    models.Horizon(years=5, last_return=[0.1, 0.2]),
    models.Simulation(paths=100),
    models.Recovery(years=5, cap="30%"),
    models.StressPath(returns=["-20%"]),
    *(returns for returns, _ in EVERY_MODEL.values()),
]


@pytest.fixture(scope="module", params=STUDIES)
def named_result(request):
    return request.param, run_study(STUDIES[request.param])


def answers_in(result):
    parts = [result, result.answer, result.sensitivity, result.uncertainty]
    parts += [row for row in getattr(result.answer, "rows", ()) if hasattr(row, "warnings")]
    return [part for part in parts if part is not None]


def dump_quietly(model):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert model.model_dump().keys() == json.loads(model.model_dump_json()).keys()


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_a_model_dumps_without_warnings_and_pickles(model):
    dump_quietly(model)
    assert pickle.loads(pickle.dumps(model)) == model


def test_a_dump_holds_the_values():
    policy = SpreadPolicy(spread_period=Range(1, 30), rate_gain=2)
    dumped = json.loads(policy.model_dump_json())
    assert dumped["spread_period"] == {"min": 1, "max": 30, "integer": False}
    assert dumped["rate_gain"] == 2


def test_the_models_of_an_answer_dump_without_warnings(named_result):
    for part in vars(named_result[1].answer).values():
        if isinstance(part, BaseModel):
            dump_quietly(part)


def test_warnings_are_plain_strings_and_keep_their_codes(named_result):
    for answer in answers_in(named_result[1]):
        assert yaml.safe_load(yaml.safe_dump(list(answer.warnings))) == list(answer.warnings)
        assert len(answer.warning_codes) == len(answer.warnings)
        assert "other" not in answer.warning_codes


def test_a_copy_of_an_answer_keeps_its_codes_out_of_its_fields():
    answer = run_study(STUDIES["unstable"]).answer
    assert "unstable" in dataclasses.replace(answer, liability=1).warning_codes
    assert not [field for field in dataclasses.fields(answer) if field.name.startswith("_")]


def test_an_answer_comes_back_whole_from_a_pickle(named_result):
    for answer in answers_in(named_result[1]):
        back = pickle.loads(pickle.dumps(answer))
        assert (back.to_dict(), back.warning_codes) == (answer.to_dict(), answer.warning_codes)


def test_columns_keep_their_places(named_result, tmp_path, monkeypatch):
    name, result = named_result
    monkeypatch.setattr("pensionopt.reports.files._report.pictures_of", lambda _: ([], []))
    write_report(result, tmp_path)
    for table, pinned in COLUMNS[name].items():
        if table == "frame":
            found = list(result.answer.to_frame())
        else:
            with (tmp_path / table).open(encoding="utf-8-sig", newline="") as file:
                found = next(csv.reader(file))
        assert found[: len(pinned)] == pinned, table
