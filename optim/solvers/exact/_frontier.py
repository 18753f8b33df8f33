"""The efficient policies for two objectives."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ....constraints import Constraint
from ....engines.exact import ExactEngine
from ....models import InputError
from ....models.values import whole
from ....objectives import Objective, sd_fund
from ...answers import Comparison, Displayed, Result, Status, _warnings, changes, for_json, frame_of
from ...problems import Candidate, Problem, SearchSpace
from ._efficient_periods import efficient_periods
from ._optimum import best_or_why_not, check_objective, check_policy, optimal_result
from ._search import search
from ._tracer import Point, Tracer

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_POINTS = 25
read_points = whole(2, 1000)
# Near a smooth end, rounding in one objective buys its square root in the other.
_WORTH_CHANGING = 1e-4


@dataclass(frozen=True)
class Frontier(Displayed):
    """Policies that no other beats on both objectives, in rising order of the first."""

    objectives: tuple[str, str]
    rows: tuple[Result, ...]
    """Each has both objectives among its ``metrics``."""
    pieces: tuple[int, ...]
    """For each row, the unbroken piece of the curve that it is on, from 0."""
    efficient_spread_periods: tuple[tuple[float, float], ...] | None = None
    """As intervals, if the spread period or factor was searched."""
    current: Comparison | None = None
    nearest: Result | None = None
    """With no rows, the infeasible or unstable result that says why."""
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> Status:
        return self.nearest.status if self.nearest else "optimal"

    def to_dict(self) -> dict[str, Any]:
        rows = [
            {"at": {}, **row.to_dict(), "piece": piece}
            for row, piece in zip(self.rows, self.pieces, strict=True)
        ]
        record = self.nearest.to_dict() if self.nearest else {"status": self.status}
        record |= {"objectives": list(self.objectives), "rows": rows}
        if self.efficient_spread_periods is not None:
            record["efficient_spread_periods"] = for_json(self.efficient_spread_periods)
        if self.current:
            record["current"] = self.current.to_dict()
        return record | {"warnings": list(self.warnings)}

    def to_frame(self) -> "pd.DataFrame":
        """One line for each policy."""
        return frame_of(self.to_dict()["rows"])


def check_pair(objectives: Sequence[Objective]) -> tuple[Objective, Objective]:
    if not isinstance(objectives, Sequence) or len(objectives) != 2:
        raise InputError(
            "a frontier needs two objectives", "Give two, such as var_fund and var_contribution"
        )
    first, second = objectives
    check_objective(first)
    check_objective(second)
    if (first - second).is_constant or first.name == second.name:
        raise InputError(
            "the two objectives are the same, or have one name", "Give two that differ"
        )
    return first, second


def refuse_fixed_policy() -> None:
    remedy = "Give a range, such as spread_period = { min = 1, max = 30 }"
    raise InputError("a frontier needs something to search", remedy, "policy")


def held_first(names: Sequence[str]) -> tuple[int, int]:
    """Which objective to hold when improving on a policy: the fund's risk, if that is one."""
    return (1, 0) if ["_fund" in name for name in names] == [False, True] else (0, 1)


def trace(
    objectives: Sequence[Objective],
    engine: ExactEngine,
    points: int,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
    today: ExactEngine | None = None,
) -> Frontier:
    """The frontier, with an infeasible problem as a result like any other."""
    pair = check_pair(objectives)
    names, metrics = (pair[0].name, pair[1].name), (*pair, *metrics)
    space = SearchSpace.of(engine.case)
    if not space.names:
        refuse_fixed_policy()
    current = check_policy(today, today({}), constraints, metrics) if today else None
    problem, ends = Problem(engine, space, pair[0], constraints), []
    for objective in pair:
        best = best_or_why_not(replace(problem, objective=objective), metrics)
        if isinstance(best, Result):
            return Frontier(names, (), (), nearest=best, warnings=best.warnings)
        if not all(math.isfinite(other.measure(best.outcome)) for other in pair):
            remedy = "Constrain both objectives to finite values"
            raise InputError(
                f"the frontier has no finite end at the least {objective.name}", remedy
            )
        ends.append(best)

    tracer = Tracer(problem, pair)
    cuts = [_cut_short(tracer, ends, axis) for axis in (0, 1)]
    ends = [cut or end for cut, end in zip(cuts, ends, strict=True)]
    if space.whole_period and space.period_limits and len(space.names) == 1:
        tracer.start_discrete(_every_whole_period(problem, *space.period_limits))
    else:
        tracer.start(ends)
        tracer.explore()
    searches_period = bool({"spread_period", "spread_factor"} & set(space.names))
    periods = tuple(efficient_periods(tracer)) if searches_period else None
    chosen = tracer.spread(points)
    piece_of = {point: k for k, piece in enumerate(tracer.pieces()) for point in piece}
    rows = tuple(_row(tracer, point, metrics) for point in chosen)
    return Frontier(
        objectives=names,
        rows=rows,
        pieces=tuple(np.unique([piece_of[p] for p in chosen], return_inverse=True)[1].tolist()),
        efficient_spread_periods=periods,
        current=_judge(tracer, today, current, metrics) if today and current else None,
        warnings=(*_about_cuts(names, cuts), *_about_frontier(tracer, chosen, rows, points)),
    )


def _cut_short(tracer: Tracer, ends: Sequence[Candidate], axis: int) -> Candidate | None:
    """An end to take in place of one on the stability limit, where the other objective is infinite.

    Even steps along such a curve would all fall among policies that no one could use.
    """
    problem, (end, other) = tracer.problem, (ends[axis], ends[1 - axis])
    if not _warnings.is_on_stability_limit(end.outcome):
        return None
    widest = max(float(end.outcome.liability), 2 * float(other.outcome.sd_fund))
    if not end.outcome.sd_fund > 2 * widest:
        return None
    limits = [*problem.constraints, sd_fund <= widest]
    calmer = search(replace(problem, objective=tracer.objectives[axis], constraints=limits))
    if calmer is None:
        return None
    least, cut, wild = (tracer.point(policy).costs[1 - axis] for policy in (other, calmer, end))
    if not 0 < 2 * (cut - least) < wild - least:
        return None
    found = search(tracer.bounded(1 - axis, cut))
    return found if found and found.cost < calmer.cost else calmer


def _about_cuts(names: tuple[str, str], cuts: Sequence[Candidate | None]) -> list[str]:
    return [
        f"{names[axis]} goes on falling up to the stability limit, where {names[1 - axis]} is "
        "infinite. The curve is cut short where the fund's standard deviation is "
        f"{cut.outcome.sd_fund / cut.outcome.liability:.0%} of the liability; constrain sd_fund "
        "to end it elsewhere."
        for axis, cut in enumerate(cuts)
        if cut
    ]


def _every_whole_period(problem: Problem, low: float, high: float) -> list[Candidate]:
    periods = np.arange(low, min(high, low + 10_000) + 1)
    batch = problem.engine({**problem.space.pinned, "spread_period": periods})
    allowed = np.all(
        [np.broadcast_to(c.is_met(batch), batch.shape) for c in problem.limits], axis=0
    )
    return [Candidate(batch.at(int(index)), 0.0) for index in np.flatnonzero(allowed)]


def _row(tracer: Tracer, point: Point, metrics: Sequence[Objective]) -> Result:
    """Shadow prices are those of the second objective, with the first held."""
    shown = len(tracer.problem.constraints)
    return optimal_result(
        tracer.bounded(0, point.costs[0]), point.policy, metrics, shown, on_bounds=False
    )


def _about_frontier(
    tracer: Tracer, chosen: Sequence[Point], rows: Sequence[Result], asked: int
) -> tuple[str, ...]:
    problem, found = tracer.problem, []
    if len(rows) == 1:
        found.append("One policy is best on both objectives, so there is no trade-off.")
    elif len(rows) < asked:
        found.append(f"Only {len(rows)} efficient policies were found, of the {asked} asked for.")
    ends = (chosen[0], chosen[-1])[: len(rows)]
    for objective, end in zip(tracer.objectives, ends, strict=False):
        cautions = _warnings.about_optimum(problem.engine.case, problem.space, end.policy.outcome)
        found += [
            f"At the least {objective.name}: {text[0].lower()}{text[1:]}" for text in cautions
        ]
    drained = sum(_warnings.is_drained(point.policy.outcome) for point in chosen)
    found += _warnings.about_drained(drained, len(rows))
    found += [_warnings.UNSETTLED] * (not all(point.policy.settled for point in chosen))
    return (*found, *rows[0].plan._cautions(), *_warnings.about_inputs(problem.engine))


def _judge(
    tracer: Tracer, today: ExactEngine, current: Result, metrics: Sequence[Objective]
) -> Comparison:
    outcome = today({})
    costs = [float(objective.measure(outcome)) for objective in tracer.objectives]
    for held in held_first([objective.name for objective in tracer.objectives]):
        other = 1 - held
        if math.isfinite(costs[held]):
            near = sorted(tracer.points, key=lambda point: abs(point.costs[held] - costs[held]))
            better = tracer.least(held, costs[held], near[:2])
        else:
            better = tracer.points[-other]
        if better and costs[other] - better.costs[other] > _WORTH_CHANGING * abs(
            better.costs[other]
        ):
            moved = changes(tracer.objectives, outcome, better.policy.outcome)
            return Comparison(current, False, _row(tracer, better, metrics), moved)
    return Comparison(current, efficient=True)
