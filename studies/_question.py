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


@dataclass(frozen=True)
class Question:
    study: FundingStudy
    sensitivity: SensitivityPlan | None

    def findings(self, progress: Progress = silent, in_sweep: bool = False) -> Findings:
        found = self.study.findings(progress, in_full=not in_sweep)
        if not self.sensitivity or not isinstance(found.answer, Result):
            return found
        if found.status == "infeasible" and self.study.engine.funding.open_values:
            caution = "There is no optimum, so its sensitivity was not measured."
            return replace(found, cautions=(*found.cautions, caution))
        return replace(found, sensitivity=self.sensitivity.run(found.answer, progress))


def question_of(document: Mapping[str, Any], inputs: Inputs) -> Question:
    study = FundingStudy.of(document, inputs)
    table = study.tables.sensitivity
    return Question(study, SensitivityPlan.of(study, table, inputs) if table else None)
