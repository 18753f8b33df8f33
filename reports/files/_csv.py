"""A table as a CSV file that is safe to open in a spreadsheet."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from ...engines.core import Progress
from ._sheets import Sheet, cell_text, counted

_ROWS_AT_ONCE = 2000
# Where lists are set apart by semicolons, Excel starts a new cell after each.
_FORMULA_START = re.compile(r"(^|;)(?=[\s\"]*(?:[-=+@＝＋－＠]|\{=))")


def csv_parts(sheet: Sheet, progress: Progress) -> Iterator[bytes]:
    """UTF-8 with a byte-order mark, without which Excel reads a local code page."""
    yield codecs.BOM_UTF8
    rows = counted(sheet.rows(), f"Writing {sheet.file_name}", sheet.size, progress)
    block = [list(sheet.columns)]
    while block:
        text = io.StringIO()
        csv.writer(text).writerows(
            [cell if cell is None or isinstance(cell, float | int) else _text(cell) for cell in row]
            for row in block
        )
        yield text.getvalue().encode()
        block = list(islice(rows, _ROWS_AT_ONCE))


def _text(cell: object) -> str:
    return _guarded(cell if isinstance(cell, str) else cell_text(cell))


@lru_cache(maxsize=256)
def _guarded(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return _FORMULA_START.sub(r"\1'", cell_text(text))
