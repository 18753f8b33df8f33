"""Yield curves. All are made up, but for EIOPA's."""

import math

import pytest

from pensionopt.calibration import SpotRateFile, read_spot_rates
from pensionopt.models import CashFlowPlan, InputError
from pensionopt.models.values._caution import codes_of
from support.shared import shared_file

RATES = (0.02, 0.025, 0.03)
FACTORS = [(1 + rate) ** -term for term, rate in enumerate(RATES, 1)]
FORWARDS = [a / b - 1 for a, b in zip([1, *FACTORS], FACTORS, strict=False)]
DATED = "Date,6 Mo,1 Yr,3 Yr\n2024-12-31,1%,2%,3%\n2024-12-30,4%,5%,6%\n"


def curve(header, figures, terms=(1, 2, 3), first="Term"):
    return f"{first},{header}\n" + "".join(
        f"{t},{f}\n" for t, f in zip(terms, figures, strict=True)
    )


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "curve.csv").write_text(text, encoding="utf-8")
        return read_spot_rates(SpotRateFile(file="curve.csv", **keys), tmp_path)

    return read


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (curve("Rate", RATES), {}),
        (curve("Discount rate", RATES[::-1], (3, 2, 1), "Year"), {}),
        (curve("Rate", ["2%", "2.5%", "3%"], first="Horizon"), {}),
        (curve("Spot (%)", [2, 2.5, 3]), {}),
        (curve("Yield (bp)", [200, 250, 300]), {}),
        ("Spot curve, in percent\n\n" + curve("EUR", [2, 2.5, 3]), {}),
        ("Term,Rate\n(months),(%)\n12,2\n24,2.5\n36,3\n", {}),
        ("Laufzeit;Zins in %\n0;\n0,5;1,5\n1;2,0\n2;2,5\n3;3,0\n", {}),
        ("1,0.02\n2,0.025\n3,0.03\n", {}),
        (curve("Rate", RATES, (12, 24, 36), "Maturity (months)"), {}),
        (curve("Rate", RATES, (365, 730, 1096), "Days"), {}),
        (curve("Rate", [0.01, 0.02, 0.03], ("6M", "1Y", "3Y"), "Tenor"), {}),
        ("Term,1,2,3\nRate,0.02,0.025,0.03\n", {}),
        ("Rates (%)\n,1,2,3\nUSD,4,5,6\nEUR,2,2.5,3\n", {"column": "EUR"}),
        ("1Y,2Y,3Y,Tenor\n2,2.5,3,Rate (%)\n", {}),
        (DATED, {"where": {"Date": "2024-12-31"}}),
        (DATED, {"column": "2024-12-31"}),
        ("Ccy,Term,Rate\nA,1,2%\nA,3,3%\nB,1,5%\nB,3,6%\n", {"where": {"Ccy": "A"}}),
        ("Term,Forward,Spot\n1,2%,2%\n2,3%,2.5%\n3,4%,3%\n", {}),
        ("Term,USD,Euro\n1,4%,2%\n3,5%,3%\n", {"columns": {"rate": "Euro", "term": "Term"}}),
        ("Term,USD,Euro\n1,4%,2%\n3,5%,3%\n", {"columns": ["Euro"]}),
        (curve("R", [0.04, 0.05, 0.06]) + "\n" + curve("R", RATES), {"block": 2}),
        (curve("Discount factor", FACTORS), {}),
        (curve("Rate (continuously compounded)", map(math.log1p, RATES)), {}),
        (curve("Rate", [2 * (1 + r) ** 0.5 - 2 for r in RATES]), {"compounding": "half-yearly"}),
    ],
)
def test_each_layout_gives_the_same_curve(read, text, keys):
    found = read(text, **keys)
    assert found.spot_rates == pytest.approx(RATES)
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "key", "value", "rates"),
    [
        (curve("Rate", [0.1, 0.5, 0.9]), "units", "percent", (0.001, 0.005, 0.009)),
        (curve("Rate", [-0.1, 0, 0.1]), "units", "percent", (-0.001, 0, 0.001)),
        (curve("Rate (%)", RATES), "units", "fraction", RATES),
        (curve("Rate", [200, 250, 300]), "units", "basis-points", RATES),
        (curve("Discount", FACTORS), "values", "discount-factors", RATES),
        (curve("Forward rate", FORWARDS), "values", "forward-rates", RATES),
        (curve("Forward rate", FORWARDS, (0, 1, 2)), "values", "forward-rates", RATES),
        (curve("Rate", RATES, (12, 24, 36)), "term_units", "months", RATES),
        ("Term,Euro,USD\n1,2%,4%\n3,3%,5%\n", "column", "Euro", RATES),
        ("Term,1,3\nEuro,2%,3%\nUSD,4%,5%\n", "column", "Euro", RATES),
    ],
)
def test_a_doubt_is_a_question_whose_remedy_works(read, text, key, value, rates):
    with pytest.raises(InputError, match=f'{key} = "{value}"'):
        read(text)
    assert read(text, **{key: value}).spot_rates == pytest.approx(rates)


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (curve("Rate", [2, 2.5, 3]), {"units": "fraction"}, "percent taken for fractions"),
        (curve("Rate", [0.02, "x", 0.03]), {}, "row 3, .* not a number"),
        (curve("Rate", RATES, (1, "two", 3)), {}, "row 3 .* not a term"),
        (curve("Rate", RATES, (1, 2, 2)), {}, "row 4, .* repeats"),
        (curve("Rate", RATES), {"column": "Euro"}, "no rates under"),
        (curve("Rate", RATES, (2025, 2026, 2027), "Year"), {}, "no rates by term"),
        (curve("Rate", RATES, (1, 2, 5)), {"values": "forward-rates"}, "for each year"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, keys, words):
    with pytest.raises(InputError, match=words):
        read(text, **keys)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (curve("Rate", [2, 2.5, 3]), "curve-in-percent"),
        (curve("Par yield", RATES), "not-spot-rates"),
        (curve("Rate", RATES, (5, 10, 20)), "curve-starts-late"),
        (curve("Rate (%)", [2, 0.025, 3]), "mixed-units"),
        (curve("Rate", [0.02, "", 0.03]), "row-left-out"),
        (curve("Rate", RATES, (1, 2, "3+")), "row-left-out"),
    ],
)
def test_warnings(read, text, code):
    assert codes_of(read(text).warnings) == [code]


def test_a_sparse_curve_is_interpolated(read):
    found = read(curve("Rate", ["1%", "2%", "3.5%", "4%", "5%"], (1, 2, 5, 10, 30)))
    assert len(found.spot_rates) == 30
    assert [found.spot_rates[k - 1] for k in (3, 10, 20)] == pytest.approx([0.025, 0.04, 0.045])
    assert "25 of the whole years" in " ".join(found.notes)


def test_eiopas_workbook_is_read_as_it_is():
    path = shared_file("eiopa_curves_2014.xlsx")
    found = read_spot_rates(SpotRateFile(file=path, sheet="RFR_spot_no_VA", column="Euro"))
    plan = CashFlowPlan(cash_flows=[100] * 30, spot_rates=found.spot_rates)
    assert plan.liability == pytest.approx(2532.824, abs=5e-4)
    assert (len(found.spot_rates), found.warnings) == (150, ())
