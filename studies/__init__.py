"""Studies: a question written in a file, and its answer."""

from . import questions  # noqa: F401  Importing them registers them.
from .file import examples, read_result
from .running import StudyResult, open_result, run_study, study_schema
from .sweep import Sweep

__all__ = [
    "StudyResult",
    "Sweep",
    "examples",
    "open_result",
    "read_result",
    "run_study",
    "study_schema",
]
