"""Made-up files that were once misread, and remedies that must work when they are followed."""

import datetime
import re
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from pensionopt import calibration as c
from pensionopt.calibration.life import ImprovementFile, read_scale
from pensionopt.calibration.members import RatesFile, read_scheme_rates
from pensionopt.models import InputError

FILES = Path(__file__).with_name("misread_files")
SETTING = re.compile(r'([a-z][\w.]+) (?:=|to) ("[^"]*"|\[[^\]]*\]|\{[^}]*\}|\d+)')
READERS = {
    "members": (c.MemberFile, partial(c.read_members, valuation_date=datetime.date(2024, 12, 31))),
    "grids": (c.MemberGrids, c.read_members),
    "by_year": (c.ByYearFile, c.read_by_year),
    "flows": (c.CashFlowFile, c.read_cash_flows),
    "curve": (c.SpotRateFile, c.read_spot_rates),
    "history": (c.HistoryFile, c.read_history),
    "life": (c.LifeTableFile, c.read_life_table),
    "scenarios": (c.ScenarioFile, c.read_scenarios),
    "scale": (ImprovementFile, lambda source, folder: read_scale(source, folder, None)),
    "rises": (RatesFile, lambda source, folder: read_scheme_rates(source, "service", True, folder)),
}


def read(kind, folder=FILES, **keys):
    source, reader = READERS[kind]
    return reader(source(**keys), folder)


def offered(text):
    """Return each setting that a message offers, as a study would hold it."""
    return [tomllib.loads(f"{key} = {value}") for key, value in SETTING.findall(text)]


def remedies(kind, folder=FILES, **keys):
    with pytest.raises(InputError) as refusal:
        read(kind, folder, **keys)
    return offered(refusal.value.remedy)


def codes(reading):
    return [warning.code for warning in reading.warnings]


def totals(reading):
    (total,) = reading.totals
    return total.head_count, total.payroll + total.pensions


def test_the_sign_of_a_negative_scale_is_asked():
    keys = {"file": "scale-negative.csv", "base_year": 2006}
    falls, rises = (read("scale", **keys, **one) for one in remedies("scale", **keys))
    assert 0.01348 * (1 - falls.improvement.rates[5][-1]) ** 19 == pytest.approx(0.0092, abs=5e-5)
    assert np.unique(rises.improvement.rates) == [-0.02]


def test_numbers_years_apart_may_start_bands(tmp_path):
    def grids(folder=FILES, **more):
        files = {"headcount": "grid-band-starts-n.csv", "salary": "grid-band-starts-pay.csv"}
        return read("grids", folder, **{k: {"file": name} for k, name in files.items()}, **more)

    exact = grids()
    assert codes(exact) == ["possible-bands"]
    banded, confirmed = (grids(**one) for one in offered(exact.warnings[0]))
    for path in FILES.glob("grid-band-starts-*"):
        (tmp_path / path.name).write_text(path.read_text().replace("Age,0,5,10", "Age,0-4,5-9,10+"))
    assert banded.members == grids(tmp_path).members != exact.members == confirmed.members
    assert codes(banded) == codes(confirmed) == []
    with pytest.raises(InputError, match="band_starts"):
        grids(band_starts=["age"])


def test_general_growth_can_be_added_to_merit_rises():
    alone = read("rises", file="merit-scale.csv")
    assert codes(alone) == ["merit-only"]
    added, confirmed = (
        read("rises", file="merit-scale.csv", **s) for s in offered(*alone.warnings)
    )
    assert 100 * (1 + added.rates["5"]) ** 4 / 1.05**5 == pytest.approx(89.91, abs=0.005)
    assert confirmed.rates == alone.rates
    assert codes(added) == codes(confirmed) == []


@pytest.mark.parametrize("header", ["n_retire", "Num Retirees", "No. of pensioners", "N retired"])
def test_a_number_of_members_is_a_count(header, tmp_path):
    text = (FILES / "retirees-count.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("n_retire", header))
    reading = read("members", tmp_path, file="a.csv", columns={"pension": "avg_ben"})
    assert totals(reading) == pytest.approx((300, 5_741_200))
    assert codes(reading) == []


def test_a_hidden_sheet_is_read_only_when_it_is_named():
    keys = {"file": "hidden-sheet.xlsx", "columns": {"equity": "Equity"}}
    assert remedies("history", **keys) == [{"sheet": "old"}]
    assert np.expm1(read("history", **keys, sheet="old").log_returns[1]) == pytest.approx(0.01)
    shown = read("history", file="hidden-sheet.xlsx", columns={"equity": "#2"})
    assert np.expm1(shown.log_returns[1]) == pytest.approx(0.08)


@pytest.mark.parametrize("more", [{}, {"ignore": ["Payroll"]}])
def test_figures_beside_a_grid_are_not_members(more):
    counts = {"file": "grid-stray-sums.csv", **more}
    reading = read("grids", headcount=counts, salary={"file": "grid-salaries.csv"})
    assert totals(reading) == pytest.approx((50, 2_630_000))
    assert codes(reading) == []


@pytest.mark.parametrize("more", [{}, {"decimal_mark": "."}])
def test_amounts_as_text_among_numbers(more):
    reading = read("members", file="retirees-dollar-text.xlsx", **more)
    assert totals(reading) == pytest.approx((102, 2_140_500))


def test_a_key_settles_the_unit_of_a_share_of_payroll():
    keys = {"file": "by-year-pct.csv"}
    readings = [read("by_year", **keys, **one) for one in remedies("by_year", **keys)]
    assert [one.by_year.normal_cost[0] for one in readings] == pytest.approx([1250, 125_000])


@pytest.mark.parametrize("header", ["DateofHire", "DATEOFHIRE", "dateofhire", "Hiredate"])
def test_words_may_run_together(header, tmp_path):
    text = (FILES / "date-of-hire.csv").read_text()
    (tmp_path / "a.csv").write_text(text.replace("DateofHire", header))
    service = read("members", tmp_path, file="a.csv").members.service
    assert service[0] == pytest.approx(14.53, abs=0.005)


RETURNS = {"columns": {"x": "R"}}
QUESTIONS = [
    ("history", "Year,R\n2020,0.2\n2021,0.3\n2022,0.1\n", RETURNS),
    ("history", "Year,R\n2020,5%\n2021,6%\n2022,7%\n2023,tbc\n", RETURNS),
    ("history", "Year,Plan,R\n2020,A,5%\n2020,B,6%\n2021,A,7%\n2021,B,8%\n", RETURNS),
    ("flows", "Year;Benefits\n1;1.234\n2;1.345\n", {}),
    ("flows", "Year,Alpha,Beta\n1,10,25\n2,11,27\n", {}),
    ("flows", "Year,Benefits\n1,10\n2,11\n\nYear,Benefits\n1,20\n2,21\n", {}),
    ("curve", "Term,Rate\n1,0.4\n2,0.5\n5,0.6\n", {"values": "spot-rates", "units": "fraction"}),
    ("curve", "Term,EUR,USD\n1,2%,3%\n2,2.1%,3.1%\n", {}),
    ("curve", "Term,1,2,3\nEUR,2%,2.1%,2.2%\nUSD,3%,3.1%,3.2%\n", {}),
    ("life", "Age,Male,Female\n98,0.3,0.2\n99,0.5,0.4\n100,1,1\n", {}),
    ("life", "Year,Age,qx\n2019,99,0.5\n2019,100,1\n2020,99,0.4\n2020,100,1\n", {}),
    ("members", "DOB,Pension\n01/02/1950,1000\n03/04/1951,2000\n", {}),
    ("members", "Age,Pension,Freq\n70,1000,3\n71,2000,7\n", {}),
    ("scenarios", "Scenario,Year,A,B\n1,1,5%,2%\n1,2,6%,3%\n2,1,7%,4%\n2,2,8%,1%\n", {}),
    ("rises", "Service,Rise\n0,5\n1,4\n", {}),
    ("rises", "Service,Tier,Rise\n0,A,5%\n1,A,4%\n0,B,3%\n1,B,2%\n", {}),
]


@pytest.mark.parametrize(("kind", "text", "keys"), QUESTIONS)
def test_every_setting_that_a_refusal_offers_is_accepted(kind, text, keys, tmp_path):
    (tmp_path / "a.csv").write_text(text)
    settings = remedies(kind, tmp_path, file="a.csv", **keys)
    assert settings
    for setting in settings:
        assert read(kind, tmp_path, file="a.csv", **keys | setting).notes


def test_rises_far_below_the_one_that_follows_them_are_doubted(tmp_path):
    (tmp_path / "a.csv").write_text("Service,Rise\n0,4%\n1,2%\n2,0.5%\n")
    source = RatesFile(file="a.csv")
    assert codes(read_scheme_rates(source, "service", True, tmp_path, 0.03)) == ["merit-only"]
    assert codes(read_scheme_rates(source, "service", True, tmp_path, 0.01)) == []


def test_the_names_of_scenarios_may_stand_on_the_right(tmp_path):
    (tmp_path / "a.csv").write_text("2025,2026,2027,Scenario\n7%,12%,3%,1\n2%,8%,-9%,2\n")
    returns = read("scenarios", tmp_path, file="a.csv").returns.assets["fund"]
    assert np.asarray(returns) == pytest.approx(np.array([[7, 12, 3], [2, 8, -9]]) / 100)
