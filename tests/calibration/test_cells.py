import pytest

from pensionopt.calibration.tables._cells import parse_number
from pensionopt.calibration.tables._dates import parse_date


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ("-1.5", -1.5, None),
        ("−1,5", None, -1.5),
        ("(1,234.50)", -1234.5, None),
        ("1.234,5-", None, -1234.5),
        ("1\u202f234,5 €", None, 1234.5),
        ("-$1,234,567", -1234567, None),
        ("12,34,567.8", 1234567.8, None),
        ("1'234.5", 1234.5, None),
        ("1.234", 1.234, 1234),
        ("1,234", 1234, 1.234),
        ("0,234", None, 0.234),
        ("(5.2%)", -5.2, None),
        ("+.5", 0.5, None),
        ("1.5E-02", 0.015, None),
    ],
)
def test_numbers_under_each_decimal_mark(text, with_point, with_comma):
    assert parse_number(text)[:2] == (with_point, with_comma)


@pytest.mark.parametrize(
    "text", ["inf", "1e999", "1_000", "1.2.3", "5 6", "--5", "(-5)", "5%%", "%"]
)
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("date", "spellings"),
    [
        ((2020, 0, 0), ["2020", "2020*", "FY2020", "2019/20", "2019-2020", "FY 2019-20"]),
        ((2020, 3, 0), ["202003", "2020-03", "3/2020", "Mar-20", "März 2020", "2020M03"]),
        ((2020, 3, 0), ["2020Q1", "Q1 2020", "1Q20", "2020 MAR", "2020年3月"]),
        ((2020, 3, 31), ["20200331", "2020/3/31", "31-Mar-20", "March 31st, 2020", "31 mars 2020"]),
        ((2020, 3, 31), ["2020-03-31T00:00:00Z", "2020-03-31 16:00:00-04:00", "Tue, 31 Mar 2020"]),
    ],
)
def test_spellings_of_a_date(date, spellings):
    assert {text: parse_date(text)[:3] for text in spellings} == dict.fromkeys(spellings, date)


@pytest.mark.parametrize(
    "text", ["1928-2024", "2021-02-29", "202013", "13/13/2020", "2001 5.5", "Total", "Q5 2020"]
)
def test_what_is_not_a_date(text):
    assert parse_date(text) is None
