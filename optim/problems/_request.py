"""What is asked of a policy, whichever engine and solver serve it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from ...constraints import Constraint
from ...engines.core import Engine
from ...models import InputError
from ...models.policy import WEIGHT_PREFIX
from ...objectives import Objective
from ...objectives.metrics import MOMENTS, check_chance, check_names, metrics_read, values_read
from ...objectives.sums import MetricCall, entry, parts, reads_only_today
from ._problem import as_objectives
from ._scenarios import in_every_scenario

Direction = Literal["minimize", "maximize"]
Goal = tuple[Direction, Objective]
Constraints = Constraint | Iterable[Constraint]


@dataclass(frozen=True, kw_only=True)
class Request:
    goal: Goal | None = None
    pair: tuple[Objective, Objective] | None = None
    """A frontier's two objectives, in place of a goal."""
    constraints: tuple[Constraint, ...] = ()
    metrics: tuple[Objective, ...] = ()
    """To be reported beside the usual ones."""
    with_years: bool = False

    @property
    def costs(self) -> tuple[Objective, ...]:
        """What a search makes least."""
        if self.goal is None:
            return self.pair or ()
        direction, objective = self.goal
        return (objective if direction == "minimize" else -objective,)

    @property
    def reported(self) -> tuple[Objective, ...]:
        return (*(self.pair or ()), *self.metrics)

    @cached_property
    def measured(self) -> tuple[MetricCall, ...]:
        """All that an engine must measure for a result."""
        moments = map(entry, MOMENTS)
        return metrics_read([*moments, *self.reported, *self.costs], self.constraints)

    @property
    def may_read_today(self) -> bool:
        """Whether it has ``current(x)``, or a user's function, which may read anything."""
        sides = (side for one in self.constraints for side in as_objectives(one))
        terms = (term for one in (*self.reported, *self.costs, *sides) for term in parts(one)[0])
        return any(leaf.of_today or leaf.function for term in terms for leaf in term.leaves)

    def check(self, engine: Engine, others: Sequence[Objective] = ()) -> None:
        """Raise unless the engine can answer this, and measure the ``others``."""
        for cost in self.costs:
            if reads_only_today(cost):
                problem = "no policy moves today's figure, so there is nothing to optimise"
                raise InputError(problem, "Name the metric itself", "objective", cost.name)
        check_names([*self.reported, *(self.goal[1:] if self.goal else ()), *others])
        read = values_read([*self.reported, *self.costs, *others], self.constraints)
        engine.check([*self.measured, *read])
        for constraint in self.constraints:
            check_chance(constraint)
        in_every_scenario(engine, self.constraints)
        if any(name.startswith("glide_path.") for name in engine.case.open_values):
            self._refuse_weights()

    def _refuse_weights(self) -> None:
        """A limit on today's weight would leave the rest of a glide path free."""
        sides = (side for one in self.constraints for side in as_objectives(one))
        for term in (term for one in (*self.costs, *sides) for term in parts(one)[0]):
            if term.function is None and term.name.startswith(WEIGHT_PREFIX):
                problem = "a glide path has no one weight for an asset"
                raise InputError(problem, "Bound the weight at each point instead", term.name)


def as_constraints(given: Constraints) -> tuple[Constraint, ...]:
    constraints: tuple[Any, ...] = (given,)
    if isinstance(given, Iterable) and not isinstance(given, str):
        constraints = tuple(given)
    for constraint in constraints:
        if not isinstance(constraint, Constraint):
            remedy = "Compare an objective with a limit, as in subject_to=[var_fund <= 8000]"
            raise InputError("not a constraint", remedy, "subject_to", constraint)
    return constraints


def check_objective(objective: object) -> None:
    if not isinstance(objective, Objective) or objective.is_constant:
        remedy = "Give a metric such as var_contribution, or wrap your own function in custom()"
        raise InputError("nothing to optimise", remedy, "objective", objective)


def check_pair(objectives: Sequence[Objective]) -> tuple[Objective, Objective]:
    if not isinstance(objectives, Sequence) or len(objectives) != 2:
        remedy = "Give two, such as var_fund and var_contribution"
        raise InputError("a frontier needs two objectives", remedy)
    first, second = objectives
    check_objective(first)
    check_objective(second)
    if (first - second).is_constant or first.name == second.name:
        raise InputError(
            "the two objectives are the same, or have one name", "Give two that differ"
        )
    return first, second
