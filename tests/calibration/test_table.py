"""The general reader, on made-up tables that are not histories."""

import contextlib
import random
import subprocess
import sys
import zipfile

import pytest
import xlsxwriter
from numpy import nan
from numpy.testing import assert_array_equal

from pensionopt.calibration.tables import _limits
from pensionopt.models import InputError
from support.tables import read_table


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, encoded="utf-8", **options):
        (tmp_path / "table.csv").write_bytes(text.encode(encoded))
        return read_table(tmp_path / "table.csv", columns=columns, **options)

    return read


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for corner, row in cells.items():
                sheet.write_row(corner, row)
    return path


def test_a_staff_list_with_a_title_and_a_total(read):
    text = (
        'Made-up staff\n\nName,Age,Salary\n"Roe, A",41,"$52,000.50"\nDoe,,48000\nTotal,41,100000\n'
    )
    table = read(text, "name", "age", "salary")
    assert table.text("name") == ["Roe, A", "Doe"]
    assert_array_equal(table.numbers("age"), [41, nan])
    assert_array_equal(table.numbers("salary"), [52000.5, 48000])
    assert table.row_numbers == [4, 5]
    assert "row 6" in table.notes[0]


def test_a_grid_with_numbers_for_headers(read):
    table = read("age,2,7\n20,7,\n22,2,7\n", "age")
    assert table.headers == ["age", "2", "7"]
    assert_array_equal(table.numbers(2), [nan, 7])
    assert_array_equal(read("age,2,7\n20,7,\n22,2,7\n", "2", "7").numbers("2"), [7, 2])


def test_case_tells_columns_apart_only_where_it_must(read):
    table = read("x,l(x),L(x)\n0,100,90\n", "X", "L(x)")
    assert_array_equal(table.numbers("L(x)"), [90])


def test_two_columns_of_one_name(read):
    text = "Age,Male,,Female,\n,q,e,q,e\n65,0.1,17,0.2,20\n"
    with pytest.raises(InputError, match=r'columns 2 and 4 .* "q #2"'):
        read(text, "q")
    with pytest.raises(InputError, match='"Male / q" or "Male / e"'):
        read(text, "Male")
    for name in ("q #2", "Female / q", "female q", "#4"):
        assert_array_equal(read(text, "Age", name).numbers(name), [0.2])


def test_aligned_text_with_empty_cells(read):
    text = "Made-up rates\n\nAge   Male rate   Female rate\n"
    text += " 60        0.11          0.21\n 61                      0.22\n 62        0.13\n"
    table = read(text, "Male rate", "Female rate")
    assert_array_equal(table.numbers("Male rate"), [0.11, nan, 0.13])
    assert_array_equal(table.numbers("Female rate"), [0.21, 0.22, nan])


def test_a_header_chooses_the_code_page(read):
    table = read("Wiek;Śmiertelność\n65;0,02\n", "Śmiertelność", encoded="cp1250")
    assert_array_equal(table.numbers("Śmiertelność"), [0.02])


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_thousands_or_a_decimal(read, cell):
    text = f"Age;Pay\n40;{cell}\n41;987\n"
    with pytest.raises(InputError, match="row 2") as error:
        read(text, "Pay").numbers("Pay")
    assert error.value.key == "decimal_mark"
    as_decimal = read(text, "Pay", decimal_mark=cell[1]).numbers("Pay")
    assert_array_equal(as_decimal, [1.234, 987])


def test_another_column_settles_the_decimal_mark(read):
    assert_array_equal(read("Age;Pay\n40,5;1.234\n", "Pay").numbers("Pay"), [1234])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Pay\n40,1,234\n41,987\n", "row 2 has 3 cells"),
        ("Age;Pay\n40;1,5\n41;2.5\n42;3,5\n", '"2.5" in row 3'),
        ('Age,Pay,Note\n40,1,"open\n41,2,\n42,3,\n', "row 2 has a quotation mark"),
        ("Age,Pay\n40,5%\n41,6\n", "no percent sign"),
        ("Age,Pay\n", "no values under the header"),
        ("Age,Pays\n40,1\n", 'Did you mean "Pays"'),
        ("<html><table>", "web page"),
        (" \n", "empty"),
        ("Age,Pay\n" + "\n" * 1_200_000, "over 1,100,000 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_tables_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "Pay").numbers("Pay")


def test_the_sheet_is_found_unless_several_have_the_columns(tmp_path):
    path = workbook(
        tmp_path / "book.xlsx",
        Notes={"A1": ["Age"], "A2": ["in years"]},
        Men={"C3": ["Age", "q", "e"], "C4": [65, 0.1, 17]},
        Women={"A1": ["Age", "q"], "A2": [65, 0.2]},
    )
    table = read_table(path, columns=["Age", "e"])
    assert (table.title, table.row_numbers) == ('book.xlsx, sheet "Men"', [4])
    with pytest.raises(InputError, match='Set sheet to "Men" or "Women"'):
        read_table(path, columns=["Age"])
    assert_array_equal(read_table(path, columns=["q"], sheet="women").numbers("q"), [0.2])
    with pytest.raises(InputError, match='Did you mean "Women"'):
        read_table(path, columns=["q"], sheet="Woman")
    for option in ({"encoding": "utf-8"}, {"decimal_mark": ","}):
        with pytest.raises(InputError, match="Remove this key"):
            read_table(path, columns=["e"], **option)


def test_a_huge_sparse_sheet_is_refused(tmp_path):
    path = workbook(tmp_path / "book.xlsx", Data={"A1": ["q"], "XFD1048576": [1]})
    with pytest.raises(InputError, match=r"too large|spans over"):
        read_table(path, columns=["q"])


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "MOST_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read_table(tmp_path / "book.xlsx", columns=["q"])


def test_damaged_workbooks_give_a_message(tmp_path):
    path = workbook(tmp_path / "book.xlsx", Data={"A1": ["q"], "A2": [1]})
    whole, noise = path.read_bytes(), random.Random(0)
    for data in (whole[:900], b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + noise.randbytes(2000)):
        path.write_bytes(data)
        with pytest.raises(InputError, match="damaged"):
            read_table(path, columns=["q"])
    for start in range(100, len(whole), 1000):
        path.write_bytes(whole[:start] + noise.randbytes(20) + whole[start + 20 :])
        with contextlib.suppress(InputError):
            assert_array_equal(read_table(path, columns=["q"]).numbers("q"), [1])


def test_importing_loads_no_file_library():
    heavy = {"python_calamine", "charset_normalizer", "pandas"}
    code = f"import sys, pensionopt.calibration; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
