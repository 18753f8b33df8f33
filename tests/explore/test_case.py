"""The case on the page, and its controls, with no browser."""

import json
import tomllib

import pytest

from pensionopt.explore._case import Home
from pensionopt.explore._downloads import study_file
from pensionopt.explore._frontier import Frontiers
from pensionopt.explore._pin import beside_the_pin
from pensionopt.explore._session import Session
from pensionopt.explore.controls import controls_of
from pensionopt.reports.prose import number
from pensionopt.studies import run_study
from support.command import pensionopt

PLAN = {"liability": 1000, "benefits": 60, "assets": 900, "valuation_rate": "5%"}
STUDY = {"returns": {"model": "iid", "mean": 0.06, "sd": 0.1}, "policy": {"spread_period": 8}}


def moved(session, **changes):
    """The opening texts, with those of these keys changed. A key's dots are written as __."""
    texts, keys = list(session.opening), [control.key for control in session.controls]
    for key, text in changes.items():
        texts[keys.index(key.replace("__", "."))] = text
    return tuple(texts)


def session_of(folder, **tables):
    path = folder / "study.json"
    path.write_text(json.dumps(STUDY | tables), encoding="utf-8")
    return Session(path)


def test_a_cancelled_search_loads_no_policy():
    session = Session("closed-plan")
    home = Home(session)
    search = home.act("search", session.opening).search
    home.act("cancel", session.opening)
    search.thread.join()
    assert (search.found, home.case.texts) == (None, session.opening)


@pytest.mark.parametrize(
    ("plan", "is_offered"),
    [
        (PLAN, False),
        (PLAN | {"stated_at": {"rate": "5%", "duration": 12}}, True),
        ({"cash_flows": [50] * 30, "valuation_rate": "5%"}, True),
        ({"cash_flows": [50] * 30, "valuation_rate": "5%", "liability": 800}, False),
    ],
)
def test_the_discount_rate_is_offered_only_if_it_revalues(tmp_path, plan, is_offered):
    session = session_of(tmp_path, plan=plan, horizon={"years": 5})
    keys = [control.key for control in session.controls]
    assert ("plan.valuation_rate" in keys) == is_offered
    assert bool(session.about_the_rate) != is_offered


def test_a_duration_revalues_the_liability_from_the_studys_own_rate():
    session = Session("closed-plan")
    answer = session.answer(moved(session, plan__valuation_rate="3.5"))
    liability = answer.policy.years[0]["liability"]
    # The duration alone gives this much, and convexity adds a little.
    by_duration = 500 * (1.045 / 1.035) ** 15
    assert by_duration < liability < 1.02 * by_duration
    again = run_study(tomllib.loads(study_file(answer)))
    assert again.answer.metrics == answer.policy.metrics


def test_a_run_that_moves_the_rate_under_a_duration_warns_that_the_liability_is_held(tmp_path):
    session, path = Session("closed-plan"), tmp_path / "held.toml"
    path.write_text(study_file(session.answer(session.opening)), encoding="utf-8")
    record = pensionopt("run", path, "--json", "--set", "plan.valuation_rate=3.5%").json
    assert "liability-held" in record["warning_codes"]


def test_a_change_to_every_expected_return_adds_to_each_assets_own():
    session = Session("florida-2022")
    texts = moved(session, returns__assets="-1", returns__assets__bond__mean="5")
    assets = session.answer(texts).policy.returns.assets
    assert [one.mean for one in assets.values()] == pytest.approx([0.075, 0.04])


def test_the_asset_that_takes_the_rest_is_held_to_its_range(tmp_path):
    assets = {"a": {"mean": 0.07, "sd": 0.15}, "b": {"mean": 0.04, "sd": 0.05}}
    weights = {"a": {"min": 0, "max": 1}, "b": {"min": 0, "max": 0.6}}
    session = session_of(
        tmp_path,
        plan=PLAN,
        returns={"model": "assets", "assets": assets},
        policy={"spread_period": 8, "weights": weights},
        optimize={"minimize": "var_contribution"},
    )
    remarks = {
        text: session.beyond_ranges(session.answer(moved(session, policy__weights__a=text)))
        for text in ("40", "30")
    }
    assert not remarks["40"]
    assert [session.controls[place].key for place in remarks["30"]] == ["policy.weights.b.max"]


def test_any_tables_numbers_become_controls_and_its_switches_do_not():
    study = {
        "policy": {"cola": {"cap": "3%", "cut": {"below": 1.04}}},
        "inflation": {"mean": "2.5%"},
        "current": {"inherit": False},
        "simulation": {"seed": 1},
    }
    keys = [control.key for control in controls_of(study)]
    assert keys == ["policy.cola.cap", "policy.cola.cut.below", "inflation.mean"]


@pytest.mark.parametrize(
    "question", [{}, {"frontier": {"minimize": ["sd_fund", "sd_contribution"]}}]
)
def test_the_standard_stresses_are_added_to_a_study_and_its_download(tmp_path, question):
    policy = {"spread_period": {"min": 2, "max": 9} if question else 8}
    session = session_of(tmp_path, plan=PLAN, policy=policy, horizon={"years": 5}, **question)
    home = Home(session)
    home.act("pin", session.opening)
    case = home.act("add-stress", session.opening)
    assert not case.faults
    assert case.drawing.parts["exhibit"]["children"]
    paths = case.drawing.answer.result.to_dict()["stress"]
    assert len(paths) == 7  # The plan gives no inflation, so two cannot be followed.
    assert run_study(tomllib.loads(study_file(case.drawing.answer))).to_dict()["stress"] == paths
    assert home.act("reset", case.texts).drawing.parts["exhibit"]["children"] is None


def test_a_pin_holds_the_policy_in_the_controls_and_no_alternative(tmp_path):
    others = {"fast": {"spread_period": 2}}
    tables = {"plan": PLAN, "horizon": {"years": 5}, "current": {"spread_period": 20}}

    def beside(**more):
        session = session_of(tmp_path, stress="standard", **tables, **more)
        answer = session.answer(session.opening)
        return beside_the_pin(session, Frontiers(session), answer, answer).rows

    alone, among_others = beside(), beside(policies=others)
    figures = {row[1].rstrip(" +!") for row in among_others}
    assert {row[1] for row in alone} <= figures
    own = run_study(STUDY | tables | {"policies": others}).to_dict()["headline"]["compared"]
    peaks = {name: one["peak_contribution"]["value"] for name, one in own["leading"].items()}
    assert number(peaks["proposed"]) in figures
    assert number(peaks["policies.fast"]) not in figures
