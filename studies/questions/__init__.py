"""The questions that a study can ask, each with its table."""

from ._annuity import AnnuityTables
from ._asked import Asked
from ._findings import Findings
from ._question import Question, question_of
from ._study import FundingStudy

__all__ = ["AnnuityTables", "Asked", "Findings", "FundingStudy", "Question", "question_of"]
