"""The efficient policies for two objectives, among those that a simulated search tries."""

from collections.abc import Sequence

import numpy as np

from ....engines.core import Engine, Work
from ...answers import (
    Comparison,
    Frontier,
    Result,
    about_drained,
    about_few_points,
    coded_warnings,
    fixed_result,
    held_first,
    improved_on,
    names_of,
    no_frontier,
)
from ...problems import Request, furthest, unbeaten
from ._optimum import SimulatedSearch
from ._trials import Trial


def simulated_frontier(
    engine: Engine, request: Request, points: int, today: Engine | None, work: Work
) -> Frontier:
    found, names = SimulatedSearch(engine, request, work, points), names_of(request)
    feasible = [trial for trial in found.trials if trial.is_feasible]
    checked: list[Trial] = []
    # Dropping a policy that fails on fresh paths may bring one behind it on to the frontier.
    while unchecked := [t for t in _efficient(feasible) if t not in checked]:
        fresh = found.on_fresh_paths(unchecked)
        checked += [trial for trial, one in zip(unchecked, fresh, strict=True) if one.is_feasible]
        feasible = [trial for trial in feasible if trial in checked or trial not in unchecked]
    if not feasible:
        nearest = found.result(found.nearest())
        if nearest.status != "optimal":
            return no_frontier(request, nearest)
        return Frontier(names, (nearest,), (0,), warnings=coded_warnings(nearest))
    efficient = _efficient(found.on_fresh_paths(_efficient(feasible)))
    rows = tuple(found.result(found.verdict(trial)) for trial in _spread(efficient, points))
    warnings = about_drained(rows)
    if len(rows) < points:
        remedy = "" if found.record.method == "enumeration" else "More trials may find more."
        warnings.insert(0, about_few_points(len(rows), points, remedy))
    current = None
    if today:
        current = _judge(fixed_result(today.for_search(), request), efficient, found)
    return Frontier(names, rows, (0,) * len(rows), current=current, warnings=tuple(warnings))


def _efficient(trials: Sequence[Trial]) -> list[Trial]:
    return [trials[index] for index in unbeaten([trial.costs for trial in trials])]


def _spread(trials: Sequence[Trial], count: int) -> list[Trial]:
    if len(trials) <= count:
        return list(trials)
    costs = np.array([trial.costs for trial in trials])
    return [trials[index] for index in sorted(furthest(costs / np.ptp(costs, axis=0), [0], count))]


def _judge(current: Result, efficient: Sequence[Trial], found: SimulatedSearch) -> Comparison:
    names = names_of(found.request)
    costs = [current.metrics[name] for name in names]
    no_worse = [
        t
        for t in efficient
        if all(t.costs[k] <= costs[k] for k in (0, 1)) and list(t.costs) != costs
    ]
    if not no_worse:
        return Comparison(current, efficient=True)
    other = held_first(names)[1]
    best = min(no_worse, key=lambda trial: trial.costs[other])
    return improved_on(current, found.result(found.verdict(best)), names)
