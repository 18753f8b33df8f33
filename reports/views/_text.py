"""A result as plain text, for a terminal or a log."""

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from ...studies import StudyResult
from ..prose import Table, plain
from ._view import summary_of, warnings_of

_TWO_SCREENS = 80
_WHERE_THE_REST_IS = "For the detailed tables, add --full; or add --out DIR for the report."


def as_text(result: StudyResult, width: int = 88, *, brief: bool = False) -> str:
    """The decision, its leading figures and its warnings; then the reasons, and the tables.

    Args:
        result: What `run_study` or `open_result` gave.
        width: Of the lines, in characters. Tables are never folded.
        brief: Leave out the detailed tables if the whole would fill more than two screens.
    """
    summary = summary_of(result)
    sentences = [_wrap(sentence, width) for sentence in summary.sentences]
    tables = [(table, table_text(table, width)) for table in summary.tables]
    start = [
        _wrap(result.title, width),
        "\n".join(sentences[: summary.opening]),
        *(text for table, text in tables if table.leads),
        _listed("Warnings", warnings_of(result), width),
        "\n".join(sentences[summary.opening :]),
    ]
    rest = [(table, text) for table, text in tables if not table.leads]
    notes = _listed("What was read", result.notes, width)
    whole = _paragraphs([*start, *(text for _, text in rest), notes])
    essential = [text for table, text in rest if not table.is_detail]
    if brief and whole.count("\n") > _TWO_SCREENS and len(essential) < len(rest):
        return _paragraphs([*start, *essential, notes, _wrap(_WHERE_THE_REST_IS, width)])
    return whole


def _paragraphs(parts: Sequence[str]) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"


def _listed(heading: str, items: Sequence[str], width: int) -> str:
    return "\n".join([heading, *(_wrap(item, width, "- ") for item in items)]) if items else ""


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
