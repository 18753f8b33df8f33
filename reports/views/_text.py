"""A result as plain text, for a terminal or a log."""

import textwrap

from rich.cells import cell_len

from ...studies import StudyResult
from ..prose import Table, plain
from ._view import summary_of


def as_text(result: StudyResult, width: int = 88) -> str:
    """The answer in sentences and tables, then its warnings and what was read.

    Args:
        result: What `run_study` or `open_result` gave.
        width: Of the lines, in characters. Tables are never folded.
    """
    summary = summary_of(result)
    parts = [_wrap(result.title, width)] if result.title else []
    parts.append("\n".join(_wrap(sentence, width) for sentence in summary.sentences))
    parts += [table_text(table, width) for table in summary.tables]
    for heading, items in (("What was read", result.notes), ("Warnings", result.warnings)):
        if items:
            parts.append("\n".join([heading, *(_wrap(item, width, "- ") for item in items)]))
    return "\n\n".join(parts) + "\n"


def _wrap(text: str, width: int, bullet: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        width, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(plain(text))


def table_text(table: Table, width: int) -> str:
    """A table is never folded to fit: a figure in two halves would be misread."""
    rows = [
        [plain(cell) for cell in row] for row in [[table.heading, *table.columns[1:]], *table.rows]
    ]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * size for size in widths])
    lines = []
    for first, *figures in rows:
        cells = [first + " " * (widths[0] - cell_len(first))]
        cells += [
            " " * (size - cell_len(cell)) + cell
            for cell, size in zip(figures, widths[1:], strict=True)
        ]
        lines.append("  ".join(cells).rstrip())
    if table.note:
        lines.append(_wrap(table.note, width))
    return "\n".join(lines)
