"""The best policy in the worst of several scenarios."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...engines.core import WorstCaseEngine
from ...models import Horizon, Plan, Policy, ReturnModel, Rule, Simulation
from ...objectives import Objective
from ..answers import Displayed, Result, Status, Warned, coded_warnings
from ..problems import Constraints
from ._dispatch import answer_one, engine_for, feasible
from ._optimum import request_for


@dataclass(frozen=True)
class RobustResult(Displayed, Warned):
    """One policy under each scenario.

    Args:
        scenarios: Its result in each, by name.
        worst_scenario: The name of the one in which the objective is worst; empty if there is no
            objective.
        worst: The policy in that scenario, or else in the first, with the constraints of every
            scenario and all warnings.
    """

    scenarios: Mapping[str, Result]
    worst_scenario: str
    worst: Result

    @property
    def status(self) -> Status:
        return self.worst.status

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.worst.warnings

    @property
    def _coded(self) -> tuple[str, ...]:
        return coded_warnings(self.worst)

    def to_dict(self) -> dict[str, Any]:
        name = self.worst_scenario or None
        return replace(self.worst, scenarios=self.scenarios, worst_scenario=name).to_dict()


def by_scenario(result: Result) -> RobustResult:
    assert result.scenarios
    return RobustResult(result.scenarios, result.worst_scenario or "", result)


def minimize_worst(
    objective: Objective,
    scenarios: Mapping[str, tuple[Plan, ReturnModel]],
    policy: Policy | Rule,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> RobustResult:
    """The policy whose greatest ``objective`` over the scenarios is least.

    Args:
        objective: A metric, a sum of them, or a function of your own.
        scenarios: A plan and a return model for each name; up to 50. The constraints must hold in
            every one.
        policy: Its ranges and choices are searched.
        subject_to: Constraints, such as ``[var_fund <= 8000]``.
        metrics: Reported beside the usual ones.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.

    Raises:
        InfeasibleError: If no policy meets the constraints in every scenario.
    """
    request = request_for(("minimize", objective), subject_to, metrics)
    engine = WorstCaseEngine(
        {name: engine_for(*pair, policy, horizon, simulation) for name, pair in scenarios.items()}
    )
    return by_scenario(feasible(answer_one(engine, request)))
