"""The frontier of two objectives on an exact engine."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....engines.core import Engine, Work
from ....models import InputError
from ....models.values import Caution, reworded
from ....objectives import sd_fund
from ...answers import (
    UNSETTLED,
    Comparison,
    Frontier,
    Result,
    Verdict,
    about_drained,
    about_few_points,
    about_inputs,
    about_optimum,
    fixed_result,
    held_first,
    improved_on,
    is_on_stability_limit,
    names_of,
    no_frontier,
    refuse_fixed_policy,
    result_of,
)
from ...problems import Candidate, Problem, Request, at_most, worst_of
from ._efficient_periods import efficient_periods
from ._optimum import best_or_why_not, optimal_verdict, problem_of
from ._search import search
from ._tracer import Point, Tracer

# Near a smooth end, rounding in one objective buys its square root in the other.
_WORTH_CHANGING = 1e-4


def exact_frontier(
    engine: Engine, request: Request, points: int, today: Engine | None, work: Work
) -> Frontier:
    problem, names = problem_of(engine, request), names_of(request)
    space = problem.space
    if not space.names:
        refuse_fixed_policy()
    first, second = (worst_of(engine, cost) for cost in request.costs)
    current = fixed_result(today, request) if today else None
    ends = []
    for objective in (first, second):
        best = best_or_why_not(replace(problem, objective=objective))
        if isinstance(best, Verdict):
            return no_frontier(request, result_of(engine, request, best))
        if not all(math.isfinite(other.measure(best.outcome)) for other in (first, second)):
            fault = f"the frontier has no finite end at the least {objective.name}"
            raise InputError(fault, "Constrain both objectives to finite values")
        ends.append(best)
    tracer = Tracer(problem, (first, second))
    cuts = [_cut_short(tracer, ends, axis) for axis in (0, 1)]
    if space.whole_period and space.period_limits and len(space.names) == 1:
        tracer.start_discrete(_every_whole_period(problem, *space.period_limits))
    else:
        tracer.start([cut or end for cut, end in zip(cuts, ends, strict=True)])
        tracer.explore()
    periods = None
    if {"spread_period", "spread_factor"} & set(space.names):
        periods = tuple(efficient_periods(tracer))
    chosen = tracer.spread(points)
    piece_of = {point: k for k, piece in enumerate(tracer.pieces()) for point in piece}
    rows = tuple(_row(tracer, point, request) for point in chosen)
    return Frontier(
        objectives=names,
        rows=rows,
        pieces=tuple(np.unique([piece_of[p] for p in chosen], return_inverse=True)[1].tolist()),
        efficient_spread_periods=periods,
        current=_judge(tracer, current, request) if current else None,
        warnings=(
            *_about_cuts(engine, names, cuts),
            *_about_frontier(tracer, chosen, rows, points),
        ),
    )


def _cut_short(tracer: Tracer, ends: Sequence[Candidate], axis: int) -> Candidate | None:
    """An end to take in place of one on the stability limit, where the other objective is infinite.

    Even steps along such a curve would all fall among policies that no one could use.
    """
    problem, end, other = tracer.problem, ends[axis], ends[1 - axis]
    if not is_on_stability_limit(end.outcome):
        return None
    risk = worst_of(problem.engine, sd_fund)
    widest = max(float(end.outcome.liability), 2 * float(risk.measure(other.outcome)))
    if not risk.measure(end.outcome) > 2 * widest:
        return None
    limits = [*problem.constraints, *at_most(risk, widest)]
    calmer = search(replace(problem, objective=tracer.objectives[axis], constraints=limits))
    if calmer is None:
        return None
    least, cut, wild = (tracer.point(policy).costs[1 - axis] for policy in (other, calmer, end))
    if not 0 < 2 * (cut - least) < wild - least:
        return None
    found = search(tracer.bounded(1 - axis, cut))
    return found if found and found.cost < calmer.cost else calmer


def _about_cuts(
    engine: Engine, names: Sequence[str], cuts: Sequence[Candidate | None]
) -> Iterator[str]:
    for axis, cut in enumerate(cuts):
        if cut:
            risk = worst_of(engine, sd_fund).measure(cut.outcome) / cut.outcome.liability
            yield Caution(
                "frontier-cut",
                f"{names[axis]} goes on falling up to the stability limit, where "
                f"{names[1 - axis]} is infinite. The curve is cut short where the fund's standard "
                f"deviation is {risk:.0%} of the liability; constrain sd_fund to end it elsewhere.",
            )


def _every_whole_period(problem: Problem, low: float, high: float) -> list[Candidate]:
    periods = np.arange(low, min(high, low + 10_000) + 1)
    batch = problem.engine.evaluate({**problem.space.pinned, "spread_period": periods})
    met = [np.broadcast_to(limit.is_met(batch), batch.shape) for limit in problem.limits]
    return [Candidate(batch.at(int(index)), 0.0) for index in np.flatnonzero(np.all(met, axis=0))]


def _row(tracer: Tracer, point: Point, request: Request) -> Result:
    """Shadow prices are those of the second objective, with the first held."""
    shown = len(tracer.problem.constraints)
    problem = tracer.bounded(0, point.costs[0]) if shown else tracer.problem
    verdict = optimal_verdict(problem, point.policy, shown)
    return result_of(tracer.problem.engine, request, verdict)


def _about_frontier(
    tracer: Tracer, chosen: Sequence[Point], rows: Sequence[Result], asked: int
) -> Iterator[str]:
    problem = tracer.problem
    if len(rows) == 1:
        text = "One policy is best on both objectives, so there is no trade-off."
        yield Caution("no-trade-off", text)
    elif len(rows) < asked:
        yield about_few_points(len(rows), asked)
    ends = (chosen[0], chosen[-1])[: len(rows)]
    for objective, end in zip(tracer.objectives, ends, strict=False):
        for text in about_optimum(problem.engine.case, problem.space, end.policy.outcome):
            yield reworded(text, f"At the least {objective.name}: {text[0].lower()}{text[1:]}")
    yield from about_drained(rows)
    if not all(point.policy.settled for point in chosen):
        yield UNSETTLED
    yield from about_inputs(problem.engine, rows[0].plan)


def _judge(tracer: Tracer, current: Result, request: Request) -> Comparison:
    names = names_of(request)
    costs = [current.metrics[name] for name in names]
    for held in held_first(names):
        other = 1 - held
        if math.isfinite(costs[held]):
            near = sorted(tracer.points, key=lambda point: abs(point.costs[held] - costs[held]))
            better = tracer.least(held, costs[held], near[:2])
        else:
            better = tracer.points[-other]
        if better is None:
            continue
        if costs[other] - better.costs[other] > _WORTH_CHANGING * abs(better.costs[other]):
            return improved_on(current, _row(tracer, better, request), names)
    return Comparison(current, efficient=True)
