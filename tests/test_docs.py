"""The examples in the manual are run, and what they are said to print is checked."""

import doctest
import re
import shlex

import pytest

from support.command import pensionopt
from support.shared import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
STUDY_AND_ANSWER = re.compile(r"```toml\n([^`]*)```\n[^`]*```text\n([^`]*)```")


def read(page):
    return page.read_text(encoding="utf-8")


def pages_with(pattern):
    return [page for page in PAGES if re.search(pattern, read(page))]


@pytest.mark.parametrize("page", pages_with(">>> "), ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = doctest.testfile(
        str(page), module_relative=False, encoding="utf-8", optionflags=doctest.ELLIPSIS
    )
    assert found.attempted
    assert not found.failed


def write_files(page, folder):
    for name, content in re.findall(r"`(\w+\.csv)`\n\n```csv\n([^`]*)```", read(page)):
        (folder / name).write_text(content, encoding="utf-8")


@pytest.mark.parametrize("page", pages_with(STUDY_AND_ANSWER), ids=lambda page: page.name)
def test_a_study_prints_the_answer_that_follows_it(page, tmp_path):
    write_files(page, tmp_path)
    for study, answer in STUDY_AND_ANSWER.findall(read(page)):
        (tmp_path / "study.toml").write_text(study, encoding="utf-8")
        assert " ".join(answer.split()) in pensionopt("run", tmp_path / "study.toml").words


@pytest.mark.parametrize("name", ["README.md", "docs/guides/members.md", "docs/guides/long-runs.md"])
def test_commands_that_need_nothing_else_succeed(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(ROOT / name, tmp_path)
    lines = re.findall(r"^pensionopt ((?!is |computes |.*--cluster).*)", read(ROOT / name), re.M)
    assert {pensionopt(*shlex.split(line, comments=True)).status for line in lines} == {0}


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = read(ROOT / "docs" / "tutorial.md")
    study, question = re.findall(r"```toml\n([^`]*)```", page)
    (tmp_path / "study.toml").write_text(study, encoding="utf-8")
    (tmp_path / "best.toml").write_text(study.partition("[policy]")[0] + question, encoding="utf-8")
    for line, shown in re.findall(r"```console\n\$ pensionopt (.*)\n([^`]*)```", page):
        printed = pensionopt(*shlex.split(line)).words
        for part in shown.split("...\n"):
            assert " ".join(part.split()) in printed
    assert (tmp_path / "answer" / "report.html").exists()


@pytest.mark.parametrize("page", pages_with(r"\]\("), ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", read(page)):
        assert (page.parent / target).exists()
