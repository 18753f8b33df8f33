"""A plan's figures by year, however the table is laid out. The figures are made up."""

import re
import tomllib

import pytest
import xlsxwriter

from pensionopt.calibration import ByYearFile, read_by_year
from pensionopt.models import InputError
from pensionopt.models.values import codes_of

RIGHT = {
    "liability": (100000, 101325, 102559),
    "normal_cost": (2500, 2550, 2600),
    "benefits": (6000, 6200, 6400),
    "payroll": (20000, 20400, 20800),
}
YEARS = ["Year", 2025, 2026, 2027]
LIABILITY, COST, BENEFITS, PAYROLL = ([name, *values] for name, values in RIGHT.items())


def headed(header, column, times=1):
    return [header, *(value * times for value in column[1:])]


def text_of(columns, across=False, title=""):
    rows = columns if across else zip(*columns, strict=True)
    return title + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (tmp_path / "flows.csv").write_text(text, encoding="utf-8")
        return read_by_year(ByYearFile(file="flows.csv", **keys), tmp_path)

    return read


def assert_right(found, codes=()):
    assert found.by_year.columns == {name: pytest.approx(RIGHT[name]) for name in RIGHT}
    assert codes_of(found.warnings) == list(codes)


def cost(header, value):
    return [YEARS, LIABILITY, [header, value, value, value], BENEFITS, PAYROLL]


def dated(*labels):
    """Newest first, so that a label that is not understood runs the plan backwards."""
    return [[c[0], *c[:0:-1]] for c in (labels, LIABILITY, COST, BENEFITS, PAYROLL)]


FORMS = {
    "plain": [YEARS, LIABILITY, COST, BENEFITS, PAYROLL],
    "no years": [LIABILITY, COST, BENEFITS, PAYROLL],
    "mixed units": [
        YEARS,
        headed("Liability ($m)", LIABILITY, 1e-3),
        headed("Normal cost ($000)", COST),
        headed("Benefits £'000", BENEFITS),
        headed("payroll_bn", PAYROLL, 1e-6),
    ],
    "dollars and thousands": [
        YEARS,
        headed("Actuarial accrued liability (in thousands)", LIABILITY, 1e-3),
        headed("Service cost ($)", COST),
        headed("Benefit payments (USD)", BENEFITS, -1),
        headed("Payroll $k", PAYROLL, 1e-3),
    ],
    "monthly and quarterly amounts": [
        YEARS,
        LIABILITY,
        headed("Normal cost per quarter", COST, 1 / 4),
        headed("Monthly benefits", BENEFITS, 1 / 12),
        headed("Annual payroll", PAYROLL),
    ],
    "percent signs": cost("normal_cost", "12.5%"),
    "percent header": cost("Normal cost (%)", 12.5),
    "percent of payroll": cost("Normal cost as % of payroll", 12.5),
    "rate": cost("Normal cost rate", 0.125),
    "share": cost("Normal cost (share of payroll)", 0.125),
    "financial years": dated("FY", "2010/11", "2011/12", "2012/13"),
    "short years": dated("", "FY25", "FY26", "FY27"),
    "dates": dated("At", "01/07/2025", "01/07/2026", "01/07/2027"),
    "day numbers": dated("Date", 45838, 46203, 46568),
    "counts": dated("t", 0, 1, 2),
    "worded counts": dated("Time", "Year 0", "Year 1", "Year 2"),
}


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_figures(read, form, across):
    assert_right(read(text_of(FORMS[form], across)))


@pytest.mark.parametrize("across", [False, True])
def test_a_title_gives_the_unit_of_columns_without_their_own(read, across):
    columns = [YEARS, headed("Liability ($m)", LIABILITY, 1e-3), COST, BENEFITS, PAYROLL]
    found = read(text_of(columns, across, "Projection\n(dollars in thousands)\n\n"))
    assert_right(found)
    assert "Amounts are in thousands" in " ".join(found.notes)


def test_a_row_or_a_column_of_units(read):
    units = ["", "$m", "% of pay", "$000", "$000"]
    columns = [YEARS, headed("Liability", LIABILITY, 1e-3), *cost("Normal cost", 12.5)[2:]]
    columns = [[c[0], unit, *c[1:]] for c, unit in zip(columns, units, strict=True)]
    assert_right(read(text_of(columns)))
    assert_right(read(text_of(columns, across=True)))


def test_a_column_that_cannot_share_the_stated_unit_is_asked_about(read):
    columns = [YEARS, headed("Liability ($m)", LIABILITY, 1e-3), COST, BENEFITS, PAYROLL]
    for place in (2, 3, 4):
        with pytest.raises(InputError, match="states no unit") as refusal:
            read(text_of(columns))
        columns[place] = headed(re.search(r'"(.*?)"', refusal.value.remedy)[1], columns[place])
        columns[place][0] = columns[place][0].replace("($)", "($000)")
    assert_right(read(text_of(columns)))


@pytest.mark.parametrize("value", [0.125, 12.5])
def test_an_unmarked_share_is_read_with_a_warning_that_can_be_settled(read, value):
    found = read(text_of(cost("normal_cost", value)))
    assert_right(found, ["share-of-payroll"])
    _, as_share, as_money = re.findall(r'"(.*?)"', found.warnings[0])
    assert read(text_of(cost(as_money, value))).by_year.normal_cost == (value,) * 3
    assert_right(read(text_of(cost(as_share, value))))


def test_a_share_needs_a_payroll(read):
    columns = cost("normal_cost", "12.5%")[:4]
    assert_right(read(text_of([*columns, headed("Covered pay", PAYROLL)])))
    text = text_of([*columns, headed("Earnings", PAYROLL)])
    with pytest.raises(InputError, match="as in columns"):
        read(text)
    assert_right(read(text, columns={"payroll": "Earnings"}))


def test_a_small_normal_cost_in_a_small_unit_is_money(read):
    columns = [YEARS, *(headed(c[0], c, 1e-5) for c in (LIABILITY, COST, BENEFITS, PAYROLL))]
    assert read(text_of(columns)).by_year.normal_cost == pytest.approx((0.025, 0.0255, 0.026))


@pytest.mark.parametrize("across", [False, True])
def test_following_the_warning_of_an_unused_column_gives_the_whole_figure(read, across):
    parts = [headed("Benefits", BENEFITS, 0.75), headed("Refunds", BENEFITS, 0.25)]
    text = text_of([YEARS, LIABILITY, COST, *parts, headed("Covered pay", PAYROLL)], across)
    warnings = read(text).warnings
    assert codes_of(warnings) == ["unused-column"] * 2
    assert warnings[0].startswith("Row" if across else "Column")
    columns = {}
    for warning in warnings:
        columns |= tomllib.loads(re.search(r"columns = \{.*?\}", warning)[0])["columns"]
    assert_right(read(text, columns=columns))
    assert not read(text, ignore=["Refunds", "Covered pay"]).warnings


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    ("header", "count", "label", "title"),
    [
        ("Month", 12, lambda k: k + 1, ""),
        ("Date", 12, lambda k: f"01/{k % 12 + 1:02}/{2025 + k // 12}", ""),
        ("Period", 4, lambda k: f"{2025 + k // 4}Q{k % 4 + 1}", ""),
        ("Period", 4, lambda k: k + 1, "Quarterly cash flows\n"),
    ],
)
def test_months_and_quarters_are_added_into_years(read, across, header, count, label, title):
    steps = range(3 * count)
    columns = [
        [header, *map(label, steps)],
        ["liability", *(RIGHT["liability"][k // count] + k % count for k in steps)],
        *([c[0], *(c[1 + k // count] / count for k in steps)] for c in (COST, BENEFITS, PAYROLL)),
    ]
    assert_right(read(text_of(columns, across, title)))
    short = read(text_of([column[:-1] for column in columns], across, title))
    assert (len(short.by_year.liability), codes_of(short.warnings)) == (2, ["part-year"])


def test_a_fault_in_a_table_across_is_placed_as_the_file_has_it(read):
    columns = [YEARS, LIABILITY, COST, ["Benefits", 6000, "tbc", 6400]]
    with pytest.raises(InputError, match='"tbc" in column 3, row "Benefits"'):
        read(text_of(columns, across=True))
    with pytest.raises(InputError, match="2026 is followed by 2030"):
        read(text_of([["Year", 2025, 2026, 2030], LIABILITY, COST, BENEFITS], across=True))


def test_two_tables_across_need_a_choice(read):
    other = text_of([YEARS, *(headed(c[0], c, 2) for c in (LIABILITY, COST, BENEFITS))], True)
    text = f"Plan A\n{other}\nPlan B\n{text_of(FORMS['plain'], True)}"
    with pytest.raises(InputError, match="block"):
        read(text)
    assert_right(read(text, block=2))


def test_an_outlook_without_a_liability_is_added_up_from_its_parts(read):
    text = text_of(
        [
            YEARS,
            headed("ual", LIABILITY, 0.25),
            headed("ava", LIABILITY, 0.75),
            ["fiscal_year", 2026, 2027, 2028],
            PAYROLL,
            ["nc_and_admin_pct", 12.5, 12.5, 12.5],
            headed("benefits_refunds_expenses", BENEFITS),
        ]
    )
    with pytest.raises(InputError, match="list several headers to add up"):
        read(text)
    columns = {
        "liability": ["ual", "ava"],
        "normal_cost": "nc_and_admin_pct",
        "benefits": "benefits_refunds_expenses",
    }
    assert_right(read(text, columns=columns))


def test_a_workbook_with_its_years_across_and_a_margin(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "flows.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Made up")
        sheet = book.add_worksheet("Flows")
        sheet.write(0, 1, "Projection")
        for row, cells in enumerate(dated("", 2025, 2026, 2027), 2):
            sheet.write_row(row, 1, cells)
    assert_right(read_by_year(ByYearFile(file="flows.xlsx"), tmp_path))


def test_letters_and_sums_in_words_are_not_units(read):
    columns = [YEARS, headed("Liability (a)", LIABILITY), headed("Normal cost (b)", COST)]
    found = read(
        text_of([*columns, BENEFITS, PAYROLL], title="5 000 members; $3 million\nPlan M\n")
    )
    assert_right(found)
    assert "Amounts are in" not in " ".join(found.notes)
