"""Each table says which money it is in. The plan is made up."""

import csv
import re
import zipfile

import pytest

from pensionopt.reports import write_report
from pensionopt.studies import run_study

STUDY = {
    "money": "<$> million",
    "plan": {"liability": 1000, "benefits": 60, "discount_rate": 0.06, "growth": 0.03},
    "returns": {"model": "iid", "mean": 0.06, "sd": 0.1},
    "policy": {"amortization_period": 10},
    "horizon": {"years": 15},
    "stress": {"baseline": {}},
}


def lines(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("more", [{}, {"normal_cost": 30}])
def test_what_a_table_says_of_its_money_is_true(tmp_path, monkeypatch, more):
    monkeypatch.setattr("pensionopt.reports.files._report.pictures_of", lambda _: ([], []))
    write_report(run_study(STUDY | {"plan": STUDY["plan"] | more}), tmp_path)
    said = {line["table"]: line["money"] for line in lines(tmp_path, "money")}
    assert {*said, "money"} == {path.stem for path in tmp_path.glob("*.csv")}

    own = float(lines(tmp_path, "stress")[-1]["liability"])
    assert "own money" in said["stress"]
    assert ("today's money" in said["years"]) == (not more)
    growth = 1 if more else 1.03**15
    assert float(lines(tmp_path, "years")[-1]["liability"]) * growth == pytest.approx(own)

    with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
        for place, sentence in enumerate(said.values(), 1):
            assert b"<drawing " in book.read(f"xl/worksheets/sheet{place}.xml")
            box = book.read(f"xl/drawings/drawing{place}.xml").decode()
            (shown,) = re.findall("<a:t>(.*?)</a:t>", box)
            assert shown == sentence.replace("<", "&lt;").replace(">", "&gt;")
