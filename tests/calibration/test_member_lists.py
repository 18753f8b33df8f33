"""Lists of members. Every one here is made up."""

import datetime
import random
import re
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from pensionopt.calibration import (
    HistoryFile,
    MemberFile,
    MemberLists,
    read_history,
    read_members,
)
from pensionopt.models import InputError
from pensionopt.models.values import codes_of
from pensionopt.studies import run_study
from support.tables import read_table

FILES = Path(__file__).with_name("member_files")
END = datetime.date(2024, 12, 31)
HEAD = "Name,Age,Service,Salary\n"
TWO = "A,31,6,38000\nB,45,15,52000\n"


@pytest.fixture
def read(tmp_path):
    def read(text, date=END, **keys):
        (tmp_path / "staff.csv").write_text(text, encoding="utf-8")
        return read_members(MemberFile(file="staff.csv", **keys), tmp_path, valuation_date=date)

    return read


def totals(reading):
    """By status, the heads and the amount; checked against the members themselves."""
    found = {}
    for status, column in (
        ("active", "salary"),
        ("deferred", "deferred_pension"),
        ("retired", "pension"),
    ):
        amounts, heads = reading.members.column(column), reading.members.counts
        own = [total for total in reading.totals if total.status == status]
        stated = (sum(t.head_count for t in own), sum(t.payroll + t.pensions for t in own))
        assert stated == pytest.approx((heads[amounts > 0].sum(), amounts @ heads))
        if own:
            found[status] = tuple(round(figure, 4) for figure in stated)
    return found


def advised(text, which=0):
    """A setting that a message prints, as keys."""
    pattern = r'(?:[sS]et|or|as in|with|;) ([a-z_.]+ = (?:"[^"]*"|\[[^\]]*\]|\{[^}]*\}))'
    return tomllib.loads(re.findall(pattern, str(text))[which])


def refusal(read, text, **keys):
    with pytest.raises(InputError) as error:
        read(text, **keys)
    return str(error.value)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "deferred.csv",
            {"active": (3, 151_000), "deferred": (1, 10_000), "retired": (1, 24_000)},
        ),
        ("ok.csv", {"active": (3, 151_000), "retired": (1, 24_000)}),
        ("actives.csv", {"active": (400, 19_840_000)}),
        ("subtotal.csv", {"active": (3, 151_000)}),
        ("monthly.csv", {"active": (2, 84_000), "retired": (1, 24_000)}),
        ("000.csv", {"active": (2, 90_000), "retired": (1, 24_000)}),
        ("months.csv", {"active": (2, 90_000)}),
        ("dates.csv", {"active": (2, 109_000)}),
        ("bands.csv", {"retired": (470, 8_910_000)}),
        ("accrued.csv", {"active": (2, 90_000), "retired": (1, 24_000)}),
    ],
)
def test_ordinary_files(name, expected):
    reading = read_members(MemberFile(file=f"staff_{name}"), FILES, valuation_date=END)
    assert (totals(reading), reading.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("header", "title", "factor"),
    [
        ("Annual salary", "", 1),
        ("Salary ($)", "", 1),
        ("Pay p.a.", "", 1),
        ("Salary (12 months)", "", 1),
        ("Annual salary (paid monthly)", "", 1),
        ("Salary ($000s)", "", 1000),
        ("Salary £'000", "", 1000),
        ("salary_k", "", 1000),
        ("Earnings (in thousands)", "", 1000),
        ('"Salary (x $1,000)"', "", 1000),
        ("Salary ($m)", "", 1e6),
        ("MonthlySalary", "", 12),
        ("Pay per month ($000)", "", 12_000),
        ("Weekly wage", "", 52),
        ("Bi-weekly pay", "", 26),
        ("Semi-monthly pay", "", 24),
        ("Salary", "Teachers Pension Plan ($000)", 1000),
        ("Salary", "All amounts in thousands of dollars", 1000),
        ("Salary", "Units:,$000", 1000),
        ("Salary", "Monthly salaries at 30 June", 12),
        ("Salary", "Salaries are yearly; pensions are monthly", 1),
        ("Annual salary", "Monthly payroll report", 1),
        ("Salary", '"Thousand Oaks, a sample of 10,000 members, as of the month of June"', 1),
        ("Salary", ",,Monthly", 12),
        ("Salary", "Salaries in Duluth MN and Joplin MO at 3:15 PM", 1),
        ("Salary", "Payroll for the month ended 30 June", 1),
    ],
)
def test_a_unit_is_data(read, header, title, factor):
    reading = read(f"{title}\nAge,Service,{header}\n31,6,38\n45,15,52\n")
    assert (totals(reading), reading.warnings) == ({"active": (2, 90 * factor)}, ())


def test_units_under_the_header_in_a_footnote_and_of_service(read):
    under = read("Age,Service,Salary\n(years),(months),($000)\n45,18,38\n50,24,52\n").members
    assert (under.service.tolist(), under.salary.tolist()) == ([1.5, 2], [38_000, 52_000])
    assert totals(read(HEAD + TWO + "\nSalaries are monthly.\n")) == {"active": (2, 1_080_000)}
    titled = read("Service in months\n" + HEAD + TWO).members
    assert titled.service.tolist() == [0.5, 1.25]


@pytest.mark.parametrize(
    ("top", "answer", "factor"),
    [
        ("Age,Service,Hourly pay", 2080, 2080),
        ("Monthly payroll report\nAge,Service,Pay ($000)", "monthly", 12_000),
        ("Monthly payroll report\nAge,Service,Pay ($000)", "yearly", 1000),
        ("In thousands\nAge,Service,Monthly pay ($)", "ones", 12),
        (",Monthly,\nAge,Service,Pay", "monthly", 12),
        ("Salaries are paid monthly\nAge,Service,Pay", "yearly", 1),
    ],
)
def test_a_doubtful_unit_is_asked_about(read, top, answer, factor):
    text = f"{top}\n31,6,38\n45,15,52\n"
    assert re.search(rf"units\.salary to .*{answer}", refusal(read, text))
    assert totals(read(text, units={"salary": answer})) == {"active": (2, 90 * factor)}


def test_a_unit_can_be_overruled_and_must_apply(read):
    text = "Age,Service,Salary ($000)\n31,6,38\n"
    assert totals(read(text, units={"salary": 1})) == {"active": (1, 38)}
    assert "Remove this key" in refusal(read, text, units={"pension": "monthly"})
    for unit in ("furlongs", "hourly", 0, True, "monthly weekly"):
        assert "not a unit" in refusal(read, text, units={"salary": unit})
    shares = "Age,Members (%),Pension\n65,60,100\n75,40,50\n"
    assert "1% stands for" in refusal(read, shares)
    assert totals(read(shares, units={"count": 5})) == {"retired": (500, 40_000)}


def test_totals_for_a_group_are_not_means(read):
    rows = "65,10,1000\n70,100,9000\n75,40,4400\n"
    expected = {"retired": (150, 14_400)}
    assert totals(read("Age,Count,Total pension\n" + rows)) == expected
    (warning,) = read("Age,Count,Pension\n" + rows).warnings
    followed = read("Age,Count,Pension\n" + rows, **advised(warning))
    assert (totals(followed), followed.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("FTE", ("0.5", "1"), (2, 71_000)),
        ("FTE %", ("50", "100"), (2, 71_000)),
        ("Teachers", ("10", "3"), (13, 536_000)),
    ],
)
def test_a_column_that_could_matter_is_a_warning(read, header, cells, expected):
    text = f"Age,Service,Salary,{header}\n31,6,38000,{cells[0]}\n45,15,52000,{cells[1]}\n"
    (warning,) = read(text).warnings
    used, ignored = (read(text, **advised(warning, which)) for which in (0, 1))
    assert (totals(used), used.warnings) == ({"active": expected}, ())
    assert (totals(ignored), ignored.warnings) == ({"active": (2, 90_000)}, ())


@pytest.mark.parametrize(
    ("header", "cells", "codes"),
    [
        ("Bonus", ("500", "900"), ["unused-column"]),
        ("Part year pay", ("500", "900"), ["unused-column"]),
        ("Overtime pay", ("500", ""), ["unused-column"]),
        ("Termination date", ("", "2020-01-31"), ["unused-column"]),
        ("Pay frequency", ("Annual", "Monthly"), ["unused-column"]),
        ("Currency", ("USD", "EUR"), ["unused-column"]),
        ("Year", ("2023", "2024"), ["unused-column"]),
        ("Remark", ("Active", "Deceased"), ["unused-column"]),
        ("Retired?", ("N", "Y"), ["unused-column"]),
        ("Status", ("Active", "Z9"), ["unknown-status"]),
        ("Sex", ("1", "2"), ["unknown-sex"]),
        ("DOB", ("1993-06-01", "1970-06-01"), ["unused-column"]),
        ("DOB", ("1993-06-01", "1979-06-01"), []),
        ("Monthly salary", ("3166.67", "4333.33"), []),
        ("FTE", ("1", "1"), []),
        ("Marital status", ("Widowed", "Separated"), []),
        ("Employee number", ("7731", "1204"), []),
        ("Zip", ("78701", "73301"), []),
        ("Status", ("Full-time", "Part-time"), []),
    ],
)
def test_which_further_columns_are_warned_of(read, header, cells, codes):
    reading = read(f"Age,Service,Salary,{header}\n31,6,38000,{cells[0]}\n45,15,52000,{cells[1]}\n")
    assert (totals(reading), codes_of(reading.warnings)) == ({"active": (2, 90_000)}, codes)


@pytest.mark.parametrize("header", ["N", "No. in group", "Number at this age", "Weight"])
def test_questions_about_columns_can_be_answered_either_way(read, header):
    text = f"Age,Service,Salary,{header}\n31,6,38000,10\n45,15,52000,3\n"
    asked = refusal(read, text)
    assert totals(read(text, **advised(asked))) == {"active": (13, 536_000)}
    assert totals(read(text, **advised(asked, 1))) == {"active": (2, 90_000)}
    two = "Age,Service,Base pay,Gross pay\n31,6,38000,40000\n"
    assert "Set columns.salary" in refusal(read, two)
    assert totals(read(two, ignore="Base pay")) == {"active": (1, 40_000)}
    assert "no such column" in refusal(read, two, ignore="Bsae pay")


@pytest.mark.parametrize(
    ("word", "status"),
    [
        *((word, "active") for word in ("ACTIVE", "A", "In service", "Active non-vested")),
        *((word, "deferred") for word in ("Deferred pensioner", "Terminated vested", "TV")),
        *((word, "deferred") for word in ("Preserved", "Inactive - vested", "vested_term")),
        *((word, "retired") for word in ("Retiree", "Beneficiary", "Disabled", "In payment")),
        *((word, "retired") for word in ("Widow", "R", "Total disability", "Spouse of deceased")),
    ],
)
def test_words_for_a_status(read, word, status):
    reading = read(f"Member status,Age,Service,Salary,Pension\n{word},50,9,30000,7000\n")
    amount = 30_000 if status == "active" else 7000
    assert (totals(reading), reading.warnings) == ({status: (1, amount)}, ())


@pytest.mark.parametrize("word", ["Deceased", "Refunded", "Terminated non-vested", "Left"])
def test_those_who_have_gone_are_left_out_with_a_warning(read, word):
    text = f"Status,Age,Service,Salary\nActive,31,6,38000\n{word},45,15,52000\n"
    reading = read(text)
    assert totals(reading) == {"active": (1, 38_000)}
    confirmed = read(text, **advised(*reading.warnings))
    assert (confirmed.members, confirmed.warnings) == (reading.members, ())


def test_an_unknown_status_that_decides_when_a_pension_starts_is_asked_about(read):
    text = "Status,Age,Pension\nR,70,9000\nD,40,5000\n"
    followed = read(text, **advised(refusal(read, text)))
    assert totals(followed) == {"deferred": (1, 5000), "retired": (1, 9000)}


def test_other_ways_to_state_a_status(read):
    expected = {"active": (1, 38_000), "deferred": (1, 5000), "retired": (1, 9000)}
    for text in (
        "Age,Service,Salary,Pension,Deferred pension\n31,6,38000,,\n40,,,,5000\n70,,,9000,\n",
        "Type,Age,Service,Amount\nActive,31,6,38000\nDeferred,40,,5000\nRetired,70,,9000\n",
        "Status,Age,Service,Salary or pension\nA,31,6,38000\nDef,40,,5000\nR,70,,9000\n",
        "Name,Age,Service,Salary,Pension\nActives\nA,31,6,38000,\n\nDeferred members\n"
        "B,40,,,5000\n\nPensioners\nC,70,,,9000\n",
    ):
        reading = read(text)
        assert (totals(reading), reading.warnings) == (expected, ())
    young = "Age,Pension\n40,5000\n"
    assert codes_of(read(young).warnings) == ["unknown-status"]
    assert totals(read(young, status="deferred")) == {"deferred": (1, 5000)}
    assert "Remove this key" in refusal(read, "Status,Age,Pension\nR,70,1\n", status="deferred")
    both = "Age,Service,Salary,Pension\n31,6,38000,3648\n"
    assert totals(read(both, **advised(refusal(read, both)))) == {"active": (1, 38_000)}


def test_sexes(read):
    rows = "Age,Pension,Gender\n70,1,F\n71,1,male\n72,1,\n73,1,U\n"
    assert read(rows).members.sex.tolist() == ["female", "male", "", ""]
    assert read("Age,Pension\n70,1\n").members.sex is None
    assert read("Age,Pension\n70,1\n", sex="female").members.sex.tolist() == ["female"]
    coded = read("Age,Pension,Sex\n70,1,1\n71,1,2\n", sexes={"1": "male", "2": "female"})
    assert (coded.members.sex.tolist(), coded.warnings) == (["male", "female"], ())


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", '"%B %d, %Y"', "%Y%m%d", "day"],
)
def test_dates_against_counting_anniversaries(read, spelling):
    def spell(day):
        if spelling == "day":
            return (day - datetime.date(1899, 12, 30)).days
        return day.strftime(spelling)

    def years(day):
        whole = sum(day.replace(year=year) <= end for year in range(day.year + 1, end.year + 1))
        last, following = (day.replace(year=day.year + whole + more) for more in (0, 1))
        return whole + (end - last) / (following - last)

    draw, end = random.Random(1), datetime.date(2024, 6, 28)
    born, hired = (
        [
            datetime.date(draw.randint(*span), draw.randint(1, 12), draw.randint(1, 28))
            for _ in range(60)
        ]
        for span in ((1926, 1980), (2000, 2023))
    )
    born[0] = datetime.date(1964, 6, 28)
    rows = "".join(f"{spell(b)},{spell(h)},100\n" for b, h in zip(born, hired, strict=True))
    members = read("D.O.B.,Date joined,Pay\n" + rows, end).members
    assert members.age[0] == 60
    assert members.age == pytest.approx([years(day) for day in born], abs=1e-12)
    assert members.service == pytest.approx([years(day) for day in hired], abs=1e-12)


def test_doubts_about_dates(read):
    text = "Birth date,Hire date,Pay\n01/07/1980,01/02/2010,100\n"
    asked = refusal(read, text)
    ages = [read(text, **advised(asked, which)).members.age[0] for which in (0, 1)]
    assert ages == pytest.approx([44.5, 44.98], abs=0.01)
    assert read(text.replace("date,H", "date (dd/mm/yyyy),H")).members.age[0] == ages[0]
    assert read(text.replace("01/02", "13/02")).members.age[0] == ages[0]
    assert read("Year of birth,Pension\n1950,1\n").members.age[0] == pytest.approx(74.5, abs=0.01)
    for wrong, phrase in (
        (text.replace("01/07", "13/07").replace("01/02", "01/13"), "the same way"),
        (text.replace("01/02/2010", "2025-03-01").replace("01/07", "13/07"), "after the valuation"),
        (text.replace("01/02", "31/02"), "row 2.* is not a date"),
    ):
        assert re.search(phrase, refusal(read, wrong))
    assert "Remove this key" in refusal(read, HEAD + TWO, date_order="day-first")


def test_a_study_counts_up_to_its_valuation_date():
    def liability(date):
        changes = {"plan.members": str(FILES / "staff_dates.csv"), "plan.assets": None}
        if date:
            changes["plan.valuation_date"] = date
        return run_study("staff-list", changes).to_dict()["valuation"]["entry-age-normal"]

    with pytest.raises(InputError, match=r"Set plan\.valuation_date"):
        liability(None)
    with pytest.raises(InputError, match="is not a date"):
        liability("31/12/2024")
    assert liability("2024-12-31") == liability(END)
    assert liability(END)["liability"] > liability("2020-12-31")["liability"]


@pytest.mark.parametrize(
    "rows",
    [
        TWO + "Total,,,90000\n",
        TWO + ",,,90000\n",
        "Total,,,90000\n" + TWO,
        TWO + "All staff,38,10.5,90000\nAverage,38,10.5,45000\nMedian,38,10.5,45000\n",
        "A,31,6,38000\nSubtotal,31,6,38000\nB,45,15,52000\nSum,45,15,52000\nGrand total,,,90000\n",
        TWO + "Total members,2,,\nTotal payroll,90000,,\n",
    ],
)
def test_totals_that_agree(read, rows):
    reading = read(HEAD + rows)
    assert (totals(reading), reading.warnings) == ({"active": (2, 90_000)}, ())
    assert "agree" in " ".join(reading.notes)


@pytest.mark.parametrize("row", ["Total,,,151000", "Office total,38,9,151000", "Total members,3,,"])
def test_totals_that_differ(read, row):
    reading = read(f"{HEAD}{TWO}{row}\n")
    assert totals(reading) == {"active": (2, 90_000)}
    assert codes_of(reading.warnings) == ["members-total-differs"]


def test_totals_by_status_and_of_groups(read):
    text = "Status,Age,Count,Pension\nRetired,70,2,100\nDeferred,40,5,50\nRetired,80,3,200\n"
    text += "Total retired,,5,800\nTotal deferred,,5,250\nTotal,,10,105\n"
    assert read(text).warnings == ()
    assert "gives 11 for the count" in read(text.replace(",10,", ",11,")).warnings[0]


@pytest.mark.parametrize("name", ['"Mean, S"', "Sum", "Total Rewards", "Averagewood", "Born"])
@pytest.mark.parametrize("place", range(3))
def test_a_member_with_such_a_name_is_counted(read, name, place):
    rows = TWO.splitlines()
    rows.insert(place, f"{name},50,20,45000")
    assert totals(read(HEAD + "\n".join(rows))) == {"active": (3, 135_000)}


def test_bands_are_spread_evenly_over_possible_pairs(read):
    members = read("Age,Service,Count,Salary\n20-24,5-9,10,100\n").members
    pairs = {(age, years) for age in range(20, 25) for years in range(5, 10) if age - years >= 16}
    assert set(zip(members.age, members.service, strict=True)) == pairs
    assert members.counts == pytest.approx(np.ones(10))
    text = "Age,Count,Pension\nUnder 60,5,1\n60-65,5,1\n65-70,5,1\n70+,5,1\n"
    assert read(text).members.age.tolist() == list(range(55, 75))
    middles = read("Age,Count,Pension\n60-64,5,1\n", spread_bands=False).members
    assert (middles.age.tolist(), middles.counts.tolist()) == ([62], [5])
    assert "Remove this key" in refusal(read, HEAD + TWO, spread_bands=False)


def test_a_repeated_header_and_a_group_named_once(read):
    paged = read(HEAD + TWO + "Page 2\n" + HEAD + "C,58,30,61000\n")
    assert (totals(paged), len(paged.warnings)) == ({"active": (3, 151_000)}, 1)
    text = "Plan,Age,Pension\nA,70,1\n,71,1\nB,72,1\n"
    assert codes_of(read(text, where={"Plan": "A"}).warnings) == ["row-left-out"]


def test_merged_cells_and_errors_in_a_workbook():
    merged = MemberFile(file="staff_merged.xlsx", where={"Plan": "Teachers"})
    assert totals(read_members(merged, FILES)) == {"active": (10, 500_000)}
    with pytest.raises(InputError, match=r"row 6 .* #REF!"):
        read_members(MemberFile(file="staff_errors.xlsx"), FILES)
    assert "#REF!: row 6" in read_table(FILES / "staff_errors.xlsx", columns=["Age"]).warnings[0]


def write_book(path, sheets, **options):
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def test_a_newer_kind_of_error_does_not_damage_the_workbook(tmp_path):
    with zipfile.ZipFile(FILES / "staff_errors.xlsx") as old:
        parts = {name: old.read(name).replace(b"#REF!", b"#SPILL!") for name in old.namelist()}
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
        for name, data in parts.items():
            new.writestr(name, data)
    with pytest.raises(InputError, match=r"row 6 .* #SPILL!"):
        read_members(MemberFile(file="book.xlsx"), tmp_path)


def test_day_numbers_from_1904(tmp_path):
    def number(year):
        return (datetime.date(year, 12, 31) - datetime.date(1904, 1, 1)).days

    sheets = {
        "Members": [["DOB", "Pension"], [number(1954), 100]],
        "Returns": [["Date", "R"], *([number(2001 + k), f"{5 - 4 * k}%"] for k in range(3))],
    }
    path = write_book(tmp_path / "book.xlsx", sheets, date_1904=True)
    assert read_members(MemberFile(file=path), valuation_date=END).members.age.tolist() == [70]
    assert read_history(HistoryFile(file=path, columns={"fund": "R"})).first == 2001


def test_a_sheet_for_each_status(tmp_path):
    sheets = {
        "At work": [["Age", "Service", "Pay"], [31, 6, 38_000]],
        "Left": [["Age", "Pension"], [40, 5000]],
        "Retired": [["Age", "Final salary", "Monthly benefit"], [70, 20_000, 750]],
    }
    path = write_book(tmp_path / "book.xlsx", sheets)
    with pytest.raises(InputError, match="as pensioners or deferred"):
        read_members(MemberFile(file=path))
    lists = MemberLists(
        file=path,
        sheet="At work",
        deferred={"file": path, "sheet": "Left"},
        pensioners={"file": path, "sheet": "Retired", "ignore": "Final salary"},
    )
    reading = read_members(lists)
    assert totals(reading) == {"active": (1, 38_000), "deferred": (1, 5000), "retired": (1, 9000)}
    assert reading.warnings == ()


@pytest.mark.parametrize(("stated", "codes"), [(60, []), (61, ["members-total-differs"])])
def test_a_lone_head_count_must_be_exact(read, stated, codes):
    text = f"age,service,salary,count\n30,5,400,25\n50,20,600,35\nTotal,{stated},,\n"
    assert codes_of(read(text).warnings) == codes
