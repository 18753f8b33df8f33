"""A study: the tables of its file, checked and turned into objects."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..constraints import Constraint
from ..engines._funding import Funding
from ..engines._surface import Surface
from ..models import InputError, Plan
from ..objectives import Objective
from ..objectives._metrics import EXACT_METRICS, PLAN_VALUES, entry
from ..optim import Result
from ..optim._result import policy_value_names
from ..optim._solve import Sense, check_policy, solve
from ._document import Document
from ._expressions import Vocabulary
from ._returns import ResolvedReturns, resolve_returns
from ._tables import METHODS, StudyTables, build, choose


@dataclass(frozen=True)
class FundingStudy:
    """One question about one plan."""

    title: str
    surface: Surface
    returns: ResolvedReturns
    goal: tuple[Sense, Objective] | None
    constraints: tuple[Constraint, ...]
    metrics: tuple[Objective, ...]
    resolved: Document
    """The tables again, with fitted figures in place of files."""

    @classmethod
    def of(cls, document: Mapping[str, Any], folder: Path) -> "FundingStudy":
        tables = build(StudyTables, document, "")
        plan = build(Plan, tables.plan, "plan")
        policy = build(
            choose(METHODS, tables.policy, "policy.method", "spread"), tables.policy, "policy"
        )
        returns = resolve_returns(tables.returns, folder)
        funding = Funding(plan, returns.model, policy)

        names = (*EXACT_METRICS, *policy_value_names(funding), "valuation_rate", *PLAN_VALUES)
        vocabulary = Vocabulary({name: entry(name) for name in names}, tables.constants)
        goal: tuple[Sense, Objective] | None = None
        constraints: tuple[Constraint, ...] = ()
        if question := tables.optimize:
            if question.minimize is not None:
                goal = "minimize", vocabulary.objective(question.minimize, "optimize.minimize")
            if question.maximize is not None:
                goal = "maximize", vocabulary.objective(question.maximize, "optimize.maximize")
            constraints = tuple(
                vocabulary.constraint(text, "optimize.subject_to") for text in question.subject_to
            )
        metrics = tuple(vocabulary.objective(text, "metrics") for text in tables.metrics)
        for name in [name for name in tables.constants if name not in vocabulary.used]:
            problem = "no expression uses this constant, so it would be ignored"
            raise InputError(
                problem, "Use it, or remove it", f"constants.{name}", tables.constants[name]
            )
        resolved = {**document, "returns": returns.table}
        return cls(tables.title, Surface(funding), returns, goal, constraints, metrics, resolved)

    def answer(self) -> Result:
        if self.goal is None:
            return check_policy(self.surface, self.surface({}), self.constraints, self.metrics)
        return solve(*self.goal, self.surface, self.constraints, self.metrics)
