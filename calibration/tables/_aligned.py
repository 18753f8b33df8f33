"""Text whose columns are set apart by spaces."""

import re
from collections import Counter
from collections.abc import Sequence

from ._cells import Cell, is_figure

_WORD = re.compile(r'"[^"]*"|\S+(?: %(?!\S))?')
_PHRASE = re.compile(r"\S+(?: \S+)*")
# A no-break space within a number becomes an apostrophe, which groups digits just as well.
_GROUPING_SPACE = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")

_Span = tuple[int, int]


def split_aligned(lines: Sequence[str]) -> list[list[Cell]]:
    """Return one row for each line. Where columns line up, a gap in one is an empty cell."""
    lines = [_GROUPING_SPACE.sub("'", line).expandtabs() for line in lines]
    lines = [_uncomment(line) for line in lines]
    body = [line for line in lines if _is_mostly_figures(line)]
    if not body:
        return [_texts(_PHRASE, line) for line in lines]
    piece = _PHRASE if _has_wide_gaps(body) else _WORD
    pieces = [[found.span() for found in piece.finditer(line)] for line in body]
    counts = Counter(map(len, pieces))
    width = max(n for n, count in counts.items() if 5 * count >= max(counts.values()))
    full = [spans for spans in pieces if len(spans) == width]
    columns = [
        (min(start for start, _ in spans), max(end for _, end in spans))
        for spans in zip(*full, strict=True)
    ]
    lined_up = all(columns[i][1] <= columns[i + 1][0] for i in range(width - 1))
    return [_split_line(line, piece, columns, lined_up) for line in lines]


def _uncomment(line: str) -> str:
    """Programs often write the header as a comment."""
    if line.startswith("#") and not _is_mostly_figures(line):
        return " " + line[1:]
    return line


def _is_mostly_figures(line: str) -> bool:
    words = _WORD.findall(line)
    return bool(words) and 2 * sum(is_figure(word.strip('"')) for word in words) >= len(words)


def _has_wide_gaps(body: Sequence[str]) -> bool:
    """Return whether single spaces fall only inside cells, as in "Dec 2020" or "1 234"."""
    for line in body:
        for phrase in _PHRASE.findall(line):
            if " " in phrase and not is_figure(phrase) and is_figure(phrase.split()[-1]):
                return False
    return sum("  " in line.strip() for line in body) * 2 > len(body)


def _texts(piece: re.Pattern[str], line: str) -> list[Cell]:
    return [text.strip('"') for text in piece.findall(line)]


def _split_line(
    line: str, piece: re.Pattern[str], columns: Sequence[_Span], lined_up: bool
) -> list[Cell]:
    for pattern in (_PHRASE, piece):
        if len(cells := _texts(pattern, line)) == len(columns):
            return cells
    words = _texts(_WORD, line)
    if not lined_up or (len(cells) > len(columns) and _is_mostly_figures(line)):
        return words if len(words) == len(columns) else cells
    placed: list[list[str]] = [[] for _ in columns]
    for phrase in _PHRASE.finditer(line):
        parts = [phrase]
        if sum(_overlap(phrase.span(), column) > 0 for column in columns) > 1:
            if len(words) == len(columns):
                return words
            parts = list(_WORD.finditer(line, *phrase.span()))
        for part in parts:
            overlaps = [_overlap(part.span(), column) for column in columns]
            placed[overlaps.index(max(overlaps))].append(part[0].strip('"'))
    return [" ".join(parts) for parts in placed]


def _overlap(one: _Span, other: _Span) -> int:
    """Negative, by the distance between them, for spans that do not meet."""
    return min(one[1], other[1]) - max(one[0], other[0])
