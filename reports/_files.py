"""The files that ``--out`` writes."""

import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ..studies import StudyResult, Sweep
from ..studies._sweep import row_texts
from ._folder import OutputFolder

ALWAYS_WRITTEN = ("result.json",)
_ROWS_AT_ONCE = 2000


def json_parts(result: StudyResult) -> Iterator[str]:
    """`as_json` in pieces, so that a large sweep is never held twice."""
    sweep = result.answer
    if not isinstance(sweep, Sweep):
        yield json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"
        return
    frame = replace(result, answer=replace(sweep, _texts=[])).to_dict()
    head, tail = json.dumps(frame, indent=2, allow_nan=False).split('\n  "rows": []', 1)
    yield head + '\n  "rows": [\n'
    texts = row_texts(sweep)
    for start in range(0, len(texts), _ROWS_AT_ONCE):
        yield ",\n" * bool(start) + ",\n".join(texts[start : start + _ROWS_AT_ONCE])
    yield "\n  ]" + tail + "\n"


def as_json(result: StudyResult) -> str:
    """One strict JSON object, in ASCII so that no console can garble it."""
    return "".join(json_parts(result))


def write_report(result: StudyResult, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the result into a folder, and return the paths. No file of yours there is touched."""
    return OutputFolder(folder).write({"result.json": as_json(result).encode()})
