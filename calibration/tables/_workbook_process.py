"""A script: a workbook on standard input becomes JSON on standard output.

It runs in a process of its own because a damaged or very sparse workbook can make calamine abort,
which no Python code can catch.
"""

import contextlib
import io
import json
import sys
from typing import Any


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


def _read(data: bytes, wanted: str | None, most_cells: int) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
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
        sheets[name] = [[_plain(cell) for cell in row] for row in rows]
    return {"names": names, "sheets": sheets}


if __name__ == "__main__":
    _wanted, _most_cells, _most_memory = json.loads(sys.argv[1])
    _limit_memory(_most_memory)
    sys.stdout.write(json.dumps(_read(sys.stdin.buffer.read(), _wanted, _most_cells)))
