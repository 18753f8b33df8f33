"""The warnings of a sweep's rows, counted task by task so that no row need be read again."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TypedDict

from ...models.values import Caution, code_of, show
from ._cells import Grid

Warnings = tuple[str, ...]

_MOST_REASONS = 8
_PARTICULARS = re.compile(r'"[^"]*"|-?\d[\d.,]*')


class Tally(TypedDict):
    warned: int
    """How many rows have any."""
    kinds: list[tuple[int, str, str, int]]
    """For each code: its first cell, the code, its text there, and the rows with that text."""


def tally_of(cells: Sequence[int], warnings: Sequence[Warnings]) -> Tally:
    counts = Counter(warnings)
    first_cells = dict(zip(reversed(warnings), reversed(cells), strict=True))
    kinds: dict[str, tuple[int, str, str, int]] = {}
    for some in counts:
        for text in some:
            if code_of(text) not in kinds:
                alike = sum(count for others, count in counts.items() if text in others)
                kinds[code_of(text)] = (first_cells[some], code_of(text), str(text), alike)
    return Tally(warned=len(cells) - counts[()], kinds=list(kinds.values()))


def sweep_warnings(
    grid: Grid, statuses: Counter[str], tallies: Sequence[Tally], reasons: Mapping[int, str]
) -> Iterator[str]:
    """Count the rows that have no answer or a warning, and give the first warning of each kind.

    ``reasons`` says why each skipped cell was skipped.
    """
    total = grid.size
    if reasons:
        yield _about_skipped(grid, reasons)
    for status in ("infeasible", "unstable"):
        if count := statuses[status]:
            text = f"{count:,} of the {total:,} cells {'is' if count == 1 else 'are'} {status}."
            yield Caution(f"{status}-cells", text)
    if warned := sum(tally["warned"] for tally in tallies):
        text = f"{warned:,} of the {total:,} rows carry warnings, such as these."
        yield Caution("rows-warned", text)
    firsts: dict[str, tuple[int, str]] = {}
    rows = Counter[str]()
    kinds = [kind for tally in tallies for kind in tally["kinds"]]
    for cell, code, text, count in sorted(kinds, key=lambda kind: kind[0]):
        firsts.setdefault(code, (cell, text))
        rows[text] += count
    for code, (cell, text) in firsts.items():
        yield Caution(code, text if rows[text] == total else f"At {show(grid.at(cell))}: {text}")


def _about_skipped(grid: Grid, reasons: Mapping[int, str]) -> Caution:
    """Name each kind of reason before a second of any kind, so that a lone typo is not buried."""
    first_cells: dict[str, int] = {}
    for cell in sorted(reasons):
        first_cells.setdefault(reasons[cell], cell)
    seen, turns = Counter[str](), {}
    for reason in first_cells:
        kind = _PARTICULARS.sub("", reason)
        seen[kind] += 1
        turns[reason] = seen[kind]
    named = sorted(first_cells, key=turns.__getitem__)[:_MOST_REASONS]
    verb = "was" if len(reasons) == 1 else "were"
    sentences = [f"{len(reasons):,} of the {grid.size:,} cells {verb} skipped."]
    sentences += [f"Row {first_cells[reason] + 1:,}: {reason}" for reason in named]
    if len(named) < len(first_cells):
        sentences.append("Each of the other skipped rows gives its own reason.")
    return Caution("skipped-cells", " ".join(sentences))
