import codecs
import csv
import html
import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import xlsxwriter
from hypothesis import example, given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from python_calamine import CalamineWorkbook

from pensionopt.engines.core._work import silent
from pensionopt.reports import write_report
from pensionopt.reports.files import _sheets, _workbook
from pensionopt.reports.files._cells import cell_text, number_texts
from pensionopt.reports.files._csv import csv_parts
from pensionopt.reports.files._folder import MANIFEST
from pensionopt.reports.files._report import ALWAYS_WRITTEN
from pensionopt.reports.files._sheets import Sheet
from pensionopt.reports.plots import constraint_words
from pensionopt.reports.views import _view
from pensionopt.reports.views._figures import ReportFigure
from pensionopt.studies import StudyResult, Sweep, run_study

FORMULAS = ["=1+1", "+x", "-mean_fund", "@x", "{=1}", "\t=1+1"]
MARKUP = ["<script>alert(1)</script>", "$x$", "[bold]", "http://localhost/", "<r><f>1</f></r>", "é"]
FIGURES_OF = _view.figures_of


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Drawing is most of the time that a report takes."""
    monkeypatch.setattr(_view, "figures_of", lambda result: [])


@pytest.fixture(scope="module")
def fixed():
    return run_study("fixed-policy")


def table(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tab(folder, name):
    with (folder / "report.xlsx").open("rb") as file:
        return CalamineWorkbook.from_filelike(file).get_sheet_by_name(name).to_python()


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def words(folder, section):
    inside = re.search(rf'<section id="{section}".*?</section>', page(folder), re.DOTALL)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inside)).split())


def test_a_frontier_is_written_in_every_form(tmp_path, monkeypatch):
    monkeypatch.setattr(_view, "figures_of", FIGURES_OF)
    result = run_study("efficient-frontier", {"frontier.points": 5})
    paths = write_report(result, tmp_path)
    assert {*paths, tmp_path / MANIFEST} == set(tmp_path.iterdir())
    assert {path.name for path in paths} >= set(ALWAYS_WRITTEN)
    images = [path.read_bytes()[:4] for path in paths if path.suffix == ".png"]
    assert images
    assert images == [b"\x89PNG"] * page(tmp_path).count("<img ")
    assert json.loads((tmp_path / "result.json").read_bytes()) == result.to_dict()

    variances = [row.metrics["var_fund"] for row in result.answer.rows]
    assert [float(line["var_fund"]) for line in table(tmp_path, "frontier")] == variances
    header, *rows = tab(tmp_path, "frontier")
    assert [row[header.index("var_fund")] for row in rows] == variances
    beside = {line["name"]: line for line in table(tmp_path, "current")}["var_contribution"]
    change = result.answer.current.changes["var_contribution"]
    assert [float(beside[k]) for k in ("current", "better")] == [change.current, change.better]

    order = ["answer", "figures", "findings", "results", "constraints", "assumptions", "method"]
    assert re.findall(r'<section id="(\w+)"', page(tmp_path)) == order
    assert constraint_words("mean_contribution <= 10") in words(tmp_path, "constraints")
    assert f"Normal cost {40 - 644.8705587223525 * 0.02 / 1.02:.2f}" in words(
        tmp_path, "assumptions"
    )
    assert "efficient" in words(tmp_path, "method")
    assert "Sobol" not in words(tmp_path, "method")


def test_sensitivity_and_its_intervals_are_numbers(tmp_path):
    result = run_study("sensitivity", {"sensitivity.samples": 64})
    write_report(result, tmp_path)
    effect, index = result.sensitivity.effects[0], result.sensitivity.sobol.indices[0]
    assert float(table(tmp_path, "sensitivity")[0]["elasticity"]) == effect.elasticity
    assert float(table(tmp_path, "sobol")[0]["total_interval.high"]) == index.total_interval[1]
    assert f"Random seed: {result.seed}." in page(tmp_path)


def test_a_region_has_a_line_for_each_cell(tmp_path):
    region = {"over": ["spread_period", "rate_gain"], "count": 9}
    result = run_study("huang-cairns-example-3", {"region": region})
    write_report(result, tmp_path)
    grid = result.region
    inside = {(x, y) for x, y, feasible in tab(tmp_path, "region")[1:] if feasible is True}
    rows, columns = grid.feasible.nonzero()
    assert inside
    assert sorted(x for x, _ in inside) == pytest.approx(sorted(grid.x[columns]))
    assert sorted(y for _, y in inside) == pytest.approx(sorted(grid.y[rows]))


def test_warnings_stand_beside_the_answer(tmp_path):
    result = run_study("spread-period", {"optimize.subject_to": ["sd_fund <= 0.1"]})
    write_report(result, tmp_path)
    assert "of the fund is 19.0% of the liability. Relax" in words(tmp_path, "answer")
    assert "NOT MET" in words(tmp_path, "constraints")
    assert [line["warning"] for line in table(tmp_path, "warnings")] == list(result.warnings)


def test_the_page_says_what_was_read(tmp_path):
    returns = [0.1, -0.05, 0.2, 0.03, 0.07, -0.1, 0.12, 0.04]
    lines = [f"{2000 + k},{value}" for k, value in enumerate(returns)]
    (tmp_path / "a&b.csv").write_text("\n".join(["Year,Fund", *lines]))
    history = {"file": str(tmp_path / "a&b.csv"), "columns": {"fund": "Fund"}}
    write_report(
        run_study("spread-period", {"returns": {"model": "iid", "history": history}}), tmp_path
    )
    assert "a&b.csv" in words(tmp_path, "assumptions")
    assert "fund 8 2000 2007" in words(tmp_path, "assumptions")
    assert table(tmp_path, "sample")[0]["years"] == "8"


def test_a_new_kind_of_answer_needs_no_plan_and_no_new_code(fixed, tmp_path, monkeypatch):
    record = {
        "status": "optimal",
        "standard_errors": {"value": 0.25},
        "years": [{"age": 50, "boundary": None}, {"age": 51, "boundary": -1.5}],
        "a_name_too_long_for_a_sheet_in_excel": [{"x": 1}],
        "study": {"annuitize": {"age": 50}},
        "seed": None,
        "version": "1",
    }
    monkeypatch.setattr(StudyResult, "to_dict", lambda self: record)
    write_report(fixed, tmp_path)
    assert tab(tmp_path, "years") == [["age", "boundary"], [50, ""], [51, -1.5]]
    assert table(tmp_path, "years")[1] == {"age": "51", "boundary": "-1.5"}
    assert table(tmp_path, "standard_errors") == [{"name": "value", "value": "0.25"}]
    assert "in_excel.csv" in tab(tmp_path, "a_name_too_long_for_a_sheet~4")[0][0]
    assert "Annuitize Age 50" in words(tmp_path, "assumptions")


def test_a_users_text_stays_text(fixed, tmp_path):
    texts = [*FORMULAS, *MARKUP, "a;=1", "bell\x07\ud800"]
    metrics = {**fixed.answer.metrics, **dict.fromkeys(texts, -2.5)}
    answer = replace(fixed.answer, metrics=metrics)
    write_report(replace(fixed, answer=answer, title=MARKUP[0], cautions=tuple(texts)), tmp_path)

    assert (tmp_path / "metrics.csv").read_bytes().startswith(codecs.BOM_UTF8)
    lines = table(tmp_path, "metrics")[-len(texts) :]
    formulas = [text.replace("\t", " ") for text in FORMULAS]
    guarded = [*(f"'{text}" for text in formulas), *MARKUP, "a;'=1", r"bell\x07\ud800"]
    assert lines == [{"name": text, "value": "-2.5"} for text in guarded]
    shown = [*formulas, *MARKUP, "a;=1", r"bell\x07\ud800"]
    assert tab(tmp_path, "metrics")[-len(texts) :] == [[text, -2.5] for text in shown]
    with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist()]
    tags = {element.tag.rpartition("}")[2] for part in parts for element in part.iter()}
    assert "c" in tags
    assert not tags & {"f", "hyperlink"}
    assert "<script" not in page(tmp_path)
    assert all(text.strip() in words(tmp_path, "answer") for text in shown)


def test_headers_and_scenario_names_stay_text(tmp_path):
    changes = {"scenarios": {"=1+1": {}, "@x": {"returns.mean": 0.04}}, "metrics": ["-mean_fund"]}
    write_report(run_study("spread-period", changes), tmp_path)
    lines = table(tmp_path, "scenarios")
    assert [line["name"] for line in lines] == ["'=1+1", "'@x"]
    assert float(lines[0]["'-mean_fund"]) == -float(lines[0]["mean_fund"])


@pytest.mark.parametrize(("count", "in_workbook"), [(29, 29), (30, 5), (5001, 5)])
def test_a_sweep_is_streamed_and_excels_limit_is_stated(count, in_workbook, tmp_path, monkeypatch):
    to_dict, reported = Sweep.to_dict, []

    def only_without_rows(sweep):
        assert not sweep.rows
        return to_dict(sweep)

    monkeypatch.setattr(Sweep, "to_dict", only_without_rows)
    monkeypatch.setattr(_workbook, "MOST_ROWS", 30)
    monkeypatch.setattr(_workbook, "PREVIEW_ROWS", 5)
    axis = {"min": 1, "max": 10, "count": count}
    result = run_study("fixed-policy", {"sweep": {"policy.spread_period": axis}})
    write_report(result, tmp_path, progress=lambda *step: reported.append(step))
    variances = [row["metrics"]["var_fund"] for row in result.answer.rows]
    assert [float(line["var_fund"]) for line in table(tmp_path, "sweep")] == variances
    rows, is_cut = tab(tmp_path, "sweep"), in_workbook < count
    assert len(rows) == is_cut + 1 + in_workbook
    assert ("All are in sweep.csv" in rows[0][0]) == is_cut
    assert (("Writing sweep.csv", count, count) in reported) == (count > 5000)


def test_a_sweep_is_laid_out_once_and_late_columns_are_kept(tmp_path, monkeypatch):
    report_lines, laid_out = _sheets.report_lines, []

    def counting(row):
        laid_out.append(row)
        return report_lines(row)

    monkeypatch.setattr(_sheets, "report_lines", counting)
    monkeypatch.setattr(_sheets, "_ROWS_AT_ONCE", 2)
    axes = {"metrics": [["mean_fund"], ["2 * mean_fund"]], "policy.spread_period": [2, 5, 90]}
    result = run_study("fixed-policy", {"sweep": axes})
    write_report(result, tmp_path)
    assert len(laid_out) == 6
    lines = [next(report_lines(row)) for row in result.answer.rows]
    header, *rows = tab(tmp_path, "sweep")
    assert header == list(result.answer.to_frame().columns) == list(table(tmp_path, "sweep")[0])
    assert "2 * mean_fund" in header
    assert rows == [[as_read(line.get(name)) for name in header] for line in lines]


def as_read(cell):
    """What a workbook's reader should give back."""
    if cell is None:
        return ""
    return cell if isinstance(cell, float | int) else cell_text(cell)


FINITE = st.floats(allow_nan=False, allow_infinity=False)
NUMBERS = st.one_of(st.none(), FINITE, st.integers(-(2**53), 2**53))
# Text that could start a formula has its own test.
TEXTS = st.text(
    st.one_of(
        st.sampled_from(" ,\"'<>&\n_x"),
        st.characters(min_codepoint=0x100, exclude_characters="＝＋－＠"),
    )
)
CELLS = st.one_of(NUMBERS, st.booleans(), TEXTS, st.lists(TEXTS, max_size=2))
COLUMNS = st.one_of(*(st.lists(cells, min_size=3, max_size=3) for cells in (NUMBERS, CELLS)))


def sheet_of(columns):
    rows = zip(*columns, strict=True)
    return Sheet.of("t", ({f"c{k}": cell for k, cell in enumerate(row)} for row in rows))


def workbook_of(sheet):
    file = io.BytesIO()
    _workbook.write_workbook([sheet], silent, file)
    return file


def rows_in(file):
    file.seek(0)
    return CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()


@settings(max_examples=300)
@given(st.lists(NUMBERS, min_size=1))
@example([sign * 1.5 * 10.0**power for power in range(-20, 25) for sign in (1, -1)])
@example([0.0, -0.0, 1e-4, 1e-5, 1e15, 1e16, 5e-324, 10.00001, 10**30])
def test_numbers_are_spelled_as_python_spells_them(numbers):
    assert number_texts(numbers) == ["" if number is None else repr(number) for number in numbers]


def test_a_number_that_is_not_finite_is_an_empty_cell():
    assert number_texts([float("inf"), 1.0, float("nan")]) == ["", "1.0", ""]


@given(st.lists(COLUMNS, min_size=1, max_size=4))
@example([[None, "", 1]])
def test_csv_is_what_the_standard_library_writes(columns):
    sheet, expected = sheet_of(columns), io.StringIO()
    rows = [[as_read(cell) for cell in row] for row in zip(*columns, strict=True)]
    csv.writer(expected).writerows([sheet.columns, *rows])
    assert b"".join(csv_parts(sheet, silent)).decode("utf-8-sig") == expected.getvalue()


@given(st.lists(COLUMNS, max_size=30))
@example([[" a ", "_x0041_", "_x0041_x0042_"], ["]]>", "&amp;", "<r><t>a</t></r>"]])
@example([[0.1 + 0.2, 1e-7, True]] * 30)
def test_the_workbook_gives_back_every_cell(columns):
    columns = [[1, 2, 3], *columns]  # A reader drops empty rows at the end.
    rows = rows_in(workbook_of(sheet_of(columns)))[1:]
    assert rows == [[as_read(cell) for cell in row] for row in zip(*columns, strict=True)]


def test_our_rows_have_the_markup_that_xlsxwriter_gives():
    rows, theirs = [[1.5, " a<b ", True], [None, 2, False]], io.BytesIO()
    with xlsxwriter.Workbook(theirs, {"constant_memory": True}) as book:
        page = book.add_worksheet()
        for place, row in enumerate([["c0", "c1", "c2"], *rows]):
            page.write_row(place, 0, row)

    def markup(file):
        with zipfile.ZipFile(file) as book:
            page = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
        parts = [page.find("{*}dimension"), *page.find("{*}sheetData")[1:]]
        for cell in page.iterfind(".//{*}c"):
            cell.attrib.pop("s", None)  # Number formats have their own test.
        return [ElementTree.tostring(part) for part in parts]

    assert markup(workbook_of(sheet_of(zip(*rows, strict=True)))) == markup(theirs)


def test_zip64_is_used_only_where_it_is_needed(monkeypatch):
    def needs_zip64(file):
        with zipfile.ZipFile(file) as book:
            return book.getinfo("xl/worksheets/sheet1.xml").extract_version >= 45

    sheet = sheet_of([range(1000)])
    ordinary = workbook_of(sheet)
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 20_000)
    large = workbook_of(sheet)
    assert (needs_zip64(ordinary), needs_zip64(large)) == (False, True)
    assert rows_in(large) == rows_in(ordinary)


def test_a_cell_too_long_for_excel_points_to_the_csv(fixed, tmp_path):
    long = "😀" * 20_000
    write_report(replace(fixed, cautions=(long,)), tmp_path)
    cell = tab(tmp_path, "warnings")[-1][0]
    assert "warnings.csv" in cell
    assert len(cell.encode("utf-16-le")) <= 2 * 32_767
    assert table(tmp_path, "warnings")[-1]["warning"] == long


def test_a_figure_that_fails_costs_only_itself(fixed, tmp_path, monkeypatch, caplog):
    broken = Figure()
    broken.text(0, 0, r"$\nonsense$")
    figures = [
        ReportFigure(name, name, "", figure, ())
        for name, figure in (("bad", broken), ("good", Figure()))
    ]
    monkeypatch.setattr(_view, "figures_of", lambda result: figures)
    assert [path.name for path in write_report(fixed, tmp_path) if path.suffix == ".png"] == [
        "good.png"
    ]
    assert "“bad” could not be drawn" in words(tmp_path, "figures")
    assert "“bad” could not be drawn" in caplog.text

    monkeypatch.setattr(_view, "figures_of", lambda result: 1 / 0)
    write_report(fixed, tmp_path)
    assert "The figures could not be drawn" in words(tmp_path, "figures")
    assert not (tmp_path / "good.png").exists()


def test_importing_reports_loads_no_heavy_library():
    code = "import sys, pensionopt.reports; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "jinja2", "xlsxwriter", "pandas"} & set(loaded)
