"""What is learnt of a sweep's cells before any of them is answered."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...models.values import Array
from ..assembly import Study, study_of
from ..cases import SKIPPED, Refusal
from ..file import Document
from ..resolve import Inputs
from ._cells import Grid, case_at

Ends = dict[str, tuple[int, int]]
"""For each batched key, the positions of the least and the greatest value that a batch takes."""

_CELLS_SAMPLED = 500


@dataclass(frozen=True)
class Checker:
    """Turns cells into studies, which reads every file that they name."""

    document: Document
    grid: Grid
    inputs: Inputs

    def study_at(self, at: Mapping[str, Any]) -> Study | Refusal:
        return case_at(at).attempt(self.document, partial(study_of, inputs=self.inputs))

    def first_study(self) -> Study:
        """Return the first cell that describes a study. If none does, the study is at fault."""
        firsts: dict[str, tuple[int, Refusal]] = {}
        for cell in range(self.grid.size):
            found = self.study_at(self.grid.at(cell))
            if isinstance(found, Study):
                return found
            if found.status not in firsts:
                firsts[found.status] = cell, found
                if found.status == SKIPPED and self._seems_all_refused():
                    break
        cell, refusal = firsts.get(SKIPPED) or next(iter(firsts.values()))
        raise case_at(self.grid.at(cell)).named_in(refusal.error)

    def _seems_all_refused(self) -> bool:
        """Try a sample of a large grid, so that a slip in the study is not met a million times."""
        size = self.grid.size
        if size <= _CELLS_SAMPLED:
            return False
        cells = [size - 1, *np.random.default_rng(0).choice(size, _CELLS_SAMPLED, replace=False)]
        return all(isinstance(self.study_at(self.grid.at(cell)), Refusal) for cell in cells)

    def accepted_ends(self, cell: int, batched: Mapping[str, Array]) -> Ends | None:
        """Return the values between which this cell's group can be batched, if there are any.

        A limit on a value holds throughout its list if it holds at both ends.
        """
        at = self.grid.at(cell)
        ends = {key: (int(array.argmin()), int(array.argmax())) for key, array in batched.items()}
        if self._accepts_both(at, ends):
            return ends
        orders = {key: array.argsort().tolist() for key, array in batched.items()}
        middle = {key: order[len(order) // 2] for key, order in orders.items()}
        if not batched or not self._accepts(at, middle):
            return None

        def first_accepted(key: str, places: Iterable[int]) -> int:
            return next(place for place in places if self._accepts(at, middle | {key: place}))

        for key, order in orders.items():
            ends[key] = first_accepted(key, order), first_accepted(key, reversed(order))
        return ends if self._accepts_both(at, ends) else None

    def _accepts_both(self, at: Mapping[str, Any], ends: Ends) -> bool:
        least, greatest = ({key: pair[end] for key, pair in ends.items()} for end in (0, 1))
        return self._accepts(at, least) and (least == greatest or self._accepts(at, greatest))

    def _accepts(self, at: Mapping[str, Any], places: Mapping[str, int]) -> bool:
        values = {key: self.grid.axes[key][place] for key, place in places.items()}
        found = self.study_at({**at, **values})
        return isinstance(found, Study) or found.status != SKIPPED
