"""[current]: today's policy beside the optimum. A frontier judges it as part of its own answer."""

from dataclasses import replace
from typing import ClassVar

from ...engines.core import Work
from ...models import InputError
from ...optim import Comparison
from ...optim.answers import Record, compare_with_optimum
from ...optim.questions import answer_one
from ..asking import Addition, Findings, FundingStudy
from ..file import Table
from ..restoring import StoredModels


def check_beside_a_search(name: str, study: FundingStudy) -> None:
    if not study.request.costs:
        remedy = "Add [frontier], or [optimize] with minimize"
        raise InputError("this goes with a search", remedy, name)


class Current(Addition):
    name = "current"
    table_type = Table
    description = "today's policy, to set beside the answer. Give each value that [policy] searches"
    place = 10
    apart_from: ClassVar = {"recover": "a recovery plan is a schedule, with no policy to compare"}

    def __init__(self, table: Table, study: FundingStudy) -> None:
        if "stress" not in study.asked:
            check_beside_a_search(self.name, study)
        assert study.today
        self._study, self._today = study, study.today

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        if not self._study.request.goal:
            return found
        current = answer_one(self._today, replace(self._study.request, with_years=in_full), work)
        best = self._study.question.headline(found.answer)
        return found._with_part(self.name, compare_with_optimum(current, best))

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Comparison:
        return Comparison._from_dict(record, models.today(), models)
