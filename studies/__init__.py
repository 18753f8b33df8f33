"""Studies: a question written in a file, and its answer."""

from ._examples import examples
from ._run import StudyResult, run_study

__all__ = ["StudyResult", "examples", "run_study"]
