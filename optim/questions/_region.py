"""Where the constraints are met, over two of the searched values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...constraints import Constraint
from ...engines.core import Case
from ...engines.exact import ExactEngine
from ...models import Horizon, InputError, Plan, Policy, ReturnModel
from ...models.values import Array, read_at, suggest, whole
from ...objectives import var_contribution
from ..answers import Displayed, Result, for_json
from ..problems import STABLE, Problem, SearchSpace, searched_limits
from ..solvers.exact import Constraints, as_constraints, best_gains

DEFAULT_COUNT = 81
read_count = whole(2, 500)
# How far an open end is drawn.
_SHOWN = {
    "spread_period": (1.0, 60.0),
    "reference_rate": (-0.05, 0.15),
    "valuation_rate": (-0.05, 0.15),
}


@dataclass(frozen=True, eq=False)
class Region(Displayed):
    """Grids have a row for each of ``y`` and a column for each of ``x``."""

    over: tuple[str, str]
    x: Array
    y: Array
    feasible: NDArray[np.bool_]
    """Stable, and meeting every constraint. An equality marks the cells that it passes through."""
    stable: NDArray[np.bool_]
    excesses: Mapping[str, Array]
    """For each constraint, a grid that is 0 on its limit and positive where it is exceeded.
    It is NaN where the weights cannot sum to 1."""
    held: Mapping[str, float]
    """The other searched values. A searched rate gain is not held, but chosen for each cell."""

    def to_dict(self) -> dict[str, Any]:
        axes = {"over": self.over, "x": self.x.tolist(), "y": self.y.tolist(), "held": self.held}
        grid = {"share_feasible": float(self.feasible.mean()), "feasible": self.feasible.tolist()}
        return {**for_json(axes), **grid}


def feasible_region(
    over: Sequence[str],
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    subject_to: Constraints = (),
    count: int = DEFAULT_COUNT,
    through: Result | None = None,
    horizon: Horizon | None = None,
) -> Region:
    """Which policies meet the constraints, over two searched values such as ``"rate_gain"``.

    If other values are searched too, they are held as they are in the result ``through``.
    """
    engine = ExactEngine(Case(plan, returns, policy), horizon)
    values = through.policy_values if through else {}
    return map_region(over, engine, as_constraints(subject_to), count, values)


def check_axes(over: Sequence[str], space: SearchSpace) -> tuple[str, str]:
    if isinstance(over, str) or len(over) != 2 or over[0] == over[1]:
        raise InputError(
            "not two different values", 'Write ["spread_period", "rate_gain"], say', "over", over
        )
    for name in over:
        if name not in space.names:
            remedy = (
                suggest(name, space.names)
                if len(space.names) > 1
                else "Give both a range in the policy"
            )
            raise InputError(f"{name} is not searched", remedy, "over", over)
    if set(over) == set(space.weights):
        raise InputError(
            "each of these weights fixes the other", "Replace one of them", "over", over
        )
    return over[0], over[1]


def map_region(
    over: Sequence[str],
    engine: ExactEngine,
    constraints: Sequence[Constraint],
    count: int,
    through: Mapping[str, float],
) -> Region:
    space = SearchSpace.of(engine.case)
    names = check_axes(over, space)
    count = int(read_at("count", count, read_count) or 0)
    sharing = (
        [name for name in space.weights if name not in names]
        if space.weights.keys() & set(names)
        else []
    )
    others = [n for n in space.names if n not in (*names, "rate_gain", *sharing)]
    for name in others + sharing * (len(sharing) > 1):
        if name not in through:
            raise InputError(
                f"{name} is searched too", "Fix it, or pass a result as through", "over", over
            )
    held = {name: through[name] for name in others}

    axes = {name: _axis(engine.case, name, count) for name in names if name != "rate_gain"}
    if "rate_gain" in names:
        line, _ = _share_weights(space, {**held, **axes}, sharing, through)
        axes["rate_gain"] = _gain_axis(engine, {**space.pinned, **line}, count, through)
    x, y = axes[names[0]], axes[names[1]]
    mesh = dict(zip(names, (grid.ravel() for grid in np.meshgrid(x, y)), strict=True))
    chosen, possible = _share_weights(space, {**space.pinned, **held, **mesh}, sharing, through)
    if space.gain and "rate_gain" not in names:
        profile = engine.profile({**chosen, "rate_gain": 0.0})
        outcome = profile.at(
            best_gains(Problem(engine, space, var_contribution, constraints), profile)[0]
        )
    else:
        outcome = engine(chosen)

    def grid(values: Any) -> Any:
        return np.broadcast_to(values, outcome.shape).reshape(len(y), len(x))

    stable, excesses = grid(STABLE.is_met(outcome)), {}
    feasible = stable & grid(possible)
    for constraint in constraints:
        excess = excesses[constraint.expression] = grid(
            np.where(possible, constraint.excess(outcome), np.nan)
        )
        feasible = feasible & (
            grid(constraint.is_met(outcome)) | (constraint.sense == "==") & _crossed(excess)
        )
    return Region(names, x, y, feasible, stable, excesses, held)


def _axis(case: Case, name: str, count: int) -> Array:
    span = case.searched.get(name)
    if span is None:  # The "rest".
        return np.linspace(0, 1, count)
    low, high = searched_limits(case, name)
    shown_low, shown_high = _SHOWN.get(name, (0.0, 1.0) if name == "spread_factor" else (-0.5, 1.5))
    if span.min is None and shown_low < high:
        low = max(low, shown_low)
    if span.max is None and shown_high > low:
        high = min(high, shown_high)
    values = np.linspace(low, high, count)
    return np.unique(values.round()) if span.integer else values


def _gain_axis(
    engine: ExactEngine, line: Mapping[str, Any], count: int, through: Mapping[str, float]
) -> Array:
    """An open end is drawn to somewhat beyond the efficient band."""
    profile = engine.profile({**line, "rate_gain": 0.0})
    gains = [profile.best_gain(name) for name in ("var_fund", "var_contribution")]
    typical = np.append(np.quantile(gains, [0.1, 0.9]), [0, through.get("rate_gain", 0)])
    pad = np.ptp(typical) / 2 or engine.case.plan.liability
    low, high = engine.case.searched["rate_gain"]._ends()
    start = low if np.isfinite(low) else min(typical.min(), high) - pad
    return np.linspace(start, high if np.isfinite(high) else max(typical.max(), low) + pad, count)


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
