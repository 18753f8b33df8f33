"""The [uncertainty] table: bootstrap the history, fit again, and optimise again."""

import math
from dataclasses import dataclass, replace

from ...calibration import Fit, fit_returns
from ...engines.core import Work
from ...models import InputError
from ...optim import Result, Uncertainty
from ...optim.questions import resampled_years, summarise
from ..file import Document, UncertaintyTable
from ..resolve import Inputs
from ._study import FundingStudy, headline

_INDEPENDENT = ("iid", "assets")
_EXTRAS = ("uncertainty", "sensitivity", "current", "region", "autocovariance")


@dataclass(frozen=True)
class UncertaintyPlan:
    document: Document
    inputs: Inputs
    table: UncertaintyTable
    fit: Fit
    block_years: int
    searched: tuple[str, ...]

    @classmethod
    def of(cls, study: FundingStudy, table: UncertaintyTable, inputs: Inputs) -> "UncertaintyPlan":
        fit = next(
            (one for one in inputs.loaded("fit") if one.table is study.resolved["returns"]), None
        )
        if fit is None:
            raise InputError(
                "there is no history to resample",
                "Give returns.history in place of the figures",
                "uncertainty",
            )
        if not (study.asked.goal and study.engine.case.open_values):
            raise InputError(
                "there is no optimum to vary",
                "Add [optimize], and a range to search",
                "uncertainty",
            )
        years = len(fit.history.log_returns)
        # Blocks keep the autocorrelation that a model with memory is fitted to.
        block = table.block_years or (
            1 if fit.table["model"] in _INDEPENDENT else math.isqrt(years)
        )
        if 2 * block > years:
            problem = f"a history of {years} years holds fewer than two such blocks"
            raise InputError(problem, f"Use {years // 2} or less", "uncertainty.block_years", block)
        document = {name: part for name, part in study.resolved.items() if name not in _EXTRAS}
        case = study.engine.case
        rest = [name for name, value in case.settings.items() if value == "rest"]
        return cls(document, inputs, table, fit, block, (*case.open_values, *rest))

    def optimum(self, sample: int) -> dict[str, float] | str:
        history = self.fit.history
        rows = resampled_years(len(history.log_returns), self.block_years, self.table.seed, sample)
        try:
            fit = fit_returns(
                replace(history, log_returns=history.log_returns[rows]),
                self.fit.table["model"],
                **self.fit.options,
            )
            study = FundingStudy.of(self.document | {"returns": fit.table}, self.inputs)
            best = headline(study.answer())
        except InputError:
            return "failed"
        return self._numbers_of(best) if best.status == "optimal" else best.status

    def run(self, best: Result, work: Work) -> Uncertainty:
        total = self.table.samples
        optima = work.in_order(
            "bootstrap",
            self.optimum,
            {str(sample): sample for sample in range(total)},
            lambda done: work.progress("Resampling the history", done, total),
        )
        return summarise(self._numbers_of(best), optima, self.table.level, self.block_years)

    def _numbers_of(self, result: Result) -> dict[str, float]:
        values = {name: result.policy_values[name] for name in self.searched}
        values |= {result.objective.expression: result.objective.value} if result.objective else {}
        return {
            name: float(value) for name, value in values.items() if isinstance(value, int | float)
        }
