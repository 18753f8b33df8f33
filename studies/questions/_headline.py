"""The figures that lead a report. A sweep's rows go without."""

from dataclasses import replace

from ...engines.core import Work
from ...optim.analyses import (
    Headline,
    SideBySide,
    headline_of,
    leading_results,
    restored_headline,
    side_by_side,
)
from ...optim.answers import Record, chosen_in
from ..assembly import Addition, Answer, Findings, FundingStudy, Study, with_part
from ..restoring import StoredModels
from ._stress import in_scenario_of, is_measured


class LeadWithFigures(Addition):
    name = "headline"
    place = 11

    def __init__(self, table: None, study: Study) -> None:
        self._study = study if isinstance(study, FundingStudy) else None

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        headline = headline_of(found.answer, found.current) if in_full else None
        if headline is None:
            return found
        study = self._study
        if study and (study.today or study.alternatives):
            headline = replace(headline, compared=_compared(study, found.answer, work))
        if study and study.lead:  # Nothing is proposed.
            today = {name: own for name, own in headline.policies.items() if name == "current"}
            headline = replace(headline, policies=today)
        return with_part(found, self.name, headline)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Headline:
        return restored_headline(record)


def _compared(study: FundingStudy, answer: Answer, work: Work) -> SideBySide:
    """Run each policy once more, on the paths that the study reports on."""
    engines = {"current": study.today} if study.today else {}
    proposal = leading_results(answer, None).get("proposed")
    if proposal and not study.lead:
        case = study.engine.case
        chosen = chosen_in(proposal, case)
        engines["proposed"] = study.engine.fixed({name: chosen[name] for name in case.open_values})
    engines |= {f"policies.{name}": engine for name, engine in study.alternatives.items()}
    measured = {
        name: in_scenario_of(study, answer, engine).doing(work)
        for name, engine in engines.items()
        if is_measured(engine)
    }
    scenario = study.question.headline(answer).worst_scenario
    scenario = scenario or next(iter(study.engine.scenarios), None)
    if not measured:
        return SideBySide()
    asked = [call for call in study.request.measured if not call.of_today]
    return side_by_side(measured, asked, scenario)
