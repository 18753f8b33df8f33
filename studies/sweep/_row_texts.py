"""The JSON of a sweep's rows. A batch is kept by column, at a quarter of its size as rows."""

from collections.abc import Iterator, Sequence
from typing import TypedDict, overload

import numpy as np

# Small pieces reuse the same memory, where large ones would each need fresh pages.
_ROWS_AT_ONCE = 100


class PackedRows(TypedDict):
    count: int
    pieces: list[str]
    """The text that all rows share: before, between and after the columns."""
    columns: list[str | list[str]]
    """Each row's own text, in a list; or for numbers, joined by commas."""


def _width(packed: PackedRows) -> int:
    return 2 * len(packed["pieces"]) - 1


def _parts(packed: PackedRows, between: str = "") -> list[str]:
    """Every piece of every row, in order, with `_width` of them to a row."""
    width = _width(packed)
    row = [""] * width
    row[::2] = packed["pieces"]
    row[-1] += between
    parts = row * packed["count"]
    for index, column in enumerate(packed["columns"]):
        parts[2 * index + 1 :: width] = column.split(",") if isinstance(column, str) else column
    parts[-1] = packed["pieces"][-1]
    return parts


def _joined(packed: PackedRows, between: str) -> Iterator[str]:
    """Many rows to a call, which is several times as fast as a call for each."""
    parts, step = _parts(packed, between), _width(packed) * _ROWS_AT_ONCE
    for first in range(0, len(parts), step):
        yield "".join(parts[first : first + step])


def _unpacked(packed: PackedRows) -> list[str]:
    return "".join(_joined(packed, "\n")).split("\n")  # JSON text has no line break of its own.


class RowTexts(Sequence[str]):
    """By cell. They are added a task at a time, in any order."""

    def __init__(self, size: int) -> None:
        self._blocks: list[list[str] | PackedRows] = []
        self._block_of = np.full(size, -1)
        self._place = np.zeros(size, dtype=int)
        self._opened: tuple[int, list[str]] = (-1, [])

    def add(self, cells: Sequence[int], rows: list[str] | PackedRows) -> None:
        # Rows are mostly read in order, which would open a scattered batch again and again.
        if isinstance(rows, dict) and cells[-1] - cells[0] != len(cells) - 1:
            rows = _unpacked(rows)
        places = np.array(cells, dtype=int)
        self._block_of[places] = len(self._blocks)
        self._place[places] = np.arange(len(cells))
        self._blocks.append(rows)

    def missing(self) -> list[int]:
        return list(np.flatnonzero(self._block_of < 0).tolist())

    def __len__(self) -> int:
        return len(self._block_of)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            places = zip(self._block_of[index].tolist(), self._place[index].tolist(), strict=True)
            return [self._text(block, place) for block, place in places]
        return self._text(int(self._block_of[index]), int(self._place[index]))

    def _text(self, index: int, place: int) -> str:
        block, opened = self._blocks[index], self._opened
        if isinstance(block, list):
            return block[place]
        if opened[0] != index:
            opened = self._opened = index, _parts(block)
        width = _width(block)
        return "".join(opened[1][place * width : (place + 1) * width])

    def _packed_at(self, cell: int) -> PackedRows | None:
        block = self._blocks[int(self._block_of[cell])]
        if isinstance(block, list) or self._place[cell]:
            return None
        return block


def in_pieces(texts: Sequence[str], between: str) -> Iterator[str]:
    """All the rows with this text between them, never held whole."""
    cell = 0
    while cell < len(texts):
        if cell:
            yield between
        packed = texts._packed_at(cell) if isinstance(texts, RowTexts) else None
        if packed:
            yield from _joined(packed, between)
            cell += packed["count"]
        else:
            yield between.join(texts[cell : cell + _ROWS_AT_ONCE])
            cell += _ROWS_AT_ONCE
