"""The sources of the funded ratio's risk, which go with any random inflation or revisions."""

from ...engines.core import Work
from ...optim.analyses import RiskSources, restored_risk_sources, risk_sources_of
from ...optim.answers import Record
from ..assembly import Addition, Findings, FundingStudy, Study, with_part
from ..restoring import StoredModels


class ShowRiskSources(Addition):
    name = "risk_sources"
    place = 21

    def __init__(self, table: None, study: Study) -> None:
        self._study = study if isinstance(study, FundingStudy) else None

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        if not (study and in_full and study.engine.simulation) or "frontier" in study.asked:
            return found
        engine, values = study.question.holding(found.answer)
        if engine.scenarios:
            worst = study.question.headline(found.answer).worst_scenario
            engine = engine.scenarios[worst or next(iter(engine.scenarios))]
        sources = risk_sources_of(engine.fixed(values))
        return with_part(found, self.name, sources) if sources else found

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> RiskSources:
        return restored_risk_sources(record)
