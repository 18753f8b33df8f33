"""Grids by age and service. They are made up, but for the files that are named as shared."""

from pathlib import Path

import numpy as np
import pytest

from pensionopt.calibration import MemberGrids, read_members
from pensionopt.models import InputError
from pensionopt.models.values import codes_of
from pensionopt.studies.resolve import Inputs
from pensionopt.studies.resolve._members import resolve_members
from support.shared import shared_file

FILES = Path(__file__).with_name("member_files")
COUNTS = "25-29,10,2\n30-34,8,6\n"
PAY = "25-29,400,450\n30-34,440,500\n"
TOP = "Age,0-4,5-9\n"


@pytest.fixture
def read(tmp_path):
    def read(counts=TOP + COUNTS, pay=TOP + PAY, salary=None, **keys):
        for name, text in (("n.csv", counts), ("pay.csv", pay)):
            (tmp_path / name).write_text(text, encoding="utf-8")
        salary = {"file": "pay.csv", **(salary or {})}
        return read_members(
            MemberGrids(headcount={"file": "n.csv"}, salary=salary, **keys), tmp_path
        )

    return read


def heads_and_payroll(reading):
    members, total = reading.members, reading.totals[0]
    found = (members.counts[members.salary > 0].sum(), members.salaries.sum())
    assert found == pytest.approx((total.head_count, total.payroll), rel=1e-12)
    return round(found[0]), round(found[1])


@pytest.mark.parametrize(
    ("name", "expected", "codes", "phrase"),
    [
        ("open", (45, 1_943_000), [], '"Under 25" as 20 to 24; "30 & up" as 30 to 34'),
        ("twoheader", (26, 1_142_000), [], "agree"),
        ("odd", (30, 1_234_000), ["odd-cell"], "age 20-24 with service of 15-19"),
    ],
)
def test_ordinary_grids(name, expected, codes, phrase):
    files = {
        "headcount": {"file": f"grid_{name}_n.csv"},
        "salary": {"file": f"grid_{name}_pay.csv"},
    }
    reading = read_members(MemberGrids(**files), FILES)
    assert (heads_and_payroll(reading), codes_of(reading.warnings)) == (expected, codes)
    assert phrase in " ".join(reading.notes + reading.warnings)


def test_each_cell_is_spread_evenly(read):
    expected = np.zeros_like(read().members.salaries)
    for age, service, pay in ((25, 0, 4000), (25, 5, 900), (30, 0, 3520), (30, 5, 3000)):
        for older in range(5):
            for longer in range(5):
                expected[age + older, age + older - service - longer] += pay / 25
    assert read().members.salaries == pytest.approx(expected)


@pytest.mark.parametrize(
    "counts",
    [
        "age,2,7\n27,10,2\n32,8,6\n",
        ",0-4,5-9\n" + COUNTS,
        ",2,7\n27,10,2\n32,8,6\n",
        "Age \\ Service,0 to 4 years,5–9 yrs\n" + COUNTS,
        "Attained age,0-5,5-10\n25-30,10,2\n30-35,8,6\n",
        "Age group,<5,5+\nUnder 30,10,2\n30 and over,8,6\n",
        "Age,Less than 5,5 & up\nUp to 29,10,2\nOver 30,8,6\n",
        "Members by age and service\n,Years of service,\nAge,0-4,5-9\n" + COUNTS + "Source: us\n",
        "Age,Service,\n,2,7\n" + COUNTS,
        "Age,0-4,5-9,All,Average pay\n25-29,10,2,12,408\n30-34,8,6,14,466\nTotal,18,8,26,439\n",
        TOP + COUNTS + ",18,8\n",
        TOP + "Total,18,8\n" + COUNTS,
        "5-9,Age,0-4,Remarks\n2,25-29,10,new\n6,30-34,8,\n",
    ],
)
def test_layouts_and_spellings_give_the_same_members(read, counts):
    reading = read(counts)
    assert (reading.members, reading.warnings) == (read().members, ())


def test_other_numbers_are_exact_and_bands_can_stay_at_their_middles(read):
    exact = read("Age,1,3\n30,1,2\n40,3,4\n", "Age,1,3\n30,50,60\n40,70,50\n").members
    assert (set(exact.age), set(exact.service)) == ({30, 40}, {1, 3})
    middles = read(spread_bands=False).members
    assert (set(middles.age), set(middles.service)) == ({27, 32}, {2, 7})


def test_units_of_a_grid(read):
    for title, factor in (("Average pay ($000)", 1000), ("Average monthly salary", 12)):
        assert heads_and_payroll(read(pay=f"{title}\n{TOP}{PAY}")) == (26, 11_420 * factor)
    totals = TOP + "25-29,4000,900\n30-34,3520,3000\n"
    assert read(pay="Total payroll\n" + totals).members == read().members
    assert 'salary.units = "total"' in read(pay=totals).warnings[0]
    followed = read(pay=totals, salary={"units": "total"})
    assert (followed.members, followed.warnings) == (read().members, ())


def test_the_mean_of_an_empty_cell_may_be_an_error(read):
    pay = TOP + PAY.replace("450", "#DIV/0!")
    assert heads_and_payroll(read(TOP + COUNTS.replace(",2", ",0"), pay)) == (24, 10_520)
    with pytest.raises(InputError, match="has none"):
        read(pay=pay)


def test_totals_that_differ(read):
    assert "has 9, not 8" in read(TOP + COUNTS + "Total,18,9\n").warnings[0]
    assert read(pay=TOP + PAY + "Total,418,488\n").warnings == ()
    assert "has 499, not 487.5" in read(pay=TOP + PAY + "Total,418,499\n").warnings[0]


@pytest.mark.parametrize(
    ("top", "rows", "message"),
    [
        ("Age,25-29,30-34\n", "0-4,10,2\n5-9,8,6\n", "ages down the side"),
        ("Age,0-4,9-May\n", COUNTS, "into a date"),
        (TOP, COUNTS + "Unknown,3,1\n", '"Unknown" in row 4'),
        (TOP, "Unknown,1,3\n" + COUNTS, '"Unknown" in row 2'),
        (TOP, COUNTS + COUNTS, "repeats an age"),
        ("Service in months\n" + TOP, COUNTS, "not in years"),
    ],
)
def test_bad_grids_are_refused(read, top, rows, message):
    with pytest.raises(InputError, match=message):
        read(top + rows, top + rows.replace(",", ",40"))


def test_further_lists_and_one_sex(read, tmp_path):
    (tmp_path / "left.csv").write_text("Age,Count,Pension\n40-44,5,100\n", encoding="utf-8")
    read()
    given = {"headcount": "n.csv", "salary": "pay.csv", "deferred": "left.csv", "sex": "female"}
    members, recorded = resolve_members(given, None, Inputs(tmp_path))
    assert members.deferred_pension @ members.counts == pytest.approx(500)
    assert (set(members.sex), members.pension.any()) == ({"female"}, False)
    assert recorded["deferred"]["file"] == str(tmp_path / "left.csv")


def test_arizona():
    path = shared_file("arizona_asrs_2019_grids.xlsx")
    reading = read_members(
        MemberGrids(
            headcount={"file": path, "sheet": "active_count"},
            salary={"file": path, "sheet": "active_salary"},
        )
    )
    assert heads_and_payroll(reading) == (208_244, 10_338_073_221)
    assert codes_of(reading.warnings) == ["odd-cell", "members-total-differs"]


def test_texas():
    names = {"headcount": "active_counts", "salary": "active_pay", "pensioners": "annuitants"}
    paths = {key: shared_file(f"plans/texas-trs-2024/{name}.csv") for key, name in names.items()}
    reading = read_members(MemberGrids(**{key: {"file": path} for key, path in paths.items()}))
    counts, pay = (
        np.nan_to_num(np.genfromtxt(paths[key], delimiter=",", skip_header=1))
        for key in ("headcount", "salary")
    )
    assert heads_and_payroll(reading) == (970_872, (counts * pay).sum())
    annuitants = np.genfromtxt(paths["pensioners"], delimiter=",", skip_header=1)
    assert reading.members.pensions.sum() == pytest.approx(annuitants[:, 3].sum())
    assert reading.members.pensions[35:40] == pytest.approx([(7_193_460 + 478_042) / 5] * 5)
    assert reading.warnings == ()
