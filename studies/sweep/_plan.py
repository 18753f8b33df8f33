"""The [sweep] table: ask a study's question for every combination of values."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ...engines.core import Keyed, Progress, Work
from ...models import InputError, Range
from ...models.values import Array
from ...optim.answers import Record, for_json, warnings_in
from ..assembly import Findings, FundingStudy, Study, study_of
from ..cases import SKIPPED
from ..file import Document, with_codes
from ..resolve import Inputs
from ._batch import Batch, batchable_axes
from ._batch_rows import batch_rows
from ._cells import Cells, Grid, case_at
from ._checks import Checker, Ends
from ._row_texts import PackedRows, RowTexts
from ._sweep import Sweep
from ._tally import Tally, sweep_warnings, tally_of

_POLICIES_AT_ONCE, _OPTIMA_AT_ONCE = 8192, 256

Spans = Mapping[str, Sequence[float]]
"""The least and the greatest value of each batched key."""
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
    ends: list[Ends | None]
    """For each group of cells that differ only in the batched keys, what its batches may take."""

    @classmethod
    def of(cls, document: Document, grid: Grid, inputs: Inputs, progress: Progress) -> "SweepPlan":
        checker = Checker(document, grid, inputs)
        first = checker.first_study()
        batched = batchable_axes(first, grid) if isinstance(first, FundingStudy) else {}
        plan = cls(document, grid, inputs, batched, first, [])
        for done, cells in enumerate(grid.groups(list(batched))):
            ends = checker.accepted_ends(int(cells[0]), batched)
            if batched:
                plan.ends.append(ends)
            progress("Checking the sweep", (done + 1) * len(cells), grid.size)
        return plan

    def run(self, work: Work) -> Sweep:
        """Answer the batches first, and then one by one the cells that they left."""
        texts, counts = RowTexts(self.grid.size), Counter[str]()
        tallies: list[Tally] = []
        reasons: dict[int, str] = {}

        def gather(results: Iterator[Keyed]) -> None:
            for _, finished in results:
                cells, statuses, rows, tally = _in_todays_form(finished)
                tallies.append(tally)
                texts.add(cells, rows)
                counts.update(statuses)
                if statuses == [SKIPPED]:
                    reasons[cells[0]] = json.loads(texts[cells[0]])["reason"]
                work.progress("Sweep", counts.total(), self.grid.size)

        gather(work.each("batch", self._batch, self._batches()))
        left = ((str(cell), cell) for cell in texts.missing())
        gather(work.each("cell", self._cell, left))
        if len(reasons) == self.grid.size:  # Some input is refused only as it is answered.
            case_at(self.grid.at(0)).resolve(self.document, self._findings)
        warnings = tuple(sweep_warnings(self.grid, counts, tallies, reasons))
        counted = dict(sorted(counts.items()))
        return Sweep(self.grid.axes, counted, warnings, texts, self.first.metric_names)

    def _batches(self) -> Iterator[Keyed]:
        study = self.first
        if not (self.batched and isinstance(study, FundingStudy)):
            return
        size = _OPTIMA_AT_ONCE if study.engine.case.open_values else _POLICIES_AT_ONCE
        for group, ends in zip(self.grid.groups(list(self.batched)), self.ends, strict=True):
            if ends is None:
                continue
            spans = {key: self.batched[key][list(pair)].tolist() for key, pair in ends.items()}
            accepted = self._within(group, spans)
            for cells in np.split(accepted, range(size, len(accepted), size)):
                yield f"{cells[0]}-{cells[-1]}", (cells, spans)

    def _within(self, cells: Cells, spans: Spans) -> Cells:
        for key, (low, high) in spans.items():
            is_within = (low <= self.batched[key]) & (self.batched[key] <= high)
            if not is_within.all():
                cells = cells[is_within[self.grid.positions(cells)[key]]]
        return cells

    def _findings(self, document: Document) -> Findings:
        return study_of(document, self.inputs).findings(in_full=False)

    def _cell(self, cell: int) -> Finished:
        at = self.grid.at(cell)
        record = case_at(at).attempt(self.document, self._findings).to_dict()
        return _finished([cell], [{"at": for_json(at), **record}])

    def _batch(self, task: tuple[Cells, Spans]) -> Finished:
        cells, spans = task
        at, positions = self.grid.at(int(cells[0])), self.grid.positions(cells)
        values = {key: array[positions[key]] for key, array in self.batched.items()}
        ranges = {
            key: Range(low, high) for key, (low, high) in spans.items() if key.startswith("policy.")
        }
        try:
            document = case_at(at | ranges).applied_to(self.document)
            batch = Batch.of(FundingStudy(document, self.inputs, batched=True), values)
        except InputError:  # The cells are then tried one by one, and each gives its own reason.
            batch = None
        if batch is None:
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
    """Return a stored task with the tally and the codes that release 0.1 did not store."""
    if len(stored) == 3:
        return _finished(stored[0], [with_codes(json.loads(text)) for text in stored[2]])
    return cast(Finished, stored)
