"""The rows of a sweep."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import pydantic_core

from ...optim.answers import HoldsWarnings, Record, as_html, frame_of, warnings_in, warnings_record
from ._cells import Grid

if TYPE_CHECKING:
    import pandas as pd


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
        row: dict[str, Any] = pydantic_core.from_json(self._texts[index])
        return row


def row_texts(sweep: "Sweep") -> Sequence[str]:
    return sweep._texts


@dataclass(frozen=True, repr=False)
class Sweep(HoldsWarnings):
    """One row for each combination of ``axes``, the last key varying fastest.

    Args:
        axes: The values of each swept key.
        counts: How many rows have each status.
        warnings: How many rows carry any, and the first of each kind.
        asked: The metrics that the study asks for by name.
    """

    axes: Mapping[str, Sequence[Any]]
    counts: Mapping[str, int]
    warnings: tuple[str, ...]
    _texts: Sequence[str]
    asked: tuple[str, ...] = ()

    @property
    def rows(self) -> Sequence[dict[str, Any]]:
        """Each row has the shape of a result's JSON, with ``at`` for the swept values.

        A row whose values were refused has the status ``"skipped"`` and a ``reason``.
        """
        return Rows(self._texts)

    @property
    def status(self) -> str:
        """The best status of any row."""
        return next(
            s for s in ("optimal", "evaluated", "unstable", "infeasible") if s in self.counts
        )

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "rows": list(self.rows), **warnings_record(self._coded)}

    def to_frame(self) -> "pd.DataFrame":
        """One line for each row, or for each point where the rows are frontiers."""
        return frame_of(self.rows)

    def _repr_html_(self) -> str:
        return as_html({"status": self.status, "warnings": self.warnings, "rows": self.rows})

    def __repr__(self) -> str:
        return f"Sweep(over={list(self.axes)}, counts={dict(self.counts)})"


def restored_sweep(record: Record) -> Sweep:
    """Rebuild the `Sweep` that a stored record holds."""
    rows, named = record["rows"], record["study"].get("metrics", ())
    counts = dict(sorted(Counter(row["status"] for row in rows).items()))
    asked = tuple(name.strip() for name in ([named] if isinstance(named, str) else named))
    axes = Grid.of(record["study"]["sweep"]).axes
    return Sweep(axes, counts, warnings_in(record), [json.dumps(row) for row in rows], asked)
