"""One question, put to whichever engine serves it."""

from collections.abc import Sequence
from dataclasses import replace

from ...constraints import Constraint
from ...engines.core import Case
from ...engines.exact import SIMULATE, ExactEngine
from ...engines.simulation import SimulatedEngine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel, Simulation
from ...objectives import Objective
from ...objectives.metrics import check_names, path_metrics_read
from ..answers import Result
from ..solvers.exact import Frontier, Sense, check_policy, solve, trace
from ..solvers.simulated import searching, simulated_result, solve_simulated, trace_simulated

Engine = ExactEngine | SimulatedEngine
Goal = tuple[Sense, Objective]


def engine_for(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    horizon: Horizon | None,
    simulation: Simulation | None,
) -> Engine:
    if type(policy) is Policy:
        raise InputError(
            "it has no funding method", "Use SpreadPolicy or AggregatePolicy", "policy"
        )
    case = Case(plan, returns, policy)
    if simulation is None:
        return ExactEngine(case, horizon)
    return SimulatedEngine(case, horizon, simulation, splits_paths=bool(case.open_values))


def check_measurable(
    engine: Engine, objectives: Sequence[Objective], constraints: Sequence[Constraint]
) -> None:
    check_names(objectives)
    wanted = path_metrics_read(objectives, constraints)
    if isinstance(engine, SimulatedEngine):
        engine.measuring(wanted)
    elif wanted:
        raise InputError(f"{wanted[0].name} is measured on simulated paths", SIMULATE)


def answer_one(
    engine: Engine,
    goal: Goal | None,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
    with_years: bool = True,
) -> Result:
    """The best policy for a goal; with none, the fixed policy. An infeasible one is a result."""
    check_measurable(engine, [*metrics, *(goal[1:] if goal else ())], constraints)
    if goal is None:
        engine.case.refuse_ranges()
    if isinstance(engine, SimulatedEngine):
        result = (
            solve_simulated(*goal, engine, constraints, metrics)
            if goal
            else simulated_result(engine, constraints, metrics)
        )
        return result if with_years else replace(result, years=())
    result = (
        solve(*goal, engine, constraints, metrics)
        if goal
        else check_policy(engine, engine({}), constraints, metrics)
    )
    return (
        replace(result, years=tuple(surface_of(result).each_year()))
        if with_years and engine.horizon
        else result
    )


def surface_of(result: Result) -> ExactEngine:
    """The exact engine for a result's own fixed policy."""
    return ExactEngine(Case(result.plan, result.returns, result.policy), result.horizon)


def beside_a_search(today: Engine, searched: Engine) -> Engine:
    """On the paths that the search reports on, so that the difference is not noise."""
    return (
        searching(today)
        if isinstance(today, SimulatedEngine) and searched.case.open_values
        else today
    )


def answer_frontier(
    objectives: Sequence[Objective],
    engine: Engine,
    points: int,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
    today: Engine | None,
) -> Frontier:
    check_measurable(engine, [*objectives, *metrics], constraints)
    if isinstance(engine, SimulatedEngine):
        assert not isinstance(today, ExactEngine)
        return trace_simulated(objectives, engine, points, constraints, metrics, today)
    assert not isinstance(today, SimulatedEngine)
    return trace(objectives, engine, points, constraints, metrics, today)
