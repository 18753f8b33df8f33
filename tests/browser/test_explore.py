"""The live page in headless Chromium. Each test waits for a state of the page, never for a time."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import tomllib

import pytest
from playwright.sync_api import expect, sync_playwright

from pensionopt.explore._server import listening
from pensionopt.explore._session import Session
from pensionopt.studies import run_study
from support.command import pensionopt

PATIENCE = 120_000  # Milliseconds: a busy machine is slow, and not wrong.
PERIOD = "Amortization period (years)"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        path = os.environ.get("CHROMIUM") or shutil.which("chromium")
        yield playwright.chromium.launch(executable_path=path)
    expect.set_options(timeout=None)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 720}) as context:
        context.set_default_timeout(PATIENCE)
        errors = []
        context.on("weberror", errors.append)
        yield context.new_page()
        assert errors == []


@pytest.fixture
def visit(page):
    """Opens a study, on a server in this process."""
    with contextlib.ExitStack() as stack:

        def open_study(study):
            server, address = stack.enter_context(listening(study, 0))
            threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
            stack.callback(server.shutdown)
            page.goto(address)
            settle(page)

        yield open_study


@pytest.fixture
def hold(monkeypatch):
    """Makes a method of the session wait until the event that is returned is set."""
    gate = threading.Event()

    def hold_method(name):
        method = getattr(Session, name)

        def held(*arguments):
            gate.wait()
            return method(*arguments)

        monkeypatch.setattr(Session, name, held)
        return gate

    yield hold_method
    gate.set()


def settle(page, state="ready"):
    expect(page.locator("body")).to_have_attribute("data-state", state)


def settle_frontier(page):
    expect(page.locator("body")).to_have_attribute("data-frontier", "ready")


def box(page, label):
    """The first with this label, with its group opened."""
    found = page.get_by_label(label, exact=True).first
    found.evaluate("box => box.closest('details').open = true")
    return found


def enter(page, label, text, state="ready"):
    box(page, label).fill(text)
    box(page, label).press("Enter")
    settle(page, state)


def press(page, button):
    page.click(f"#{button}")
    settle(page)


def message(page, label):
    return page.locator(f"#{box(page, label).get_attribute('id').replace('value', 'message')}")


def rows(page, part):
    """The figures of a part's tables, by the words of each row."""
    cells = page.locator(f"#{part} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
    return {words: figures for words, *figures in cells}


def download(page, button):
    with page.expect_download() as saved:
        page.click(f"#{button}")
    return saved.value.path().read_text(encoding="utf-8")


def click_a_point(page):
    settle_frontier(page)
    page.locator("#frontier").scroll_into_view_if_needed()
    page.locator("#frontier .scatterlayer .point").first.click(force=True, delay=100)
    expect(box(page, PERIOD)).not_to_have_value("")
    settle(page)


def percent(text):
    return float(text.removesuffix("%"))


def test_a_moved_control_gives_the_command_lines_figures(page, visit, tmp_path):
    visit("steadiest-contributions")
    before, limit = rows(page, "lead"), "Variance of the fund, exactly (vf)"
    enter(page, limit, "4000")
    printed = pensionopt("run", "steadiest-contributions", "--set", "constants.vf=4000").words
    shown = rows(page, "lead")
    assert shown != before
    assert all(" ".join([words, *figures]) in printed for words, figures in shown.items())
    saved = tmp_path / "changed.toml"
    saved.write_text(download(page, "save-study"), encoding="utf-8")
    assert pensionopt("run", saved).words == printed
    press(page, "reset")
    assert rows(page, "lead") == before
    page.locator(".control", has=page.get_by_label(limit)).get_by_role("slider").press("ArrowRight")
    expect(box(page, limit)).to_have_value("8100")
    settle(page)
    assert "8100" in download(page, "save-study")


def test_each_button_acts_on_a_value_that_was_typed_without_enter(page, visit):
    visit("florida-2022")
    box(page, PERIOD).fill("12")
    settle(page, "typing")
    assert tomllib.loads(download(page, "save-study"))["policy"]["spread_period"] == 12
    box(page, PERIOD).fill("13")
    assert "over 13 years" in download(page, "save-report")
    box(page, PERIOD).fill("14")
    press(page, "pin")
    enter(page, PERIOD, "15")
    assert rows(page, "beside")[PERIOD] == ["14", "15"]
    box(page, "Smoothing method").select_option("Layers")
    assert tomllib.loads(download(page, "save-study"))["policy"]["smoothing"] == "layers"

    box(page, PERIOD).fill("many")
    saved = []
    page.on("download", saved.append)
    for button in ("pin", "search", "save-study"):
        page.click(f"#{button}")
        settle(page, "refused")
    expect(page.locator("#searching")).to_be_empty()
    enter(page, PERIOD, "16")
    assert (rows(page, "beside")[PERIOD], saved) == (["14", "16"], [])


def test_a_search_is_of_the_case_it_was_started_for_and_survives_a_reload(page, visit, hold):
    visit("florida-2022")
    gate, returns, stress = hold("search"), "Expected return on bond", "Loss: return in year 1"
    box(page, returns).fill("4.75")  # Without Enter.
    press(page, "search")
    enter(page, returns, "4")
    press(page, "pin")
    before = rows(page, "lead")
    page.reload()
    settle(page)
    expect(page.locator("#progress")).to_be_visible()
    gate.set()
    expect(page.locator("#show-found")).to_be_visible()
    expect(page.locator("#found")).to_be_empty()
    expect(box(page, returns)).to_have_value("4")
    assert rows(page, "lead") == before
    assert all(then == now for then, now in rows(page, "beside").values())

    press(page, "show-found")
    expect(box(page, returns)).to_have_value("4.75")
    checked = rows(page, "found")
    changed = "returns.assets.bond.mean=4.75%"
    printed = pensionopt("run", "florida-2022", "--set", changed).words
    assert checked
    assert all(" ".join([words, *figures]) in printed for words, figures in checked.items())
    searched = rows(page, "lead")
    page.reload()
    settle(page)
    assert (rows(page, "lead"), rows(page, "found")) == (searched, checked)

    # A stress path moves no simulated figure, and the pin has the summary's own.
    press(page, "pin")
    enter(page, stress, "-30")
    assert rows(page, "lead") == searched
    beside = rows(page, "beside")
    assert all(beside[words] == [figures[-1]] * 2 for words, figures in searched.items())
    assert len(set(beside["loss: highest employer rate"])) == 2


def test_florida_offers_its_expected_return_and_no_discount_rate(page, visit):
    visit("florida-2022")
    assert page.get_by_label("Discount rate").count() == 0
    expect(page.locator("#held-rate")).to_contain_text("6.7%")
    headline = page.locator("#lead p").first
    expect(headline).to_contain_text(re.compile(r"50% funded.*20\.0%.*22\.8%"))
    assert "infeasible" not in page.locator("#lead").inner_text().lower()
    cost = "Employer rate expected, averaged over the years"
    before = percent(rows(page, "lead")[cost][-1])
    enter(page, "Expected return, added to every asset", "-1")
    assert percent(rows(page, "lead")[cost][-1]) > before + 1

    enter(page, "Weight in growth", "95")
    expect(message(page, "Weight in growth")).to_contain_text(re.compile("95%.*90%"))
    expect(page.locator("#warnings")).to_contain_text(re.compile("95%.*90%"))
    enter(page, "Weight in growth", "126.439", "refused")
    expect(message(page, "Weight in growth")).to_contain_text("126.439%")


def test_the_closed_plan_is_revalued_and_searched(page, visit):
    visit("closed-plan")
    before = float(rows(page, "details")["Unfunded liability (UAAL)"][-1])
    enter(page, "Discount rate", "3.5")
    assert float(rows(page, "details")["Unfunded liability (UAAL)"][-1]) > before + 75
    press(page, "reset")
    press(page, "search")
    expect(page.locator("#found table")).to_be_visible()
    settle_frontier(page)
    expect(page.locator("#progress")).to_be_hidden()
    expect(box(page, "Weight in equity at point 1")).not_to_have_value("30")


def test_old_figures_are_marked_while_the_server_works(page, visit, hold):
    visit("best-policy")
    settle_frontier(page)
    before, gate = rows(page, "lead"), hold("answer")
    enter(page, "Mean of contributions, at most", "8", "working")
    expect(page.locator("main")).to_have_css("opacity", "0.4")
    expect(page.locator("#frontier .nsewdrag")).to_have_css("pointer-events", "none")
    enter(page, "Mean of contributions, at most", "7", "working")
    gate.set()
    settle(page)
    expect(page.locator("main")).to_have_css("opacity", "1")
    assert rows(page, "lead") != before
    assert "mean_contribution <= 7" in download(page, "save-study")


def test_a_page_says_that_it_has_lost_its_server(page):
    command = [sys.executable, "-m", "pensionopt.cli", "explore", "closed-plan", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(server.stdout.readline().strip())
            settle_frontier(page)
            page.click("#search")
            expect(page.locator("#searching")).not_to_be_empty()
        finally:
            server.terminate()
    settle(page, "lost")
    expect(page.locator("#status")).to_be_in_viewport()
    expect(page.locator("#progress")).to_be_hidden()
    expect(page.locator("main")).to_have_css("opacity", "0.4")
    expect(page.locator("#frontier .nsewdrag")).to_have_css("pointer-events", "none")


def test_an_exact_studys_bad_values_points_and_pin(page, visit):
    visit("best-policy")
    good = rows(page, "lead")
    for label, text, words in (
        ("Variance of the fund, exactly (vf)", "-5", "below 0"),
        ("Short rate: persistence", "1", "persistence"),
    ):
        enter(page, label, text, "refused")
        expect(message(page, label)).to_contain_text(words)
        assert "modulus" not in page.locator("#status").inner_text().lower()
        assert rows(page, "lead") == good
        press(page, "reset")
    press(page, "pin")
    expect(page.locator("#frontier")).to_contain_text("Pinned case")
    click_a_point(page)
    expect(page.locator("#lead p").first).to_contain_text("standard deviation of the fund")
    assert "infeasible" not in page.locator("#lead").inner_text().lower()
    press(page, "unpin")
    settle_frontier(page)
    expect(page.locator("main")).not_to_contain_text("Pinned")


def test_clashing_correlations_are_refused_in_plain_words(page, visit):
    visit("worst-case")
    pairs = page.get_by_label("Correlation of")
    pairs.first.evaluate("box => box.closest('details').open = true")
    for place, text in enumerate(("0.99", "-0.99")):
        pairs.nth(place).fill(text)
    page.keyboard.press("Enter")
    settle(page, "refused")
    expect(page.locator("#status")).to_contain_text("correlations together")
    assert "eigenvalue" not in page.locator("body").inner_text()


def test_a_frontier_is_pinned_with_its_figures(page, visit):
    visit("efficient-frontier")
    press(page, "pin")
    shown, beside = rows(page, "lead"), rows(page, "beside")
    assert shown
    assert beside == {words: [figures[-1]] * 2 for words, figures in shown.items()}


def test_a_study_of_stress_paths_has_no_empty_chart(page, visit):
    visit("texas-2024")
    settle_frontier(page)
    expect(page.locator("#frontier-card")).to_be_hidden()
    charts = page.locator(".dash-graph:visible").all()
    assert charts
    assert all(chart.locator(".scatterlayer .trace").count() for chart in charts)
    press(page, "pin")
    assert rows(page, "beside")["funded ratio in 2034"] == ["113.2%"] * 2


@pytest.mark.parametrize("study", ["florida-2022", "closed-plan"])
def test_a_control_and_its_chart_are_in_sight_together(page, visit, study):
    visit(study)
    for width, height in ((1280, 720), (768, 1024)):
        page.set_viewport_size({"width": width, "height": height})
        for label in (PERIOD, "Horizon (years)"):
            box(page, label).scroll_into_view_if_needed()
            expect(box(page, label)).to_be_in_viewport()
            expect(page.locator("#charts .dash-graph").first).to_be_in_viewport(ratio=0.95)
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_users_text_stays_text(page, visit, tmp_path):
    text, study = "<b>x</b><img src=x>", tmp_path / "study.json"
    tables = {
        "title": text,
        "money": text,
        "plan": {"liability": 100, "benefits": 7, "valuation_rate": 0.04},
        "returns": {"model": "iid", "mean": 0.05, "sd": 0.1},
        "policy": {"spread_period": 8},
        "horizon": {"years": 5},
        "stress": {text: {}},
    }
    study.write_text(json.dumps(tables), encoding="utf-8")
    visit(study)
    expect(page.locator("#charts .legendtext").last).to_have_text(text)
    expect(box(page, "Expected return")).to_have_value("5")
    assert page.locator("h1").inner_text() == text
    assert page.locator("img, b").count() == 0


def test_a_later_increase_lowers_purchasing_power(page, visit):
    visit("shared-risk")
    power = "Pensions' purchasing power in year 20, middle case"
    found = []
    for ratio in ("100", "130"):
        enter(page, "Funded ratio for no increase", ratio)
        found.append(float(rows(page, "lead")[power][0].removesuffix("%")))
    assert found[0] > found[1]
    expect(box(page, "Yearly surprise in inflation")).to_have_value("1")
    for heading in ("Purchasing power, year by year", "Liability, year by year"):
        expect(page.get_by_role("heading", name=heading)).to_be_visible()


def test_a_button_adds_the_standard_stresses_and_their_exhibit(page, visit):
    visit("projection")
    assert page.locator("#exhibit:visible").count() == 0
    press(page, "pin")
    press(page, "add-stress")
    assert page.locator("#exhibit th").count() == 1 + 7
    saved = tomllib.loads(download(page, "save-study"))
    last = run_study(saved).to_dict()["stress"]["asset-shock"]["years"][-1]["funded_ratio"]
    assert f"{last:.1%}" in rows(page, "exhibit")["This policy"]
    box(page, "Add a standard stress").select_option("longevity")
    expect(page.locator("#exhibit th")).to_have_count(1 + 2)
