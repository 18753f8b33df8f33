"""A table as a CSV file that is safe to open in a spreadsheet."""

import codecs
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from ...engines.core import Progress
from ._cells import are_numbers, cell_text, number_texts
from ._sheets import Block, Sheet, counted

# Where lists are set apart by semicolons, Excel starts a new cell after each.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*(?:[-=+@＝＋－＠]|\{=))")


def csv_parts(sheet: Sheet, progress: Progress) -> Iterator[bytes]:
    """UTF-8 with a byte-order mark, without which Excel reads a local code page."""
    yield codecs.BOM_UTF8
    yield _lines([[name] for name in sheet.columns])
    for block in counted(sheet.blocks(), f"Writing {sheet.file_name}", sheet.size, progress):
        yield _lines(block)


def _lines(block: Block) -> bytes:
    """What `csv.writer` would give. It is slower, as it looks for commas in every number."""
    rows = zip(*map(_fields, block), strict=True)
    # Readers skip a blank line, so a lone empty field goes in quotes.
    lines = [",".join(row) or '""' for row in rows]
    return ("\r\n".join(lines) + "\r\n").encode()


def _fields(cells: Sequence[Any]) -> list[str]:
    if are_numbers(cells):
        return number_texts(cells)
    return [_field(cell) for cell in cells]


def _field(cell: object) -> str:
    if isinstance(cell, str):
        return _text_field(cell)
    if isinstance(cell, bool):
        return str(cell)
    if cell is None or isinstance(cell, float | int):
        return number_texts([cell])[0]
    return _text_field(cell_text(cell))


@lru_cache(maxsize=256)
def _text_field(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    guarded = _FORMULA_START.sub(r"\1'", cell_text(text))
    if "," in guarded or '"' in guarded:
        return '"' + guarded.replace('"', '""') + '"'
    return guarded
