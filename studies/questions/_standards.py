"""The measures that the standards ask for, which go with any one policy that starts from today."""

from dataclasses import replace

from ...engines.core import Work
from ...optim.analyses import Standards, restored_standards, standards_of
from ...optim.answers import Record
from ..assembly import Addition, Findings, FundingStudy, Study, with_part
from ..restoring import StoredModels
from ._stress import other_cases

_REAL_PLAN_KEYS = {"bases", "deferred_gains", "actuarial_assets", "member_rate", "expenses", "year"}


class MeetStandards(Addition):
    name = "standards"
    place = 30

    def __init__(self, table: None, study: Study) -> None:
        self._study = study if isinstance(study, FundingStudy) else None

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        if study is None or study.asked.keys() & {"frontier", "recover"}:
            return found
        plan, horizon = study.engine.case.plan, study.engine.horizon
        is_real = plan.model_fields_set & _REAL_PLAN_KEYS or "stress" in study.asked
        if not (is_real or (horizon and in_full)):
            return found
        standards = standards_of(study.question.case_of(found.answer), horizon)
        if not in_full:
            standards = replace(standards, bases=())
        today, others = other_cases(study, found.answer)
        if today:
            standards = replace(standards, current=standards_of(today, horizon))
        each = {name: standards_of(case, horizon) for name, case in others.items()}
        standards = replace(standards, policies=each)
        return with_part(found, self.name, standards)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Standards:
        return restored_standards(record)
