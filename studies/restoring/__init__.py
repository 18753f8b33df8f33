"""A stored result as objects again, with no search and none of the user's files."""

from ._models import StoredModels
from ._stand_ins import RecordedPlan, RecordedReturns

__all__ = ["RecordedPlan", "RecordedReturns", "StoredModels"]
