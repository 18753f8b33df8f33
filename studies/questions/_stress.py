"""[stress]: the answer's policy, and today's, along named paths of returns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

from ...engines.core import Case, Engine, Work, start_of
from ...models import InputError, Plan, ReturnModel, StressPath
from ...models.policy import rule_values
from ...models.values import Caution
from ...optim import Result, StressResult
from ...optim.analyses import check_stresses, follow_stresses, restored_stress
from ...optim.answers import Record, about_inputs, policy_value_names, restored_result
from ...optim.problems import Request
from ..assembly import Addition, Findings, FundingStudy, MainQuestion, with_part
from ..file import StudyTables, Vocabulary
from ..resolve import unmeasured_engine
from ..restoring import StoredModels

_NEEDS_NO_RETURNS = {
    "title",
    "money",
    "risk_axes",
    "plan",
    "mortality",
    "returns",
    "policy",
    "horizon",
    "current",
    "stress",
    "scenarios",
}


def todays_case(study: FundingStudy, answer: Any) -> Case | None:
    """In the same scenario as the answer's own case."""
    if study.today is None:
        return None
    worst = study.question.headline(answer).worst_scenario
    return (study.today.scenarios[worst] if worst else study.today).case


class Stress(Addition):
    name = "stress"
    table_type = dict[str, StressPath]
    description = 'up to 100 stress paths, each as NAME = { returns = ["-20%"], then = "5%" }'
    place = 31
    apart_from: ClassVar = {"frontier": "a frontier has no one policy to follow"}

    def __init__(self, table: Mapping[str, StressPath], study: FundingStudy) -> None:
        if study.engine.horizon is None:
            raise InputError(
                "this is missing", "Add [horizon] years = 30, say, for [stress]", "horizon"
            )
        self._paths, self._study, self._years = table, study, study.engine.horizon.years
        for engine in study.engine.scenarios.values() or [study.engine]:
            check_stresses(table, self._years, engine.case.plan)

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study = self._study
        case, today = study.question.case_of(found.answer), todays_case(study, found.answer)
        stress = follow_stresses(self._paths, case, self._years, today)
        engine, values = study.question.holding(found.answer)
        each = {}
        for name, member in engine.scenarios.items():
            today = study.today.scenarios[name].case if study.today else None
            each[name] = follow_stresses(self._paths, member.case.fixed(values), self._years, today)
        return with_part(found, self.name, replace(stress, scenarios=each))

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> StressResult:
        return restored_stress(record)


class PolicyAlone(MainQuestion):
    """The answer of a study that asks only for stress paths: its policy, with no metrics."""

    name = "policy_alone"

    @classmethod
    def stands_in(cls, document: Mapping[str, Any]) -> bool:
        return "stress" in document and document.keys() <= _NEEDS_NO_RETURNS

    @classmethod
    def engine(cls, table: None, plan: Plan, returns: ReturnModel, tables: StudyTables) -> Engine:
        if tables.horizon is None:
            raise InputError(
                "this is missing", "Add [horizon] years = 30, say, for [stress]", "horizon"
            )
        engine = unmeasured_engine(plan, returns, tables)
        start_of(engine.case, tables.horizon)  # It refuses what these returns would ignore.
        return engine

    @classmethod
    def request(cls, table: None, words: Vocabulary) -> Request:
        return Request()

    def answer(self, work: Work, in_full: bool) -> Result:
        engine, case = self.study.engine, self.study.engine.case
        values = case.linear_rule({}).values
        warnings: list[str] = []
        for member in engine.scenarios.values() or [engine]:
            warnings += about_inputs(member, member.case.plan)
        if self.study.tables.returns is not None:
            text = (
                "This policy has no exact moments, so only the stress paths are shown, and "
                "[returns] is not used. Add [simulation] for the risks."
            )
            warnings.append(Caution("returns-unused", text))
        return Result(
            status="evaluated",
            plan=case.plan,
            returns=case.returns,
            policy=case.policy,
            policy_values={n: float(values[n]) for n in policy_value_names(case)}
            | rule_values(case.policy),
            metrics={},
            warnings=tuple(dict.fromkeys(warnings)),
            horizon=engine.horizon,
        )

    def headline(self, answer: Result) -> Result:
        return answer

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Result:
        return restored_result(record, models)
