"""All the tables in one Excel workbook, which holds no formula and no link."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

from ...engines.core import Progress
from ._sheets import Sheet, cell_text, counted

# Excel's limits.
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
PREVIEW_ROWS = 1000
"""A table that cannot be whole shows only its start: a million rows would pass for all of it."""


def write_workbook(sheets: Sequence[Sheet], progress: Progress, file: BinaryIO) -> None:
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(file, options)
        for sheet, name in zip(sheets, _tab_names(sheets), strict=True):
            _fill(book, name, sheet, progress)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError that it wraps, such as a full disk.


def _tab_names(sheets: Sequence[Sheet]) -> Iterator[str]:
    for place, sheet in enumerate(sheets, 1):
        name = re.sub(r"[\[\]:*?/\\']", "_", sheet.name)
        # Excel keeps the name History for itself.
        fits = len(name) <= LONGEST_NAME and name.lower() != "history"
        yield name if fits else f"{name[: LONGEST_NAME - 4]}~{place}"


def _fill(book: Any, name: str, sheet: Sheet, progress: Progress) -> None:
    tab = book.add_worksheet(name)
    notes = [f"This is the table {sheet.name}, as in {sheet.file_name}."] * (name != sheet.name)
    columns, size = sheet.columns[:MOST_COLUMNS], sheet.size
    if len(columns) < len(sheet.columns):
        notes.append(
            f"Excel holds only {MOST_COLUMNS:,} of the {len(sheet.columns):,} columns. "
            f"All are in {sheet.file_name}."
        )
    if len(notes) + 1 + size > MOST_ROWS:
        size = PREVIEW_ROWS
        notes.append(
            f"The {sheet.size:,} rows are more than Excel holds, so only the first {size:,} are "
            f"here. All are in {sheet.file_name}."
        )

    def write(row: int, cells: Sequence[Any], style: Any = None) -> None:
        for column, cell in enumerate(cells[:MOST_COLUMNS]):
            if isinstance(cell, bool):
                tab.write_boolean(row, column, cell)
            elif isinstance(cell, float | int):
                tab.write_number(row, column, cell)
            elif cell is not None and cell != "":
                _write_text(tab, row, column, _fitted(cell_text(cell), sheet), style)

    first_rows = list(islice(sheet.rows(), 50))
    for column, header in enumerate(columns):
        texts = [header, *(row[column] for row in first_rows if isinstance(row[column], str))]
        widest = 120 if len(columns) <= 2 else 40
        tab.set_column(column, column, min(max(13, *(len(text) + 3 for text in texts)), widest))
    for row, note in enumerate(notes):
        write(row, [note], book.add_format({"bold": True, "font_color": "#9C4500"}))
    write(len(notes), columns, book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"}))
    tab.freeze_panes(len(notes) + 1, 0)
    rows = counted(islice(sheet.rows(), size), "Writing the workbook", size, progress)
    for row, cells in enumerate(rows, len(notes) + 1):
        write(row, cells)


def _fitted(text: str, sheet: Sheet) -> str:
    units = text.encode("utf-16-le")  # Excel counts an emoji as two characters.
    if len(units) <= 2 * LONGEST_CELL:
        return text
    note = f"[Cut to fit Excel; the whole text is in {sheet.file_name}] "
    return note + units[: 2 * (LONGEST_CELL - len(note))].decode("utf-16-le", "ignore")


def _write_text(tab: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and copy it out unescaped.
        tab.write_rich_string(row, column, text[0], text[1], text[2:], *[style] * bool(style))
    else:
        tab.write_string(row, column, text, style)
