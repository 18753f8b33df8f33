"""The files that ``--out`` writes."""

import json
import os
from pathlib import Path

from ..studies import StudyResult
from ._folder import OutputFolder

ALWAYS_WRITTEN = ("result.json",)


def as_json(result: StudyResult) -> str:
    """One strict JSON object, in ASCII so that no console can garble it."""
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def write_report(result: StudyResult, folder: str | os.PathLike[str]) -> list[Path]:
    """Write the result into a folder, and return the paths. No file of yours there is touched."""
    return OutputFolder(folder).write({"result.json": as_json(result).encode()})
