"""Run a study, and record what is needed to run it again."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..calibration import Fit
from ..models import InputError
from ..models._errors import suggest
from ..optim import Result
from ..optim._result import for_json
from ._document import FORMAT, Document, read_document, with_value
from ._examples import example_names, example_path
from ._study import FundingStudy

StudySource = str | os.PathLike[str] | Mapping[str, Any]
Changes = Mapping[str, Any] | Iterable[tuple[str, Any]]


def package_version() -> str:
    from importlib.metadata import version

    return version("pensionopt")


@dataclass(frozen=True)
class StudyResult:
    """The answer to a study, with the study that gave it."""

    title: str
    answer: Result
    study: Document
    """The study as it was run: with any changes made, and fitted figures in place of files."""
    fit: Fit | None = None

    @property
    def status(self) -> str:
        return self.answer.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.answer.warnings, *(self.fit.warnings if self.fit else ()))

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        record: dict[str, Any] = {"format": FORMAT, "title": self.title, **self.answer.to_dict()}
        record["warnings"] = list(self.warnings)
        if self.fit:
            record["sample"] = for_json(self.fit.sample)
            record["notes"] = list(self.fit.history.notes)
        return record | {"study": for_json(self.study), "seed": None, "version": package_version()}


def load(source: StudySource, changes: Changes = ()) -> tuple[Document, Path]:
    """A study's tables with the changes made, and the folder that its paths start from."""
    if isinstance(source, Mapping):
        document, folder = dict(source), Path()
    else:
        path = _locate(source)
        document, folder = read_document(path), path.parent
    for key, value in changes.items() if isinstance(changes, Mapping) else changes:
        document = with_value(document, key, value)
    return document, folder


def _locate(source: str | os.PathLike[str]) -> Path:
    name, path = os.fspath(source), Path(source)
    try:
        found, is_folder = path.exists(), path.is_dir()
    except (OSError, ValueError):
        found = is_folder = False
    # A folder of results may well be named after the example that filled it.
    if name in example_names() and (is_folder or not found):
        return example_path(name)
    if not found:
        near = suggest(name, example_names())
        remedy = near if near.endswith("?") else "Check the path, or see `pensionopt examples`"
        raise InputError(f"there is no study file or example named {name}", remedy)
    return path


def run_study(source: StudySource, changes: Changes = ()) -> StudyResult:
    """Answer a study: a file, the name of a bundled example, or a file's tables as a dictionary.

    ``changes`` sets values by dotted key, as ``--set`` does; None removes a key. An infeasible
    study is an answer, with that ``status``.

    >>> result = run_study("steadiest-contributions", {"constants.vf": 4000})
    >>> round(result.answer.metrics["var_contribution"], 1)
    455.1
    """
    study = FundingStudy.of(*load(source, changes))
    return StudyResult(study.title, study.answer(), study.resolved, study.returns.fit)
