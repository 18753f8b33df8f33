"""A script: a workbook on standard input becomes JSON on standard output.

It runs in a process of its own because a damaged or very sparse workbook can make calamine abort,
which no Python code can catch.
"""

import contextlib
import io
import json
import re
import sys
import zipfile
from typing import Any
from xml.etree import ElementTree

_ERROR_CELL = re.compile(rb"""\st=["']e["']""")
# In a .xls file, the record of the date system, set to 1904, and the head of the record after it.
_XLS_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"


def _limit_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _plain(cell: object) -> str | float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return str(cell).strip()


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


class _Package:
    """What calamine does not tell: which cells are errors, and the date system."""

    def __init__(self, data: bytes) -> None:
        self.from_1904 = False
        self._parts: dict[str, str] = {}
        if not data.startswith(b"PK"):
            self.from_1904 = _XLS_1904 in data
            return
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        with contextlib.suppress(KeyError):  # It is .xlsb or .ods.
            links = ElementTree.fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in links}
            for element in ElementTree.fromstring(self._archive.read("xl/workbook.xml")).iter():
                keys = {_name(key): value for key, value in element.items()}
                if keys.get("date1904") in ("1", "true"):
                    self.from_1904 = True
                if _name(element.tag) == "sheet":
                    target = targets[keys["id"]].removeprefix("/").removeprefix("xl/")
                    self._parts[keys["name"]] = f"xl/{target}"

    def errors(self, sheet: str) -> list[tuple[int, int, str]] | None:
        """Return the row, column and text of each error; None where the format hides them."""
        if sheet not in self._parts or self._parts[sheet] not in self._archive.namelist():
            return None
        xml = self._archive.read(self._parts[sheet])
        found: list[tuple[int, int, str]] = []
        if not _ERROR_CELL.search(xml):
            return found
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if _name(element.tag) != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _column_of(cell.get("r", ""), column + 1)
                if cell.get("t") == "e":
                    texts = [part.text for part in cell if _name(part.tag) == "v"]
                    found.append((row, column, next(filter(None, texts), "#VALUE!")))
            element.clear()
        return found


def _column_of(address: str, default: int) -> int:
    number = 0
    for letter in filter(str.isalpha, address.upper()):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1 if number else default


def _read(data: bytes, wanted: str | None, most_cells: int) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    shown = {one.name for one in book.sheets_metadata if one.visible == SheetVisibleEnum.Visible}
    package = _Package(data)
    sheets = {}
    for name in names:
        if wanted is not None and name.casefold().split() != wanted.casefold().split():
            continue
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0:
            return {"too_large": name}
        rows = sheet.to_python(skip_empty_area=False)
        sheets[name] = {
            "rows": [[_plain(cell) for cell in row] for row in rows],
            "merged": [(*first, *last) for first, last in sheet.merged_cell_ranges or ()],
            "errors": package.errors(name),
            "from_1904": package.from_1904,
            "is_hidden": name not in shown,
        }
    return {"names": names, "sheets": sheets}


if __name__ == "__main__":
    _wanted, _most_cells, _most_memory = json.loads(sys.argv[1])
    _limit_memory(_most_memory)
    sys.stdout.write(json.dumps(_read(sys.stdin.buffer.read(), _wanted, _most_cells)))
