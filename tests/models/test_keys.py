"""A key is declared once, and its checks, labels, controls and formats follow from that."""

import csv
from typing import Annotated

import pytest
from pydantic import Field

from pensionopt.engines.rules import Step
from pensionopt.explore.controls import changed, controls_of
from pensionopt.models import FixedPolicy, Horizon, InputError, Plan, SpreadPolicy, TablePolicy
from pensionopt.models.policy._rule_keys import PayrollShare, SharePaid
from pensionopt.models.values import SHORT_RATE, Key, Value, key_in_study, key_named, keys_of
from pensionopt.reports import as_text, write_report
from pensionopt.reports.files._formats import kind_of
from pensionopt.reports.page._assumptions import assumption_tables
from pensionopt.studies import open_result, run_study
from pensionopt.studies.file import METHODS


class Pause(Value):
    below: Annotated[SharePaid, Key("Pause below", "share")]
    band: Annotated[tuple[SharePaid, ...], Key("Band", "share", each=("Foot", "Head"))] = ()


class Levy(Value):
    min: Annotated[PayrollShare | None, Key("Least levy", "share of payroll", "of at least {}")] = (
        None
    )
    max: Annotated[PayrollShare | None, Key("Most levy", "share of payroll", "up to {}")] = None
    pause: Annotated[Pause | None, Key("Pause", words="paused below {below}")] = None


class WithNewKeys(SpreadPolicy):
    """Nothing but this class declares these keys."""

    top_up: Annotated[PayrollShare | None, Key("Top-up", "share of payroll", "add {}")] = Field(
        default=None, description="a made-up rule"
    )
    levy: Annotated[Levy | None, Key("Levy", words="raise a levy {}", needs=("plan.year",))] = None
    lean: Annotated[float, Key("Lean", needs=(SHORT_RATE,))] = 0.0


@pytest.fixture(autouse=True)
def new_keys(monkeypatch):
    monkeypatch.setitem(METHODS, "spread", WithNewKeys)
    for step in Step.__subclasses__():  # These stand in for the new keys' own steps.
        monkeypatch.setattr(step, "keys", (*step.keys, "top_up", "levy", "lean"))


def study(plan=(), **policy):
    return {
        "plan": {"liability": 1000, "benefits": 70, "valuation_rate": 0.05, **dict(plan)},
        "returns": {"model": "iid", "mean": 0.05, "sd": 0.12},
        "policy": {"spread_period": 10, **policy},
        "horizon": {"years": 3},
        "simulation": {"paths": 100},
    }


FULL = {"payroll": 300, "year": 2025}
LEVY = {"min": 0.01, "max": 0.04, "pause": {"below": 0.8, "band": [0.7, 0.9]}}


@pytest.mark.parametrize(
    ("plan", "policy", "missing", "cause"),
    [
        ({}, {"top_up": 0.02}, "plan.payroll", "policy.top_up"),
        ({}, {"top_up": 0}, "plan.payroll", "policy.top_up"),
        ({"payroll": 300}, {"levy": {"max": 0.04}}, "plan.year", "policy.levy"),
        ({"year": 2025}, {"levy": {"max": 0.04}}, "plan.payroll", "policy.levy.max"),
        (FULL, {"lean": 1}, "policy.lean", "policy.lean"),
        ({}, {"floor": 0.1}, "plan.payroll", "policy.floor"),
        ({}, {"floor": {"min": 0, "max": 0.1}}, "plan.payroll", "policy.floor"),
        ({}, {"largest_step": 0}, "plan.payroll", "policy.largest_step"),
        (FULL, {"levy": {"pause": {"belwo": 1}}}, "policy.levy.pause.belwo", "below"),
    ],
)
def test_a_key_is_refused_without_what_it_needs(plan, policy, missing, cause):
    with pytest.raises(InputError, match=cause) as refused:
        run_study(study(plan, **policy))
    assert refused.value.key == missing


@pytest.mark.parametrize("policy", [{"floor": 0}, {"cap": 0}, {"levy": {"pause": {"below": 1}}}])
def test_what_is_no_share_of_payroll_needs_none(policy):
    assert run_study(study({"year": 2025}, **policy)).status == "evaluated"


def test_a_new_key_has_its_controls():
    found = {one.key: one for one in controls_of(study(FULL, top_up=0.02, levy=LEVY))}
    shown = {
        key: (one.label, one.text(one.value) + one.unit)
        for key, one in found.items()
        if key.startswith(("policy.top_up", "policy.levy"))
    }
    assert shown == {
        "policy.top_up": ("Top-up", "2%"),
        "policy.levy.min": ("Least levy", "1%"),
        "policy.levy.max": ("Most levy", "4%"),
        "policy.levy.pause.below": ("Pause below", "80%"),
        "policy.levy.pause.band.0": ("Foot", "70%"),
        "policy.levy.pause.band.1": ("Head", "90%"),
    }
    moved = changed(study(FULL, levy=LEVY), [(found["policy.levy.pause.below"], 0.6)])
    assert run_study(moved).answer.policy.levy.pause.below == 0.6


def test_a_table_of_only_min_and_max_is_not_taken_for_a_range():
    document = study(FULL, levy={"min": 0.01, "max": 0.04})
    values = {one.key: one.value for one in controls_of(document) if "levy" in one.key}
    assert values == {"policy.levy.min": 0.01, "policy.levy.max": 0.04}
    rows = [row for table in assumption_tables({"study": document}, None) for row in table.rows]
    assert {("Least levy", "1%"), ("Most levy", "4%")} <= set(rows)
    asked = {"sensitivity": {"of": "mean_fund", "inputs": ["policy.levy.max"]}}
    assert len(run_study(document | asked).sensitivity.effects) == 1


def test_a_search_names_an_inner_number_and_the_reports_word_it(tmp_path):
    levy = {"max": 0.04, "pause": {"below": {"choices": [0.7, 0.8]}}}
    document = study(FULL, top_up=0.02, levy=levy) | {"optimize": {"minimize": "sd_fund"}}
    found = run_study(document)
    below = found.answer.policy.levy.pause.below
    assert found.answer.search.ranges["levy.pause.below"] == [0.7, 0.8]
    assert found.to_dict()["policy"]["levy"] == {"max": 0.04, "pause": {"below": below}}
    words = " ".join(as_text(found).split())
    assert f"add 2%; raise a levy up to 4% and paused below {below:.0%}" in words
    write_report(found, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [label for label in ("Top-up", "Most levy", "Pause below") if label not in page] == []
    with (tmp_path / "policy.csv").open(encoding="utf-8-sig") as file:
        names = [line["name"] for line in csv.DictReader(file)]
    formats = {name: kind_of("value", name) for name in names if name.startswith(("top", "levy"))}
    assert formats == dict.fromkeys(("top_up", "levy.max", "levy.pause.below"), "share")
    assert open_result(tmp_path / "result.json").answer.policy == found.answer.policy


def test_an_inner_number_is_swept_into_a_column_of_its_own():
    swept = run_study(study(FULL, levy=LEVY) | {"sweep": {"policy.levy.max": [0.04, 0.05]}})
    assert list(swept.answer.to_frame()["levy.max"]) == [0.04, 0.05]


@pytest.mark.parametrize(
    ("name", "same_as"),
    [
        ("current.floor", "policy.floor"),
        ("scenarios.lean.returns.sd", "returns.sd"),
        (("scenarios", "lean", "plan.growth"), "growth"),
        ("sensitivity.ranges.plan.valuation_rate", "valuation_rate"),
    ],
)
def test_a_key_is_found_from_other_tables(name, same_as):
    assert key_in_study(name) is key_named(same_as) is not None


@pytest.mark.parametrize("name", ['"U.S. Equity"', "U.S. Equity"])
def test_an_assets_key_bears_its_name(name):
    key = key_named(f"returns.assets.{name}.sd")
    assert (key.label.partition(":")[0], key.unit) == ("U.S. Equity", "share")


@pytest.mark.parametrize("name", ["", ".", "plan", "floor * 2", "floor.x", "constants.floor"])
def test_other_names_are_no_keys(name):
    assert (key_named(name), key_in_study(name)) == (None, None)


@pytest.mark.parametrize("model", [SpreadPolicy, FixedPolicy, TablePolicy, Horizon, Plan])
def test_every_key_that_a_report_names_is_declared(model):
    without_label = {"method", "weights", "rules", "by_year", "stated_at", "market"}
    without_label |= {
        "inflation_risk",
        "liability_change",
        "previous",
    }  # Each is a table of its own.
    assert model.model_fields.keys() - keys_of(model).keys() <= without_label
