"""The [sweep] table: ask a study's question for every combination of values."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...engines.core import Keyed, Progress, Work
from ...models import InputError, Range
from ...models.values import Array, NoSuchCaseError, show
from ...optim.answers import for_json
from ..file import Document, with_value
from ..questions import FundingStudy, Question, question_of
from ..resolve import Inputs
from ._batch import Batch, batchable_axes
from ._batch_rows import batch_rows
from ._cells import Cells, Grid, linked
from ._sweep import Sweep, sweep_of

_POLICIES_AT_ONCE, _OPTIMA_AT_ONCE = 8192, 256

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
        batched = batchable_axes(first.study, grid) if isinstance(first.study, FundingStudy) else {}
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

    def run(self, work: Work) -> Sweep:
        """Batches first; then, one by one, the cells that they left."""
        texts, counts = [""] * self.grid.size, Counter[str]()

        def gather(results: Iterator[Keyed]) -> None:
            for _, (cells, statuses, rows) in results:
                for cell, row in zip(cells, rows, strict=True):
                    texts[cell] = row
                counts.update(statuses)
                work.progress("Sweep", counts.total(), self.grid.size)

        gather(work.each("batch", self._batch, self._batches()))
        left = ((str(cell), cell) for cell, text in enumerate(texts) if not text)
        gather(work.each("cell", self._cell, left))
        return sweep_of(self.grid.axes, counts, texts, self.first.study.metric_names)

    def _batches(self) -> Iterator[Keyed]:
        study = self.first.study
        if self.batched and isinstance(study, FundingStudy):
            size = _OPTIMA_AT_ONCE if study.engine.case.open_values else _POLICIES_AT_ONCE
            for group in self.grid.groups(list(self.batched)):
                for cells in np.split(group, range(size, len(group), size)):
                    yield f"{cells[0]}-{cells[-1]}", cells

    def _cell(self, cell: int) -> Finished:
        at = self.grid.at(cell)
        try:
            record = _question_at(self.document, at, self.inputs).findings(in_sweep=True).to_dict()
        except NoSuchCaseError as error:
            record = {"status": error.status, "policy": {}, "metrics": {}, "constraints": []}
            record["warnings"] = [str(error)]
        record["warnings"] = record.pop("warnings")  # Last, where the summary looks.
        text = json.dumps({"at": for_json(at), **record}, allow_nan=False)
        return [cell], [record["status"]], [text]

    def _batch(self, cells: Cells) -> Finished:
        at, positions = self.grid.at(int(cells[0])), self.grid.positions(cells)
        spans = {
            key: Range(float(array.min()), float(array.max()))
            for key, array in self.batched.items()
            if key.startswith("policy.")
        }
        try:
            study = FundingStudy.of(_changed(self.document, at | spans), self.inputs, batched=True)
        except InputError:  # Each cell was checked, so it is only the ranges that do not suit.
            return [], [], []
        values = {key: array[positions[key]] for key, array in self.batched.items()}
        if not (batch := Batch.of(study, values)):
            return [], [], []
        labels = for_json(at)
        for key in self.batched:
            used, places = np.unique(positions[key][batch.answered], return_inverse=True)
            texts = [json.dumps(for_json(self.grid.axes[key][k])) for k in used.tolist()]
            labels[key] = np.array(texts, dtype=object)[places]
        return cells[batch.answered].tolist(), *batch_rows(batch, labels)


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
