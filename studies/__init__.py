"""Studies: a question written in a file, and its answer."""

from ._examples import examples
from ._run import StudyResult, run_study
from ._schema import study_schema
from ._stored import read_result
from ._sweep import Sweep

__all__ = ["StudyResult", "Sweep", "examples", "read_result", "run_study", "study_schema"]
