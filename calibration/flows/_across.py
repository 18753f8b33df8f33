"""A table that runs across the page, turned so that it can be read like one that runs down."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from ...models import InputError
from ...models.values import Caution, reworded
from ..tables import Grid

_OTHER_WAY = {"row": "column", "column": "row", "Row": "Column", "Column": "Row"}


def turned(grid: Grid, rows: Sequence[int]) -> Grid:
    """These rows as columns. The result's row numbers count the file's columns."""
    columns = list(zip_longest(*(grid.rows[row] for row in rows), fillvalue=""))
    return Grid(grid.file, columns, range(1, len(columns) + 1), grid.sheet, grid.separator)


def across_words(text: str, file: str) -> str:
    """A message about a turned grid, in terms of the file as its owner sees it."""
    # The user's own text and our key `columns` are matched first, so that they stay as they are.
    kept = rf'"(?:[^"\\]|\\.)*"|{re.escape(file)}|columns(?: =|\.\w)'

    def swap(found: re.Match[str]) -> str:
        return _OTHER_WAY.get(found[0], found[0])

    swapped = re.sub(rf"{kept}|\b(?:[Rr]ow|[Cc]olumn)(?=s?\b)", swap, text)
    if isinstance(text, Caution):
        return reworded(text, swapped)
    return swapped


def across_error(error: InputError, file: str) -> InputError:
    problem, remedy = (across_words(text, file) for text in (error.problem, error.remedy))
    return InputError(problem, remedy, error.key, error.value)
