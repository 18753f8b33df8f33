import doctest
import importlib
import pkgutil
import tomllib

import pytest

from support.shared import ROOT

PACKAGES = sorted(f"pensionopt.{path.parent.name}" for path in ROOT.glob("*/py.typed"))


def sources(package, pattern="*.py"):
    return (ROOT / package.removeprefix("pensionopt.")).rglob(pattern)


def test_the_package_list_matches_the_folders():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]
    folders = sorted(f"pensionopt.{path.parent.name}" for path in ROOT.glob("*/__init__.py"))
    folders.remove("pensionopt.benchmarks")
    inner = (path.parent for name in PACKAGES for path in sources(name, "__init__.py"))
    every = sorted(".".join(("pensionopt", *path.relative_to(ROOT).parts)) for path in inner)
    assert (settings["setuptools"]["packages"], folders) == (every, PACKAGES)
    assert sorted(settings["importlinter"]["contracts"][0]["layers"]) == folders


@pytest.mark.parametrize("name", PACKAGES)
def test_public_names_exist_and_docstring_examples_hold(name):
    package = importlib.import_module(name)
    assert all(hasattr(package, public) for public in package.__all__)
    for found in pkgutil.walk_packages(package.__path__, f"{name}."):
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert not doctest.testmod(importlib.import_module(found.name), optionflags=flags).failed
