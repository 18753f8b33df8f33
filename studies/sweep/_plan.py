"""The [sweep] table: ask a study's question for every combination of values."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ...engines.core import Keyed, Progress, Work
from ...models import InputError, Range
from ...models.values import Array, Caution, NoSuchCaseError, show
from ...optim.answers import Record, for_json, warnings_in, warnings_record
from ..assembly import FundingStudy, Study, study_of
from ..file import Document, with_codes, with_value
from ..resolve import Inputs
from ._batch import Batch, batchable_axes
from ._batch_rows import batch_rows
from ._cells import Cells, Grid, linked
from ._row_texts import PackedRows, RowTexts
from ._sweep import Sweep
from ._tally import Tally, sweep_warnings, tally_of

_POLICIES_AT_ONCE, _OPTIMA_AT_ONCE = 8192, 256

Finished = tuple[list[int], list[str], list[str] | PackedRows, Tally]
"""Cells, their statuses, their rows, and the rows' warnings."""
_NONE_FINISHED: Finished = ([], [], [], Tally(warned=0, kinds=[]))


@dataclass
class SweepPlan:
    """A sweep whose cells have all been checked, cut into tasks that can be done in any order."""

    document: Document
    grid: Grid
    inputs: Inputs
    batched: dict[str, Array]
    first: Study
    """The first cell that describes a study."""

    @classmethod
    def of(cls, document: Document, grid: Grid, inputs: Inputs, progress: Progress) -> "SweepPlan":
        first = _first_study(document, grid, inputs)
        batched = batchable_axes(first, grid) if isinstance(first, FundingStudy) else {}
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
                _study_at(self.document, at | ends, self.inputs)
            except NoSuchCaseError:
                continue

    def run(self, work: Work) -> Sweep:
        """Batches first; then, one by one, the cells that they left."""
        texts, counts = RowTexts(self.grid.size), Counter[str]()
        tallies: list[Tally] = []

        def gather(results: Iterator[Keyed]) -> None:
            for _, finished in results:
                cells, statuses, rows, tally = _in_todays_form(finished)
                tallies.append(tally)
                texts.add(cells, rows)
                counts.update(statuses)
                work.progress("Sweep", counts.total(), self.grid.size)

        gather(work.each("batch", self._batch, self._batches()))
        left = ((str(cell), cell) for cell in texts.missing())
        gather(work.each("cell", self._cell, left))
        warnings = tuple(sweep_warnings(self.grid, counts, tallies))
        counted = dict(sorted(counts.items()))
        return Sweep(self.grid.axes, counted, warnings, texts, self.first.metric_names)

    def _batches(self) -> Iterator[Keyed]:
        study = self.first
        if self.batched and isinstance(study, FundingStudy):
            size = _OPTIMA_AT_ONCE if study.engine.case.open_values else _POLICIES_AT_ONCE
            for group in self.grid.groups(list(self.batched)):
                for cells in np.split(group, range(size, len(group), size)):
                    yield f"{cells[0]}-{cells[-1]}", cells

    def _cell(self, cell: int) -> Finished:
        at = self.grid.at(cell)
        try:
            record = _study_at(self.document, at, self.inputs).findings(in_full=False).to_dict()
        except NoSuchCaseError as error:
            record = {"status": error.status, "policy": {}, "metrics": {}, "constraints": []}
            record |= warnings_record([Caution("no-such-case", str(error))])
        return _finished([cell], [{"at": for_json(at), **record}])

    def _batch(self, cells: Cells) -> Finished:
        at, positions = self.grid.at(int(cells[0])), self.grid.positions(cells)
        spans = {
            key: Range(float(array.min()), float(array.max()))
            for key, array in self.batched.items()
            if key.startswith("policy.")
        }
        try:
            study = FundingStudy(_changed(self.document, at | spans), self.inputs, batched=True)
        except InputError:  # Each cell was checked, so it is only the ranges that do not suit.
            return _NONE_FINISHED
        values = {key: array[positions[key]] for key, array in self.batched.items()}
        if not (batch := Batch.of(study, values)):
            return _NONE_FINISHED
        labels = for_json(at)
        for key in self.batched:
            used, places = np.unique(positions[key][batch.answered], return_inverse=True)
            texts = [json.dumps(for_json(self.grid.axes[key][k])) for k in used.tolist()]
            labels[key] = np.array(texts, dtype=object)[places]
        answered = cells[batch.answered].tolist()
        statuses, rows, warnings = batch_rows(batch, labels)
        return answered, statuses, rows, tally_of(answered, warnings)


def _finished(cells: list[int], rows: Sequence[Record]) -> Finished:
    texts = [json.dumps(row, allow_nan=False) for row in rows]
    tally = tally_of(cells, [warnings_in(row) for row in rows])
    return cells, [row["status"] for row in rows], texts, tally


def _in_todays_form(stored: Any) -> Finished:
    """Release 0.1 stored no tally, and rows with no codes."""
    if len(stored) == 3:
        return _finished(stored[0], [with_codes(json.loads(text)) for text in stored[2]])
    return cast(Finished, stored)


def _changed(document: Document, at: Mapping[str, Any]) -> Document:
    for keys, value in at.items():
        for key in linked(keys):
            document = with_value(document, key, value)
    return document


def _study_at(document: Document, at: Mapping[str, Any], inputs: Inputs) -> Study:
    try:
        return study_of(_changed(document, at), inputs)
    except NoSuchCaseError:
        raise
    except InputError as error:
        keys = [key for axis in at for key in linked(axis)]
        if not any(key.startswith(error.key) or error.key.startswith(key) for key in keys):
            raise
        problem = f"{error.problem} (in the sweep, at {show(at)})"
        raise InputError(problem, error.remedy, error.key, error.value) from None


def _first_study(document: Document, grid: Grid, inputs: Inputs) -> Study:
    errors: list[NoSuchCaseError] = []
    for cell in range(grid.size):
        try:
            return _study_at(document, grid.at(cell), inputs)
        except NoSuchCaseError as error:
            errors = errors or [error]
    raise errors[0]
