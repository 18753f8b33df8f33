"""Each warning about a user's file has the code that scripts rely on. The files are made up."""

import numpy as np
import pytest

from pensionopt.calibration import (
    ByYearFile,
    History,
    HistoryFile,
    MemberFile,
    MemberGrids,
    ScenarioFile,
    fit_returns,
    read_by_year,
    read_history,
    read_members,
    read_scenarios,
)
from pensionopt.models import LifeTable, MemberPlan, Members, Scheme
from pensionopt.models.plan import figures_of
from pensionopt.models.values._caution import codes_of

RETURNS = [12, -8, 21, 5, -14, 17, 9, -6, 26, 11, -19, 15]
PRICES = [100, 112, 103, 125, 131, 113]
FRACTIONS = [percent / 100 for percent in RETURNS]


def yearly(values, header="R", more=""):
    rows = [f"{2000 + year},{value}{more}\n" for year, value in enumerate(values)]
    return f"Year,{header}\n" + "".join(rows)


def undated(values):
    return "R\n" + "".join(f"{value}\n" for value in values)


QUARTERS = "Date,R,I\n" + "".join(
    f"{2000 + k // 4}Q{k % 4 + 1},{value}%,0.5%\n" for k, value in enumerate(RETURNS)
)
HISTORIES = {
    "no-dates": (undated(RETURNS), {}),
    "empty-rows": (undated([*RETURNS, "", 7]), {"frequency": "yearly"}),
    "undated-rows": (yearly(RETURNS) + ",7\n", {}),
    "row-left-out": (yearly(RETURNS) + "2012 YTD,7\n", {}),
    "short-rows": (yearly(RETURNS, "R,Other", ",1") + "2012,7\n", {}),
    "zero-at-end": (yearly([*RETURNS, 0]), {}),
    "zero-prices": (yearly([*PRICES, 0]), {"values": "prices"}),
    "price-jump": (yearly([*PRICES, 25]), {"values": "prices"}),
    "unusual-dividend-yield": (
        yearly(PRICES, "R,D", ",0.1"),
        {"values": "prices", "dividends": {"fund": "D"}},
    ),
    "inflation-period": (QUARTERS, {"inflation": "I"}),
    "yield-timing": ("Date,R\n2000-12-31,5%\n2001-12-31,4%\n", {"values": "yields"}),
    "unlikely-units": (yearly(FRACTIONS[:6]), {"units": "percent"}),
    "mixed-units": (yearly(FRACTIONS + RETURNS), {"units": "percent"}),
    "suspect-values": (yearly([3, -2, 4, 1, -3, 90]), {"units": "percent"}),
    "possible-log-returns": (yearly(RETURNS, "log R"), {"columns": {"fund": "log R"}}),
}


@pytest.fixture
def write(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize("code", HISTORIES)
def test_a_fit_keeps_the_codes_of_its_history(write, code):
    text, keys = HISTORIES[code]
    history = read_history(HistoryFile(**{"file": write(text), "columns": {"fund": "R"}, **keys}))
    assert codes_of(history.warnings) == [code]
    if len(history.log_returns) > 2:
        assert codes_of(fit_returns(history, "iid").warnings) == [code, "short-history"]


def test_codes_of_fits():
    def codes(logs, model, **options):
        names = tuple("abcdef"[: logs.shape[1]])
        return codes_of(
            fit_returns(History(names, logs, None, None, (), ()), model, **options).warnings
        )

    shocks = np.random.default_rng(1).normal(0, 0.02, (200, 6))
    wave = 0.05 * np.sin(np.arange(200) / 8)[:, None] + shocks[:, :1] / 5
    assert codes(shocks[:30], "var") == ["many-parameters"]
    assert codes(wave, "var") == ["near-unit-root"]
    assert codes(np.diff(shocks[:, :1], axis=0), "arma", order=[0, 1]) == ["moving-average-root"]


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("inactive-members", "age,service,salary,status\n30,5,400,Active\n50,20,600,Left\n"),
        ("repeated-members", "id,age,service,salary\n1,30,5,400\n1,30,5,400\n2,50,20,600\n"),
    ],
)
def test_codes_of_a_list_of_members(write, code, text):
    assert codes_of(read_members(MemberFile(file=write(text))).warnings) == [code]


def test_the_code_of_a_grid_of_total_salaries(write):
    grids = MemberGrids(
        headcount={"file": write("Age;0-4;5-9\n25-29;3;\n30-34;2;4\n", "headcount.csv")},
        salary={"file": write("Age;0-4;5-9\n25-29;300;\n30-34;220;480\n", "salary.csv")},
    )
    assert codes_of(read_members(grids).warnings) == ["possible-salary-totals"]


def test_projections_and_scenarios_keep_the_codes_of_their_tables(write):
    path = write("year,liability,normal_cost,benefits,memo\n2030,100,3,6,a\n2031,102,3,6\n")
    assert codes_of(read_by_year(ByYearFile(file=path)).warnings) == ["short-rows"]
    path = write("scenario,year,R,memo\n1,1,5%,a\n1,2,-3%\n2,1,8%,b\n2,2,4%,c\n")
    scenarios = read_scenarios(ScenarioFile(file=path, columns={"fund": "R"}))
    assert codes_of(scenarios.warnings) == ["short-rows"]


def test_codes_of_a_plan_valued_from_its_members():
    plan = MemberPlan(
        members=Members(age=[40, 67], service=[10, 30], salary=[50_000, 60_000]),
        scheme=Scheme(accrual="1.5%", retirement_age=65, salary_growth="3%", withdrawal="2%"),
        mortality=LifeTable(first_age=20, q=[0.01] * 60),
        valuation_rate="6%",
        assets=300,
    )
    assert codes_of(figures_of(plan).cautions()) == [
        "pensions-undervalued",
        "past-retirement-age",
        "no-withdrawal-benefit",
        "tiny-assets",
    ]
