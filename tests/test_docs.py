"""The examples in the manual are run, and what they are said to print is checked."""

import doctest
import re

import pytest

from support.command import pensionopt
from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STUDY_AND_ANSWER = re.compile(r"```toml\n([^`]*)```\n[^`]*```text\n([^`]*)```")


def pages_with(pattern):
    return [page for page in PAGES if re.search(pattern, page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("page", pages_with(">>> "), ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = doctest.testfile(
        str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    assert found.attempted
    assert not found.failed


@pytest.mark.parametrize("page", pages_with(STUDY_AND_ANSWER), ids=lambda page: page.name)
def test_a_study_prints_the_answer_that_follows_it(page, tmp_path):
    for name, content in re.findall(
        r"`(\w+\.csv)`\n\n```csv\n([^`]*)```", page.read_text(encoding="utf-8")
    ):
        (tmp_path / name).write_text(content, encoding="utf-8")
    for study, answer in STUDY_AND_ANSWER.findall(page.read_text(encoding="utf-8")):
        (tmp_path / "study.toml").write_text(study, encoding="utf-8")
        assert " ".join(answer.split()) in pensionopt("run", tmp_path / "study.toml").words


@pytest.mark.parametrize("page", pages_with(r"\]\("), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
