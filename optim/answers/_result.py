"""The answer to one question about one policy."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import Case
from ...engines.exact import ExactEngine
from ...engines.simulation import SimulatedEngine
from ...models import (
    Horizon,
    MemberPlan,
    PensionoptError,
    Plan,
    Policy,
    Range,
    ReturnModel,
    Simulation,
)
from ...models.policy import split_weights
from ...objectives.metrics import EXACT_METRICS, MOMENTS
from ._display import Displayed
from ._records import for_json

Status = Literal["evaluated", "optimal", "unstable", "infeasible"]


@dataclass(frozen=True)
class ConstraintResult:
    """A constraint, rechecked on the answer."""

    expression: str
    value: float
    """The left-hand side; or the right, where the left is a plain number."""
    limit: float
    """The other side."""
    satisfied: bool
    binding: bool
    shadow_price: float | None = None
    """The change in the optimal objective per unit rise of the right-hand side."""
    in_conflict: bool = False
    """Whether it is among a set of constraints that cannot all be met."""
    attainable: float | None = None
    """In an infeasible problem, the closest that ``value`` can come to ``limit``."""
    attainable_with_others: bool | None = None
    """Whether ``attainable`` is reached with all the other constraints met."""

    @classmethod
    def _check(cls, constraint: Constraint, outcome: Outcome) -> "ConstraintResult":
        value, limit = (float(side.measure(outcome)) for side in constraint.sides)
        met = bool(constraint.is_met(outcome))
        return cls(
            constraint.expression, value, limit, met, met and bool(constraint.binds(outcome))
        )


@dataclass(frozen=True)
class ObjectiveResult:
    """The objective, and its value on the answer."""

    sense: Literal["minimize", "maximize"]
    expression: str
    value: float


@dataclass(frozen=True)
class Search:
    """How a simulated search went."""

    method: Literal["enumeration", "optuna"]
    policies_tried: int


@dataclass(frozen=True, kw_only=True)
class Result(Displayed):
    """A policy and what it does. Every range of the question is fixed in ``plan`` and ``policy``.

    ``metrics`` holds ``inf`` for a moment that does not exist; `to_dict` has None there.
    """

    status: Status
    plan: Plan
    returns: ReturnModel
    policy: Policy
    policy_values: Mapping[str, Any]
    """The policy in full: M and k1, every weight, any rules, and the valuation rate if searched."""
    metrics: Mapping[str, float]
    objective: ObjectiveResult | None = None
    constraints: tuple[ConstraintResult, ...] = ()
    warnings: tuple[str, ...] = ()
    liability: float = math.nan
    """At the time that the metrics describe."""
    horizon: Horizon | None = None
    years: tuple[Mapping[str, float], ...] = ()
    """With a horizon, the figures of each year from 0."""
    simulation: Simulation | None = None
    standard_errors: Mapping[str, float] | None = None
    """Of simulated metrics; NaN for a function of your own."""
    search: Search | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written in JSON."""
        values, weights = split_weights(self.policy_values)
        optional = {
            "valuation": self.plan.valuation() if isinstance(self.plan, MemberPlan) else None,
            "standard_errors": self.standard_errors,
            "years": self.years,
            "simulation": self.simulation
            and {"paths": self.simulation.paths, "seed": self.simulation.seed},
            "search": self.search and asdict(self.search),
        }
        answer = {
            "status": self.status,
            "policy": values | ({"weights": weights} if weights else {}),
            "plan": plan_figures(self.plan),
            "metrics": self.metrics,
            **{name: part for name, part in optional.items() if part},
            **({"objective": asdict(self.objective)} if self.objective else {}),
            "constraints": [asdict(constraint) for constraint in self.constraints],
            "warnings": self.warnings,
        }
        ready: dict[str, Any] = for_json(answer)
        return ready


class InfeasibleError(PensionoptError):
    """No policy meets the constraints. ``result`` holds the nearest one, and what can be had."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.warnings[0]


def plan_figures(plan: Plan) -> dict[str, float]:
    """The plan with whatever follows from its figures filled in."""
    figures = {name: float(value) for name, value in vars(plan._basis()).items()}
    given = {"assets": plan.assets, "payroll": plan.payroll}
    return figures | {name: value for name, value in given.items() if value is not None}


def policy_value_names(case: Case) -> list[str]:
    """The entries of an outcome that describe the policy."""
    names = ["spread_period", "spread_factor"]
    names += ["rate_gain", "reference_rate"] * (case.space.short_rate is not None)
    names *= case.policy.method is not None
    names += ["valuation_rate"] * isinstance(case.plan.valuation_rate, Range)
    return names + [f"weights.{name}" for name in case.returns.asset_names]


def metric_names(engine: ExactEngine | SimulatedEngine) -> tuple[str, ...]:
    """The metrics that every result of this engine has."""
    has_limits = isinstance(engine, ExactEngine) and not engine.case.plan._has_yearly_figures
    return EXACT_METRICS if has_limits else MOMENTS
