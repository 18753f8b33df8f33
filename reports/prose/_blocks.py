"""What a report is made of, whether it is printed or written as a page."""

from collections.abc import Iterable, Sequence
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


def joined(parts: Iterable[Summary]) -> Summary:
    """One after another, less any table that has no rows."""
    summaries = list(parts)
    return Summary(
        [sentence for part in summaries for sentence in part.sentences],
        [table for part in summaries for table in part.tables if table.rows],
    )
