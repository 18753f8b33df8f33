"""The solvers as users call them.

Each takes ``horizon`` for metrics at that year in place of the long run, and ``simulation`` for
rules and metrics that have no closed form. ``metrics`` are reported beside the usual ones.
"""

from collections.abc import Iterable, Sequence

from ...engines.core import Case
from ...engines.simulation import SimulatedEngine
from ...models import Horizon, InputError, Plan, Policy, Recovery, ReturnModel, Simulation
from ...models.values import read_at
from ...objectives import Objective
from ..answers import InfeasibleError, Result
from ..solvers.exact import (
    DEFAULT_POINTS,
    Constraints,
    Frontier,
    as_constraints,
    check_objective,
    check_pair,
    read_points,
)
from ._dispatch import answer_frontier, answer_one, engine_for
from ._recover import RecoveryPlan, check_recovery, solve_recovery


def evaluate(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Result:
    """The metrics of a fixed policy, and a check of any constraints on it."""
    engine = engine_for(plan, returns, policy, horizon, simulation)
    return answer_one(engine, None, as_constraints(subject_to), tuple(metrics))


def minimize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Result:
    """The policy with the least ``objective``, over each `Range` in ``policy`` and ``plan``.

    In the long run, only policies with finite variances are considered. Raises `InfeasibleError`,
    which holds the nearest policy, if none meets the constraints.

    >>> from pensionopt.models import IidReturns, Plan, Range, SpreadPolicy
    >>> from pensionopt.objectives import var_contribution
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> policy = SpreadPolicy(spread_period=Range(1, 30))
    >>> best = minimize(var_contribution, plan, IidReturns(mean=0.05, sd=0.2), policy)
    >>> round(best.policy.spread_period, 3)
    9.857
    """
    check_objective(objective)
    engine = engine_for(plan, returns, policy, horizon, simulation)
    return _feasible(
        answer_one(engine, ("minimize", objective), as_constraints(subject_to), tuple(metrics))
    )


def maximize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Result:
    """As `minimize`, for the greatest ``objective``."""
    check_objective(objective)
    engine = engine_for(plan, returns, policy, horizon, simulation)
    return _feasible(
        answer_one(engine, ("maximize", objective), as_constraints(subject_to), tuple(metrics))
    )


def frontier(
    objectives: Sequence[Objective],
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    points: int = DEFAULT_POINTS,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    current: Policy | None = None,
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Frontier:
    """The efficient policies for two objectives, both to be made small; negate one to raise it.

    ``current`` is a fixed policy to judge against them. Raises `InfeasibleError` if no policy
    meets the constraints.
    """
    engine = engine_for(plan, returns, policy, horizon, simulation)
    today = engine_for(plan, returns, current, horizon, simulation) if current else None
    count = int(read_at("points", points, read_points) or 0)
    found = answer_frontier(
        check_pair(objectives), engine, count, as_constraints(subject_to), tuple(metrics), today
    )
    if found.nearest:
        _feasible(found.nearest)
    return found


def recover(
    recovery: Recovery,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | None = None,
    *,
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> RecoveryPlan:
    """The contributions with the least present value that keep the deficit's CVaR in a limit.

    ``policy`` gives only the weights, as ``Policy(weights=...)``; ``horizon`` only says how returns
    start. Raises `InfeasibleError` if the cap and the steps put the limit out of reach.
    """
    engine = recovery_simulator(recovery, plan, returns, policy or Policy(), horizon, simulation)
    found = solve_recovery(engine, recovery, tuple(metrics))
    _feasible(found.fresh)
    return found


def recovery_simulator(
    recovery: Recovery,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    horizon: Horizon | None,
    simulation: Simulation | None,
) -> SimulatedEngine:
    if horizon and horizon.years != recovery.years:
        raise InputError(
            f"the recovery plan runs for {recovery.years} years",
            "Make them agree",
            "horizon.years",
            horizon.years,
        )
    case, horizon = Case(plan, returns, policy), horizon or Horizon(years=recovery.years)
    engine = SimulatedEngine(case, horizon, simulation or Simulation(), splits_paths=True)
    check_recovery(engine, recovery)
    return engine


def _feasible(result: Result) -> Result:
    if result.status == "infeasible":
        raise InfeasibleError(result)
    return result
