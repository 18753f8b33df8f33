"""[recover]: the cheapest schedule of contributions that closes a deficit."""

from ...engines.core import Engine, Policies, Work
from ...models import Plan, Policy, Recovery, ReturnModel
from ...objectives import pv_contributions
from ...optim import RecoveryPlan, Result
from ...optim.analyses import (
    amounts_of,
    paying,
    recovery_engine,
    refuse_all_but_weights,
    restored_recovery_plan,
    solve_recovery,
)
from ...optim.answers import Record
from ...optim.problems import Request
from ..assembly import MainQuestion
from ..file import METHODS, StudyTables, Vocabulary, build, choose
from ..restoring import StoredModels


class Recover(MainQuestion):
    name = "recover"
    table_type = Recovery
    place = 2

    @classmethod
    def engine(
        cls, table: Recovery, plan: Plan, returns: ReturnModel, tables: StudyTables
    ) -> Engine:
        known = choose(METHODS, tables.policy, "policy.method", "spread").model_fields
        refuse_all_but_weights({k: value for k, value in tables.policy.items() if k in known})
        weights = build(Policy, tables.policy, "policy")
        return recovery_engine(table, plan, returns, weights, tables.horizon, tables.simulation)

    @classmethod
    def request(cls, table: Recovery, words: Vocabulary) -> Request:
        return Request(goal=("minimize", pv_contributions()))

    @property
    def searches(self) -> bool:
        return True

    def answer(self, work: Work, in_full: bool) -> RecoveryPlan:
        return solve_recovery(self.study.engine, self.table, self.study.request.metrics, work)

    def headline(self, answer: RecoveryPlan) -> Result:
        return answer.fresh

    def holding(self, answer: RecoveryPlan) -> tuple[Engine, Policies]:
        return paying(self.study.engine, amounts_of(answer)), {}

    def chosen_numbers(self, answer: RecoveryPlan) -> dict[str, float]:
        paid = {f"contribution in year {k}": one for k, one in enumerate(answer.contributions)}
        return paid | {"pv_contributions": answer.fresh.metrics["pv_contributions"]}

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> RecoveryPlan:
        return restored_recovery_plan(record, models)
