"""[stress]: the answer's policy, and today's, along named paths of returns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from ...engines.core import Case, Engine, UnmeasuredEngine, Work, start_of
from ...engines.simulation import STANDARD_STRESSES, keys_lacking
from ...models import InputError, Plan, ReturnModel, StressPath
from ...models.policy import rule_values
from ...models.values import Caution, suggest
from ...optim import Result, StressResult
from ...optim.analyses import (
    check_stresses,
    follow_stresses,
    restored_stress,
)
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
    "report",
    "plan",
    "mortality",
    "returns",
    "policy",
    "horizon",
    "current",
    "policies",
    "stress",
    "scenarios",
}


_WHOLE_SET = "standard"


def _read_path(value: object, read: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(value, str):
        return read(value)
    if value == _WHOLE_SET:
        remedy = 'Write stress = "standard" before the first table, or name one of its paths'
        raise InputError("this is the whole set, and not one path", remedy)
    if value not in STANDARD_STRESSES:
        raise InputError("no standard path has this name", suggest(value, STANDARD_STRESSES))
    return value


def _read_paths(value: object, read: ValidatorFunctionWrapHandler) -> Any:
    if not isinstance(value, str):
        return read(value)
    if value != _WHOLE_SET:
        remedy = 'Write stress = "standard"; or for one path, NAME = "asset-shock" under [stress]'
        raise InputError("no set of paths has this name", remedy)
    return value


_Path = Annotated[StressPath, WrapValidator(_read_path)]
_Paths = Annotated[dict[str, _Path], WrapValidator(_read_paths)]


def in_scenario_of(study: FundingStudy, answer: Any, engine: Engine) -> Engine:
    """Return another policy's engine in the same scenario as the answer's own case."""
    worst = study.question.headline(answer).worst_scenario
    return engine.scenarios[worst] if worst else next(iter(engine.scenarios.values()), engine)


def other_cases(study: FundingStudy, answer: Any) -> tuple[Case | None, dict[str, Case]]:
    """Return today's case and those of [policies], in the same scenario as the answer's own."""
    today = in_scenario_of(study, answer, study.today).case if study.today else None
    others = study.alternatives.items()
    return today, {name: in_scenario_of(study, answer, one).case for name, one in others}


def asked_paths(study: FundingStudy) -> tuple[Mapping[str, StressPath | str], list[str]]:
    """Return the study's paths, and a note on each standard one that the plan cannot follow."""
    table = study.asked.get("stress", {})
    if table != _WHOLE_SET:
        return table, []
    plans = [one.case.plan for one in study.engine.scenarios.values() or [study.engine]]
    paths, notes = {}, []
    for name in STANDARD_STRESSES:
        if keys := dict.fromkeys(key for plan in plans for key in keys_lacking(name, plan)):
            notes.append(f'The stress path "{name}" is left out. It needs {" and ".join(keys)}.')
        else:
            paths[name] = name
    return paths, notes


class Stress(Addition):
    name = "stress"
    table_type = _Paths
    description = (
        'up to 100 stress paths, each as NAME = { returns = ["-20%"], then = "5%" } or as '
        'NAME = "asset-shock"; or "standard", for the standard set'
    )
    place = 31
    apart_from: ClassVar = {"frontier": "a frontier has no one policy to follow"}

    def __init__(self, table: object, study: FundingStudy) -> None:
        if study.engine.horizon is None:
            raise InputError(
                "this is missing", "Add [horizon] years = 30, say, for [stress]", "horizon"
            )
        self._study, self._years = study, study.engine.horizon.years
        self._paths, self.notes = asked_paths(study)
        for engine in study.engine.scenarios.values() or [study.engine]:
            check_stresses(self._paths, self._years, engine.case.plan)

    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings:
        study, paths, years = self._study, self._paths, self._years
        case = study.question.case_of(found.answer)
        stress = follow_stresses(paths, case, years, *other_cases(study, found.answer))
        engine, values = study.question.holding(found.answer)
        each = {}
        for name, member in engine.scenarios.items():
            today = study.today.scenarios[name].case if study.today else None
            others = {key: one.scenarios[name].case for key, one in study.alternatives.items()}
            each[name] = follow_stresses(paths, member.case.fixed(values), years, today, others)
        return with_part(found, self.name, replace(stress, scenarios=each))

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> StressResult:
        return restored_stress(record, models.stress_paths())


def is_measured(engine: Engine) -> bool:
    """Whether the engine gives metrics, and does not only follow stress paths."""
    members = engine.scenarios.values() or [engine]
    return not any(isinstance(member, UnmeasuredEngine) for member in members)


def unmeasured_result(engine: Engine, has_returns: bool) -> Result:
    """Return the result of a policy that is only followed along stress paths."""
    case = engine.case
    values = case.linear_rule({}).values
    warnings: list[str] = []
    for member in engine.scenarios.values() or [engine]:
        warnings += about_inputs(member, member.case.plan)
    if has_returns:
        text = (
            "This policy has no exact moments, so only the stress paths are shown, and "
            "[returns] is not used for it. Add [simulation] for the risks."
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
        return unmeasured_result(self.study.engine, self.study.tables.returns is not None)

    def headline(self, answer: Result) -> Result:
        return answer

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Result:
        return restored_result(record, models)
