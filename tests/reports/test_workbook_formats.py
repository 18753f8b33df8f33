"""The workbook shows rates as percentages and amounts with separators, and rounds nothing."""

import io
import zipfile
from xml.etree import ElementTree

import pytest

from pensionopt.engines.core import silent
from pensionopt.reports.files._formats import kind_of
from pensionopt.reports.files._sheets import Sheet
from pensionopt.reports.files._workbook import write_workbook


def shown(lines):
    """Each number of a table, with the code of its format."""
    file = io.BytesIO()
    write_workbook([Sheet.of("table", lines)], silent, file)
    with zipfile.ZipFile(file) as book:
        styles = ElementTree.fromstring(book.read("xl/styles.xml"))
        sheet = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
    codes = {"0": "General", "3": "#,##0", "4": "#,##0.00", "10": "0.00%"}  # Excel's own.
    codes |= {one.get("numFmtId"): one.get("formatCode") for one in styles.iterfind(".//{*}numFmt")}
    formats = [codes[one.get("numFmtId")] for one in styles.find("{*}cellXfs")]
    return {
        float(cell.findtext("{*}v")): formats[int(cell.get("s", 0))]
        for cell in sheet.iterfind(".//{*}c")
        if cell.get("t") is None
    }


def test_numbers_are_formatted_by_their_column_or_their_line():
    line = {"calendar_year": 2030, "liability": 217434.44123456, "employer_rate": 0.17501234567}
    line |= {"sd_fund": 12.3456789, "spread_factor": 0.0628, "var_fund": 1e-7}
    codes = ["General", "#,##0", "0.00%", "#,##0.00", "0.0000", "General"]
    expected = dict(zip(line.values(), codes, strict=True))
    assert shown([line]) == expected
    assert shown({"name": name, "value": value} for name, value in line.items()) == expected


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("share", "weights.equity plan.valuation_rate adc_rate average(sd_employer_rate)"),
        ("share", "quantile_actuarial_funded_ratio(0.05) standard_errors.hedge_ratio returns.sd"),
        ("amount", "rate_gain spread_period quantile_fund(0.05) liability_over_payroll"),
        ("as written", "plan.year simulation.seed full_funding_year constants.rate"),
    ],
)
def test_what_a_name_holds(kind, names):
    assert {name: kind_of(name) for name in names.split()} == dict.fromkeys(names.split(), kind)
