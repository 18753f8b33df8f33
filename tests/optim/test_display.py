"""What a notebook shows."""

from xml.etree import ElementTree

import pytest

from pensionopt.studies import run_study
from support.bundled import bundled


def text_of(result):
    return " ".join(ElementTree.fromstring(result._repr_html_()).itertext())


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("best-policy", "var_fund 8000"),
        ("efficient-frontier", "weights.equity"),
        ("worst-case", "Worst scenario"),
        ("recovery-plan", "Contributions"),
        ("annuity-worth-waiting", "buy_when"),
        ("huang-cairns-figs-3-4", "The first 31 of 36"),
    ],
)
def test_every_kind_of_answer_is_shown(name, phrase):
    result = bundled(name)
    for shown in (text_of(result), text_of(result.answer)):
        assert phrase in shown


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("best-policy", {"policy.spread_period.max": 4}),
        ("efficient-frontier", {"plan.assets": 1, "frontier.points": 3}),
        ("worst-case", {"plan.assets": 1}),
        ("recovery-plan", {"recover.limit": -1e9, "simulation.paths": 200}),
        ("annuity-worth-waiting", {"annuitize.step": 0.5}),
        ("spread-period", {"optimize": None, "sweep": {"policy.spread_period": [2, 900]}}),
    ],
)
def test_every_kind_of_answer_shows_its_warnings(name, changes):
    result = run_study(name, changes)
    assert result.answer.warnings
    for shown in (result, result.answer):
        listed = ElementTree.fromstring(shown._repr_html_()).findall("ul/li")
        assert [item.text for item in listed] == list(shown.warnings)


def test_a_users_text_stays_text():
    name = "<script>alert(1)</script>"
    returns = {"model": "assets", "assets": {name: {"mean": 0.05, "sd": 0.1}}}
    result = run_study("spread-period", {"title": name, "returns": returns, "sensitivity": {}})
    for part in (result, result.answer, result.sensitivity):
        assert name in text_of(part)
        assert "<script" not in part._repr_html_()
