"""A whole study, from its source to its result."""

from ._result import StudyResult, open_result, outline
from ._risk_bases import Bases, CellBases
from ._run import answer_study, load, run_study
from ._schema import study_schema

__all__ = [
    "Bases",
    "CellBases",
    "StudyResult",
    "answer_study",
    "load",
    "open_result",
    "outline",
    "run_study",
    "study_schema",
]
