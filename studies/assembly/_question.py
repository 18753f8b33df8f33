"""What a question is. Each module of the `questions` folder defines one, and so registers it."""

from abc import ABC, abstractmethod
from collections.abc import Container, Mapping
from functools import cache
from typing import Any, ClassVar, Protocol

from pydantic import Field, create_model

from ...constraints import Constraint
from ...engines.core import Case, Engine, Policies, Work
from ...models import InputError, Plan, ReturnModel
from ...objectives import Objective
from ...optim import Result
from ...optim.answers import Record, chosen_in
from ...optim.problems import Request
from ..file import AnyValue, StudyTables, Vocabulary
from ..resolve import policy_engine
from ..restoring import StoredModels
from ._findings import Answer, Findings, Part

_REGISTERED: list[type["Question"]] = []


class Question(ABC):
    """One table of a study file. Making one checks it against the study, before any work."""

    name: ClassVar[str]
    """The name of its table, and of its entry in the result if it has one."""
    table_type: ClassVar[Any] = None
    """The type of its table. A question with no table has None, and is always asked."""
    description: ClassVar[str | None] = None
    place: ClassVar[int] = 50
    """Questions are answered and shown in rising order of this."""
    apart_from: ClassVar[Mapping[str, str]] = {}
    """The tables beside which it means nothing, each with the reason."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            _REGISTERED.append(cls)

    @classmethod
    def expressions(cls, table: Any, words: Vocabulary) -> tuple[Objective, ...]:
        """Return the table's own expressions, which the engine must be able to measure."""
        return ()

    @classmethod
    def limits(cls, table: Any, words: Vocabulary) -> tuple[Constraint, ...]:
        """Return the table's own constraints, which the main answer need not meet."""
        return ()


class Posed(Protocol):
    """What a main question reads of the study that asks it."""

    tables: StudyTables
    engine: Engine
    request: Request

    @property
    def today(self) -> Engine | None:
        """The engine of the [current] policy, or None if the study gives none."""


class MainQuestion(Question):
    """The question whose answer leads the result. A study has one."""

    is_default: ClassVar[bool] = False

    def __init__(self, table: Any, study: Posed) -> None:
        self.table, self.study = table, study

    @classmethod
    def engine(cls, table: Any, plan: Plan, returns: ReturnModel, tables: StudyTables) -> Engine:
        return policy_engine(plan, returns, tables)

    @classmethod
    def stands_in(cls, document: Mapping[str, Any]) -> bool:
        """Whether it can serve a study that has no returns, or no engine for its policy."""
        return False

    @classmethod
    @abstractmethod
    def request(cls, table: Any, words: Vocabulary) -> Request: ...

    @abstractmethod
    def answer(self, work: Work, in_full: bool) -> Answer:
        """A sweep's rows are not ``in_full``, and leave out the years."""

    @abstractmethod
    def headline(self, answer: Any) -> Result:
        """The one policy that stands for an answer."""

    @property
    def searches(self) -> bool:
        return bool(self.study.request.costs and self.study.engine.case.open_values)

    def holding(self, answer: Any) -> tuple[Engine, Policies]:
        """Return the engine and the values that run an answer's policy in this study."""
        engine = self.study.engine
        values = chosen_in(self.headline(answer), engine.case)
        return engine, {name: values[name] for name in engine.case.open_values}

    def case_of(self, answer: Any) -> Case:
        """Return the case with the answer's policy fixed, in its worst scenario if it has any."""
        engine, values = self.holding(answer)
        if worst := self.headline(answer).worst_scenario:
            engine = engine.scenarios[worst]
        return engine.case.fixed(values)

    def chosen_numbers(self, answer: Any) -> dict[str, float]:
        """What [uncertainty] follows: the searched values and the objective."""
        return searched_numbers(self.study.engine.case, self.headline(answer))

    @classmethod
    @abstractmethod
    def restore(cls, record: Record, models: StoredModels) -> Answer:
        """Rebuild the answer from the whole stored result."""


def searched_numbers(case: Case, result: Result) -> dict[str, float]:
    rest = [name for name, value in case.settings.items() if value == "rest"]
    chosen = chosen_in(result, case)
    values = {name: chosen[name] for name in (*case.open_values, *rest)}
    if result.objective:
        values[result.objective.expression] = result.objective.value
    return {name: float(value) for name, value in values.items() if isinstance(value, int | float)}


class Addition(Question):
    """A question that builds on the main one's answer, and adds an entry to the result."""

    @abstractmethod
    def __init__(self, table: Any, study: Any) -> None: ...

    @classmethod
    def key(cls) -> str:
        return cls.name

    @abstractmethod
    def add_to(self, found: Findings, work: Work, in_full: bool) -> Findings: ...

    @classmethod
    @abstractmethod
    def restore(cls, record: Any, models: StoredModels) -> Part:
        """Rebuild this question's part from its own entry of a stored result."""


@cache
def questions() -> tuple[type[Question], ...]:
    """Return every kind of question, in the order in which they are answered."""
    return tuple(sorted(_REGISTERED, key=lambda kind: (kind.place, kind.name)))


def additions() -> list[type[Addition]]:
    return [kind for kind in questions() if issubclass(kind, Addition)]


def main_question(tables: Container[str]) -> type[MainQuestion]:
    """Return the main question of a study with these tables, and refuse any two that clash."""
    for kind in questions():
        for other, reason in kind.apart_from.items():
            if kind.name in tables and other in tables:
                problem = f"this cannot be combined with [{other}], since {reason}"
                raise InputError(problem, "Put them in two studies", kind.name)
    mains = [kind for kind in questions() if issubclass(kind, MainQuestion)]
    asked = [kind for kind in mains if kind.name in tables]
    if len(asked) > 1:
        problem = f"this cannot be combined with [{asked[0].name}], since a study has one answer"
        raise InputError(problem, "Put them in two studies", asked[1].name)
    return asked[0] if asked else next(kind for kind in mains if kind.is_default)


def stand_in(document: Mapping[str, Any]) -> type[MainQuestion] | None:
    mains = (kind for kind in questions() if issubclass(kind, MainQuestion))
    return next((kind for kind in mains if kind.stands_in(document)), None)


def with_questions(base: type[AnyValue], names: Container[str] | None = None) -> type[AnyValue]:
    """The top level of a study file, with a table for each of these questions, or for all."""
    tables: dict[str, Any] = {
        kind.name: (kind.table_type | None, Field(default=None, description=kind.description))
        for kind in questions()
        if kind.table_type is not None and (names is None or kind.name in names)
    }
    name = f"Whole{base.__name__}"
    whole: type[AnyValue] = create_model(name, __base__=base, __doc__=base.__doc__, **tables)
    return whole
