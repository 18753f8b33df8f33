"""An annuity study: the tables of its file, checked and turned into objects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from ...calibration.fits import FUND_MODELS
from ...engines import Outcome
from ...engines.core import ALONE, Work
from ...engines.stopping import StoppingProblem
from ...models import Annuitant, InputError
from ...models.values import Value
from ...objectives import Objective
from ...objectives.metrics import entry
from ...optim import AnnuityResult
from ...optim.questions import ANNUITY_METRICS, Reading, solve_annuity
from ..file import Document, SensitivityTable, StudyTables, Table, Vocabulary, build, choose
from ..resolve import Inputs, resolve_mortality
from ._findings import Findings


class AnnuityTables(Value):
    """The top level of an annuity study."""

    title: str = ""
    annuitize: Table = Field(
        description="[annuitize], with age, last_age, wealth and discount_rate"
    )
    fund: Table = Field(description='[fund], such as model = "brownian" with drift and volatility')
    mortality: Table = Field(description="[mortality], with a file or a law")
    sensitivity: SensitivityTable | None = None
    sweep: Table | None = Field(default=None, description='"dotted.key" = [values]')


def is_annuity_study(document: Mapping[str, Any]) -> bool:
    return "annuitize" in document or ("fund" in document and "plan" not in document)


@dataclass(frozen=True)
class AnnuityStudy:
    tables: AnnuityTables
    resolved: Document
    problem: StoppingProblem
    watched: Objective
    """What [sensitivity] follows."""

    metric_names = ()
    seed = None
    slope_step = 2e-3  # Large beside the solver's own error.
    worst = math.inf

    @classmethod
    def of(cls, document: Mapping[str, Any], inputs: Inputs) -> "AnnuityStudy":
        for name in [
            n
            for n in document
            if n in StudyTables.model_fields and n not in AnnuityTables.model_fields
        ]:
            raise InputError(
                "an annuity study would ignore this",
                "Remove it, or put it in a study of its own",
                name,
            )
        tables = build(AnnuityTables, document, "")
        mortality, mortality_table = resolve_mortality(tables.mortality, inputs)
        person, recorded = tables.annuitize, tables.annuitize
        worth = person.get("moneys_worth")
        if isinstance(worth, dict) and isinstance(worth.get("insurer_mortality"), dict):
            try:
                priced, figures = resolve_mortality(worth["insurer_mortality"], inputs)
            except InputError as error:
                key = "annuitize.moneys_worth.insurer_" + error.key
                raise InputError(error.problem, error.remedy, key, error.value) from None
            person, recorded = (
                person | {"moneys_worth": worth | {"insurer_mortality": one}}
                for one in (priced, figures)
            )
        fund = build(choose(FUND_MODELS, tables.fund, "fund.model"), tables.fund, "fund")
        problem = StoppingProblem(build(Annuitant, person, "annuitize"), fund, mortality)
        words = Vocabulary({name: entry(name) for name in ANNUITY_METRICS}, {})
        watched = words.objective(
            (tables.sensitivity and tables.sensitivity.of) or "value", "sensitivity.of"
        )
        return cls(
            tables,
            {**document, "annuitize": recorded, "mortality": mortality_table},
            problem,
            watched,
        )

    def side_effects(self, varied: Sequence[str]) -> list[str]:
        return []

    def findings(self, work: Work = ALONE, in_full: bool = True) -> Findings:
        return Findings(answer=solve_annuity(self.problem))

    def reoptimizes(self, asked: bool | None) -> bool:
        if asked is False:
            raise InputError(
                "the rule for buying is always found afresh",
                "Remove it",
                "sensitivity.reoptimize",
                False,
            )
        return True

    def unmovable(self, reoptimize: bool) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Keys that cannot move alone, and those that are not moved unless they are named."""
        return (), ("annuitize.step",)

    def reading(self, best: AnnuityResult | None) -> Reading:
        metrics = (best or solve_annuity(self.problem)).metrics
        value = float(self.watched.measure(Outcome(metrics)))
        return Reading(value, "invalid" if math.isnan(value) else "optimal")
