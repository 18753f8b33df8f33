"""Compiled loops are kept on disk, and never give old code or end a run."""

import os
import shutil
import subprocess
import sys

import pytest

from support.shared import ROOT

PROGRAM = """
from pensionopt.engines.core._probe import outer
value = outer(1.0)
print(value, sum(outer._dispatcher.stats.cache_hits.values()))
"""
OUTER = """
from ._compiled import compiled
from ._inner import inner

@compiled
def outer(x):
    return inner(x)
"""
INNER = """
from ._compiled import compiled

@compiled
def inner(x):
    return x + {}
"""


@pytest.fixture
def install(tmp_path):
    """A copy of the engines with a loop that calls one in another file."""
    for package in ("engines", "models"):
        shutil.copytree(ROOT / package, tmp_path / "pensionopt" / package)
    core = tmp_path / "pensionopt" / "engines" / "core"
    (core / "_probe.py").write_text(OUTER)
    (core / "_inner.py").write_text(INNER.format(1))
    return core


def run(folder):
    """The loop's value, and how often it was taken from the cache."""
    settings = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "-c", PROGRAM]
    return subprocess.check_output(command, env=settings, cwd=folder, text=True).split()


def test_a_loop_is_kept_until_any_source_changes_or_its_file_is_damaged(tmp_path, install):
    assert run(tmp_path) == ["2.0", "0"]
    assert run(tmp_path) == ["2.0", "1"]
    (install / "_inner.py").write_text(INNER.format(5))
    assert run(tmp_path) == ["6.0", "0"]
    for size, path in enumerate((tmp_path / "cache").rglob("*.loop")):
        path.write_bytes(path.read_bytes()[: 500 * size])
    assert run(tmp_path) == ["6.0", "0"]


def test_a_cache_that_cannot_be_written_costs_nothing(tmp_path, install):
    (tmp_path / "cache").write_text("A file is in the way.")
    assert run(tmp_path) == ["2.0", "0"]
    assert not list(install.rglob("*.nb?"))
