"""The rows of a sweep."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from pydantic_core import from_json

from ...models.values import show
from ...optim.answers import as_html, frame_of, kind_of

if TYPE_CHECKING:
    import pandas as pd

_SAMPLED_FOR_WARNINGS, _MOST_WARNINGS = 500, 6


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

    def _repr_html_(self) -> str:
        return as_html({"status": self.status, "warnings": self.warnings, "rows": self.rows})

    def __repr__(self) -> str:
        return f"Sweep(over={list(self.axes)}, counts={dict(self.counts)})"


def sweep_of(
    axes: Mapping[str, Sequence[Any]],
    counts: Counter[str],
    texts: Sequence[str],
    asked: tuple[str, ...],
) -> Sweep:
    return Sweep(axes, dict(sorted(counts.items())), _summary(counts, texts), texts, asked)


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
            if (kind := kind_of(text)) not in kinds:
                quoted = json.dumps(text)
                everywhere = all(quoted in other for other in texts)
                kinds[kind] = text if everywhere else f"At {show(row['at'])}: {text}"
    if warned:
        found.append(f"{len(warned):,} of the {total:,} rows carry warnings, such as these.")
    return (*found, *list(kinds.values())[:_MOST_WARNINGS])
