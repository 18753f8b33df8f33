"""The hedge, which goes with any liability at market rates; and the cash flows behind it."""

from dataclasses import replace

from ...engines.core import Work
from ...models import CashFlowPlan
from ...optim import Hedge
from ...optim.analyses import exposure_of, hedge_of, restored_hedge
from ...optim.answers import Record
from ..assembly import Addition, Findings, FundingStudy, Study, with_part
from ..restoring import StoredModels


class ShowHedge(Addition):
    name = "hedge"
    place = 20

    def __init__(self, table: None, study: Study) -> None:
        self._study = study if isinstance(study, FundingStudy) else None

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        if not (study and in_full):
            return found
        engine, result = study.engine, study.question.headline(found.answer)
        if result.plan.market is None and not isinstance(result.plan, CashFlowPlan):
            return found
        is_frontier = "frontier" in study.asked
        if is_frontier and "valuation_rate" in engine.case.open_values:
            return found  # Each of its policies has a duration of its own.
        if is_frontier or result.plan.market is None or not result.metrics:
            part = exposure_of(result.plan)
        else:
            engine, values = study.question.holding(found.answer)
            if engine.scenarios:
                engine = engine.scenarios[result.worst_scenario or next(iter(engine.scenarios))]
            part = hedge_of(engine.fixed(values))
        is_given = study.resolved["plan"].keys() & {"cash_flows", "tranches"}
        if isinstance(result.plan, CashFlowPlan) and not is_given:
            part = replace(part, is_profile=True)  # It was made from a duration.
        return with_part(found, self.name, part)

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Hedge:
        return restored_hedge(record)
