"""The board paper, and the workbook of its exhibits."""

import html
import re
import zipfile
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from pensionopt.models import InputError
from pensionopt.models.policy import RULE_KEYS
from pensionopt.reports import as_json, as_text, write_report
from pensionopt.reports.page import page_of
from pensionopt.reports.paper import paper_of
from pensionopt.reports.views import _view
from pensionopt.studies import examples, open_result, run_study
from pensionopt.studies.running import load

ROOT = Path(__file__).parents[2]
PLAN = {
    "year": 2025,
    "liability": 1000,
    "assets": 780,
    "payroll": 200,
    "normal_cost": 26,
    "benefits": 62,
    "member_rate": "6%",
    "discount_rate": "7%",
    "growth": "3%",
    "inflation": "2.5%",
    "cola": "1%",
    "retiree_share": "50%",
}
ASSETS = {"equity": {"mean": "9%", "sd": "17%"}, "bond": {"mean": "5%", "sd": "6%"}}
TODAY = {"method": "losses", "spread_period": 24, "weights": {"equity": 0.7, "bond": 0.3}}
STUDY = {
    "plan": PLAN,
    "returns": {"model": "assets", "assets": ASSETS},
    "horizon": {"years": 12},
    "simulation": {"paths": 300, "seed": 7},
    "current": TODAY | {"inherit": False},
    "policy": TODAY | {"spread_period": 21},
}
GLOSSARY = (ROOT / "docs/reference/warnings.md").read_text(encoding="utf-8")
CODES = set(re.findall(r"`([a-z]+(?:-[a-z]+)+)`", GLOSSARY)) - {"life-table", "normal-cost"}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(_view, "figures_of", lambda result: [])


def said(result, name):
    parts = paper_of(result).first_page
    return [text for part in parts if part.name == name for text in part.sentences]


def exhibit(result, name):
    return next(one for one in paper_of(result).exhibits if one.name == name)


def before_the_appendix(result):
    """Return the text, less the study's own title."""
    page = page_of(result, paper_of(result), [], [])
    paper = page[page.index('<section id="decision"') : page.index('<div id="appendix">')]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", paper)).split())


def assert_plain(result):
    text = before_the_appendix(result)
    assert re.findall(r"\w+_\w+|[Vv]ariance|\bnan\b|\bNone\b|\bk[12]\b|quantile", text) == []
    assert CODES & set(re.findall(r"[a-z]+(?:-[a-z]+)+", text)) == set()


def has_one_policy(name):
    return not load(name)[0].keys() & {"sweep", "frontier", "annuitize", "recover"}


@pytest.mark.parametrize("name", [name for name in examples() if has_one_policy(name)])
def test_a_bundled_paper_needs_no_manual(name):
    study = load(name)[0]
    slow = ("sensitivity", "any_rule", "region")
    changes = {table: None for table in slow if table in study}
    if "simulation" in study:
        changes["simulation.paths"] = 200
    if "trials" in study.get("simulation", {}):
        changes["simulation.trials"] = 5
    assert_plain(run_study(name, changes))


def test_only_what_changes_is_said():
    assert said(run_study(STUDY), "changes") == [
        "Shorten the amortization period from 24 to 21 years."
    ]
    same = run_study(STUDY | {"policy": TODAY})
    assert said(same, "changes") == said(same, "gains") == said(same, "costs") == []
    assert paper_of(same).verdict[0].startswith("No change")


RULES = {
    "smoothing_years": 5,
    "floor": "normal-cost",
    "cap": "40%",
    "lag": 1,
    "valuation_interval": 3,
    "cash_flow_timing": "middle",
    "share_paid": "90%",
    "largest_step": "2%",
    "cola": {"cap": "3%"},
    "cost_sharing": {"share": 0.5, "above": "20%"},
    "amortization": "level-dollar",
    "payment_growth": "2%",
    "ramp_up": 3,
    "surplus_period": 30,
    "liability_change_period": 10,
    "method": "spread",
    "weights": {"equity": 0.701, "bond": 0.299},
}


@pytest.mark.parametrize("key", RULES)
def test_a_rule_that_is_added_or_dropped_is_one_change(key):
    assert key in RULE_KEYS or key == "weights"
    other = TODAY | {key: RULES[key]}
    study = STUDY | {"simulation": {"paths": 20}, "liability_change": {"sd": "1%"}}
    added = run_study(study | {"policy": other})
    dropped = run_study(study | {"policy": TODAY, "current": other | {"inherit": False}})
    assert [len(said(one, "changes")) for one in (added, dropped)] == [1, 1]
    assert said(added, "changes") != said(dropped, "changes")
    assert_plain(added)
    assert_plain(dropped)


def test_every_figure_that_gets_worse_is_a_cost():
    result = run_study(STUDY | {"policy": TODAY | {"spread_period": 8}})
    figures = result.to_dict()["headline"]["compared"]["leading"]["proposed"]
    for part, verdict in (("gains", "better"), ("costs", "worse")):
        count = sum(one["verdict"] == verdict for one in figures.values())
        assert len(said(result, part)) == count > 0
    rate = figures["peak_employer_rate"]["value"]
    assert f"to {rate:.1%} of payroll" in " ".join(said(result, "costs"))


def test_a_missed_limit_is_on_the_first_page():
    limits = {"minimize": "pv_cost", "subject_to": ["quantile_funded_ratio(0.05) >= 150%"]}
    result = run_study(STUDY | {"optimize": limits})
    (missed,) = said(result, "missed")
    assert f"{result.answer.constraints[0].value:.1%}" in missed


def test_a_warning_about_todays_policy_is_not_put_on_the_proposal():
    slow = TODAY | {"spread_period": 40}
    fast = TODAY | {"spread_period": 8}
    for today, policy, is_said in ((slow, fast, False), (fast, slow, True)):
        result = run_study(STUDY | {"current": today, "policy": policy})
        assert "negative-amortization" in result.warning_codes
        assert ("interest" in " ".join(said(result, "cautions"))) == is_said


def test_the_expected_return_is_that_of_the_mix():
    alone = {key: STUDY[key] for key in STUDY if key != "current"}
    equity = TODAY | {"weights": {"equity": 1}}
    text = before_the_appendix(run_study(alone | {"policy": equity}))
    compound = 1.09 / (1 + (0.17 / 1.09) ** 2) ** 0.5 - 1
    assert re.search(rf"return of 9\.0% .{{,40}} 17\.0%.{{,50}} {compound:.1%}", text)
    assert "seed is 7" in text


@pytest.fixture(scope="module")
def crowded():
    names = ["=1+1", "<r>x</r>", "<script>", "Today's policy", *map(str, range(8))]
    policies = {n: {"based_on": "current", "spread_period": 8 + k} for k, n in enumerate(names)}
    report = {"prepared_for": "<b>The board</b>", "prepared_by": "=A1", "reliance": "None."}
    return run_study(STUDY | {"policies": policies, "stress": "standard", "report": report})


def test_the_exhibits_hold_each_policys_own_figures(crowded):
    record = crowded.to_dict()
    stresses = exhibit(crowded, "Stresses")
    highest, lowest, last = stresses.sections
    assert len({row.label for row in highest.rows}) == 14
    assert len(stresses.columns) == 9
    for place, path in enumerate(stresses.columns):
        run = record["stress"][path]
        for row, own in enumerate([run["current"], run, *run["policies"].values()]):
            ratios = [year["funded_ratio"] for year in own["years"]]
            assert highest.rows[row].cells[place] == max(y["employer_rate"] for y in own["years"])
            assert lowest.rows[row].cells[place] == min(ratios)
            assert last.rows[row].cells[place] == ratios[-1]
    runs = [record["current"], record, *record["policies"].values()]
    for name, key in (("Employer rate", "employer_rate"), ("Funded ratio", "funded_ratio")):
        for section, run in zip(exhibit(crowded, name).sections, runs, strict=True):
            for row, level in zip(section.rows, (0.95, 0.75, 0.5, 0.25, 0.05), strict=True):
                assert row.cells == [year[f"quantile_{key}({level})"] for year in run["years"]]


def test_the_workbook_has_numbers_and_charts_and_no_formula(crowded, tmp_path):
    write_report(crowded, tmp_path)
    book = CalamineWorkbook.from_path(tmp_path / "exhibits.xlsx")
    exhibits = paper_of(crowded).exhibits
    assert book.sheet_names == ["Summary", *(one.name for one in exhibits)]
    for one in exhibits:
        lines = book.get_sheet_by_name(one.name).to_python()[4:]
        lines = [line for line in lines if line[1] != ""]
        rows = [row for section in one.sections for row in section.rows]
        assert [line[0] for line in lines] == [row.label for row in rows]
        for line, row in zip(lines, rows, strict=True):
            assert line[1:] == pytest.approx(list(row.cells))
    with zipfile.ZipFile(tmp_path / "exhibits.xlsx") as parts:
        names = parts.namelist()
        assert not any(b"<f>" in parts.read(name) for name in names if "worksheets" in name)
        assert b"0.0%" in parts.read("xl/styles.xml")
    charts = [name for name in names if name.startswith("xl/charts/chart")]
    assert len(charts) == sum(len(one.sections) for one in exhibits if one.drawing)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "Prepared for &lt;b&gt;The board" in page


def test_a_stored_result_gives_the_same_paper(crowded, tmp_path):
    (tmp_path / "result.json").write_text(as_json(crowded), encoding="utf-8")
    assert before_the_appendix(open_result(tmp_path / "result.json")) == before_the_appendix(
        crowded
    )


@pytest.mark.parametrize("name", ["result-format-1", "result-format-1-from-0.2"])
def test_a_result_of_an_earlier_release_has_a_paper(name):
    assert_plain(open_result(ROOT / f"tests/promises/{name}.json"))


NO_PAYROLL = {"liability": 1000, "assets": 800, "benefits": 60, "discount_rate": "6%"}
OTHERS = {"a": TODAY, "b": TODAY | {"spread_period": 5}}


@pytest.mark.parametrize(
    "changes",
    [
        {"current": None},
        {"policy": None},
        {"policy": None, "policies": OTHERS},
        {"policy": None, "current": None, "policies": OTHERS},
        {"current": None, "policies": OTHERS},
        {"plan": NO_PAYROLL},
        {"simulation": None},
        {"simulation": None, "plan": NO_PAYROLL},
        {"simulation": None, "horizon": None, "stress": None, "plan": NO_PAYROLL},
        {"simulation": None, "returns": None, "policy.weights": None, "current.weights": None},
        {"scenarios": {"base": {}, "lean": {"returns.assets.equity.mean": "7%"}}},
        {"horizon.years": 1},
    ],
    ids=str,
)
def test_a_paper_does_without_any_part_of_a_study(changes, tmp_path):
    result = run_study(STUDY | {"stress": "standard"}, changes)
    write_report(result, tmp_path)
    assert_plain(result)
    given = result.study
    count = ("current" in given) + ("policy" in given) + len(given.get("policies", ()))
    assert count in {len(one.sections[0].rows) for one in paper_of(result).exhibits} | {
        len(one.columns) for one in paper_of(result).exhibits
    }


@pytest.mark.parametrize("name", ["thesis-cv-curves", "annuity-1-brownian"])
def test_a_report_with_no_policy_still_says_who_it_is_for(name, tmp_path):
    write_report(run_study(name, {"report.prepared_by": "The actuary"}), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Prepared by The actuary" in page
    assert 'id="appendix"' not in page


def test_a_date_that_is_not_quoted_is_refused(tmp_path):
    path = tmp_path / "study.toml"
    text = (ROOT / "studies/examples/fixed-policy.toml").read_text(encoding="utf-8")
    path.write_text(f"{text}\n[report]\ndate = 2026-03-01\n", encoding="utf-8")
    with pytest.raises(InputError, match="quot") as refusal:
        run_study(path)
    assert refusal.value.key == "report.date"


@pytest.mark.parametrize(("longest", "is_today_best"), [(10, True), (30, False)])
def test_a_proposal_that_is_no_better_than_today_is_not_put_forward(longest, is_today_best):
    search = {"policy.spread_period": {"min": 5, "max": longest}, "simulation.trials": 10}
    result = run_study(STUDY | {"optimize": {"minimize": "sd_employer_rate_change"}}, search)
    assert (result.current.better is None) == is_today_best
    assert ("need not change" in paper_of(result).verdict[0]) == is_today_best
    assert ("need not change" in as_text(result).partition("At a glance")[0]) == is_today_best
