"""The changed study and its report, as files to save."""

import tempfile
import threading
from pathlib import Path
from typing import Any

import tomli_w

from ..reports import write_report
from ._session import Answer

_DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads.


def study_file(answer: Answer) -> str:
    return tomli_w.dumps(_without_nulls(answer.study))


def _without_nulls(value: Any) -> Any:
    """TOML has none, and a key that is left out means the same."""
    if isinstance(value, dict):
        return {key: _without_nulls(one) for key, one in value.items() if one is not None}
    if isinstance(value, list):
        return ["" if one is None else _without_nulls(one) for one in value]
    return value


def report_page(answer: Answer) -> str:
    with _DRAWING, tempfile.TemporaryDirectory() as folder:
        write_report(answer.result, folder)
        return Path(folder, "report.html").read_text(encoding="utf-8")
