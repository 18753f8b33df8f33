"""Inflation, adjusted mortality and tranches, as read from made-up files."""

import json

import numpy as np
import pytest

from pensionopt.calibration import HistoryFile, InflationFile, fit_inflation, read_history
from pensionopt.models import InputError, LifeTable, Makeham
from pensionopt.studies import open_result, run_study
from pensionopt.studies.resolve import (
    Inputs,
    resolve_life,
    resolve_mortality,
    resolve_returns,
    with_figures_from_files,
    with_fitted_inflation,
)

RATES = np.random.default_rng(1).normal(0.03, 0.02, 41)
INDEX = 20 * np.cumprod(1 + RATES)


def write(path, header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


@pytest.mark.parametrize(("header", "values"), [("CPI", INDEX), ("Inflation", 100 * RATES)])
def test_an_index_and_its_rates_give_the_regression(tmp_path, header, values):
    returns = np.random.default_rng(2).normal(0.07, 0.15, 41)
    path = write(tmp_path / "h.csv", f"Year,{header},Stocks", range(1980, 2021), values, returns)
    rates = RATES[1:]
    line = np.polyfit(rates[:-1], rates[1:], 1)
    shock = np.std(rates[1:] - np.polyval(line, rates[:-1]), ddof=2)
    expected = {"mean": rates.mean(), "persistence": line[0], "shock": shock, "last": rates[-1]}
    assert fit_inflation(InflationFile(file=path, first_year=1981)).table == pytest.approx(expected)
    table = {"history": {"file": "h.csv", "first_year": 1981}, "mean": 0.02}
    resolved = with_fitted_inflation(table, Inputs(tmp_path))
    assert resolved == pytest.approx(expected | {"mean": 0.02})
    keys = {"columns": {"equity": "Stocks"}, "factors": {"cpi": header}, "first_year": 1981}
    marked = HistoryFile(file=path, inflation_factor="cpi", **keys)
    assert read_history(marked).factors["cpi"] == pytest.approx(rates)
    if header == "CPI":
        with pytest.raises(InputError, match="inflation_factor"):
            read_history(HistoryFile(file=path, **keys))


def test_years_may_end_in_june(tmp_path):
    months = np.arange("2000-01", "2010-09", dtype="datetime64[M]")
    index = 100 * np.cumprod(1 + np.random.default_rng(3).normal(0.003, 0.003, len(months)))
    path = write(tmp_path / "m.csv", "Date,CPI", months, index)
    table = fit_inflation(InflationFile(file=path, year_end=6, first_year=2002)).table
    rates = index[29::12] / index[17:-12:12] - 1
    assert (table["mean"], table["last"]) == pytest.approx((rates.mean(), rates[-1]))


def scenarios(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    table = {"model": "scenarios", "file": "s.csv", "columns": {"fund": "Fund"}}
    return resolve_returns(table, Inputs(tmp_path), None, {"series": "CPI"}).model


LONG = "scenario,year,Fund,CPI\n"


@pytest.mark.parametrize(
    "text",
    [
        LONG + "1,1,5%,10%\n1,2,7%,0%\n2,1,-4%,2%\n2,2,9%,5%\n",
        LONG + "1,0,,3%\n1,1,5%,10%\n1,2,7%,0%\n2,0,,3%\n2,1,-4%,2%\n2,2,9%,5%\n",
        LONG + "1,0,,\n1,1,5%,10%\n1,2,7%,0%\n2,0,,\n2,1,-4%,2%\n2,2,9%,5%\n",
        LONG + "1,0,,100\n1,1,5%,110\n1,2,7%,110\n2,0,,100\n2,1,-4%,102\n2,2,9%,107.1\n",
        "series,scenario,Year 1,Year 2\nFund,1,5%,7%\nFund,2,-4%,9%\nCPI,1,10%,0%\nCPI,2,2%,5%\n",
        "Fund\nscenario,Year 1,Year 2\n1,5%,7%\n2,-4%,9%\n"
        + "\n" * 12
        + "CPI\nscenario,Year 0,Year 1,Year 2\n1,100,110,110\n2,100,102,107.1\n",
    ],
)
def test_inflation_stands_beside_its_years_returns(tmp_path, text):
    found = scenarios(tmp_path, text).factors["CPI"]
    assert found[:, -2:] == pytest.approx(np.array([[0.1, 0], [0.02, 0.05]]))


def test_an_index_without_todays_level_is_refused(tmp_path):
    with pytest.raises(InputError) as caught:
        scenarios(tmp_path, LONG + "1,1,5%,110\n1,2,7%,110\n2,1,-4%,102\n2,2,9%,107\n")
    assert caught.value.key == "inflation.series"


def test_adjustments_match_hand_calculation(tmp_path):
    table = LifeTable(first_age=60, q=[0.1, 0.2, 0.6, 1])
    assert table.adjusted(2, 1).q == (0.2, 0.2, 0.4, 1, 1)
    assert table.adjusted(0.5, -1) == LifeTable(first_age=59, q=[0.05, 0.1, 0.3, 1])
    law = Makeham(a=0.0005, b=0.00003, c=1.1)
    for times in (1, 1.2):
        assert law.adjusted(times, 3).death_chance(70) == pytest.approx(
            times * law.death_chance(67)
        )
    given = {"first_age": 60, "q": list(table.q), "multiplier": "150%", "setback": 1, "year": 2020}
    given["improvement"] = {"rate": "10%", "base_year": 2019}
    life, recorded = resolve_life(given, Inputs(tmp_path), 62)
    assert life.death_chance(62) == pytest.approx(0.2 * 1.5 * 0.9)
    assert resolve_life(recorded, Inputs(tmp_path), 62)[0] == life


def test_adjustments_are_inherited_and_recorded(tmp_path):
    given = {"first_age": 60, "q": [0.1, 0.2, 0.4, 1], "multiplier": 2, "female": {"setback": 1}}
    given["before_retirement"] = {"male": {"multiplier": 0.5}}
    model, recorded = resolve_mortality(given, Inputs(tmp_path))
    tables = (model.female.retired, model.male.retired, model.male.before_retirement)
    assert [table.q[1] for table in tables] == [0.2, 0.4, 0.1]
    assert resolve_mortality(recorded, Inputs(tmp_path))[0] == model


def test_tranches_are_aligned_by_year(tmp_path):
    (tmp_path / "a.csv").write_text("Year,Level,Capped\n2025,10,\n2026,9,\n2027,8,5\n2028,,4\n")
    (tmp_path / "b.csv").write_text("Year,Benefits\n2026,3\n2027,2\n")
    files = {name: {"file": "a.csv", "column": name} for name in ("Level", "Capped")}
    tranches = {name: {"cash_flows": one} for name, one in (files | {"late": "b.csv"}).items()}
    inputs = Inputs(tmp_path)
    plan = with_figures_from_files({"year": 2025, "tranches": tranches}, inputs)
    flows = [one["cash_flows"] for one in plan["tranches"].values()]
    assert flows == [[10, 9, 8], [0, 0, 5, 4], [0, 3, 2]]
    assert not inputs.said("warnings")
    assert len(set(inputs.digests)) == 2


def test_the_retirees_liability_is_a_column_by_year(tmp_path):
    header = "Year,Active liability,Retiree liability,Normal cost,Benefits"
    write(tmp_path / "y.csv", header, [2025, 2026], [40, 42], [60, 63], [3, 3], [6, 6])
    table = {"file": "y.csv", "columns": {"liability": ["Active liability", "Retiree liability"]}}
    found = with_figures_from_files({"by_year": table}, Inputs(tmp_path))["by_year"]
    assert (found["liability"], found["retiree_liability"]) == ([100, 105], [60, 63])


PLAN = {"liability": 1000, "normal_cost": 20, "payroll": 200, "benefits": 60}
PLAN |= {"valuation_rate": 0.06, "growth": 0.02, "inflation": 0.02, "retiree_share": 0.6}
STUDY = {"plan": PLAN, "policy": {"spread_period": 10}, "horizon": {"years": 3}, "simulation": {}}


def test_a_years_inflation_moves_the_next_years_liability(tmp_path):
    def liability(second_year, years):
        rates = ["2%", second_year, "2%"] * 2
        header, returns = "scenario,year,Fund,CPI", ["5%", "9%", "6%", "7%", "-2%", "8%"]
        path = write(tmp_path / "s.csv", header, [1, 1, 1, 2, 2, 2], [1, 2, 3] * 2, returns, rates)
        study = STUDY | {"inflation": {"series": "CPI"}, "horizon": {"years": years}}
        study["returns"] = {"model": "scenarios", "file": str(path)}
        study["plan"] = PLAN | {"retiree_share": 0, "benefits": 0}
        study["metrics"] = ["mean_liability"]
        return run_study(study).to_dict()["metrics"]["mean_liability"]

    assert liability("12%", 1) == pytest.approx(liability("2%", 1))
    assert liability("12%", 2) == pytest.approx(liability("2%", 2) * 1.12 / 1.02)


def test_a_result_reopens_without_its_history(tmp_path):
    path = write(tmp_path / "h.csv", "Year,CPI", range(1980, 2021), INDEX)
    study = STUDY | {"inflation": {"history": {"file": str(path)}}, "simulation": {"paths": 200}}
    study["returns"] = {"model": "iid", "mean": 0.07, "sd": 0.1}
    stored = run_study(study).to_dict()
    path.unlink()
    (tmp_path / "result.json").write_text(json.dumps(stored))
    assert open_result(tmp_path / "result.json").to_dict() == stored
    assert stored["study"]["inflation"]["last"] == pytest.approx(RATES[-1])


def test_inflation_that_never_settles_is_refused(tmp_path):
    rows = "".join(f"{1990 + year},{1.15**year:.3f}%\n" for year in range(25))
    (tmp_path / "rates.csv").write_text(f"Year,Inflation\n{rows}", encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        fit_inflation(InflationFile(file="rates.csv"), tmp_path)
    assert refusal.value.key == "file"
