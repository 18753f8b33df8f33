"""[frontier]: the efficient policies for two objectives."""

from typing import Annotated

import numpy as np
from pydantic import Field, PlainValidator

from ...engines.core import Work
from ...models.values import WHOLE_SCHEMA, Value
from ...optim import Frontier, Result
from ...optim.analyses import answer_frontier, on_frontier
from ...optim.answers import DEFAULT_POINTS, Record, read_points, restored_frontier
from ...optim.problems import Request, check_pair
from ..assembly import MainQuestion, searched_numbers
from ..file import Expressions, Vocabulary, keyed
from ..restoring import StoredModels


class FrontierTable(Value):
    """Find the efficient policies for two objectives."""

    minimize: Expressions = Field(
        description=(
            'two expressions, as ["var_fund", "var_contribution"]. To raise one, negate it'
        )
    )
    points: Annotated[int, PlainValidator(read_points), WHOLE_SCHEMA] = Field(
        default=DEFAULT_POINTS,
        description="how many policies to find along the frontier, up to 1,000",
    )
    subject_to: Expressions = Field(
        default=(), description='constraints, such as "var_fund <= 8000"'
    )


class TraceFrontier(MainQuestion):
    name = "frontier"
    table_type = FrontierTable
    place = 1

    @classmethod
    def request(cls, table: FrontierTable, words: Vocabulary) -> Request:
        objectives = [words.objective(text, "frontier.minimize") for text in table.minimize]
        with keyed("frontier.minimize"):
            pair = check_pair(objectives)
        limits = tuple(words.constraint(text, "frontier.subject_to") for text in table.subject_to)
        return Request(pair=pair, constraints=limits)

    def answer(self, work: Work, in_full: bool) -> Frontier:
        study = self.study
        return answer_frontier(study.engine, study.request, self.table.points, study.today, work)

    def headline(self, answer: Frontier) -> Result:
        return answer.nearest or answer.rows[-1]

    def chosen_numbers(self, answer: Frontier) -> dict[str, float]:
        """Of as many policies as were asked for, each at its share of the way along the rows."""
        numbers: dict[str, float] = {}
        places = np.linspace(0, len(answer.rows) - 1, self.table.points).round().astype(int)
        for index, place in enumerate(places):
            row = answer.rows[place]
            own = searched_numbers(self.study.engine.case, row)
            own |= {name: row.metrics[name] for name in answer.objectives}
            numbers |= {on_frontier(index, name): value for name, value in own.items()}
        return numbers

    @classmethod
    def restore(cls, record: Record, models: StoredModels) -> Frontier:
        return restored_frontier(record, models, models.today())
