"""What a policy does, and which is best, as users ask it."""

from collections.abc import Iterable, Sequence

from ...engines.core import Engine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel, Rule, Simulation
from ...models.values import read_at
from ...objectives import Objective
from ..answers import DEFAULT_POINTS, Frontier, Result, read_points
from ..problems import Constraints, Goal, Request, as_constraints, check_objective, check_pair
from ._dispatch import answer_frontier, answer_one, engine_for, feasible


def evaluate(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
    current: Policy | Rule | None = None,
) -> Result:
    """The metrics of a fixed policy, and a check of any constraints on it.

    Args:
        plan: Its money is that of every amount in the answer.
        returns: The return model.
        policy: With no range or choice in it. It may be a `Rule` of your own.
        subject_to: Constraints, such as ``[var_fund <= 8000]``.
        metrics: Reported beside the usual ones.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.
        current: Today's policy, for ``current(x)`` to read.

    >>> from pensionopt.models import IidReturns, Plan, SpreadPolicy
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> result = evaluate(plan, IidReturns(mean=0.05, sd=0.2), SpreadPolicy(spread_period=10))
    >>> round(result.metrics["sd_fund"], 3)
    0.545
    """
    engine = engine_for(plan, returns, policy, horizon, simulation)
    request = request_for(None, subject_to, metrics)
    return answer_one(_beside(engine, current, request), request)


def minimize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
    current: Policy | Rule | None = None,
) -> Result:
    """The policy with the least ``objective``, over each `Range` in ``policy`` and ``plan``.

    In the long run, only policies with finite variances are considered.

    Args:
        objective: A metric, a sum of them, or a function of your own.
        plan: Its money is that of every amount in the answer.
        returns: The return model.
        policy: Its ranges and choices are searched. It may be a `Rule` of your own.
        subject_to: Constraints, such as ``[var_fund <= 8000]``.
        metrics: Reported beside the usual ones.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.
        current: Today's policy, for ``current(x)`` to read.

    Raises:
        InfeasibleError: If no policy meets the constraints. It holds the nearest one.

    >>> from pensionopt.models import IidReturns, Plan, Range, SpreadPolicy
    >>> from pensionopt.objectives import var_contribution
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> policy = SpreadPolicy(spread_period=Range(1, 30))
    >>> best = minimize(var_contribution, plan, IidReturns(mean=0.05, sd=0.2), policy)
    >>> round(best.policy.spread_period, 3)
    9.857
    """
    request = request_for(("minimize", objective), subject_to, metrics)
    engine = engine_for(plan, returns, policy, horizon, simulation)
    return feasible(answer_one(_beside(engine, current, request), request))


def maximize(
    objective: Objective,
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    *,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
    current: Policy | Rule | None = None,
) -> Result:
    """As `minimize`, for the greatest ``objective``.

    Args:
        objective: A metric, a sum of them, or a function of your own.
        plan: Its money is that of every amount in the answer.
        returns: The return model.
        policy: Its ranges and choices are searched. It may be a `Rule` of your own.
        subject_to: Constraints, such as ``[var_fund <= 8000]``.
        metrics: Reported beside the usual ones.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.
        current: Today's policy, for ``current(x)`` to read.
    """
    request = request_for(("maximize", objective), subject_to, metrics)
    engine = engine_for(plan, returns, policy, horizon, simulation)
    return feasible(answer_one(_beside(engine, current, request), request))


def frontier(
    objectives: Sequence[Objective],
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    *,
    points: int = DEFAULT_POINTS,
    subject_to: Constraints = (),
    metrics: Iterable[Objective] = (),
    current: Policy | Rule | None = None,
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Frontier:
    """The efficient policies for two objectives.

    Args:
        objectives: Two, both to be made small. Negate one to raise it.
        plan: Its money is that of every amount in the answer.
        returns: The return model.
        policy: Its ranges and choices are searched. It may be a `Rule` of your own.
        points: How many policies to give, from 2 to 1,000.
        subject_to: Constraints, such as ``[var_fund <= 8000]``.
        metrics: Reported beside the usual ones.
        current: Today's policy, to judge against them and for ``current(x)`` to read.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.

    Raises:
        InfeasibleError: If no policy meets the constraints.

    >>> from pensionopt.models import IidReturns, Plan, Range, SpreadPolicy
    >>> from pensionopt.objectives import var_contribution, var_fund
    >>> plan = Plan(liability=1, normal_cost=0.2, valuation_rate=0.05)
    >>> returns, policy = IidReturns(mean=0.05, sd=0.2), SpreadPolicy(spread_period=Range(1, 30))
    >>> curve = frontier([var_fund, var_contribution], plan, returns, policy)
    >>> [round(period, 2) for period in curve.efficient_spread_periods[0]]
    [1.0, 9.86]
    """
    engine = engine_for(plan, returns, policy, horizon, simulation)
    today = engine_for(plan, returns, current, horizon, simulation) if current else None
    count = int(read_at("points", points, read_points) or 0)
    request = Request(
        pair=check_pair(objectives), constraints=as_constraints(subject_to), metrics=tuple(metrics)
    )
    if today and request.may_read_today:
        engine, today = engine.beside(today), today.beside(today)
    found = answer_frontier(engine, request, count, today)
    if found.nearest:
        feasible(found.nearest)
    return found


def _beside(engine: Engine, current: Policy | Rule | None, request: Request) -> Engine:
    if current is None:
        return engine
    if not request.may_read_today:
        remedy = "Remove it, or add a limit such as sd_fund <= current(sd_fund)"
        raise InputError("nothing reads today's policy, so it would be ignored", remedy, "current")
    case = engine.case
    today = engine_for(case.plan, case.returns, current, engine.horizon, engine.simulation)
    for name, span in today.case.open_values.items():
        problem = "today's policy cannot have a range or a choice"
        raise InputError(problem, "Give today's value", f"current.{name}", span)
    return engine.beside(today)


def request_for(
    goal: Goal | None, subject_to: Constraints, metrics: Iterable[Objective]
) -> Request:
    if goal:
        check_objective(goal[1])
    constraints = as_constraints(subject_to)
    return Request(goal=goal, constraints=constraints, metrics=tuple(metrics), with_years=True)
