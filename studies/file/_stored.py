"""Results that were written to a file, by this release or an earlier one."""

import json
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...calibration.tables import read_text
from ...models import InputError
from ._early_codes import with_codes

FORMAT = 1
"""The version of result.json."""
_LARGEST_RESULT = 20_000_000_000  # bytes
_OPENING = re.compile(rb'\{\s*"format": \d')


@cache
def package_version() -> str:
    from importlib.metadata import version

    return version("pensionopt")


def versions() -> dict[str, str]:
    """numpy's is recorded too, since its random streams may change between versions."""
    return {"version": package_version(), "numpy_version": np.__version__}


def opens_like_a_result(path: Path) -> bool:
    """Such a file may be far larger than any study."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(_OPENING.match(file.read(32)))
    except (OSError, ValueError):
        return False


def is_result(record: object) -> bool:
    return isinstance(record, dict) and "format" in record and isinstance(record.get("study"), dict)


def in_todays_format(record: dict[str, Any]) -> dict[str, Any]:
    """Each new format adds here its migration from the one before."""
    if record["format"] != FORMAT:
        problem = "a later release wrote this result"
        raise InputError(problem, "Upgrade pensionopt", "format", record["format"])
    return with_codes(record)


def read_result(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A stored result.json, as `StudyResult.to_dict` of this release would give it.

    Args:
        path: The file that ``--out`` wrote, or the saved output of ``--json``.
    """
    text = read_text(Path(path), limit=_LARGEST_RESULT)
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        record = None
    if not is_result(record):
        remedy = "Name the result.json that --out wrote, or the saved output of --json"
        raise InputError(f"{os.fspath(path)} is not a whole result of pensionopt", remedy)
    return in_todays_format(record)
