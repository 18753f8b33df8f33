"""The stopping scheme at finer and finer steps, extrapolated to none."""

import numpy as np

from ...models.values import Array
from ._lattice import Boundary, Lattice
from ._terms import ABOVE, ALWAYS, BELOW, StoppingProblem

_STEPS_PER_YEAR = (8, 16, 32)  # The coarsest of each try; two finer passes go with it.
GOOD_ENOUGH = {
    "value": 2e-5,
    "boundary": 3e-3,
    "probability_bought": 1e-3,
    "mean_purchase_age": 0.01,
}
_LARGEST_CORRECTION = 0.3

Solution = tuple[float, Boundary, Array | None, dict[str, float] | None]
"""The option value, the rule, the timing of the purchase unless it is today, and any errors."""


def solve_stopping(problem: StoppingProblem, whole: Array) -> Solution:
    """At the times ``whole``, of which the last is the last age's."""
    person = problem.annuitant
    errors = None
    if problem.years == 0:
        return 0.0, Boundary(np.zeros(0, dtype=int), np.zeros(0)), None, None
    if person.step:
        lattice = Lattice(problem, problem.fixed_times(person.step), min(person.step, 1 / 32))
        option, boundary = lattice.solve()
        rule = _boundary_at(whole[:-1], lattice, boundary)
        timing: Array | None = _timing(lattice, boundary, whole)
    else:
        for per_year in _STEPS_PER_YEAR:
            option, rule, timing, errors = _in_continuous_time(problem, per_year, whole)
            if all(errors[name] <= limit for name, limit in GOOD_ENOUGH.items()):
                break
    return option, rule, timing, errors


def _boundary_at(times: Array, lattice: Lattice, boundary: Boundary) -> Boundary:
    steps = lattice.terms.steps_at(times)
    return Boundary(boundary.regimes[steps], boundary.logs[steps])


def buys_now(rule: Boundary) -> bool:
    if not len(rule.logs):
        return True
    regime, log = rule.regimes[0], rule.logs[0]
    return bool(
        regime == ALWAYS or (regime == ABOVE and log <= 0) or (regime == BELOW and log >= 0)
    )


def _timing(lattice: Lattice, boundary: Boundary, whole: Array) -> Array:
    """By whole year, the chance of having bought, then of having bought alive; and last, the
    chance of buying early, the mean wait, and the mean of the wait times being alive."""
    problem, times = lattice.problem, lattice.terms.times
    chances = np.append(lattice.bought(boundary), 0)
    chances[-1] = 1 - chances.sum()
    at_once = np.append(boundary.regimes == ALWAYS, True)
    waits = np.where(at_once, times, times + np.append(lattice.terms.steps, 0) / 2)
    alive = chances * problem.mortality.survival(problem.annuitant.age, waits)
    by_then = waits <= whole[:, None] + 1e-9
    return np.concatenate(
        [by_then @ chances, by_then @ alive, [1 - chances[-1], chances @ waits, alive @ waits]]
    )


def solve_boundary(
    problem: StoppingProblem, counts: list[int]
) -> tuple[list[Lattice], list[float], list[Boundary]]:
    """Passes at these numbers of steps a year, each twice the last; then for each but the first,
    the option value and the boundary with their first-order error extrapolated away."""
    lattices = [Lattice(problem, problem.refined_times(count), 1 / count) for count in counts]
    passes = [lattice.solve() for lattice in lattices]
    options, boundaries = [], []
    for (rough_option, rough), (option, fine), lattice in zip(
        passes, passes[1:], lattices[1:], strict=False
    ):
        correction = fine.logs[::2] - rough.logs
        sound = (fine.regimes[::2] == rough.regimes) & (np.abs(correction) < _LARGEST_CORRECTION)
        regimes = problem.regimes_at(lattice.terms.times[:-1] + lattice.terms.steps / 2)
        logs = fine.logs + np.repeat(np.where(sound, correction, 0), 2)
        # A boundary that a pass has not yet got, next to a change of regime, is far out.
        far = np.where(
            (regimes == ABOVE) == (fine.regimes == ALWAYS), lattice.logs[0], lattice.logs[-1]
        )
        options.append(2 * option - rough_option)
        boundaries.append(
            Boundary(
                regimes,
                np.where(regimes > BELOW, np.nan, np.where(regimes == fine.regimes, logs, far)),
            )
        )
    return lattices, options, boundaries


def _in_continuous_time(
    problem: StoppingProblem, per_year: int, whole: Array
) -> tuple[float, Boundary, Array | None, dict[str, float]]:
    """Each error is the change between the last two extrapolations."""
    lattices, options, boundaries = solve_boundary(problem, [per_year, 2 * per_year, 4 * per_year])
    earlier, rule = (
        _boundary_at(whole[:-1], *pair) for pair in zip(lattices[1:], boundaries, strict=True)
    )
    errors = dict.fromkeys(GOOD_ENOUGH, 0.0)
    errors["boundary"] = float(np.nan_to_num(np.abs(rule.logs - earlier.logs)).max())
    if buys_now(rule):
        return 0.0, rule, None, errors
    best = boundaries[1]
    coarse, middle, fine = (
        _timing(lattice, Boundary(best.regimes[::every], best.logs[::every]), whole)
        for lattice, every in zip(lattices, (4, 2, 1), strict=True)
    )
    timing = 2 * fine - middle
    changes = np.abs(timing - (2 * middle - coarse))
    errors["value"] = abs(options[1] - options[0]) / max(1, options[1])
    errors["probability_bought"] = float(changes[:-2].max())
    errors["mean_purchase_age"] = float(changes[-2])
    return options[1], rule, timing, errors
