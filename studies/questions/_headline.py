"""The figures that lead a report. A sweep's rows go without."""

from ...engines.core import Work
from ...optim.analyses import Headline, headline_of, restored_headline
from ...optim.answers import Record
from ..assembly import Addition, Findings, Study, with_part
from ..restoring import StoredModels


class LeadWithFigures(Addition):
    name = "headline"
    place = 11

    def __init__(self, table: None, study: Study) -> None:
        """It needs nothing but the answer."""

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        headline = headline_of(found.answer, found.current) if in_full else None
        return with_part(found, self.name, headline) if headline else found

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Headline:
        return restored_headline(record)
