"""The answer to one question about one policy."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...constraints import Constraint
from ...engines import Outcome
from ...engines.core import Case, Engine, workings
from ...engines.liabilities import is_random
from ...models import Horizon, PensionoptError, Plan, Policy, Range, ReturnModel, Simulation
from ...models.plan import figures_of
from ...models.policy import WEIGHT_PREFIX, rule_numbers, split_weights
from ...models.values import with_code
from ...objectives.metrics import EXACT_METRICS, LIABILITY_MOMENTS, MARKET_METRICS, MOMENTS
from ..problems import is_within_noise, miss
from ._display import Displayed
from ._records import Record, for_json, from_json, warnings_in, warnings_record
from ._search import Search, restored_search
from ._warned import HoldsWarnings, coded_warnings

Status = Literal["evaluated", "optimal", "unstable", "infeasible"]
# Policy values run: these, the weights, then the rules. JSON holds the weights apart.
_BEFORE_WEIGHTS = (
    "spread_period",
    "spread_factor",
    "rate_gain",
    "reference_rate",
    "valuation_rate",
)


@dataclass(frozen=True)
class ConstraintResult:
    """A constraint, rechecked on the answer. Its numbers are in the constraint's own unit.

    Args:
        expression: The constraint, as it was written.
        value: The left-hand side; or the right, where the left is a plain number.
        limit: The other side.
        satisfied: Whether it is met.
        binding: Whether the answer stands on the limit.
        shadow_price: The change in the optimal objective per unit rise of the right-hand side.
        in_conflict: Whether it is among a set of constraints that cannot all be met.
        attainable: In an infeasible problem, the closest that ``value`` can come to ``limit``.
        attainable_with_others: Whether that is reached with all the other constraints met.
    """

    expression: str
    value: float
    limit: float
    satisfied: bool
    binding: bool
    shadow_price: float | None = None
    in_conflict: bool = False
    attainable: float | None = None
    attainable_with_others: bool | None = None


def checked(constraint: Constraint, outcome: Outcome) -> ConstraintResult:
    """Judge a constraint. Under simulation, it binds if its limit is within the noise."""
    value, limit = (float(side.measure(outcome)) for side in constraint.sides)
    met, binds = bool(constraint.is_met(outcome)), bool(constraint.binds(outcome))
    if workings(outcome).influences:
        met = miss(constraint, outcome) <= 0
        binds = binds or bool(is_within_noise(constraint, outcome))
    return ConstraintResult(constraint.expression, value, limit, met, met and binds)


def restored_constraint(record: Record) -> ConstraintResult:
    """Rebuild the `ConstraintResult` that a stored record holds."""
    sides = {side: from_json(record[side], math.inf) for side in ("value", "limit")}
    return ConstraintResult(**{**record, **sides})


@dataclass(frozen=True)
class ObjectiveResult:
    """The objective, and its value on the answer.

    Args:
        sense: ``"minimize"`` or ``"maximize"``.
        expression: The objective, as it was written.
        value: In the objective's own unit.
    """

    sense: Literal["minimize", "maximize"]
    expression: str
    value: float


class Models(NamedTuple):
    """What a stored result was found for."""

    plan: Plan
    returns: ReturnModel
    policy: Policy
    horizon: Horizon | None
    simulation: Simulation | None


ModelsOf = Callable[[Record, str | None], Models]
"""From a stored result, and the name of its scenario if it has one."""


@dataclass(frozen=True, kw_only=True)
class Result(Displayed, HoldsWarnings):
    """A policy and what it does. Amounts are in the plan's money.

    Args:
        status: ``"evaluated"``, ``"optimal"``, ``"unstable"`` or ``"infeasible"``.
        plan: With any searched valuation rate fixed.
        returns: The return model.
        policy: With every range and choice fixed.
        policy_values: The policy in full: M and k1, every weight, any rules, and the valuation
            rate if it was searched.
        metrics: By name. A moment that does not exist is ``inf``; `to_dict` has None there.
        objective: Its value, if there was one.
        constraints: Each one, rechecked.
        warnings: Sentences that a reader must see. `warning_codes` names their kinds.
        liability: At the time that the metrics describe.
        horizon: That time; None for the long run.
        years: With a horizon, the figures of each year from 0.
        simulation: Its settings, if the metrics are estimates.
        standard_errors: Of simulated metrics; NaN for a function of your own, and for a quantile
            or a CVaR whose tail holds one path or less.
        search: How a simulated search went.
        scenarios: With several, the policy's result in each. The figures are then those of
            ``worst_scenario``, but for a frontier's objectives, which are each at their own worst.
        worst_scenario: The one in which the objective is worst; on a frontier, the second. Of
            several that tie, it is the one that is furthest over a limit, or nearest to one.
            With no objective it is None, and the figures are those of the first scenario.
    """

    status: Status
    plan: Plan
    returns: ReturnModel
    policy: Policy
    policy_values: Mapping[str, Any]
    metrics: Mapping[str, float]
    objective: ObjectiveResult | None = None
    constraints: tuple[ConstraintResult, ...] = ()
    warnings: tuple[str, ...] = ()
    liability: float = math.nan
    horizon: Horizon | None = None
    years: tuple[Mapping[str, float], ...] = ()
    simulation: Simulation | None = None
    standard_errors: Mapping[str, float] | None = None
    search: Search | None = None
    scenarios: Mapping[str, "Result"] | None = None
    worst_scenario: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written in JSON."""
        return dict(for_json(self._record()))

    def _record(self) -> dict[str, Any]:
        """A sweep passes arrays through this in place of numbers, for many rows at once."""
        values, weights = split_weights(self.policy_values)
        if weights:
            values["weights"] = weights
        record: dict[str, Any] = {
            "status": self.status,
            "policy": values,
            "plan": figures_of(self.plan).summary(),
            "metrics": self.metrics,
        }
        optional = {
            "valuation": figures_of(self.plan).valuation(),
            "standard_errors": self.standard_errors,
            "years": self.years,
            "simulation": self.simulation and self.simulation.model_dump(include={"paths", "seed"}),
            "search": self.search and self.search._to_dict(),
            "objective": self.objective and vars(self.objective),
        }
        record |= {name: part for name, part in optional.items() if part}
        record["constraints"] = [vars(constraint) for constraint in self.constraints]
        record |= warnings_record(self._coded)
        if self.scenarios:
            record["worst_scenario"] = self.worst_scenario
            record["scenarios"] = {name: one._record() for name, one in self.scenarios.items()}
        return record


def restored_result(record: Record, models_of: ModelsOf, scenario: str | None = None) -> Result:
    """Rebuild the `Result` that a stored record holds."""
    first = next(iter(record.get("scenarios", ())), scenario)
    models = models_of(record, record.get("worst_scenario") or first)
    stored = dict(record["policy"])
    weights = {WEIGHT_PREFIX + name: share for name, share in stored.pop("weights", {}).items()}
    values = {name: stored[name] for name in stored if name in _BEFORE_WEIGHTS}
    values |= weights | stored
    values |= {name: from_json(one) for name, one in values.items() if isinstance(one, list | dict)}
    if values.get("spread_period", 0) is None:
        values["spread_period"] = math.inf
    years = from_json(record.get("years", []), math.inf)
    optional: dict[str, Any] = {}
    if "objective" in record:
        optional["objective"] = ObjectiveResult(**from_json(record["objective"], math.inf))
    if "standard_errors" in record:
        optional["standard_errors"] = from_json(record["standard_errors"])
    if "search" in record:
        optional["search"] = restored_search(record["search"])
    if "scenarios" in record:
        each = record["scenarios"].items()
        optional["scenarios"] = {n: restored_result(one, models_of, n) for n, one in each}
    metrics = from_json(record["metrics"], math.inf)
    return Result(
        status=record["status"],
        policy_values=values,
        metrics=metrics,
        constraints=tuple(map(restored_constraint, record["constraints"])),
        warnings=warnings_in(record),
        liability=years[-1]["liability"] if years else _liability_of(models, metrics),
        years=years,
        worst_scenario=record.get("worst_scenario"),
        **models._asdict(),
        **optional,
    )


def _liability_of(models: Models, metrics: Mapping[str, float]) -> float:
    if is_random(models.plan, models.policy) and "mean_liability" in metrics:
        return metrics["mean_liability"]
    return figures_of(models.plan).liability_in(models.horizon.years if models.horizon else 0)


class InfeasibleError(PensionoptError):
    """No policy meets the constraints. ``result`` holds the nearest one, and what can be had.

    Args:
        result: The nearest policy.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return why_infeasible(coded_warnings(self.result))


def why_infeasible(warnings: Sequence[str]) -> str:
    reasons = with_code(warnings, "infeasible", "constraint-missed", "infeasible-cells")
    return reasons[0] if reasons else "No policy meets the constraints."


def policy_value_names(case: Case) -> list[str]:
    """The entries of an outcome that describe the policy."""
    names = []
    if case.policy.method not in (None, "fixed", "table"):
        names += ["spread_period", "spread_factor"]
        if case.space.short_rate:
            names += ["rate_gain", "reference_rate"]
    elif case.uses_rate(()):
        names += ["rate_gain", "reference_rate"]
    if isinstance(case.plan.valuation_rate, Range):
        names.append("valuation_rate")
    if case.policy.glide_path:
        return names
    return names + [WEIGHT_PREFIX + name for name in case.returns.asset_names]


def usual_metrics(engine: Engine) -> tuple[str, ...]:
    """Those that every result of this engine has."""
    usual = EXACT_METRICS if engine.has_stability_limits else MOMENTS
    if engine.case.exposure:
        return (*usual, *MARKET_METRICS)
    if is_random(engine.case.plan, engine.case.policy):
        return (*usual, *LIABILITY_MOMENTS)
    return usual


def chosen_in(result: Result, case: Case) -> dict[str, Any]:
    """A result's policy values, with any others that this case searches."""
    inner = rule_numbers(result.policy)
    return {name: inner[name] for name in case.open_values if name in inner} | dict(
        result.policy_values
    )
