"""A study with no sweep, checked and ready to be answered."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..engines._progress import Progress, silent
from ..optim import Result
from ._findings import Findings
from ._inputs import Inputs
from ._sensitivity import SensitivityPlan
from ._study import FundingStudy
from ._uncertainty import UncertaintyPlan


@dataclass(frozen=True)
class Question:
    study: FundingStudy
    sensitivity: SensitivityPlan | None
    uncertainty: UncertaintyPlan | None

    def findings(self, progress: Progress = silent, in_sweep: bool = False) -> Findings:
        found = self.study.findings(progress, in_full=not in_sweep)
        best = found.answer
        if not (self.sensitivity or self.uncertainty) or not isinstance(best, Result):
            return found
        if best.status == "infeasible" and self.study.engine.funding.open_values:
            caution = "There is no optimum, so how it moves with the inputs was not measured."
            return replace(found, cautions=(*found.cautions, caution))
        return replace(
            found,
            sensitivity=self.sensitivity.run(best, progress) if self.sensitivity else None,
            uncertainty=self.uncertainty.run(best, self.study, progress)
            if self.uncertainty
            else None,
        )


def question_of(document: Mapping[str, Any], inputs: Inputs) -> Question:
    study = FundingStudy.of(document, inputs)
    moved, resampled = study.tables.sensitivity, study.tables.uncertainty
    return Question(
        study,
        SensitivityPlan.of(study, moved, inputs) if moved else None,
        UncertaintyPlan.of(study, resampled, inputs) if resampled else None,
    )
