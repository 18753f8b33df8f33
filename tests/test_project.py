import ast
import dataclasses
import doctest
import graphlib
import importlib
import inspect
import pkgutil
import re
import tomllib
from collections import Counter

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


@pytest.mark.parametrize("name", PACKAGES)
def test_every_public_name_explains_its_arguments(name):
    package = importlib.import_module(name)
    for public in package.__all__:
        value = getattr(package, public)
        if inspect.isfunction(value):
            arguments = set(inspect.signature(value).parameters)
        elif dataclasses.is_dataclass(value):
            arguments = {field.name for field in dataclasses.fields(value)}
        elif inspect.isclass(value):
            arguments = set(vars(value).get("__annotations__", ()))
        else:
            arguments = set()
        assert value.__doc__, public
        missing = [one for one in arguments if one[0] != "_" and f"{one}: " not in value.__doc__]
        # Users never give these: two name the kind, and the members fix the other.
        assert set(missing) <= {"model", "method", "liability"}, public


@pytest.mark.parametrize("name", PACKAGES)
def test_no_folder_reaches_into_the_files_of_another(name):
    for path in sources(name):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > 1:
                names = [*(node.module or "").split("."), *(alias.name for alias in node.names)]
                assert not any(part.startswith("_") for part in names), path


@pytest.mark.parametrize("name", PACKAGES)
def test_no_folder_is_crowded(name):
    sizes = Counter(path.parent for path in sources(name, "_[!_]*.py"))
    assert max(sizes.values()) <= 16


def test_the_manual_lists_every_warning_code():
    source = "".join(
        path.read_text(encoding="utf-8") for name in PACKAGES for path in sources(name)
    )
    codes = set(re.findall(r'(?:Caution|\.warn)\(\s*"([a-z-]+)"', source))
    manual = (ROOT / "docs/reference/warnings.md").read_text(encoding="utf-8")
    assert len(codes) > 50
    assert [code for code in codes if f"`{code}`" not in manual] == []


@pytest.mark.parametrize("name", PACKAGES)
def test_the_files_of_a_folder_import_each_other_in_no_circle(name):
    """Imports that only a type checker reads count too."""
    imports = {}
    for path in sources(name, "_[!_]*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        siblings = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 1]
        imports[path] = {path.with_name(f"{node.module}.py") for node in siblings}
    assert set(graphlib.TopologicalSorter(imports).static_order()) >= imports.keys()
