"""Histories from small files. Every figure here is made up."""

import numpy as np
import pytest
import xlsxwriter
from numpy.testing import assert_allclose

from pensionopt.calibration import HistoryFile, read_history
from pensionopt.models import InputError

PERCENT = [12.5, -8.25, 21.0, 3.5, -14.0, 9.75]
LOGS = np.log1p(np.array(PERCENT) / 100)
YEARS = range(2001, 2007)


def lines(labels=YEARS, values=PERCENT, header="Year,Fund", form="{},{}"):
    rows = (form.format(*pair) for pair in zip(labels, values, strict=True))
    return "\n".join([header, *rows]) + "\n"


def days(start, stop, unit="D"):
    return np.arange(start, stop, dtype=f"datetime64[{unit}]")


CLEAN = lines()
OTHER = [value + 1 for value in PERCENT]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "made-up.csv").write_text(text, encoding="utf-8")
        options.setdefault("columns", {"fund": "Fund"})
        return read_history(HistoryFile(file="made-up.csv", **options), tmp_path)

    return read


SAME_AS_CLEAN = {
    "a title that is the column's name": "Fund\n\n" + CLEAN,
    "a row of units": lines(header="Year,Fund\n,%"),
    "a unit in the header": lines(header="Year,FUND (%)"),
    "averages below": CLEAN + "Average,4.1\n2001-2006,4.1\n\nSource: made up\n",
    "a total without a label": CLEAN + ",24.5\n",
    "another table below": CLEAN + "\nYear,Inflation\n2007,2\n2008,3\n",
    "another table below a title": CLEAN + "Prices\nWhen,Index\n2007,2\n2008,3\n",
    "a header on each page": CLEAN.replace("2004", "Year,Fund\n2004"),
    "a remark between rows": CLEAN.replace("2004", "New manager\n2004"),
    "dates last": lines(header="Fund,Year", form="{1},{0}") + "4.1,Average\n",
    "an index before the years": lines([f"{y - 2001},{y}" for y in YEARS], header=",Year,Fund"),
    "years written as amounts": lines(form="{}.0,{}"),
    "financial years": lines([f"{y - 1}-{y % 100:02}" for y in YEARS]),
    "spreadsheet day numbers": lines(
        [37256, 37621, 37986, 38352, 38717, 39082], header="Date,Fund"
    ),
    "year and date": lines(header="Year,Date,Fund", form="{0},{0}-12-31,{1}"),
    "rows out of order": lines([2002, 2001, *YEARS[2:]], [-8.25, 12.5, *PERCENT[2:]]),
    "missing at both ends": CLEAN.replace("2001", "2000,NA\n2001") + "2007,.\n",
    "single spaces": lines(header="Year Fund", form="{} {}"),
    "no name over aligned years": lines(header="        Fund", form="{}{:8.2f}"),
    "a Markdown table": lines(header="| Year | Fund |\n|---|---|", form="| {} | {} |"),
    "a header in a comment": lines(header="# made up\n# Year Fund", form="{} {}"),
    "two-digit years": lines([f"{y % 100:02}" for y in YEARS]),
    "a patchy first column": lines(
        [f"{cell},{y}" for cell, y in zip(["x", "", 1, 2, 3, "x"], YEARS, strict=True)],
        header="Other,Year,Fund",
    ),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("case", SAME_AS_CLEAN)
def test_layouts_give_the_clean_result(read, case):
    history = read(SAME_AS_CLEAN[case])
    assert (history.first, history.last) == (2001, 2006)
    assert_allclose(history.log_returns[:, 0], LOGS)


def test_notes_say_what_was_read(read):
    history = read(CLEAN + "2007 YTD,3\n")
    notes = " ".join(history.notes)
    for fact in ("made-up.csv, rows 2 to 7", "row 8", "2001 to 2006", "in percent, because"):
        assert fact in notes
    assert '"2007 YTD"' in history.warnings[0]


@pytest.mark.parametrize("text", [CLEAN + "2OO7,4\n", CLEAN.replace("2001", "2OOO,4\n2001")])
def test_a_mistyped_year_at_either_end_is_warned_of(read, text):
    assert "was left out" in read(text).warnings[0]


def test_columns_are_cut_to_their_common_years(read):
    text = "Year,A,B\n2001,5%,\n2002,6%,1%\n2003,7%,2%\n2004,,3%\n"
    history = read(text, columns={"b": "B", "a": "A"})
    assert (history.names, history.first, history.last) == (("b", "a"), 2002, 2003)
    assert_allclose(np.expm1(history.log_returns), [[0.01, 0.06], [0.02, 0.07]])
    assert "Left out 2001 and 2004" in history.notes[-1]


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Month,Fund", lambda y, m: f"{y}{m:02}"),
        ("Date,Fund", lambda y, m: f"01/{m:02}/{y}"),
        ("Date,Fund", lambda y, m: f"{m}/1/{y % 100:02}"),
        ("Date,Fund", lambda y, m: y + m / 100),
        ("Year,Month,Fund", lambda y, m: f"{y},{m}"),
    ],
)
def test_months_compound_to_whole_years(read, header, spell):
    months = [(y, m) for y in range(2000, 2004) for m in range(1, 13)][6:-2]
    text = lines([spell(*month) for month in months], [f"{y - 2000}%" for y, _ in months], header)
    history = read(text, missing=[])
    assert (history.first, history.last) == (2001, 2002)
    assert_allclose(np.exp(history.log_returns[:, 0]), [1.01**12, 1.02**12])


def test_daily_prices_use_each_years_last(read):
    dates = days("2016-12-01", "2019-12-20")
    dates = dates[np.is_busday(dates)]
    prices = 100.0 + np.arange(len(dates))
    ends = prices[np.isin(dates, np.array(["2016-12-30", "2017-12-29", "2018-12-31"], "M8[D]"))]
    for options in ({}, {"first_year": 2017}):
        history = read(lines(dates, prices, "Date,Fund"), values="prices", **options)
        assert (history.first, history.last) == (2017, 2018)
        assert_allclose(history.log_returns[:, 0], np.diff(np.log(ends)))


def test_yields_are_rolled_over(read):
    quarters = [f"{y}Q{q}" for y in (2001, 2002) for q in (1, 2, 3, 4)]
    history = read(lines(quarters, [4, 4, 4, 4, 2, 2, 6, 6], "Quarter,Fund"), values="yields")
    assert_allclose(np.exp(history.log_returns[:, 0]), [1.04, (1.02 * 1.06) ** 0.5])
    assert any("cash rolled over" in note for note in history.notes)


def test_a_file_without_dates(read):
    text = lines(header="Fund", form="{1}").replace(".", ",")
    history = read(text)
    assert (history.first, history.last) == (None, None)
    assert_allclose(history.log_returns[:, 0], LOGS)
    assert "No dates" in history.warnings[0]
    monthly = read("Fund\n" + "1%\n" * 30, frequency="monthly")
    assert_allclose(np.exp(monthly.log_returns), [[1.01**12]] * 2)
    assert not monthly.warnings


def test_a_file_without_a_header(read):
    history = read(lines(header="").lstrip(), columns={"fund": "#2"})
    assert_allclose(history.log_returns[:, 0], LOGS)


def test_workbook_cells_shown_in_percent_hold_fractions(tmp_path):
    (tmp_path / "data").mkdir()
    with xlsxwriter.Workbook(tmp_path / "data" / "made-up.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Year", "Fund (%)"])
        sheet.write_column("A2", YEARS)
        sheet.write_column("B2", np.expm1(LOGS), book.add_format({"num_format": "0.0%"}))
    source = HistoryFile(file="data\\made-up.xlsx", columns={"fund": "Fund (%)"})
    assert_allclose(read_history(source, tmp_path).log_returns[:, 0], LOGS)


CASH = [0.15, 0.14, 0.05, 0.09, 0.06, 0.32]
# The file, the key that the error names, the option that settles it, and the percentages then read.
AMBIGUOUS = {
    "percent or fraction": (lines(values=CASH), "units", "percent", CASH),
    "day or month first": (lines(form="01/07/{},{}"), "date_order", "day-first", PERCENT),
    "a gap": (CLEAN.replace("2001", "1990,4\n2001"), "first_year", 2001, PERCENT),
    "an empty cell": (CLEAN.replace("2001", "1999,4\n2000,\n2001"), "first_year", 2001, PERCENT),
    "a stray word": (CLEAN + "2007,tbc\n", "missing", ["tbc"], PERCENT),
    "zeros at the end": (CLEAN + "2007,0\n2008,0\n", "missing", [0], PERCENT),
    "real zeros": (CLEAN + "2007,0\n2008,0\n", "missing", [], [*PERCENT, 0, 0]),
    "two blocks": (CLEAN + "\n" + lines(values=OTHER), "block", 2, OTHER),
    "a panel": (
        lines(header="Plan,Year,Fund", form="A,{},{}") + lines(YEARS, OTHER, "", "B,{},{}"),
        "where",
        {"plan": "b"},
        OTHER,
    ),
    "tables side by side": (
        lines([f"{y - 9},1,{y}" for y in YEARS], header="Year,Other,Year,Fund"),
        "date_column",
        "Year #2",
        PERCENT,
    ),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_an_ambiguity_names_the_option_that_settles_it(read, case):
    text, key, setting, expected = AMBIGUOUS[case]
    with pytest.raises(InputError) as error:
        read(text)
    assert error.value.key == key
    assert key in error.value.remedy
    assert_allclose(100 * np.expm1(read(text, **{key: setting}).log_returns[:, 0]), expected)


FRACTIONS = [value / 100 for value in PERCENT]
REFUSED = {
    "a repeated year": (CLEAN + "2006,9.75\n", {}, "2006 twice, in rows 7 and 8"),
    "a mistyped year": (CLEAN.replace("2003", "2OO3"), {}, "row 4 .* no date"),
    "a date that does not exist": (lines(header="Date,Fund", form="{}-02-30,{}"), {}, "no date"),
    "prices as returns": (lines(values=[100, 112, 103, 125, 129, 111]), {}, '"prices"'),
    "low prices as returns": (lines(values=[20, 22, 25, 24, 28, 31]), {}, "like a price"),
    "one plus the return": (lines(values=[1 + r for r in FRACTIONS]), {}, "near 1"),
    "returns as prices": (CLEAN, {"values": "prices"}, "cannot be a price"),
    "a code for missing": (CLEAN + "2007,-99.99\n", {}, "-99.99% in row 8"),
    "one percentage among fractions": (lines(values=[*FRACTIONS[:5], 9.75]), {}, "row 7"),
    "percent said to be fractions": (CLEAN, {"units": "fraction"}, 'units = "percent"'),
    "fractions said to be percent": (
        lines(range(2001, 2013), FRACTIONS * 2),
        {"units": "percent"},
        'units = "fraction"',
    ),
    "a unit against the signs": (lines(form="{},{}%"), {"units": "fraction"}, "percent signs"),
    "columns in different units": (
        lines(values=[f"{p},{p / 100}" for p in PERCENT], header="Year,Fund,B"),
        {"columns": {"a": "Fund", "b": "B"}},
        "units .* unclear",
    ),
    "a header against the values": (
        lines(values=FRACTIONS, header="Year,Fund (%)"),
        {},
        "says percent",
    ),
    "years across the top": ("Year,2001,2002\nFund,5,-7\nBond,2,3\n", {}, "Transpose"),
    "one column twice": (CLEAN, {"columns": {"a": "Fund", "b": "fund"}}, "this column too"),
    "too short": (lines([2001], ["5%"]), {}, "fewer than 2 whole years"),
    "many rows and no dates": ("Fund\n" + "1%\n" * 300, {}, "Set frequency"),
    "a year that is not there": (CLEAN, {"first_year": 1990}, "from 2001 to 2006"),
    "an unknown filter value": (CLEAN, {"where": {"Year": 1990}}, "no row"),
    "a misspelt key": (CLEAN, {"unit": "percent"}, 'Did you mean "units"'),
    "no columns": (CLEAN, {"columns": {}}, "at least one"),
    "a list as a filter": (CLEAN, {"where": {"Year": [1, 2]}}, r"^where\.Year = "),
}


@pytest.mark.parametrize("case", REFUSED)
def test_misreadings_are_refused(read, case):
    text, options, message = REFUSED[case]
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"sheet": "Data"},
        {"block": 1},
        {"date_order": "day-first"},
        {"frequency": "yearly"},
        {"missing": [-99]},
        {"units": "percent", "values": "prices"},
    ],
    ids=lambda options: next(iter(options)),
)
def test_an_option_without_effect_is_an_error(read, options):
    with pytest.raises(InputError, match="Remove this key") as error:
        read(CLEAN, **options)
    assert error.value.key == next(iter(options))


@pytest.mark.parametrize("order", [1, -1])
def test_a_unit_that_changes_part_way_is_refused(read, order):
    values = [*PERCENT * 3, *(value / 100 for value in PERCENT)][::order]
    with pytest.raises(InputError, match=f"percent and fractions at row {20 if order > 0 else 8}"):
        read(lines(range(1990, 2014), values))


def test_rates_of_inflation_are_no_price_index(read):
    rates = [f"{value},{rate}" for value, rate in zip(PERCENT, [2, 3.6, 2, 2.5, 3, 2], strict=True)]
    with pytest.raises(InputError, match="name the column as inflation"):
        read(lines(values=rates, header="Year,Fund,CPI"), price_index="CPI")


def test_a_last_part_year_has_a_remedy_that_works(read):
    content = lines([f"{year}-12-31" for year in YEARS]) + "2007-03-31,2.5\n"
    with pytest.raises(InputError, match="one side with last_year = 2006"):
        read(content)
    assert_allclose(read(content, last_year=2006).log_returns.ravel(), LOGS)
