"""Studies: a question written in a file, and its answer."""

from ._examples import examples
from ._run import StudyResult, run_study
from ._sweep import Sweep

__all__ = ["StudyResult", "Sweep", "examples", "run_study"]
