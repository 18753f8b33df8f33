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
    leads: bool = False
    """Whether it follows the opening sentences, ahead of the warnings."""
    is_detail: bool = False
    """Whether a terminal that is short of room leaves it to the report."""
    has_amounts: bool = False
    """Whether its heading takes the study's unit of money."""


@dataclass(frozen=True)
class Summary:
    """An answer in words and tables."""

    sentences: Sequence[str]
    tables: Sequence[Table] = ()
    opening: int = 0
    """How many of the sentences give the decision. The warnings come before the others."""


def joined(parts: Iterable[Summary]) -> Summary:
    """One after another, less any table that has no rows. All opening sentences come first."""
    summaries = list(parts)
    opening = [text for part in summaries for text in part.sentences[: part.opening]]
    return Summary(
        opening + [text for part in summaries for text in part.sentences[part.opening :]],
        [table for part in summaries for table in part.tables if table.rows],
        len(opening),
    )
