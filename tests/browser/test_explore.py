"""The live page in headless Chromium, beside the command line."""

import contextlib
import json
import os
import shutil
import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

from support.command import pensionopt


@contextlib.contextmanager
def opened(study):
    command = [sys.executable, "-m", "pensionopt.cli", "explore", study]
    with subprocess.Popen([*command, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                path = os.environ.get("CHROMIUM") or shutil.which("chromium")
                page = playwright.chromium.launch(executable_path=path).new_page()
                page.goto(server.stdout.readline().strip())
                yield page
        finally:
            server.terminate()


def test_a_moved_control_gives_the_command_lines_figures(tmp_path):
    with opened("steadiest-contributions") as page:
        use(page, tmp_path / "changed.toml")


def use(page, saved):
    page.wait_for_selector("#frontier .point")
    lead, box = page.locator("#lead"), page.get_by_label("(vf)")
    before = lead.text_content()
    box.fill("4000")
    box.press("Enter")
    expect(lead).not_to_have_text(before)
    printed = pensionopt("run", "steadiest-contributions", "--set", "constants.vf=4000").words
    rows = page.locator("#lead tbody tr").all_inner_texts()
    assert rows
    assert [row for row in rows if " ".join(row.split()) not in printed] == []
    good = lead.text_content()
    box.fill("many")
    box.press("Enter")
    expect(page.locator(".control", has=box)).to_contain_text("not a number")
    assert lead.text_content() == good
    with page.expect_download() as download:
        page.click("#save-study")
    download.value.save_as(saved)
    assert pensionopt("run", saved).words == printed
    box.fill("4000")
    box.press("Enter")
    page.click("#pin")
    expect(page.locator("#beside")).to_contain_text("Pinned")
    page.locator("#frontier").scroll_into_view_if_needed()
    expect(page.locator("#frontier")).to_contain_text("Pinned case")
    page.locator("#frontier .scatterlayer .point").first.click(force=True, delay=100)
    expect(page.locator("#value-0")).not_to_have_value("")
    page.click("#reset")
    expect(lead).to_have_text(before)
    page.locator(".control", has=box).get_by_role("slider").press("ArrowRight")
    expect(lead).not_to_have_text(before)
    with page.expect_download() as download:
        page.click("#save-report")
    assert "data:image/png" in download.value.path().read_text(encoding="utf-8")


def test_a_users_text_stays_text(tmp_path):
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
    with opened(study) as page:
        expect(page.locator("#charts .legendtext").last).to_have_text(text)
        assert page.locator("h1").inner_text() == text
        assert page.locator("img, b").count() == 0
