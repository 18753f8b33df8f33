"""All the tables in one Excel workbook, which holds no formula and no link.

XlsxWriter makes the workbook, with each tab's notes, header and widths. The rows below the headers
are added here, a block at a time, because its call for each cell takes several times as long.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import IO, Any, BinaryIO

import numpy as np

from ...engines.core import Progress
from ._cells import are_numbers, cell_text, number_texts
from ._formats import FORMATS, WIDEST_NUMBER, formats_of, kind_of
from ._sheets import Block, Sheet, counted

# Excel's limits.
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL, LONGEST_NAME = 1_048_576, 16_384, 32_767, 31
PREVIEW_ROWS = 1000
"""A table that cannot be whole shows only its start: a million rows would pass for all of it."""

_ROWS_FOR_WIDTHS = 200
_LINE_PIXELS, _CAPTION_PIXELS, _LETTER_PIXELS = 20, 26, 7
_STYLES = np.array([*(f' s="{k + 1}"' for k in range(len(FORMATS))), ""], dtype=object)
_DIMENSION = re.compile(r'<dimension ref="[^"]*"/>')
# Excel would read _x0041_ as the letter A.
_CHARACTER_CODE = re.compile(r"_(?=x[0-9a-fA-F]{4}_)")

_Piece = str | list[str]
"""Some XML that every row of a block has, or each row's own."""


@dataclass(frozen=True)
class _Tab:
    """As much of a table as Excel holds."""

    sheet: Sheet
    name: str
    notes: Sequence[str]
    columns: Sequence[str]
    size: int

    @classmethod
    def of(cls, sheet: Sheet, place: int) -> "_Tab":
        name = re.sub(r"[\[\]:*?/\\']", "_", sheet.name)
        # Excel keeps the name History for itself.
        if len(name) > LONGEST_NAME or name.lower() == "history":
            name = f"{name[: LONGEST_NAME - 4]}~{place}"
        notes = []
        if name != sheet.name:
            notes.append(f"This is the table {sheet.name}, as in {sheet.file_name}.")
        if len(sheet.columns) > MOST_COLUMNS:
            notes.append(
                f"Excel holds only {MOST_COLUMNS:,} of the {len(sheet.columns):,} columns. "
                f"All are in {sheet.file_name}."
            )
        size = sheet.size
        if len(notes) + 1 + size > MOST_ROWS:
            size = PREVIEW_ROWS
            notes.append(
                f"The {sheet.size:,} rows are more than Excel holds, so only the first {size:,} "
                f"are here. All are in {sheet.file_name}."
            )
        return cls(sheet, name, notes, sheet.columns[:MOST_COLUMNS], size)

    @property
    def rows_above(self) -> int:
        """The notes and the header."""
        return len(self.notes) + 1

    def blocks(self) -> Iterator[Block]:
        left = self.size
        for block in self.sheet.blocks():
            yield [cells[:left] for cells in block[:MOST_COLUMNS]]
            left -= len(block[0])
            if left <= 0:
                return


def write_workbook(sheets: Sequence[Sheet], progress: Progress, file: BinaryIO) -> None:
    tabs = [_Tab.of(sheet, place) for place, sheet in enumerate(sheets, 1)]
    try:
        _write(tabs, progress, file, zip64=False)
    except zipfile.LargeZipFile:
        # Some spreadsheets refuse ZIP64, so it is used only once it has proved to be needed.
        file.seek(0)
        file.truncate()
        _write(tabs, progress, file, zip64=True)


def _write(tabs: Sequence[_Tab], progress: Progress, file: BinaryIO, zip64: bool) -> None:
    tab_in = {f"xl/worksheets/sheet{place}.xml": tab for place, tab in enumerate(tabs, 1)}
    with (
        zipfile.ZipFile(_without_rows(tabs)) as frame,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in frame.namelist():
            if name not in tab_in:
                book.writestr(name, frame.read(name))
                continue
            with book.open(name, "w", force_zip64=zip64) as part:
                xml = _with_rows(frame.read(name).decode(), tab_in[name], progress)
                _compress(xml, part, zip64)


def _compress(pieces: Iterable[str], part: IO[bytes], zip64: bool) -> None:
    """Each piece is compressed on another core while the next is made."""
    size = 0
    with ThreadPoolExecutor(1) as thread:
        written = thread.submit(part.write, b"")
        for xml in pieces:
            data = xml.encode()
            size += len(data)
            if size > zipfile.ZIP64_LIMIT and not zip64:
                raise zipfile.LargeZipFile
            written.result()
            written = thread.submit(part.write, data)
        written.result()


def _without_rows(tabs: Sequence[_Tab]) -> io.BytesIO:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # Styles are numbered as they are first used. These come first, so that rows can name them.
        for code in FORMATS:
            book.add_format({"num_format": code})._get_xf_index()
        note_style = book.add_format({"bold": True, "font_color": "#9C4500"})
        header_style = book.add_format(
            {
                "bold": True,
                "bottom": 1,
                "bg_color": "#EEF2F6",
                "text_wrap": True,
                "valign": "bottom",
            }
        )
        for tab in tabs:
            page = book.add_worksheet(tab.name)
            for row, note in enumerate(tab.notes):
                write_text(page, row, 0, fitted(note, tab.sheet.file_name), note_style)
            widest = 120 if len(tab.columns) <= 2 else 60
            for column, cells in enumerate(next(tab.blocks())):
                header = tab.columns[column]
                texts = [cell for cell in cells[:_ROWS_FOR_WIDTHS] if isinstance(cell, str)]
                longest = max(map(len, [header, *texts]))
                page.set_column(column, column, min(max(WIDEST_NUMBER, longest + 3), widest))
                text = fitted(header, tab.sheet.file_name)
                write_text(page, len(tab.notes), column, text, header_style)
            if tab.sheet.money:
                lines = 1 if tab.notes else 1 + max(map(len, tab.columns)) // widest
                _add_caption(page, fitted(tab.sheet.money, "money.csv"), min(lines, 10))
            page.freeze_panes(tab.rows_above, int(tab.columns[0] in ("name", "year")))
    return file


def _add_caption(page: Any, text: str, lines: int) -> None:
    """A box over the top of a taller first row, so that no cell moves for programs that read it."""
    page.set_row_pixels(0, _CAPTION_PIXELS + lines * _LINE_PIXELS)
    box = {
        "width": _LETTER_PIXELS * (len(text) + 4),
        "height": _CAPTION_PIXELS,
        "font": {"size": 9, "italic": True},
        "align": {"vertical": "middle"},
        "line": {"none": True},
        "object_position": 3,
    }
    page.insert_textbox(0, 0, text, box)


def write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    """Write a cell that is text, whatever it looks like."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup and copy it out unescaped.
        page.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        page.write_string(row, column, text, style)


def _with_rows(frame: str, tab: _Tab, progress: Progress) -> Iterator[str]:
    """A tab's XML in pieces, from XlsxWriter's for the same tab with no rows."""
    from xlsxwriter.utility import xl_col_to_name

    letters = [xl_col_to_name(column) for column in range(len(tab.columns))]
    head, tail = frame.split("</sheetData>")
    yield _DIMENSION.sub(f'<dimension ref="A1:{letters[-1]}{tab.rows_above + tab.size}"/>', head)
    first = tab.rows_above + 1
    for block in counted(tab.blocks(), "Writing the workbook", tab.size, progress):
        rows = [str(row) for row in range(first, first + len(block[0]))]
        first += len(rows)
        lines = block[0] if tab.columns[0] == "name" else None
        pieces: list[_Piece] = ['<row r="', rows, '">']
        for letter, name, cells in zip(letters, tab.columns, block, strict=True):
            pieces += _column_xml(letter, rows, cells, name, lines, tab.sheet.file_name)
        yield _row_by_row([*pieces, "</row>"], len(rows))
    yield "</sheetData>" + tail


def _row_by_row(pieces: Sequence[_Piece], count: int) -> str:
    """Join a block in one call, which is several times as fast as a call for each cell."""
    merged: list[_Piece] = []
    for piece in pieces:
        if merged and isinstance(piece, str) and isinstance(merged[-1], str):
            merged[-1] += piece
        else:
            merged.append(piece)
    parts = [piece if isinstance(piece, str) else "" for piece in merged] * count
    for place, piece in enumerate(merged):
        if not isinstance(piece, str):
            parts[place :: len(merged)] = piece
    return "".join(parts)


def _styles(column: str, lines: Sequence[Any] | None, numbers: Sequence[Any]) -> list[str]:
    """For each cell, the attribute that gives it a number format, if it has one."""
    if not lines:
        return list(_STYLES[formats_of(kind_of(column), numbers)].tolist())
    kinds = [kind_of(column, str(line)) for line in lines]
    formats = {kind: formats_of(kind, numbers) for kind in set(kinds)}
    return [_STYLES[formats[kind][place]] for place, kind in enumerate(kinds)]


def _column_xml(
    letter: str,
    rows: list[str],
    cells: Sequence[Any],
    name: str,
    lines: Sequence[Any] | None,
    csv: str,
) -> list[_Piece]:
    """One column of a block. An empty cell is left out."""
    if are_numbers(cells):
        texts, styles = number_texts(cells), _styles(name, lines, cells)
        if all(texts):
            shared = styles[0] if len(set(styles)) == 1 else styles
            return [f'<c r="{letter}', rows, '"', shared, "><v>", texts, "</v></c>"]
        contents = [f"><v>{text}</v>" if text else "" for text in texts]
    else:
        styles = _styles(name, lines, [c if type(c) in (float, int) else None for c in cells])
        contents = [_content(cell, csv) for cell in cells]
    whole = [
        f'<c r="{letter}{row}"{style}{content}</c>' if content else ""
        for row, style, content in zip(rows, styles, contents, strict=True)
    ]
    return [whole]


def _content(cell: object, csv: str) -> str:
    """A cell's XML from its address to its closing tag."""
    if isinstance(cell, str):
        return _text_content(cell, csv)
    if isinstance(cell, bool):
        return f' t="b"><v>{cell:d}</v>'
    if cell is None or isinstance(cell, float | int):
        [text] = number_texts([cell])
        return f"><v>{text}</v>" if text else ""
    return _text_content(cell_text(cell), csv)


@lru_cache(maxsize=256)
def _text_content(text: str, csv: str) -> str:
    if not text:
        return ""
    xml = escape(_CHARACTER_CODE.sub("_x005F_", fitted(text, csv)), quote=False)
    return f' t="inlineStr"><is><t xml:space="preserve">{xml}</t></is>'


def fitted(text: str, csv: str) -> str:
    """On one line, with no character that XML forbids, and short enough for a cell."""
    text = cell_text(text)
    units = text.encode("utf-16-le")  # Excel counts an emoji as two characters.
    if len(units) <= 2 * LONGEST_CELL:
        return text
    note = f"[Cut to fit Excel; the whole text is in {csv}] "
    return note + units[: 2 * (LONGEST_CELL - len(note))].decode("utf-16-le", "ignore")
