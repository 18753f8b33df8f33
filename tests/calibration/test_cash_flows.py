"""Tables of cash flows. All are made up, but for the one from Texas."""

import numpy as np
import pytest

from pensionopt.calibration import CashFlowFile, read_cash_flows
from pensionopt.models import CashFlowPlan, InputError
from pensionopt.models.values._caution import codes_of
from support.shared import shared_file

FLOWS = (40, 35, 20)
PLAIN = "Year,Benefits\n2025,40\n2026,35\n2027,20\n"
GROUPS = "Year,Actives,Deferreds,Pensioners{}\n2025,5,10,25{}\n2026,7,9,19{}\n2027,8,2,10{}\n"


def groups(*last):
    return GROUPS.format(*(f",{cell}" for cell in last)) if last else GROUPS.format(*[""] * 4)


@pytest.fixture
def read(tmp_path):
    def read(text, year=None, **keys):
        (tmp_path / "flows.csv").write_text(text, encoding="utf-8")
        return read_cash_flows(CashFlowFile(file="flows.csv", **keys), tmp_path, year)

    return read


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN + "Total,95\n",
        "Projected cash flows\n\nt,Amount\n0,40\n1,35\n2,20\n",
        "Benefits\nYear,Benefits\n,$000\n3,20\n2,35\n1,40\n",
        "Jahr;Leistungen\n2025;40,0\n2026;35,0\n2027;20,0\n",
        "2025,40\n2026,35\n2027,20\n",
        "Date,Cash flow\n30/06/2025,(40)\n30/06/2026,(35)\n30/06/2027,(20)\n",
        "Plan year,Benefit payments\nYear 1,40\nYear 2,35\nYear 3,20\n",
        "Year,Benefits\n2025/26,40\n2026/27,35\n2027/28,20\n2028/29,-\n",
        "Year,Benefits\n2025-2026,40\n2026-2027,35\n2027-2028,20\n",
        "Year,2025,2026,2027\nBenefits,40,35,20\n",
        "Year,2025,2026,2027,Total\nBenefits,40,35,20,95\n",
        "Year,1,2,3\nAmount,40,35,20\n",
        "Cash flows\n,FY2025,FY2026,FY2027\nActives,15,16,10\nRetirees,25,19,10\nTotal,40,35,20\n",
        ",2025,2026,2027\nActives,15,16,10\nRetirees,25,19,10\n",
        "Year,Benefits,Discount factor,PV of benefits\n0,40,1,40\n1,35,0.9,31.5\n2,20,0.8,16\n",
        "Year,Actives,Pensioners\n1,,40\n2,16,19\n3,20,\n",
        "Year,Actives ($000),Pensioners ($m)\n1,15,0.025\n2,16,0.019\n3,10,0.01\n",
        "Year,A,B,Total\n1,15,25,40\n2,16,19,35\n3,10,10,20\n",
        "Year,Actives,Deferreds,Non-pensioners,Pensioners,Total\n"
        "1,5,10,15,25,40\n2,7,9,16,19,35\n3,8,2,10,10,20\n",
        "Quarter,Benefits\n"
        + "".join(f"{2025 + q // 4}Q{q % 4 + 1},{(10, 8.75, 20)[q // 4]}\n" for q in range(9)),
        "Month,Benefits\n" + "".join(f"{m + 1},{FLOWS[m // 12] / 12}\n" for m in range(36)),
        "Year,Monthly benefits\n" + "".join(f"{y},{c / 12}\n" for y, c in enumerate(FLOWS)),
        "Year,Pension,Lump sum\n1,30,10\n2,30,5\n3,20,0\n",
        groups(),
        groups("Total", *FLOWS),
        groups("Benefits", *FLOWS),
        groups("Scheme", *FLOWS),
    ],
)
def test_each_layout_gives_the_same_cash_flows(read, text):
    found = read(text, 2025)
    assert found.cash_flows == pytest.approx(FLOWS)
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("35", "-35"), "row 3 .* negative"),
        ("2024\n2025,40\n2026,35\n", "row 1 .* no number"),
        (PLAIN.replace("35", "tbc"), "row 3, .* not a number"),
        (PLAIN.replace("40", "tbc"), "row 2, .* not a number"),
        (PLAIN.replace(",20\n", ",NaN\n"), "row 4 .* no number"),
        (PLAIN.replace("35", ""), "row 3 .* no number"),
        ("Year,1,2,3\nBenefits,40,-35,20\n", "column 3 .* negative"),
        ("Year,1,2,3\nActives,4,x,y\nPensioners,40,35,20\n", "column 3, .* not a number"),
        (groups("Spouses", "#REF!", "#REF!", "#REF!"), "row 2, .* not a number"),
        ("Year;Benefits\nYear 0;tbc\nYear 1;35\nYear 2;20\n", "row 2 .* not a number"),
        ("Year;Benefits\nYear 0;40\nYear 1;35\nYear 2;\n", "row 4 .* not a number"),
        ("2025,2026,2027\n40,35,20\n", "no amounts with a header"),
        (PLAIN.replace("2027", "2028"), "2026 is followed by 2028"),
        (PLAIN.replace("2027", "2026"), "2026. in row 4, .* repeats"),
        (PLAIN + "2028-2032,70\n", "row 5 .* lumps"),
        (PLAIN + "Thereafter,70\n", "row 5 .* lumps"),
        (PLAIN + "2028+,70\n", "row 5 .* lumps"),
        ("Year,2025,2026,2027,Thereafter\nBenefits,40,35,20,70\n", "column 5 .* lumps"),
        ("Year,Benefits\n5,40\n6,35\n", "not at 0 or 1"),
        ("Year,Benefits\n" + "".join(f"{k},1\n" for k in range(201)), "over 200 years"),
        ("Year,Contributions\n1,40\n2,35\n", "no column"),
        ("Year,Pensioners (real),Pensioners (nominal)\n1,40,40\n2,35,36\n", "not clear"),
        (groups("Non-pensioners", 15, 16, 10), "not clear"),
        (groups("Others", 1, 2, 3), "not clear"),
        (groups("Total", 40, 38, 20), "in row 3 .* is not the sum"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "keys",
    [
        {"columns": "Total"},
        {"column": "Total"},
        {"columns": {"benefits": "Total", "year": "Year"}},
        {"columns": ["Actives", "Deferreds", "Pensioners"]},
        {"columns": {"actives": "Actives", "deferreds": "Deferreds", "pensioners": "Pensioners"}},
    ],
)
def test_columns_may_be_named(read, keys):
    found = read(groups("Total", *FLOWS), **keys)
    assert (found.cash_flows, found.warnings) == (FLOWS, ())


def test_nothing_is_counted_twice_or_dropped_in_silence(read):
    with pytest.raises(InputError, match=r'counted twice. Set columns = \["Total"\]'):
        read(groups("Total", *FLOWS), columns=["Actives", "Total"])
    assert codes_of(read(groups(), columns="Actives").warnings) == ["unused-column"] * 2
    text = groups("Expenses", 1, 1, 1)
    assert codes_of(read(text).warnings) == ["unused-column"]
    assert not read(text, ignore=["Expenses"]).warnings
    everything = ["Actives", "Deferreds", "Pensioners", "Expenses"]
    assert read(text, columns=everything).cash_flows == (41, 36, 21)


def test_where_picks_one_plan(read):
    text = "Plan,Year,Benefits\nA,1,40\nA,2,35\nB,1,7\nB,2,6\n"
    with pytest.raises(InputError, match="where picks"):
        read(text)
    assert read(text, where={"Plan": "B"}).cash_flows == (7, 6)


def test_the_first_year_is_checked_against_the_plans(read):
    assert codes_of(read(PLAIN, 2024).warnings) == ["first-year-differs"]
    assert not read(PLAIN, 2024, first_year=2025).warnings
    for year, flows in ((2023, (0, 0, *FLOWS)), (2026, FLOWS[1:])):
        with pytest.raises(InputError, match=f"first_year = {year}"):
            read(PLAIN, year)
        assert read(PLAIN, year, first_year=year).cash_flows == flows
    terms = "Term,Benefits\n1,40\n2,35\n"
    assert codes_of(read(terms).warnings) == ["first-year-differs"]
    assert read(terms, first_year=0).cash_flows == (0, 40, 35)
    assert codes_of(read("Benefits\n40\n35\n").warnings) == ["no-dates"]


def test_the_longest_file_is_a_plan(read):
    flows = read("Year,Benefits\n" + "".join(f"{k},1\n" for k in range(200))).cash_flows
    assert CashFlowPlan(cash_flows=flows, valuation_rate=0).liability == 200


def test_texas_is_read_as_it_is():
    path = shared_file("plans/texas-trs-2024/closed_group_cash_flows.csv")
    found = read_cash_flows(CashFlowFile(file=path))
    worth = np.array(found.cash_flows) @ 1.07 ** -(np.arange(99) + 0.5)
    assert worth == pytest.approx(324.1e9, abs=0.05e9)
    assert codes_of(found.warnings) == ["unused-column"]
    assert '"expenses"' in found.warnings[0]
