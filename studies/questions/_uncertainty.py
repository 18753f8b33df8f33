"""[uncertainty]: bootstrap the history, fit again, and answer again."""

import math
from dataclasses import replace
from typing import Annotated, cast

from pydantic import Field, PlainValidator, WithJsonSchema

from ...calibration import Fit, fit_returns
from ...engines.core import Work
from ...models import InputError
from ...models.policy import Seed, read_level
from ...models.values import SHARE_SCHEMA, WHOLE_SCHEMA, Value, whole
from ...optim import Uncertainty
from ...optim.analyses import resampled_years, restored_uncertainty, summarise
from ...optim.answers import Record
from ..assembly import Addition, Findings, FundingStudy, with_cautions, with_part
from ..cases import scenarios_of
from ..resolve import changes_the_fit
from ..restoring import StoredModels
from ._readings import NO_OPTIMUM

_INDEPENDENT = ("iid", "assets")


class UncertaintyTable(Value):
    """Give a range for the optimum, by resampling the history."""

    samples: Annotated[int, PlainValidator(whole(10, 100_000)), WHOLE_SCHEMA] = Field(
        default=200, description="how many times to resample the history, fit it and search again"
    )
    level: Annotated[float, PlainValidator(read_level), WithJsonSchema(SHARE_SCHEMA)] = Field(
        default=0.9, description="the share of the samples that the interval covers"
    )
    block_years: Annotated[int, PlainValidator(whole(1, 100)), WHOLE_SCHEMA] | None = Field(
        default=None,
        description=(
            "how many consecutive years are drawn together; by default 1 for iid and assets, "
            "and otherwise the square root of the history's length"
        ),
    )
    seed: Seed = Field(default=0, description="the seed of the resampling; 0 by default")


class Resample(Addition):
    name = "uncertainty"
    table_type = UncertaintyTable
    place = 19

    def __init__(self, table: UncertaintyTable, study: FundingStudy) -> None:
        self._table, self._study, self.seed = table, study, table.seed
        self._fit = _fit_of(study)
        if not study.question.searches:
            remedy = "Add [optimize], and a range to search"
            raise InputError("there is no optimum to vary", remedy, self.name)
        years = len(self._fit.history.log_returns)
        # Blocks keep the autocorrelation that a model with memory is fitted to.
        usual = 1 if self._fit.table["model"] in _INDEPENDENT else math.isqrt(years)
        self._block = table.block_years or usual
        if 2 * self._block > years:
            problem = f"a history of {years} years holds fewer than two such blocks"
            remedy = f"Use {years // 2} or less"
            raise InputError(problem, remedy, "uncertainty.block_years", self._block)

    def _answer(self, sample: int) -> dict[str, float] | str:
        fit, history = self._fit, self._fit.history
        rows = resampled_years(len(history.log_returns), self._block, self.seed, sample)
        try:
            drawn = replace(history, log_returns=history.log_returns[rows])
            refitted = fit_returns(drawn, fit.table["model"], **fit.options)
            document = self._study.resolved | {"returns": refitted.table}
            document.pop("current", None)
            study = FundingStudy(document, self._study.inputs)
            answer = study.answer()
        except InputError:
            return "failed"
        return (
            study.question.chosen_numbers(answer) if answer.status == "optimal" else answer.status
        )

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        if found.status != "optimal":
            return with_cautions(found, NO_OPTIMUM)
        total = self._table.samples
        answers = work.in_order(
            "bootstrap",
            self._answer,
            {str(sample): sample for sample in range(total)},
            lambda done: work.progress("Resampling the history", done, total),
        )
        estimates = self._study.question.chosen_numbers(found.answer)
        return with_part(
            found, self.name, summarise(estimates, answers, self._table.level, self._block)
        )

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Uncertainty:
        return restored_uncertainty(record)


def _fit_of(study: FundingStudy) -> Fit:
    for scenario in scenarios_of(study.resolved):
        if changes_the_fit(scenario.changes):
            problem = "it fits another history, which [uncertainty] would not resample"
            remedy = "Change the fitted figures instead, such as returns.mean"
            raise InputError(problem, remedy, f"scenarios.{scenario.name}")
    for fit in study.inputs.loaded("fit"):
        if fit.table is study.resolved["returns"]:
            return cast(Fit, fit)
    remedy = "Give returns.history in place of the figures"
    raise InputError("there is no history to resample", remedy, "uncertainty")
