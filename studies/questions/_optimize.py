"""[optimize]: the best policy. With no table, what a fixed policy does."""

from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

from ...engines.core import Work
from ...models import InputError
from ...models.values import Value
from ...optim import Result, RobustResult
from ...optim.analyses import answer_one, by_scenario
from ...optim.answers import Record, restored_result
from ...optim.problems import Goal, Request
from ..assembly import MainQuestion
from ..file import Expressions, Vocabulary
from ..restoring import StoredModels


class OptimizeTable(Value):
    """Find the best policy."""

    minimize: str | None = Field(
        default=None,
        description='the expression to make least, such as "average(sd_employer_rate)"',
    )
    maximize: str | None = Field(
        default=None, description="the expression to make greatest, in place of minimize"
    )
    subject_to: Expressions = Field(
        default=(),
        description=(
            'constraints, such as "var_fund <= 8000". With nothing to search, they are checked'
        ),
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.minimize is not None and self.maximize is not None:
            remedy = "Keep one, and move the other into subject_to"
            raise InputError("minimize is given too", remedy, "maximize", self.maximize)
        if self.minimize is None and self.maximize is None and not self.subject_to:
            raise InputError("this is missing", 'Add minimize = "var_contribution"', "minimize")
        return self


class Optimize(MainQuestion):
    name = "optimize"
    table_type = OptimizeTable
    place = 0
    is_default = True

    @classmethod
    def request(cls, table: OptimizeTable | None, words: Vocabulary) -> Request:
        if table is None:
            return Request()
        goal: Goal | None = None
        if table.minimize is not None:
            goal = "minimize", words.objective(table.minimize, "optimize.minimize")
        if table.maximize is not None:
            goal = "maximize", words.objective(table.maximize, "optimize.maximize")
        limits = tuple(words.constraint(text, "optimize.subject_to") for text in table.subject_to)
        return Request(goal=goal, constraints=limits)

    def answer(self, work: Work, in_full: bool) -> Result | RobustResult:
        request = replace(self.study.request, with_years=in_full)
        return _typed(answer_one(self.study.engine, request, work))

    def headline(self, answer: Result | RobustResult) -> Result:
        return answer.worst if isinstance(answer, RobustResult) else answer

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Result | RobustResult:
        return _typed(restored_result(record, models))


def _typed(result: Result) -> Result | RobustResult:
    return by_scenario(result) if result.scenarios else result
