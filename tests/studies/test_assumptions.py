"""Capital market assumptions from files. All but the published files are made up."""

import json
import re
import tomllib

import jsonschema
import numpy as np
import pytest
import xlsxwriter
from scipy import integrate, stats

from pensionopt.calibration.assumptions._returns import arithmetic_mean
from pensionopt.calibration.tables._grid import read_grids
from pensionopt.models import AssetReturns, InputError, Plan, SpreadPolicy, VarReturns
from pensionopt.optim import evaluate
from pensionopt.studies import run_study, study_schema
from support.command import run_json
from support.shared import shared_file

ROWS = "U.S. Equity,7,16\nBonds,4,5\nReal Estate,6,12\n"
ASSUMPTIONS = "Asset class,Arithmetic return (%),Volatility (%)\n" + ROWS
TOP = ",U.S. Equity,Bonds,Real Estate\n"
MATRIX = TOP + "U.S. Equity,1,0.2,0.5\nBonds,0.2,1,-0.1\nReal Estate,0.5,-0.1,1\n"
FIGURES = {
    "model": "assets",
    "assets": {
        "U.S. Equity": {"mean": 0.07, "sd": 0.16},
        "Bonds": {"mean": 0.04, "sd": 0.05},
        "Real Estate": {"mean": 0.06, "sd": 0.12},
    },
    "correlations": [
        ["U.S. Equity", "Bonds", 0.2],
        ["U.S. Equity", "Real Estate", 0.5],
        ["Bonds", "Real Estate", -0.1],
    ],
}
FILES = {"model": "assets", "assumptions": "a.csv", "correlation_matrix": "c.csv"}
STUDY = {
    "plan": {"liability": 1000, "benefits": 70, "valuation_rate": "5%"},
    "policy": {"spread_period": 10, "weights": {"U.S. Equity": 0.4, "Bonds": "rest"}},
    "returns": FILES,
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(assumptions=ASSUMPTIONS, matrix=MATRIX, changes=(), **keys):
        (tmp_path / "a.csv").write_text(assumptions, encoding="utf-8")
        (tmp_path / "c.csv").write_text(matrix, encoding="utf-8")
        return run_study(STUDY | {"returns": FILES | keys}, changes)

    return run


def with_keys(**keys):
    return {"returns.assumptions": {"file": "a.csv", **keys}}


def test_files_give_the_answer_of_typed_figures_and_are_not_needed_again(run, tmp_path):
    result = run()
    assert result.study["returns"] == FIGURES
    assert result.answer.metrics == run_study(STUDY | {"returns": FIGURES}).answer.metrics
    assert not result.warnings
    (tmp_path / "a.csv").unlink()
    assert run_study(result.study).answer.metrics == result.answer.metrics


@pytest.mark.parametrize(
    "text",
    [
        "Name,ArithmeticMean,StdDev\nU.S. Equity,0.07,0.16\nBonds,.04,.05\nReal Estate,.06,.12\n",
        "Asset;Arith. return;Risk\nU.S. Equity;7,0%;16%\nBonds;4%;5%\nReal Estate;6%;12%\n",
        "Asset,Arith (bps),Vol (bps)\nU.S. Equity,700,1600\nBonds,400,500\nReal Estate,600,1200",
        "Outlook\n\nAsset,Arithmetic return,Volatility\n,(%),(%)\nGrowth\nU.S. Equity¹,7,16\n\n"
        "Defensive\nBonds *,4,5\nReal Estate -,6,12\n\n* Hedged\n",
        "Growth,Arithmetic,SD\n**U.S. Equity**,7,16\n\nOther,Arithmetic,SD\nBonds,4,5\n"
        "Private,Private,Private\nReal Estate,6,12\n",
        "Asset class,Sub-class,Arithmetic,SD\nListed,U.S. Equity,7,16\n,Bonds,4,5\n"
        "Private,Real Estate,6,12\n",
        ",Expected return,,Volatility\nAsset,Compound,Arithmetic,\nU.S. Equity,5.8,7,16\n"
        "Bonds,3.9,4,5\nReal Estate,5.3,6,12\n",
        ASSUMPTIONS + "\n" + MATRIX,
    ],
)
def test_layouts_of_assumptions(run, text):
    assert run(text).study["returns"] == FIGURES


@pytest.mark.parametrize(
    "text",
    [
        TOP + "U.S. Equity,1\nBonds,0.2,1\nReal Estate,0.5,-0.1,1\n",
        TOP + "U.S. Equity,1,0.2,0.5\nBonds,,1,(0.1)\nReal Estate,,,1\n",
        TOP + "U.S. Equity,1,0,0\nBonds,0.2,1,0\nReal Estate,0.5,-0.1,1\n",
        TOP + "U.S. Equity,100,20,50\nBonds,20,100,-10\nReal Estate,50,-10,100\n",
        TOP + "U.S. Equity,1,-,-\nBonds,20%,1,-\nReal Estate,50%,-10%,1\n",
        ",U.S. Equity,Bonds\nBonds,0.2,\nReal Estate,0.5,-0.1\n",
        ",BONDS,real  estate†,US Equity (1)\nReal Estate -,-0.1,1,0.5\nUS equity,0.2,0.5,1\n"
        "Bonds2,1,-0.1,0.2\n",
        "No.,Asset,1,2,3\n1,Bonds,1\n2,U.S. Equity,0.2,1\n3,Real Estate,-0.1,0.5,1\n",
        ",EQ,FI,RE\nU.S. Equity,1,,\nBonds,0.2,1,\nReal Estate,0.5,-0.1,1\n",
        "U.S. Equity,Bonds,Real Estate\n1,0.2,0.5\n0.2,1,-0.1\n0.5,-0.1,1\n",
        MATRIX[1:],
        ASSUMPTIONS + "\n" + MATRIX,
        "Asset,Return,Risk" + TOP + "U.S. Equity,7,16,1\nBonds,4,5,.2,1\nReal Estate,6,12,.5,-.1,1",
    ],
)
def test_layouts_of_a_matrix(run, text):
    assert run(matrix=text).study["returns"] == FIGURES


def test_one_workbook_with_percent_formats(run, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "both.xlsx") as book:
        first, second = book.add_worksheet(), book.add_worksheet()
        first.write_row(2, 1, ["Asset", "Arithmetic return (%)", "Volatility (%)"])
        second.write_row(0, 1, FIGURES["assets"])
        for k, (name, asset) in enumerate(FIGURES["assets"].items()):
            first.write_row(3 + k, 1, [name, *asset.values()], book.add_format({"num_format": 10}))
            second.write_row(1 + k, 0, [name, *([1], [0.2, 1], [0.5, -0.1, 1])[k]])
    changes = {"returns.assumptions": "both.xlsx", "returns.correlation_matrix": "both.xlsx"}
    assert run(changes=changes).study["returns"] == FIGURES


@pytest.mark.parametrize(("compound", "sd"), [(0.07, 0.16), (-0.01, 0.4), (0.03, 0.01)])
def test_a_converted_return_compounds_at_the_published_rate(compound, sd):
    growth = 1 + arithmetic_mean(compound, sd)
    shape = np.sqrt(np.log1p((sd / growth) ** 2))
    law = stats.lognorm(shape, scale=growth * np.exp(-(shape**2) / 2))
    assert (law.mean(), law.std()) == pytest.approx((growth, sd))
    mean_log = integrate.quad(lambda p: np.log(law.ppf(p)), 0, 1)[0]
    assert np.expm1(mean_log) == pytest.approx(compound, abs=1e-8)


def test_an_unstated_average_is_asked_for(run):
    text = "Asset,Expected return,Volatility\n" + ROWS
    with pytest.raises(InputError, match=r"returns\.assumptions\.average.*file = \"a.csv\""):
        run(text)
    assert run(text, changes=with_keys(average="arithmetic")).study["returns"] == FIGURES
    read = run(text, changes=with_keys(average="compound")).study["returns"]
    assert read["assets"]["Bonds"] == {"mean": arithmetic_mean(0.04, 0.05), "sd": 0.05}
    assert run("Asset,Geometric return,Volatility\n" + ROWS).study["returns"] == read
    with pytest.raises(InputError, match="says that its returns are arithmetic"):
        run(changes=with_keys(average="compound"))


@pytest.mark.parametrize(
    "header",
    [
        "Asset,10-year arithmetic,30-year arithmetic,Volatility",
        "Asset,10-year geometric,30-year arithmetic,Volatility",
        "Asset,Real arithmetic return,Nominal arithmetic return,Volatility",
        ",Arithmetic return,,\nAsset,2029,2030,Volatility",
    ],
)
def test_several_forecasts_are_a_question(run, header):
    text = header + "\nU.S. Equity,5,7,16\nBonds,3,4,5\nReal Estate,5,6,12\n"
    with pytest.raises(InputError, match=r"columns\.mean") as caught:
        run(text)
    second = re.findall('"(.*?)"', caught.value.remedy)[1]
    result = run(text, changes=with_keys(columns={"mean": second}))
    assert result.study["returns"] == FIGURES
    assert any("not used" in note for note in result.notes)


def test_several_years_in_rows_are_a_question(run):
    rows = [f"{year},{row}\n" for year in (2029, 2030) for row in ROWS.splitlines()]
    text = "Year,Asset,Arithmetic,Volatility\n" + "".join(rows).replace(",7,", ",9,", 1)
    with pytest.raises(InputError, match="where") as caught:
        run(text)
    second = tomllib.loads(re.findall("where = {.*?}", caught.value.remedy)[1])
    assert run(text, changes=with_keys(**second)).study["returns"] == FIGURES


def test_several_tables_are_a_question(run):
    text = ASSUMPTIONS.replace(",7,", ",9,") + "\n" + ASSUMPTIONS
    with pytest.raises(InputError, match="block = 2 for rows 7 to 9"):
        run(text)
    assert run(text, changes=with_keys(block=2)).study["returns"] == FIGURES


def test_units_that_are_unclear_are_a_question(run):
    text = "Asset,Arithmetic (%),Vol (%)\nU.S. Equity,.07,.16\nBonds,.04,.05\nReal Estate,.06,.12"
    with pytest.raises(InputError, match=r"assumptions\.units"):
        run(text)
    assert run(text, changes=with_keys(units="fraction")).study["returns"] == FIGURES


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (ASSUMPTIONS + "Inflation (CPI),2.5,\n", "not-an-asset"),
        (ASSUMPTIONS + ",5,9\n", "row-left-out"),
        (ASSUMPTIONS.replace("6,12", "0.06,0.12"), "unlikely-units"),
        (ASSUMPTIONS.replace("return", "real return"), "returns-not-nominal"),
    ],
)
def test_warnings(run, text, code):
    result = run(text)
    assert list(result.warning_codes) == [code]
    assert list(result.study["returns"]["assets"]) == list(FIGURES["assets"])


@pytest.mark.parametrize("name", ["Inflation-linked bonds", "Total return bonds"])
def test_assets_that_only_sound_like_measures_are_kept(run, name):
    result = run(ASSUMPTIONS.replace("Real Estate", name), MATRIX.replace("Real Estate", name))
    assert name in result.study["returns"]["assets"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"use": ["U.S. Equity", "Bnds"]}, 'returns.use: .*Did you mean "Bonds"'),
        ({"use": ["Bonds", "bonds"]}, "listed twice"),
        ({"use": []}, "returns.use"),
        ({"assumptions": ASSUMPTIONS + "bonds*,3,4\n", "use": ["BONDS -"]}, 'Write "Bonds" or'),
        ({"assumptions": ASSUMPTIONS + "Bonds (2),3,4\n"}, r'no asset named "Bonds \(2\)"'),
        ({"assumptions": ASSUMPTIONS.replace("4,5", "n/a,tbd")}, "row 3 of a.csv has no"),
        ({"assumptions": ASSUMPTIONS.replace("4,5", "4,-5")}, "cannot be negative"),
        ({"assumptions": ASSUMPTIONS.replace("4,5", "4,5,5")}, "more cells"),
        ({"assumptions": ASSUMPTIONS.replace("Volatility", "Monthly vol")}, "yearly"),
        ({"matrix": MATRIX.replace("Bonds", "Bond")}, 'Did you mean "Bond"'),
        ({"matrix": MATRIX.replace("0.2", "0.3", 1)}, "two correlations, 0.3 and 0.2"),
        ({"matrix": MATRIX.replace("0.2", "")}, '"U.S. Equity" and "Bonds" no correlation'),
        ({"matrix": MATRIX.replace("0.2", "20")}, "a correlation of"),
        ({"matrix": MATRIX.replace(",1", ",0.02")}, "not covariances"),
        ({"matrix": MATRIX + "Bonds,0.3,1,0.1\n"}, "could be any of"),
        ({"matrix": ASSUMPTIONS}, "no correlation matrix"),
        ({"matrix": MATRIX.replace("0.2", "0.9").replace("0.1", "0.9")}, "correlation_matrix"),
        ({"changes": {"returns.correlation_matrix": None}}, "seldom independent"),
        ({"model": "iid"}, 'only model = "assets"'),
        ({"history": {}}, "not both"),
        ({"average": "compound"}, "beside the path"),
        ({"assets": {"Bond": {"mean": 0.1}}}, 'Did you mean "Bonds"'),
    ],
)
def test_bad_input(run, keys, words):
    with pytest.raises(InputError, match=words):
        run(**keys)


def test_short_names_and_faults_in_rows_that_are_not_used(run):
    changes = {"policy.weights": {"equity": 0.4, "bonds": 0.6}}
    use = {"equity": "us equity", "bonds": "Bonds"}
    result = run(
        ASSUMPTIONS.replace("6,12", "tbd,tbd"), MATRIX.replace("0.5", "?"), changes, use=use
    )
    assert result.study["returns"]["correlations"] == [["equity", "bonds", 0.2]]
    assert result.answer.metrics == pytest.approx(run().answer.metrics)


def test_typed_figures_go_with_either_file(run):
    typed = {"returns.assumptions": None, "returns.assets": FIGURES["assets"]}
    assert run(changes=typed).study["returns"] == FIGURES
    typed = {"returns.correlation_matrix": None, "returns.correlations": FIGURES["correlations"]}
    assert run(changes=typed).study["returns"] == FIGURES


def test_names_with_dots_in_settings_expressions_and_sensitivities(run, tmp_path):
    run()
    key = 'returns.assets."U.S. Equity".mean'
    more = {"metrics": ['100 * weights."U.S. Equity"'], "sensitivity": {"inputs": [key]}}
    pair = 'returns.correlations=[["Bonds", "U.S. Equity", 0.3]]'
    read = run_json(tmp_path, STUDY | more, "--set", f"{key}=8%", "--set", pair).json
    changes = {key: "8%", "returns.correlations.0.2": 0.3}
    typed = run_study(STUDY | more | {"returns": FIGURES}, changes).to_dict()
    assert read["metrics"] == typed["metrics"]
    assert read["sensitivity"] == json.loads(json.dumps(typed["sensitivity"]))
    assert read["metrics"]['100 * weights."U.S. Equity"'] == 40


def test_files_can_be_swept_and_changed_by_a_scenario(run, tmp_path):
    (tmp_path / "low.csv").write_text(ASSUMPTIONS.replace(",7,", ",6,"), encoding="utf-8")
    expected = [
        run(text).answer.metrics for text in (ASSUMPTIONS.replace(",7,", ",6,"), ASSUMPTIONS)
    ]
    swept = run(changes={"sweep": {"returns.assumptions": ["low.csv", "a.csv"]}})
    for row, alone in zip(swept.to_dict()["rows"], expected, strict=True):
        assert row["metrics"]["var_fund"] == pytest.approx(alone["var_fund"])
    assert swept.study["sweep"]["returns.assumptions"][0] == str(tmp_path / "low.csv")
    found = run(changes={"scenarios": {"low": {"returns.assumptions": "low.csv"}}})
    assert found.to_dict()["metrics"]["mean_fund"] == expected[0]["mean_fund"]


def test_a_sweep_of_the_figures_records_them(run):
    swept = run(changes={"sweep": {"returns.correlations.0.2": [0.2, 0.4]}})
    assert swept.study["returns"] == FIGURES
    first, second = (row["metrics"]["var_fund"] for row in swept.to_dict()["rows"])
    assert first == pytest.approx(run().answer.metrics["var_fund"])
    assert second > first


ROUNDED = TOP + "U.S. Equity,1\nBonds,0.97,1\nReal Estate,0.88,0.97,1\n"
SEARCH = {"policy.spread_period": {"min": 2, "max": 10}}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"horizon.years": 5, "simulation.paths": 500},
        {"sweep": {"policy.spread_period": [5, 10]}},
        {"scenarios": {"low": {"returns.assets.Bonds.mean": 0.03}}},
        {"sensitivity.inputs": ["returns.correlations.1.2"]},
        SEARCH | {"optimize.minimize": "var_contribution"},
        SEARCH | {"frontier.minimize": ["var_fund", "var_contribution"]},
    ],
)
def test_a_repair_is_reported_by_every_kind_of_answer(run, changes):
    assert run(matrix=ROUNDED, changes=changes).warning_codes.count("correlations-repaired") == 1


def test_a_repair_of_typed_figures_reaches_the_command_line_and_python(run, tmp_path):
    figures = run(matrix=ROUNDED).study["returns"]
    printed = run_json(tmp_path, STUDY | {"returns": figures}).json
    assert printed["warning_codes"] == ["correlations-repaired"]
    series = {name: {"mean": 0.05, "shock": 0.1} for name in figures["assets"]}
    lagged = VarReturns(assets=series, correlations=figures["correlations"])
    for returns in (AssetReturns(**figures), lagged):
        found = evaluate(Plan(**STUDY["plan"]), returns, SpreadPolicy(**STUDY["policy"]))
        assert list(found.warnings) == printed["warnings"]


def test_the_schema_knows_the_keys():
    keys = {"assumptions": {"file": "a.csv", "average": "compound"}, "use": {"a": "Bonds"}}
    jsonschema.validate(STUDY | {"returns": FILES | keys}, study_schema())


def published(use=None):
    returns = {
        "model": "assets",
        "assumptions": {"file": shared_file("ltcma_assumptions.xlsx"), "average": "compound"},
        "correlation_matrix": shared_file("ltcma_correlations.xlsx"),
    }
    if use:
        returns["use"] = use
    policy = {"spread_period": 10, "weights": {"U.S. Large Cap": 0.2, "U.S. Cash": 0.8}}
    return run_study(STUDY | {"returns": returns, "policy": policy})


def test_a_few_published_assets():
    result = published(["U.S. Large Cap", "U.S. Cash"])
    assert result.study["returns"]["assets"]["U.S. Cash"]["sd"] == 0.0059
    assert result.study["returns"]["correlations"] == [["U.S. Large Cap", "U.S. Cash", -0.04]]
    assert not result.warnings
    suspect = published(["U.S. Large Cap", "U.S. Cash", "Commercial Mortgage Loans"])
    assert list(suspect.warning_codes) == ["correlations-suspect"]


def test_the_published_matrix_is_refused_and_is_repaired_without_its_fault():
    with pytest.raises(InputError, match=r'at fault is "Commercial Mortgage Loans"'):
        published()
    (grid,) = read_grids(shared_file("ltcma_assumptions.xlsx"), None, None, [])
    result = published([row[0] for row in grid.rows[1:] if "Mortgage" not in row[0]])
    assert "not-an-asset" in result.warning_codes
    assert "largest change is 0.0033" in result.answer.returns._cautions()[0]
