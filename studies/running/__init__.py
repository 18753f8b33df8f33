"""A whole study, from its source to its result."""

from ._run import StudyResult, outline, run_study
from ._schema import study_schema

__all__ = ["StudyResult", "outline", "run_study", "study_schema"]
