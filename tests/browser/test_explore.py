"""The live page in headless Chromium, beside the command line."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

from support.command import pensionopt


def test_a_moved_control_gives_the_command_lines_figures(tmp_path):
    command = [sys.executable, "-m", "pensionopt.cli", "explore", "steadiest-contributions"]
    with subprocess.Popen([*command, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                path = os.environ.get("CHROMIUM") or shutil.which("chromium")
                page = playwright.chromium.launch(executable_path=path).new_page()
                page.goto(server.stdout.readline().strip())
                use(page, tmp_path / "changed.toml")
        finally:
            server.terminate()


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
