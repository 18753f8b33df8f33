"""The [sweep] table: ask a study's question for every combination of values."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from pydantic_core import from_json

from ..engines._progress import Progress
from ..models import InputError, Range
from ..models._errors import NoSuchCaseError, show
from ..models._numbers import Array
from ..optim._frames import frame_of
from ..optim._result import for_json
from ._batch import as_numbers, batch_rows, possible_mixes
from ._cells import Cells, Grid, linked
from ._document import Document, with_value
from ._inputs import Inputs
from ._question import Question, question_of
from ._study import FundingStudy

if TYPE_CHECKING:
    import pandas as pd

_BATCH = 8192
_SAMPLED_FOR_WARNINGS, _MOST_WARNINGS = 500, 6
_NOT_BATCHED = (
    "frontier",
    "scenarios",
    "sensitivity",
    "region",
    "current",
    "simulation",
    "recover",
    "autocovariance",
    "uncertainty",
)


class Rows(Sequence[dict[str, Any]]):
    """The rows of a sweep. They are kept as JSON text, a tenth of their size as dictionaries."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def __len__(self) -> int:
        return len(self._texts)

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> "Rows": ...
    def __getitem__(self, index: int | slice) -> "dict[str, Any] | Rows":
        if isinstance(index, slice):
            return Rows(self._texts[index])
        row: dict[str, Any] = from_json(self._texts[index])
        return row


def row_texts(sweep: "Sweep") -> Sequence[str]:
    return sweep._texts


@dataclass(frozen=True, repr=False)
class Sweep:
    """One row for each combination of ``axes``, the last key varying fastest."""

    axes: Mapping[str, Sequence[Any]]
    counts: Mapping[str, int]
    """How many rows have each status."""
    warnings: tuple[str, ...]
    _texts: Sequence[str]
    asked: tuple[str, ...] = ()
    """The metrics that the study asks for by name."""

    @property
    def rows(self) -> Sequence[dict[str, Any]]:
        """Each in the shape of a result's JSON, with ``at`` for the swept values."""
        return Rows(self._texts)

    @property
    def status(self) -> str:
        """The best status of any row."""
        return next(
            s for s in ("optimal", "evaluated", "unstable", "infeasible") if s in self.counts
        )

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "rows": list(self.rows), "warnings": list(self.warnings)}

    def to_frame(self) -> "pd.DataFrame":
        """One line for each row, or for each point where the rows are frontiers."""
        return frame_of(self.rows)

    def __repr__(self) -> str:
        return f"Sweep(over={list(self.axes)}, counts={dict(self.counts)})"


Finished = tuple[list[int], list[str], list[str]]
"""Cells, their statuses, and their rows."""


@dataclass
class SweepPlan:
    """A sweep whose cells have all been checked, cut into tasks that can be done in any order."""

    document: Document
    grid: Grid
    inputs: Inputs
    batched: dict[str, Array]
    first: Question
    """The first cell that describes a study."""

    @classmethod
    def of(cls, document: Document, grid: Grid, inputs: Inputs, progress: Progress) -> "SweepPlan":
        first = _first_question(document, grid, inputs)
        batched = {}
        if _can_batch(first, document, grid):
            numbers = {key: as_numbers(key, values) for key, values in grid.axes.items()}
            batched = {key: array for key, array in numbers.items() if array is not None}
        plan = cls(document, grid, inputs, batched, first)
        for done, cells in enumerate(grid.groups(list(batched))):
            plan._check(cells)
            progress("Checking the sweep", (done + 1) * len(cells), grid.size)
        return plan

    def _check(self, cells: Cells) -> None:
        at = self.grid.at(int(cells[0]))
        # A limit on a value holds throughout its list if it holds at both ends.
        for pick in (np.argmin, np.argmax) if self.batched else (np.argmin,):
            ends = {
                key: self.grid.axes[key][int(pick(array))] for key, array in self.batched.items()
            }
            try:
                _question_at(self.document, at | ends, self.inputs)
            except NoSuchCaseError:
                continue

    def tasks(self) -> Iterator[Cells]:
        for cells in self.grid.groups(list(self.batched)):
            yield from (cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH))

    def work(self, cells: Cells) -> Finished:
        """The rows of one task."""
        done, statuses, texts = self._batch(cells) if self.batched else ([], [], [])
        left = np.setdiff1d(cells, done).tolist()
        rows = [self._row(self.grid.at(cell)) for cell in left]
        statuses += [row["status"] for row in rows]
        return done + left, statuses, texts + [json.dumps(row, allow_nan=False) for row in rows]

    def _row(self, at: dict[str, Any]) -> dict[str, Any]:
        try:
            record = _question_at(self.document, at, self.inputs).findings(in_sweep=True).to_dict()
        except NoSuchCaseError as error:
            record = {"status": error.status, "policy": {}, "metrics": {}, "constraints": []}
            record["warnings"] = [str(error)]
        return {"at": for_json(at), **record}

    def _batch(self, cells: Cells) -> Finished:
        """Cells whose weights are impossible are left out, to be explained one by one."""
        at, positions = self.grid.at(int(cells[0])), self.grid.positions(cells)
        chosen = {
            key.removeprefix("policy."): array[positions[key]]
            for key, array in self.batched.items()
        }
        spans = {
            key: Range(float(array.min()), float(array.max()))
            for key, array in self.batched.items()
        }
        try:
            study = FundingStudy.of(_changed(self.document, at | spans), self.inputs, batched=True)
        except NoSuchCaseError:
            return [], [], []
        possible = np.broadcast_to(possible_mixes(study, chosen), cells.shape)
        if not possible.any():
            return [], [], []
        labels = for_json(at)
        for key in self.batched:
            used, places = np.unique(positions[key][possible], return_inverse=True)
            texts = [json.dumps(for_json(self.grid.axes[key][k])) for k in used.tolist()]
            labels[key] = np.array(texts, dtype=object)[places]
        chosen = {name: array[possible] for name, array in chosen.items()}
        return cells[possible].tolist(), *batch_rows(study, chosen, labels)

    def run(self, progress: Progress) -> Sweep:
        texts, counts = [""] * self.grid.size, Counter[str]()
        for cells, statuses, rows in map(self.work, self.tasks()):
            for cell, row in zip(cells, rows, strict=True):
                texts[cell] = row
            counts.update(statuses)
            progress("Sweep", counts.total(), self.grid.size)
        asked = self.first.study.metric_names
        return Sweep(
            self.grid.axes, dict(sorted(counts.items())), _summary(counts, texts), texts, asked
        )


def _changed(document: Document, at: Mapping[str, Any]) -> Document:
    for keys, value in at.items():
        for key in linked(keys):
            document = with_value(document, key, value)
    return document


def _question_at(document: Document, at: Mapping[str, Any], inputs: Inputs) -> Question:
    try:
        return question_of(_changed(document, at), inputs)
    except NoSuchCaseError:
        raise
    except InputError as error:
        keys = [key for axis in at for key in linked(axis)]
        if not any(key.startswith(error.key) or error.key.startswith(key) for key in keys):
            raise
        problem = f"{error.problem} (in the sweep, at {show(at)})"
        raise InputError(problem, error.remedy, error.key, error.value) from None


def _first_question(document: Document, grid: Grid, inputs: Inputs) -> Question:
    errors: list[NoSuchCaseError] = []
    for cell in range(grid.size):
        try:
            return _question_at(document, grid.at(cell), inputs)
        except NoSuchCaseError as error:
            errors = errors or [error]
    raise errors[0]


def _can_batch(first: Question, document: Document, grid: Grid) -> bool:
    """Whether every cell evaluates one fixed policy with the exact engine."""
    if not isinstance(first.study, FundingStudy) or first.study.engine.funding.open_values:
        return False
    tables = document.keys() | {key.partition(".")[0] for key in grid.keys}
    may_search = any(
        ("policy" in key or "plan" in key) and (isinstance(value, dict | Range) or value == "free")
        for key, values in grid.axes.items()
        for value in values
    )
    return not tables.intersection(_NOT_BATCHED) and not may_search


def _summary(counts: Counter[str], texts: Sequence[str]) -> tuple[str, ...]:
    total = len(texts)
    found = [
        f"{counts[status]:,} of the {total:,} cells {'is' if counts[status] == 1 else 'are'} "
        f"{status}."
        for status in ("infeasible", "unstable")
        if counts[status]
    ]
    warned = [text for text in texts if not text.endswith('"warnings": []}')]
    # One of each kind, as far as an even sample shows: messages that differ only in figures.
    kinds: dict[str, str] = {}
    for row in Rows(warned[:: len(warned) // _SAMPLED_FOR_WARNINGS + 1]):
        for text in row["warnings"]:
            if (kind := re.sub(r"[-\d.,]+", "", text)) not in kinds:
                quoted = json.dumps(text)
                everywhere = all(quoted in other for other in texts)
                kinds[kind] = text if everywhere else f"At {show(row['at'])}: {text}"
    if warned:
        found.append(f"{len(warned):,} of the {total:,} rows carry warnings, such as these.")
    return (*found, *list(kinds.values())[:_MOST_WARNINGS])
