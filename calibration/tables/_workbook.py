"""The cells of a workbook's sheets."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import TypedDict

from ...models import InputError
from ...models.values import show, suggest
from . import _limits
from ._cells import Cell

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SAVE_A_PART = "Save only the rows and columns that are needed, as .xlsx or CSV"


class Sheet(TypedDict):
    rows: list[list[Cell]]
    merged: list[tuple[int, int, int, int]]
    errors: list[tuple[int, int, str]] | None
    from_1904: bool
    is_hidden: bool


def is_workbook(data: bytes) -> bool:
    """Judge by content, since many a download named .xls is text."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(data: bytes, name: str, sheet: str | None) -> dict[str, Sheet]:
    """Return the named sheet, or every sheet. Dates arrive as ISO text."""
    if data.startswith(_ZIP):
        _check_unpacked_size(data, name)
    script = Path(__file__).with_name("_workbook_process.py")
    request = json.dumps([sheet, _limits.MOST_CELLS, _limits.MOST_WORKBOOK_MEMORY])
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(script), request],
            input=data,
            capture_output=True,
            timeout=_limits.MOST_WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        problem = f"the workbook takes over {_limits.MOST_WORKBOOK_SECONDS} seconds to read"
        raise InputError(problem, _SAVE_A_PART, "file", name) from None
    except OSError as error:
        problem = f"the process that reads workbooks could not start ({error.strerror})"
        raise InputError(problem, "Save the sheet as CSV", "file", name) from None
    if done.returncode:
        raise _failure(done.stderr.decode(errors="replace"), name)
    answer = json.loads(done.stdout.splitlines()[-1])
    if "too_large" in answer:
        problem = (
            f"with sheet {show(answer['too_large'])} the workbook spans over "
            f"{_limits.MOST_CELLS:,} cells"
        )
        raise InputError(problem, _SAVE_A_PART, "file", name)
    sheets: dict[str, Sheet] = answer["sheets"]
    if sheet is None:
        return sheets
    if not sheets:
        remedy = suggest(sheet, answer["names"])
        raise InputError(f"{name} has no such sheet", remedy, "sheet", sheet)
    if sheet in sheets:
        return {sheet: sheets[sheet]}
    return sheets


def _check_unpacked_size(data: bytes, name: str) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise _failure("", name) from None
    if size > _limits.MOST_UNPACKED_BYTES:
        problem = (
            f"the workbook unpacks to {size / 1e6:.0f} MB, over the limit of "
            f"{_limits.MOST_UNPACKED_BYTES / 1e6:.0f} MB"
        )
        raise InputError(problem, _SAVE_A_PART, "file", name)


def _failure(complaint: str, name: str) -> InputError:
    if "ModuleNotFoundError" in complaint:
        problem = "workbooks need python-calamine"
        remedy = "Install it, or save the sheet as CSV"
    elif "PasswordError" in complaint:
        problem = "the workbook has a password"
        remedy = "Save a copy without one"
    elif "memory" in complaint.casefold() or "Cell limit" in complaint:
        problem = "the workbook is damaged, or its cells span too large an area"
        remedy = _SAVE_A_PART
    else:
        problem = "this is a damaged workbook, or some other kind of file"
        remedy = "Unpack it if it is an archive; otherwise open it and save it as .xlsx or CSV"
    return InputError(problem, remedy, "file", name)
