"""The warnings of a sweep's rows, counted task by task so that no row need be read again."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypedDict

from ...models.values import Caution, code_of, show
from ._cells import Grid

Warnings = tuple[str, ...]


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


def sweep_warnings(grid: Grid, statuses: Counter[str], tallies: Sequence[Tally]) -> Iterator[str]:
    """How many rows have no answer or a warning; then the first warning of each kind."""
    total = grid.size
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
