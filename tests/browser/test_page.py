"""report.html in headless Chromium. Run by `make test-browser`, and not by `make test`."""

import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

from pensionopt.reports import write_report
from pensionopt.reports.prose import label
from pensionopt.reports.views._view import figures_of
from pensionopt.studies import run_study

NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.fail("Install Chromium on PATH, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )


@pytest.fixture
def page(browser):
    # The page's own security policy is off, so that it cannot hide a slip in the escaping.
    with browser.new_context(offline=True, bypass_csp=True) as context:
        yield context.new_page()


@pytest.fixture(scope="module")
def frontier(tmp_path_factory):
    result, folder = run_study("efficient-frontier"), tmp_path_factory.mktemp("frontier")
    write_report(result, folder)
    return result, (folder / "report.html").as_uri()


def assert_shows(page, row):
    (card,) = page.locator(".card:visible").all()
    names, values = (card.locator(tag).all_inner_texts() for tag in ("dt", "dd"))
    shown = {n: float(v.replace(",", "").rstrip("%")) for n, v in zip(names, values, strict=True)}
    expected = {
        f"{label(name)} (% of the liability)": 100 * row.metrics[name] / row.plan.liability
        for name in ("sd_fund", "sd_contribution")
    } | {
        label("spread_period"): row.policy_values["spread_period"],
        label("rate_gain"): row.policy_values["rate_gain"],
    }
    assert {name: shown[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    equity = 100 * row.policy_values["weights.equity"]
    assert shown.get("Weight in equity", 0) == pytest.approx(equity, abs=0.06)


@pytest.mark.parametrize("width", [1280, 600, 375])
def test_pointing_at_a_point_shows_its_policy(page, frontier, width):
    result, address = frontier
    spots = next(figure.hotspots for figure in figures_of(result) if figure.hotspots)
    assert len(spots) == len(result.answer.rows)
    page.set_viewport_size({"width": width, "height": 1000})
    page.goto(address)
    assert page.locator(".card:visible").count() == 0
    image = page.locator(".plot:has(.point) img").first
    image.evaluate("image => image.scrollIntoView({block: 'center'})")
    box = image.bounding_box()
    for spot in spots:
        page.mouse.move(box["x"] + spot.x * box["width"], box["y"] + spot.y * box["height"])
        assert_shows(page, result.answer.rows[spot.row])
    page.mouse.move(0, 0)
    assert page.locator(".card:visible").count() == 0


def test_the_keyboard_reaches_each_point(page, frontier):
    result, address = frontier
    page.goto(address)
    for row in result.answer.rows:
        page.keyboard.press("Tab")
        assert_shows(page, row)


def test_the_page_fits_on_paper(page, frontier):
    page.set_viewport_size({"width": 672, "height": 1000})  # A4, within the margins.
    page.emulate_media(media="print")
    page.goto(frontier[1])
    assert page.evaluate("document.documentElement.scrollWidth") <= 672


@pytest.fixture(
    scope="module", params=["board-paper", "closed-plan", "asset-allocation", "efficient-frontier"]
)
def address(request, tmp_path_factory):
    quick = [("simulation.paths", 200), ("simulation.trials", 10)]
    result = run_study(
        request.param, quick if request.param in ("board-paper", "closed-plan") else []
    )
    folder = tmp_path_factory.mktemp("report")
    write_report(result, folder)
    return (folder / "report.html").as_uri()


def test_a_phone_scrolls_only_the_wide_tables_sideways(page, address):
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(address)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    moved = page.locator(".scroll").evaluate_all(
        "boxes => boxes.map(box => { box.scrollLeft = 50; return box.scrollLeft })"
    )
    assert max(moved) == 50


def test_the_decision_leads_and_the_warnings_come_before_the_figures(page, address):
    page.goto(address)
    parts = ("#answer > p", "#warnings", "#figures", "#results", "#assumptions", "#method")
    tops = [page.locator(part).first.bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)


# Writes a word at each end of whatever must stay on one page, without moving anything.
MARK_ENDS = """() => {
    const mark = (element, word, side) => {
        element.style.position = "relative";
        const style = `position:absolute;left:0;${side}:0;font:4px/1 monospace;letter-spacing:0`;
        element.insertAdjacentHTML("beforeend", `<span style="${style}">${word}</span>`);
    };
    const wholes = document.querySelectorAll("figure, .table:not(.long), .part");
    const pairs = [...wholes].map(e => [e, e]);
    for (const heading of document.querySelectorAll("h2")) {
        const next = heading.nextElementSibling;
        pairs.push([heading, next.querySelector("td, .plot") || next]);
    }
    pairs.forEach(([first, last], k) => {
        mark(first, `ZZ${k}A`, "top");
        mark(last, `ZZ${k}B`, first === last ? "bottom" : "top");
    });
    return pairs.length;
}"""


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_printing_splits_no_figure_or_short_table_and_strands_no_heading(page, address, paper):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, reads the PDF")
    page.goto(address)
    count = page.evaluate(MARK_ENDS)
    pdf = page.pdf(format=paper)
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=pdf).decode()
    sheet_of = {
        word: sheet
        for sheet, words in enumerate(text.split("\f"))
        for word in re.findall(r"ZZ\d+[AB]", words)
    }
    assert max(sheet_of.values()) > 1
    assert [k for k in range(count) if sheet_of[f"ZZ{k}A"] != sheet_of[f"ZZ{k}B"]] == []


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_decision_is_the_first_page_and_the_appendix_starts_its_own(page, tmp_path, paper):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, reads the PDF")
    policies = {f"Period {n}": {"based_on": "current", "spread_period": n} for n in range(8, 20)}
    quick = {"simulation.paths": 200, "simulation.trials": 5, "policies": policies}
    write_report(run_study("board-paper", quick), tmp_path)
    page.set_viewport_size({"width": 672, "height": 1000})
    page.goto((tmp_path / "report.html").as_uri())
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    text = subprocess.check_output(["pdftotext", "-raw", "-", "-"], input=page.pdf(format=paper))
    first, second, *rest = re.sub(r"\d+ of \d+\n", "", text.decode()).split("\f")
    for heading in page.locator("#decision h3").all_inner_texts():
        assert heading in first
    assert second.startswith(page.inner_text("#policies h2"))
    assert any(sheet.startswith(page.inner_text("#appendix > h1")) for sheet in rest)


def test_no_script_of_a_users_runs_and_nothing_is_fetched(page, tmp_path):
    script = "</title></style><script>window.ran = 1</script>"
    asset = '"><img src=x onerror=ran=1>'
    assets = {asset: {"mean": 0.07, "sd": 0.15}, "$x$": {"mean": 0.04, "sd": 0.05}}
    study = {
        "title": script,
        "plan": {"liability": 100, "benefits": 7, "valuation_rate": 0.04},
        "returns": {"model": "assets", "assets": assets},
        "policy": {"spread_period": 8, "weights": {asset: {"min": 0, "max": 1}, "$x$": "rest"}},
        "frontier": {"minimize": ["sd_contribution", "mean_contribution"], "points": 4},
    }
    write_report(replace(run_study(study), cautions=(script, asset)), tmp_path)
    address, requests = (tmp_path / "report.html").as_uri(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    page.locator(".point").last.focus()
    assert asset in page.locator(".card:visible").inner_text()
    assert page.title() == page.locator("h1").inner_text() == script
    assert page.evaluate("[window.ran, document.scripts.length]") == [None, 0]
    assert [url for url in requests if not url.startswith("data:")] == [address]
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(list(tmp_path.glob("*.png")))
    assert min(widths) > 0
