"""The figures that lead a report. A sweep's rows go without."""

from ...engines.core import Work
from ...optim.answers import Record
from ...optim.questions import Headline, headline_of
from ..asking import Addition, Findings, Study
from ..restoring import StoredModels


class LeadWithFigures(Addition):
    name = "headline"
    place = 11

    def __init__(self, table: None, study: Study) -> None:
        """It needs nothing but the answer."""

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        headline = headline_of(found.answer, found.current) if in_full else None
        return found._with_part(self.name, headline) if headline else found

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Headline:
        return Headline._from_dict(record)
