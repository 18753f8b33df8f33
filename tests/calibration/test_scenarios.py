"""Scenarios in each layout, period and form. All but the central bank's are made up."""

import re
import tomllib

import numpy as np
import pytest
import xlsxwriter

from pensionopt.calibration import ScenarioFile, read_scenarios
from pensionopt.models import InputError
from pensionopt.models.values import codes_of
from pensionopt.studies import run_study
from support.shared import shared_file

RANDOM = np.random.default_rng(3)
EQUITY = RANDOM.normal(0.07, 0.15, (9, 5)).round(4)
BOND = RANDOM.normal(0.04, 0.05, (9, 5)).round(4)
MONTHLY = RANDOM.normal(0.005, 0.03, (9, 24)).round(5)
COMPOUNDED = np.array([[np.prod(1 + path[k : k + 12]) - 1 for k in (0, 12)] for path in MONTHLY])
IDS = range(1, 10)


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def labelled(values, labels=IDS):
    return [[label, *row] for label, row in zip(labels, values, strict=True)]


def long(values, header="Scenario,Year,Equity", label=lambda k: k + 1):
    rows = [(s + 1, label(k), value) for (s, k), value in np.ndenumerate(values)]
    return f"{header}\n{lines(rows)}"


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "paths.csv").write_text(text, encoding="utf-8")
        return read_scenarios(ScenarioFile(file="paths.csv", **keys), tmp_path)

    return read


def assert_holds(found, *right, codes=()):
    np.testing.assert_allclose(list(found.returns.assets.values()), right, atol=1e-12)
    assert codes_of(found.warnings) == list(codes)


def advice(refusal, choice=0):
    return tomllib.loads(re.findall(r'\w+ = (?:".*?"|\{.*?\})', refusal.value.remedy)[choice])


LAYOUTS = {
    "long": long(EQUITY),
    "long, other names": long(100 * EQUITY, "Trial,Projection year,Equity"),
    "long, dates": long(EQUITY, "Path,Date,Equity", lambda k: f"31/12/{2025 + k}"),
    "bare": lines(EQUITY),
    "bare, titled": "Equity returns\n\n" + lines(100 * EQUITY),
    "ids": lines(labelled(EQUITY)),
    "names": lines(labelled(EQUITY, "abcdefghi")),
    "header": lines([range(1, 6), *EQUITY]),
    "header and ids": lines([["Scenario", *range(1, 6)], *labelled(EQUITY)]),
    "pandas": lines([["", *range(5)], *labelled(EQUITY, range(9))]),
    "R": lines([[f"V{k}" for k in range(1, 6)], *EQUITY]),
    "worded": lines([["Run", *(f"Year {k}" for k in range(1, 6))], *labelled(EQUITY)]),
    "newest first": lines([["Year", *range(2029, 2024, -1)], *labelled(EQUITY[:, ::-1])]),
    "signs": lines([[f"{value:.2%}" for value in row] for row in EQUITY]),
    "today": lines([["Scenario", *range(6)], *labelled(np.c_[np.zeros(9), EQUITY])]),
    "summaries": lines(
        [
            ["Scenario", *range(1, 6), "Average"],
            *labelled(np.c_[EQUITY, EQUITY.mean(axis=1)]),
            ["Mean", *EQUITY.mean(axis=0)],
            ["5th percentile", *EQUITY.min(axis=0)],
        ]
    ),
    "years down": lines([["Year", *IDS], *labelled(EQUITY.T, range(2025, 2030))]),
    "scenarios across": lines(
        [["Year", *(f"Scenario {k}" for k in IDS)], *labelled(EQUITY.T, range(1, 6))]
    ),
    "a note among the rows": lines([["Scenario", *range(1, 6)], *labelled(EQUITY)[:4], ["Page 2"]])
    + lines(labelled(EQUITY)[4:]),
}


@pytest.mark.parametrize("keys", [{}, {"columns": {"equity": "Equity"}}])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_returns(read, layout, keys):
    assert_holds(read(LAYOUTS[layout], **keys), EQUITY)


MONTHS = {
    "numbers": long(MONTHLY, "Scenario,Month,Equity"),
    "percent": long(100 * MONTHLY, "Scenario,Month,Equity (%)"),
    "dates": long(MONTHLY, label=lambda k: f"{2025 + k // 12}-{k % 12 + 1:02}"),
    "two columns": long(MONTHLY, "Scenario,Year,Month,Equity", lambda k: f"{k // 12},{k % 12 + 1}"),
    "fractions of a year": long(MONTHLY, "Scenario,Time,Equity", lambda k: f"{(k + 1) / 12:.4f}"),
    "header": long(MONTHLY, "Scenario,Step,Equity (monthly)"),
    "title": "Monthly returns\n" + lines(labelled(MONTHLY)),
    "wide": lines([["Scenario", *(f"M{k + 1}" for k in range(24))], *labelled(MONTHLY)]),
    "annualised": long((1 + MONTHLY) ** 12 * 100 - 100, "Scenario,Month,Equity (% p.a.)"),
    "quarters": long((1 + MONTHLY).reshape(9, 8, 3).prod(axis=2) - 1, "Scenario,Quarter,Equity"),
}


@pytest.mark.parametrize("form", MONTHS)
def test_shorter_periods_are_compounded(read, form):
    assert_holds(read(MONTHS[form]), COMPOUNDED)


@pytest.mark.parametrize(
    "text", [lines(MONTHLY), long(MONTHLY, "Scenario,Step,R"), long(MONTHLY, "Sim,Year,Monthly R")]
)
def test_periods_that_may_be_months_are_asked_about(read, text):
    with pytest.raises(InputError, match="frequency") as refusal:
        read(text)
    found = read(text, **advice(refusal, 2))
    np.testing.assert_allclose(found.returns.assets["fund"], COMPOUNDED)


def test_a_part_year_is_warned_of_and_the_short_rate_is_that_of_each_start(read):
    rows = [(s, k + 1, r, 0.02 + k / 1e3) for (s, k), r in np.ndenumerate(MONTHLY[:, :15])]
    found = read("Scenario,Month,R,Rate\n" + lines(rows), short_rate_column="Rate")
    assert_holds(found, COMPOUNDED[:, :1], codes=["part-year"])
    assert found.returns.short_rate.tolist() == [[0.02, 0.032]] * 9


@pytest.mark.parametrize("units", [None, "percent", "fraction"])
@pytest.mark.parametrize("values", [None, "prices", "log-returns"])
@pytest.mark.parametrize("layout", [long, lines])
def test_growth_factors_are_never_read_as_anything_else(read, layout, values, units):
    if (values, units) == ("log-returns", "percent"):
        values = None
    with pytest.raises(InputError) as refusal:
        read(layout(1 + EQUITY), units=units, values=values)
    if refusal.value.key == "units":
        with pytest.raises(InputError) as refusal:
            read(layout(1 + EQUITY), values=values)
    assert_holds(read(layout(1 + EQUITY), **advice(refusal)), EQUITY)


@pytest.mark.parametrize("start", [1, 100])
def test_an_index_is_recognised(read, start):
    text = long(start * np.c_[np.ones(9), 1 + EQUITY].cumprod(axis=1), label=lambda k: k)
    with pytest.raises(InputError, match="like an index") as refusal:
        read(text)
    assert_holds(read(text, **advice(refusal)), EQUITY)


def test_logarithms_and_returns_that_really_are_near_one_percent(read):
    assert_holds(read(long(np.log1p(EQUITY)), values="log-returns"), EQUITY)
    assert_holds(read(long(1 + BOND), values="returns", units="percent"), (1 + BOND) / 100)


def test_a_sheet_for_each_asset_is_matched_by_scenario(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "paths.xlsx") as book:
        for name, rows in (("Equity", labelled(EQUITY)), ("Bonds", labelled(BOND)[::-1])):
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([["Scenario", *range(1, 6)], *rows]):
                sheet.write_row(row, 0, cells)
    source = ScenarioFile(file=tmp_path / "paths.xlsx")
    with pytest.raises(InputError, match='"Equity" or "Bonds"') as refusal:
        read_scenarios(source)
    assert_holds(read_scenarios(source.replace(**advice(refusal))), EQUITY)
    both = source.replace(columns={"equity": "Equity", "bond": "bonds"})
    assert_holds(read_scenarios(both), EQUITY, BOND)


def test_assets_in_rows_or_blocks_of_one_file(read):
    keys = {"columns": {"equity": "Equity", "bond": "Bond"}}
    rows = [[s, n, *v[s]] for s in range(9) for n, v in (("Bond", BOND), ("Equity", EQUITY))]
    assert_holds(read(lines([["Scenario", "Asset", *range(1, 6)], *rows]), **keys), EQUITY, BOND)
    assert_holds(read(f"Bond\n{lines(BOND)}\nEquity\n{lines(EQUITY)}", **keys), EQUITY, BOND)


def test_which_way_the_scenarios_run_is_asked_where_nothing_says(read):
    text = lines([["Year", *IDS], *labelled(EQUITY.T, range(1, 6))])
    with pytest.raises(InputError, match="corner") as refusal:
        read(text)
    assert_holds(read(text, **advice(refusal)), EQUITY)
    assert_holds(read(lines(EQUITY.T)), EQUITY.T, codes=["scenario-layout"])
    assert_holds(read(lines(EQUITY.T), scenarios_in="columns"), EQUITY)


def test_what_is_left_out_and_could_matter_is_warned_of(read):
    rows = [[s + 1, (s + 1) / 45, *row] for s, row in enumerate(EQUITY)]
    weighted = lines([["Scenario", "Probability", *range(1, 6)], *rows])
    assert_holds(read(weighted), EQUITY, codes=["scenario-weights"])
    misheaded = lines([["Scenario", "First", 2, 3, 4, 5], *labelled(EQUITY)])
    assert_holds(read(misheaded), EQUITY[:, 1:], codes=["unused-column"])
    unlabelled = LAYOUTS["header and ids"] + lines([["", *EQUITY.mean(axis=0)]])
    assert_holds(read(unlabelled), EQUITY, codes=["row-left-out"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines([["Scenario", 1, 2, 3, 5, 10], *labelled(EQUITY)]), "3 is followed by 5"),
        (lines([*EQUITY[:4], EQUITY[4, :3], *EQUITY[5:]]), "row 5 .* no value in column 4"),
        (long(EQUITY).partition("\n")[2], "more than once"),
        (long(EQUITY, "Case,When,Equity"), "no such column"),
        (long(EQUITY, "Scenario,Week,Equity"), "does not hold years"),
    ],
)
def test_what_is_no_table_of_scenarios_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_dutch_central_banks_scenarios_are_read_as_they_are():
    file = str(shared_file("dnb_scenarios_2024q4.xlsx"))
    study = {
        "plan": {"liability": 1000, "benefits": 70, "valuation_rate": "5%"},
        "returns": {"model": "scenarios", "file": file, "sheet": "4_Aandelenrendement"},
        "policy": {"spread_period": 10},
        "horizon": {"years": 10},
        "simulation": {},
    }
    assert run_study(study).answer.metrics["mean_fund"] == pytest.approx(1116.09, abs=0.005)
