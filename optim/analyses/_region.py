"""Where the constraints are met, over two of the searched values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engines.core import ALONE, Case, Engine, Job, Work
from ...models import Choice, Horizon, InputError, Plan, Policy, ReturnModel, Rule, Simulation
from ...models.values import Array, ends_of, read_at, suggest, whole
from ...objectives import var_contribution
from ..answers import Displayed, Record, Result, chosen_in, for_json, from_json
from ..problems import (
    STABLE,
    Constraints,
    Problem,
    Request,
    SearchSpace,
    as_constraints,
    in_every_scenario,
    searched_limits,
)
from ..solvers.exact import best_gains
from ..solvers.simulated import TrialSpace
from ._dispatch import engine_for

DEFAULT_COUNT = 81
SIMULATED_COUNT = 21
read_count = whole(2, 500)
# How far an open end is drawn.
_SHOWN = {
    "spread_period": (1.0, 60.0),
    "spread_factor": (0.0, 1.0),
    "reference_rate": (-0.05, 0.15),
    "valuation_rate": (-0.05, 0.15),
}


@dataclass(frozen=True, eq=False)
class Region(Displayed):
    """Where the constraints are met. Grids have a row for each of ``y``.

    Args:
        over: The names of the two values.
        x: Those of the first, in its own unit.
        y: Those of the second.
        feasible: Stable, and meeting every constraint. An equality marks the cells that it passes
            through.
        stable: Whether the long-run variances are finite.
        excesses: For each constraint, a grid that is 0 on its limit and positive where it is
            exceeded. It is NaN where there is no such policy, as when weights cannot sum to 1.
        held: The other searched values. An exact engine chooses the rate gain for each cell.
    """

    over: tuple[str, str]
    x: Array
    y: Array
    feasible: NDArray[np.bool_]
    stable: NDArray[np.bool_]
    excesses: Mapping[str, Array]
    held: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        record = {"over": self.over, "x": self.x.tolist(), "y": self.y.tolist(), "held": self.held}
        record |= {
            "share_feasible": float(self.feasible.mean()),
            "feasible": self.feasible.tolist(),
        }
        record["stable"] = self.stable.tolist()
        record["excesses"] = {name: grid.tolist() for name, grid in self.excesses.items()}
        return dict(for_json(record))


def restored_region(record: Record) -> Region:
    """Rebuild the `Region` that a stored record holds."""
    feasible = np.array(record["feasible"])
    stable = np.array(record.get("stable", np.ones_like(feasible)))
    excesses = {}
    for name, stored in record.get("excesses", {}).items():
        grid = np.array(stored, dtype=float)
        excesses[name] = np.where(np.isnan(grid) & ~stable, np.inf, grid)
    x, y = np.array(record["x"]), np.array(record["y"])
    return Region(from_json(record["over"]), x, y, feasible, stable, excesses, record["held"])


def feasible_region(
    over: Sequence[str],
    plan: Plan,
    returns: ReturnModel,
    policy: Policy | Rule,
    *,
    subject_to: Constraints = (),
    count: int = DEFAULT_COUNT,
    through: Result | None = None,
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Region:
    """Which policies meet the constraints, over two searched values.

    Args:
        over: Their names, such as ``["spread_period", "rate_gain"]``.
        plan: Its money is that of the constraints.
        returns: The return model.
        policy: With a range for each of the two.
        subject_to: The constraints.
        count: The points along each side of the grid. With a simulation, 21 is usually enough.
        through: A result, at whose values any others that are searched are held.
        horizon: The year that the metrics describe; by default, the long run.
        simulation: For rules and metrics that have no closed form.
    """
    engine = engine_for(plan, returns, policy, horizon, simulation)
    request = Request(constraints=as_constraints(subject_to))
    request.check(engine)
    count = int(read_at("count", count, read_count) or 0)
    return map_region(
        over, engine, request, count, chosen_in(through, engine.case) if through else {}
    )


def _linear_space(case: Case) -> SearchSpace:
    return TrialSpace(case).linear if case.choices else SearchSpace.of(case)


def check_axes(over: Sequence[str], case: Case) -> tuple[str, str]:
    if isinstance(over, str) or len(over) != 2 or over[0] == over[1]:
        remedy = 'Write ["spread_period", "rate_gain"], say'
        raise InputError("not two different values", remedy, "over", over)
    space = _linear_space(case)
    searched = [*space.names, *case.choices]
    for name in over:
        if name not in searched:
            remedy = "Give both a range in the policy"
            if len(searched) > 1:
                remedy = suggest(name, searched)
            raise InputError(f"{name} is not searched", remedy, "over", over)
        span = case.choices.get(name)
        if isinstance(span, Choice) and not all(isinstance(v, int | float) for v in span.options):
            problem = f"the choices of {name} are not numbers"
            raise InputError(problem, "Use [sweep] to see each one", "over", over)
    if set(over) == set(space.weights):
        raise InputError(
            "each of these weights fixes the other", "Replace one of them", "over", over
        )
    return over[0], over[1]


def map_region(
    over: Sequence[str],
    engine: Engine,
    request: Request,
    count: int,
    through: Mapping[str, Any],
    work: Work = ALONE,
) -> Region:
    case = engine.case
    names, space = check_axes(over, case), _linear_space(case)
    sharing = []
    if space.weights.keys() & set(names):
        sharing = [name for name in space.weights if name not in names]
    chooses_gain = bool(space.gain) and engine.simulation is None and "rate_gain" not in names
    moving = [*names, *sharing, "rate_gain"] if chooses_gain else [*names, *sharing]
    others = [name for name in (*space.names, *case.choices) if name not in moving]
    for name in [*others, *sharing] if len(sharing) > 1 else others:
        if name not in through:
            remedy = "Fix it, or pass a result as through"
            raise InputError(f"{name} is searched too", remedy, "over", over)
    held = {name: through[name] for name in others}
    axes = {name: _axis(case, name, count) for name in names if name != "rate_gain"}
    if "rate_gain" in names:
        line, _ = _share_weights(space, {**space.pinned, **held, **axes}, sharing, through)
        axes["rate_gain"] = _gain_axis(engine, line, count, through)
    x, y = axes[names[0]], axes[names[1]]
    mesh = dict(zip(names, (grid.ravel() for grid in np.meshgrid(x, y)), strict=True))
    chosen, possible = _share_weights(space, {**space.pinned, **held, **mesh}, sharing, through)
    limits = in_every_scenario(engine, request.constraints)
    job = partial(_judge_cells, engine.doing(work), request, space if chooses_gain else None)
    figures = _by_rows(job, chosen, len(x), work) if engine.simulation else job(chosen)
    exists, stable, *checks = np.reshape(figures, (-1, len(y), len(x)))
    exists = (exists > 0) & np.broadcast_to(possible, exists.size).reshape(exists.shape)
    feasible, excesses = (stable > 0) & exists, {}
    for limit, met, excess in zip(limits, checks[::2], checks[1::2], strict=True):
        excesses[limit.expression] = np.where(exists, excess, np.nan)
        feasible &= (met > 0) | (limit.sense == "==") & _crossed(excesses[limit.expression])
    return Region(names, x, y, feasible, stable > 0, excesses, held)


def _judge_cells(
    engine: Engine, request: Request, gain_space: SearchSpace | None, chosen: Mapping[str, Any]
) -> list[list[float]]:
    """Return whether each cell is a policy and is stable, and each limit's verdict and excess."""
    limits = in_every_scenario(engine, request.constraints)
    if gain_space:
        profile = engine.profile({**chosen, "rate_gain": 0.0})
        problem = Problem(engine, gain_space, var_contribution, limits)
        outcome = profile.at(best_gains(problem, profile)[0])
    else:
        outcome = engine.evaluate(chosen, request.measured)
    rows = [~np.isnan(outcome.mean_fund), STABLE.is_met(outcome)]
    for limit in limits:
        rows += [limit.is_met(outcome), limit.excess(outcome)]
    return [np.broadcast_to(row, outcome.shape).astype(float).tolist() for row in rows]


def _by_rows(job: Job, chosen: Mapping[str, Any], width: int, work: Work) -> Any:
    """Simulated cells are long work, so each row of the grid is a task."""
    arrays = {name: value for name, value in chosen.items() if isinstance(value, np.ndarray)}
    tasks = {}
    for first in range(0, max(array.size for array in arrays.values()), width):
        row = {name: array[first : first + width] for name, array in arrays.items()}
        tasks[str(first)] = {**chosen, **row}
    rows = work.in_order(
        "region", job, tasks, lambda done: work.progress("Mapping the region", done, len(tasks))
    )
    return np.hstack(rows)


def _axis(case: Case, name: str, count: int) -> Array:
    span = case.open_values.get(name)
    if span is None:  # The "rest".
        return np.linspace(0, 1, count)
    if isinstance(span, Choice):
        return np.unique(span.options).astype(float)
    low, high = searched_limits(case, name) if name in case.searched else ends_of(span)
    shown_low, shown_high = _SHOWN.get(name, (-0.5, 1.5))
    if span.min is None and shown_low < high:
        low = max(low, shown_low)
    if span.max is None and shown_high > low:
        high = min(high, shown_high)
    values = np.linspace(low, high, count)
    return np.unique(values.round()) if span.integer else values


def _gain_axis(
    engine: Engine, line: Mapping[str, Any], count: int, through: Mapping[str, float]
) -> Array:
    """An open end is drawn to somewhat beyond the efficient band."""
    if "rate_gain" in engine.case.choices:
        return _axis(engine.case, "rate_gain", count)
    typical = np.array([0, through.get("rate_gain", 0)])
    if exact := engine.linearised():
        linear = {name: value for name, value in line.items() if name in exact.case.settings}
        profile = exact.profile({**linear, "rate_gain": 0.0})
        gains = [profile.best_gain(name) for name in ("var_fund", "var_contribution")]
        typical = np.append(np.quantile(gains, [0.1, 0.9]), typical)
    pad = np.ptp(typical) / 2 or engine.case.plan.liability
    low, high = ends_of(engine.case.searched["rate_gain"])
    start = low if np.isfinite(low) else min(typical.min(), high) - pad
    end = high if np.isfinite(high) else max(typical.max(), low) + pad
    return np.linspace(start, end, count)


def _share_weights(
    space: SearchSpace, chosen: dict[str, Any], sharing: Sequence[str], through: Mapping[str, float]
) -> tuple[dict[str, Any], Any]:
    """The other searched weights share what is left in their old proportions, if bounds allow."""
    left = space.weight_total - sum(chosen[name] for name in space.weights if name in chosen)
    shares = np.array([abs(through.get(name, 1.0)) for name in sharing]) + 1e-12
    possible: Any = True
    for name, share in zip(sharing, shares / (shares.sum() or 1), strict=True):
        low, high = space.weights[name]
        chosen[name] = left * share
        possible = possible & (chosen[name] >= low - 1e-9) & (chosen[name] <= high + 1e-9)
    return chosen, possible


def _crossed(excess: Array) -> NDArray[np.bool_]:
    """Cells that are the nearer side of a change of sign."""
    padded = np.pad(excess, 1, mode="edge")
    beside = np.stack([padded[2:, 1:-1], padded[:-2, 1:-1], padded[1:-1, 2:], padded[1:-1, :-2]])
    crossed = (
        (np.sign(beside) == -np.sign(excess))
        & (np.abs(excess) <= np.abs(beside))
        & np.isfinite(beside)
    )
    return np.asarray(crossed.any(axis=0))
