"""A study with no sweep, checked and ready to be answered."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...engines.core import ALONE, Work
from ...optim import Result
from ..resolve import Inputs
from ._annuity import AnnuityStudy, is_annuity_study
from ._findings import Findings
from ._sensitivity import SensitivityPlan, Study
from ._study import FundingStudy
from ._uncertainty import UncertaintyPlan


@dataclass(frozen=True)
class Question:
    study: Study
    sensitivity: SensitivityPlan | None
    uncertainty: UncertaintyPlan | None

    @property
    def seed(self) -> int | None:
        """That of the paths, or else of whatever else is drawn. The study records them all."""
        sampled = self.sensitivity.seed if self.sensitivity and self.sensitivity.ranges else None
        seeds = (
            self.study.seed,
            self.uncertainty.table.seed if self.uncertainty else None,
            sampled,
        )
        return next((seed for seed in seeds if seed is not None), None)

    def findings(self, work: Work = ALONE, in_sweep: bool = False) -> Findings:
        found = self.study.findings(work, in_full=not in_sweep)
        best = found.answer
        if best.status == "infeasible" and (
            self.uncertainty or (self.sensitivity and self.study.reoptimizes(None))
        ):
            caution = "There is no optimum, so how it moves with the inputs was not measured."
            return replace(found, cautions=(*found.cautions, caution))
        if self.uncertainty and isinstance(best, Result):
            found = replace(found, uncertainty=self.uncertainty.run(best, work))
        return (
            replace(found, sensitivity=self.sensitivity.run(best, work))
            if self.sensitivity
            else found
        )


def question_of(document: Mapping[str, Any], inputs: Inputs) -> Question:
    study: Study = (AnnuityStudy if is_annuity_study(document) else FundingStudy).of(
        document, inputs
    )
    moved, uncertainty = study.tables.sensitivity, None
    if isinstance(study, FundingStudy) and study.tables.uncertainty:
        uncertainty = UncertaintyPlan.of(study, study.tables.uncertainty, inputs)
    return Question(study, SensitivityPlan.of(study, moved, inputs) if moved else None, uncertainty)
