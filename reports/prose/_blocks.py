"""What a report is made of, whether it is printed or written as a page."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Cells that are ready to show. The first column is words; the rest are figures."""

    heading: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    about_constraints: bool = False


@dataclass(frozen=True)
class Summary:
    """An answer in words and tables."""

    sentences: Sequence[str]
    tables: Sequence[Table] = ()
