"""The efficient policies for two objectives, among those that a simulated search tries."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....constraints import Constraint
from ....engines.simulation import SimulatedEngine
from ....objectives import Objective
from ...answers import AGAINST_DRAINING, Change, Comparison, Result, about_drained, kind_of
from ...problems import furthest, unbeaten
from ..exact import Frontier, check_pair, held_first, refuse_fixed_policy
from ._optimum import SimulatedSearch, searching, simulated_result
from ._trials import Trial


def trace_simulated(
    objectives: Sequence[Objective],
    engine: SimulatedEngine,
    points: int,
    constraints: Sequence[Constraint],
    metrics: Sequence[Objective],
    today: SimulatedEngine | None = None,
) -> Frontier:
    pair = check_pair(objectives)
    names, metrics = (pair[0].name, pair[1].name), (*pair, *metrics)
    if not engine.case.open_values:
        refuse_fixed_policy()
    found = SimulatedSearch(engine, pair, constraints)
    feasible = [trial for trial in found.trials if trial.is_feasible]
    checked: list[Trial] = []
    # Dropping a policy that fails on fresh paths may bring one behind it on to the frontier.
    while unchecked := [t for t in _efficient(feasible) if t not in checked]:
        checked += [trial for trial in unchecked if found.holds_on_fresh_paths(trial)]
        feasible = [trial for trial in feasible if trial in checked or trial not in unchecked]
    if not feasible:
        nearest = found.nearest(metrics)
        if nearest.status != "optimal":
            return Frontier(names, (), (), nearest=nearest, warnings=nearest.warnings)
        return Frontier(names, (nearest,), (0,), warnings=nearest.warnings)
    fresh = [
        replace(trial, costs=[float(objective.measure(outcome)) for objective in pair])
        for trial in _efficient(feasible)
        for outcome in [found.engine(trial.chosen)]
    ]
    efficient = _efficient(fresh)
    rows = tuple(
        replace(found.result(trial, metrics), years=()) for trial in _spread(efficient, points)
    )
    warnings = _about_rows(rows)
    if len(rows) < points:
        hint = " More trials may find more." * (found.record.method == "optuna")
        warnings.insert(
            0, f"Only {len(rows)} efficient policies were found, of the {points} asked for.{hint}"
        )
    current = None
    if today:
        current = _judge(
            simulated_result(searching(today), constraints, metrics),
            names,
            efficient,
            found,
            metrics,
        )
    return Frontier(names, rows, (0,) * len(rows), current=current, warnings=tuple(warnings))


def _efficient(trials: Sequence[Trial]) -> list[Trial]:
    return [trials[index] for index in unbeaten([trial.costs for trial in trials])]


def _spread(trials: Sequence[Trial], count: int) -> list[Trial]:
    if len(trials) <= count:
        return list(trials)
    costs = np.array([trial.costs for trial in trials])
    return [trials[index] for index in sorted(furthest(costs / np.ptp(costs, axis=0), [0], count))]


def _about_rows(rows: Sequence[Result]) -> list[str]:
    """One warning of each kind, which says so if it is not every policy's."""
    drained = sum(any(AGAINST_DRAINING in text for text in row.warnings) for row in rows)
    kinds = {kind_of(text): text for row in rows for text in row.warnings}
    return about_drained(drained, len(rows)) + [
        text
        if all(text in row.warnings for row in rows)
        else f"For at least one of these policies: {text}"
        for text in kinds.values()
        if AGAINST_DRAINING not in text
    ]


def _judge(
    current: Result,
    names: tuple[str, str],
    efficient: Sequence[Trial],
    found: SimulatedSearch,
    metrics: Sequence[Objective],
) -> Comparison:
    costs, current = [current.metrics[name] for name in names], replace(current, years=())
    no_worse = [
        t
        for t in efficient
        if all(t.costs[k] <= costs[k] for k in (0, 1)) and list(t.costs) != costs
    ]
    if not no_worse:
        return Comparison(current, efficient=True)
    other = 1 - held_first(names)[0]
    better = replace(
        found.result(min(no_worse, key=lambda trial: trial.costs[other]), metrics), years=()
    )
    return Comparison(
        current, False, better, {n: Change(current.metrics[n], better.metrics[n]) for n in names}
    )
