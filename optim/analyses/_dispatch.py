"""The engine for a policy, and the solver for an engine."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ...engines.core import ALONE, Case, Engine, Work
from ...engines.exact import ExactEngine
from ...engines.simulation import SimulatedEngine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel, Rule, Simulation
from ..answers import (
    Frontier,
    InfeasibleError,
    Result,
    about_rows,
    coded_warnings,
    fixed_result,
    refuse_fixed_policy,
)
from ..problems import Request
from ..solvers.exact import exact_frontier, exact_optimum
from ..solvers.simulated import simulated_frontier, simulated_optimum


class Solver(NamedTuple):
    optimum: Callable[[Engine, Request, Work], Result]
    frontier: Callable[[Engine, Request, int, Engine | None, Work], Frontier]


def _solver_for(engine: Engine) -> Solver:
    if engine.simulation:
        return Solver(simulated_optimum, simulated_frontier)
    return Solver(exact_optimum, exact_frontier)


def engine_for(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    horizon: Horizon | None,
    simulation: Simulation | None,
) -> Engine:
    if isinstance(policy, Rule):
        policy = Policy(rules=(policy,))
    if policy.method is None and not policy.rules:
        remedy = "Use SpreadPolicy or AggregatePolicy, or give it rules"
        raise InputError("it has no funding method", remedy, "policy")
    case = Case(plan, returns, policy)
    if simulation is None:
        return ExactEngine(case, horizon)
    engine = SimulatedEngine(case, horizon, simulation)
    return engine.for_search() if case.open_values else engine


def answer_one(engine: Engine, request: Request, work: Work = ALONE) -> Result:
    """The best policy for a goal; with none, the fixed policy. An infeasible one is a result."""
    request.check(engine)
    if request.goal and engine.case.open_values:
        return _solver_for(engine).optimum(engine, request, work)
    engine.case.refuse_ranges()
    return fixed_result(engine.doing(work), request)


def answer_frontier(
    engine: Engine, request: Request, points: int, today: Engine | None, work: Work = ALONE
) -> Frontier:
    request.check(engine)
    if not engine.case.open_values:
        refuse_fixed_policy()
    found = _solver_for(engine).frontier(engine, request, points, today, work)
    return replace(
        found, warnings=(*found.warnings, *about_rows(found.rows, coded_warnings(found)))
    )


def feasible(result: Result) -> Result:
    if result.status == "infeasible":
        raise InfeasibleError(result)
    return result
