"""The files that ``--out`` writes."""

import json
import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...engines.core import Progress, silent
from ...studies import StudyResult, Sweep
from ...studies.running import outline
from ...studies.sweep import in_pieces, row_texts
from ..page import page_of
from ..paper import paper_of
from ..views import pictures_of
from ._csv import csv_parts
from ._exhibits import write_exhibits
from ._folder import Content, OutputFolder
from ._money import with_money
from ._sheets import sheets_of
from ._workbook import write_workbook

ALWAYS_WRITTEN = ("result.json", "report.html", "report.xlsx", "summary.csv", "exhibits.xlsx")


def json_parts(result: StudyResult) -> Iterator[str]:
    """`as_json` in pieces, so that a large sweep is never held twice."""
    text = json.dumps(outline(result), indent=2, allow_nan=False)
    if not isinstance(result.answer, Sweep):
        yield text + "\n"
        return
    head, tail = text.split('\n  "rows": []', 1)
    yield head + '\n  "rows": [\n'
    yield from in_pieces(row_texts(result.answer), ",\n")
    yield "\n  ]" + tail + "\n"


def as_json(result: StudyResult) -> str:
    """One strict JSON object, in ASCII so that no console can garble it.

    Args:
        result: What `run_study` returned.

    Returns:
        The text that ``--json`` prints and that result.json holds.

    Example:
        >>> import json
        >>> from pensionopt.studies import run_study
        >>> json.loads(as_json(run_study("fixed-policy")))["status"]
        'evaluated'
    """
    return "".join(json_parts(result))


def write_report(
    result: StudyResult, folder: str | os.PathLike[str], *, progress: Progress = silent
) -> list[Path]:
    """Write result.json, report.html, two workbooks, CSV tables and PNG figures into a folder.

    All are written or none, and no file of yours there is touched.

    Args:
        result: What `run_study` returned.
        folder: Where to write. It is made if need be, and an earlier report in it is replaced.
        progress: Called as ``progress(work, done, total)`` while a long table is written.

    Returns:
        The paths of the files.

    Raises:
        InputError: The folder cannot be written to, or a file of yours is in the way.

    Example:
        >>> import tempfile
        >>> from pensionopt.studies import run_study
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     paths = write_report(run_study("fixed-policy"), folder)
        >>> [path.name for path in paths[:4]]
        ['result.json', 'report.html', 'report.xlsx', 'summary.csv']
    """
    output = OutputFolder(folder)
    output.check(ALWAYS_WRITTEN)
    with output.scratch() as scratch:
        sheets = with_money(sheets_of(result, scratch, progress), result)
        pictures, failures = pictures_of(result)
        paper = paper_of(result)
        files: dict[str, Content] = {
            "result.json": (part.encode() for part in json_parts(result)),
            "report.html": page_of(result, paper, pictures, failures).encode(),
            "report.xlsx": partial(write_workbook, sheets, progress),
        }
        files |= {sheet.file_name: csv_parts(sheet, progress) for sheet in sheets}
        files["exhibits.xlsx"] = partial(write_exhibits, paper)
        files |= {picture.file_name: picture.png for picture in pictures}
        return output.write(files)
