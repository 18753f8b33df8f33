"""The manual's examples are run, its links are followed, and its reference is made again."""

import doctest
import re
import runpy

import pytest

from pensionopt.studies import study_schema
from support.bundled import sharing_results
from support.command import pensionopt
from support.manual import BLOCK, follow
from support.shared import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", read(page))


def links(page):
    """The file and the anchor of each link within the project."""
    for target in re.findall(r"\]\(([^):]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page.resolve(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if ">>> " in read(page)], ids=name_of)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = doctest.testfile(
        str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    assert found.attempted
    assert not found.failed


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/guides/members.md"])
def test_a_page_shows_what_is_printed(name, tmp_path):
    with sharing_results():
        excerpts = follow(ROOT / name, tmp_path)
    assert excerpts
    for shown, printed in excerpts:
        assert len(shown.split()) > 10
        assert " ".join(shown.split()) in " ".join(printed.split())


def test_the_commands_for_long_runs_succeed(tmp_path):
    assert follow(DOCS / "guides/long-runs.md", tmp_path) == []


@pytest.mark.parametrize(
    "name", ["real-plan", "market-liabilities", "market-assumptions", "inflation"]
)
def test_the_study_that_opens_a_guide_runs(name, tmp_path):
    blocks = BLOCK.findall(read(DOCS / "guides" / f"{name}.md"))
    for file, kind, text in blocks:
        if kind == "csv":
            (tmp_path / file).write_text(text, encoding="utf-8")
    study = next(text for _, kind, text in blocks if kind == "toml")
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    assert pensionopt("run", tmp_path / "study.toml", "--json").json["status"] == "evaluated"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_lead_somewhere(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    listed = {path for path, _ in links(DOCS / "README.md")}
    assert [page for page in PAGES if page.resolve() not in listed and page.stem != "README"] == []


def test_the_reference_is_up_to_date():
    pages = runpy.run_path(str(DOCS / "make_reference.py"))["pages"]()
    assert [page.name for page, text in pages.items() if read(page) != text] == [], "Run make docs"


def keys_in(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        schema = list(schema.values())
    if isinstance(schema, list):
        for inner in schema:
            yield from keys_in(inner)


def test_the_reference_has_every_key_of_the_schema():
    rows = set(re.findall(r"^\| `(.+?)` \|", read(DOCS / "reference/keys.md"), re.MULTILINE))
    searching = {"min", "max", "integer", "choices"}
    # The schema defines the Python classes of mortality too, which no study can hold.
    assert set(keys_in(study_schema())) - rows - searching <= {"retired"}
