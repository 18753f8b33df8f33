"""What a funding study asks for: its objectives, constraints and metrics, parsed."""

from collections.abc import Collection
from dataclasses import dataclass

from ...constraints import Constraint
from ...models import InputError
from ...objectives import Objective, var_contribution
from ...objectives.metrics import PLAN_VALUES, entry
from ...objectives.sums import GIVEN
from ...optim.answers import metric_names, policy_value_names
from ...optim.questions import Engine, Goal, check_measurable
from ...optim.solvers.exact import check_pair
from ..file import StudyTables, Vocabulary, keyed


@dataclass(frozen=True)
class Asked:
    goal: Goal | None
    pair: tuple[Objective, Objective] | None
    constraints: tuple[Constraint, ...]
    metrics: tuple[Objective, ...]
    watched: Objective | None
    """What [sensitivity] follows."""

    @classmethod
    def of(cls, tables: StudyTables, engine: Engine, given: Collection[str] = ()) -> "Asked":
        """The ``given`` constants are read from the outcome, so that a batch can vary them."""
        names = (
            *metric_names(engine),
            *policy_value_names(engine.case),
            "valuation_rate",
            *PLAN_VALUES,
        )
        words = Vocabulary({name: entry(name) for name in names}, tables.constants)
        words.names |= {name: entry(GIVEN + name) for name in given}
        goal: Goal | None = None
        pair = watched = None
        if curve := tables.frontier:
            objectives = [words.objective(text, "frontier.minimize") for text in curve.minimize]
            with keyed("frontier.minimize"):
                pair = check_pair(objectives)
        if (best := tables.optimize) and best.minimize is not None:
            goal = "minimize", words.objective(best.minimize, "optimize.minimize")
        if best and best.maximize is not None:
            goal = "maximize", words.objective(best.maximize, "optimize.maximize")
        question, key = curve or best, f"{'frontier' if curve else 'optimize'}.subject_to"
        constraints = tuple(
            words.constraint(text, key) for text in (question.subject_to if question else ())
        )
        if tables.sensitivity:
            default, text = goal[1] if goal else var_contribution, tables.sensitivity.of
            watched = default if text is None else words.objective(text, "sensitivity.of")
        metrics = tuple(words.objective(text, "metrics") for text in tables.metrics)
        for name in [name for name in tables.constants if name not in words.used]:
            problem = "no expression uses this constant, so it would be ignored"
            raise InputError(
                problem, "Use it, or remove it", f"constants.{name}", tables.constants[name]
            )
        measured = [
            *(pair or ()),
            *(goal[1:] if goal else ()),
            *metrics,
            *([watched] if watched else []),
        ]
        check_measurable(engine, measured, constraints)
        return cls(goal, pair, constraints, metrics, watched)
