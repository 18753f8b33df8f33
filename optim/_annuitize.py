"""When to buy a life annuity: the scheme at finer and finer steps, extrapolated to none."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ..engines._stopping import Boundary, Lattice
from ..engines._stopping_terms import ABOVE, ALWAYS, BELOW, REGIMES, StoppingProblem
from ..models import Annuitant, FundModel, Mortality
from ..models._numbers import Array
from ._display import Displayed
from ._records import for_json

if TYPE_CHECKING:
    import pandas as pd

ANNUITY_METRICS = (
    "value",
    "option_value",
    "mean_purchase_age",
    "probability_bought_early",
    "probability_alive_at_purchase",
    "mean_purchase_age_if_alive",
    "boundary_today",
)
PAPER_STEP = 0.5
_STEPS_PER_YEAR = (8, 16, 32)  # The coarsest of each try; two finer passes go with it.
_GOOD_ENOUGH = {
    "value": 2e-5,
    "boundary": 3e-3,
    "probability_bought": 1e-3,
    "mean_purchase_age": 0.01,
}
_LARGEST_CORRECTION = 0.3


@dataclass(frozen=True)
class AnnuityYear:
    age: float
    buy_when: str
    """``above`` or ``below`` the boundary, ``always``, or ``never`` at this age."""
    boundary: float | None
    probability_bought: float
    """By this age, death aside."""
    probability_bought_alive: float
    """By this age, and before dying."""
    moneys_worth: float


@dataclass(frozen=True, kw_only=True)
class AnnuityResult(Displayed):
    annuitant: Annuitant
    buy_now: bool
    metrics: Mapping[str, float]
    years: tuple[AnnuityYear, ...]
    errors: Mapping[str, float] | None
    """Estimates of numerical error; the boundary's is relative. None with a fixed step."""
    gaver_stehfest: tuple[float, ...] | None = None
    """If it was asked for, the published inversion's ``probability_bought`` for each year."""
    warnings: tuple[str, ...] = ()
    status: Literal["optimal"] = "optimal"

    def to_dict(self) -> dict[str, Any]:
        years = [asdict(year) for year in self.years]
        for year, chance in zip(years, self.gaver_stehfest or (), strict=False):
            year["gaver_stehfest_probability"] = chance
        policy = {"buy_now": self.buy_now, "buy_when": self.years[0].buy_when}
        record = {
            "status": self.status,
            "policy": policy,
            "metrics": self.metrics,
            "errors": self.errors,
        }
        return dict(
            for_json(record | {"years": years, "constraints": [], "warnings": self.warnings})
        )

    def to_frame(self) -> "pd.DataFrame":
        """One line for each year."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["years"])


def annuitize(annuitant: Annuitant, fund: FundModel, mortality: Mortality) -> AnnuityResult:
    """The best rule for buying, what it is worth, and when it leads to a purchase."""
    return solve_annuity(StoppingProblem(annuitant, fund, mortality))


def solve_annuity(problem: StoppingProblem) -> AnnuityResult:
    person, errors = problem.annuitant, None
    whole = np.append(np.arange(math.ceil(problem.years - 1e-9)), problem.years)
    if problem.years == 0:
        option, rule, timing = 0.0, Boundary(np.zeros(0, dtype=int), np.zeros(0)), None
    elif person.step:
        lattice = Lattice(problem, problem.fixed_times(person.step), min(person.step, 1 / 32))
        option, boundary = lattice.solve()
        rule, timing = _at(whole[:-1], lattice, boundary), _timing(lattice, boundary, whole)
    else:
        for per_year in _STEPS_PER_YEAR:
            option, rule, timing, errors = _in_continuous_time(problem, per_year, whole)
            if all(errors[name] <= limit for name, limit in _GOOD_ENOUGH.items()):
                break
    return _describe(problem, whole, option, rule, timing, errors)


def _at(times: Array, lattice: Lattice, boundary: Boundary) -> Boundary:
    steps = np.searchsorted(lattice.terms.times[:-1], times + 1e-9) - 1
    return Boundary(boundary.regimes[steps], boundary.logs[steps])


def _buys_now(rule: Boundary) -> bool:
    regime, log = (rule.regimes[0], rule.logs[0]) if len(rule.logs) else (ALWAYS, 0.0)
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
    earlier, rule = (_at(whole[:-1], *pair) for pair in zip(lattices[1:], boundaries, strict=True))
    errors = dict.fromkeys(_GOOD_ENOUGH, 0.0)
    errors["boundary"] = float(np.nan_to_num(np.abs(rule.logs - earlier.logs)).max())
    if _buys_now(rule):
        return 0.0, rule, None, errors
    best = boundaries[1]
    coarse, middle, fine = (
        _timing(lattice, Boundary(best.regimes[::every], best.logs[::every]), whole)
        for lattice, every in zip(lattices, (4, 2, 1), strict=True)
    )
    timing = 2 * fine - middle
    changes = np.abs(timing - (2 * middle - coarse))
    errors["value"] = abs(options[1] - options[0]) / max(1, options[1])
    errors["probability_bought"], errors["mean_purchase_age"] = (
        float(changes[:-2].max()),
        float(changes[-2]),
    )
    return options[1], rule, timing, errors


def _describe(
    problem: StoppingProblem,
    whole: Array,
    option: float,
    rule: Boundary,
    timing: Array | None,
    errors: dict[str, float] | None,
) -> AnnuityResult:
    person, buy_now = problem.annuitant, _buys_now(rule)
    if buy_now or timing is None:
        option, timing = 0.0, np.append(np.ones(2 * len(whole)), [float(problem.years > 0), 0, 0])
    # Extrapolation can leave a chance a hair outside its range.
    bought, alive = np.maximum.accumulate(timing[:-3].reshape(2, -1).clip(0, 1), axis=1)
    bought[-1], (early, wait, alive_wait) = (
        1,
        timing[-3:].clip(0, [1, problem.years, problem.years]),
    )
    worths, option = problem.moneys_worth(whole), max(option, 0.0)
    boundaries = [
        *(None if math.isnan(log) else person.wealth * math.exp(log) for log in rule.logs),
        None,
    ]
    columns = (
        person.age + whole,
        [REGIMES[regime] for regime in (*rule.regimes, ALWAYS)],
        boundaries,
        bought,
        alive,
        worths,
    )
    years = tuple(
        AnnuityYear(*row)
        for row in zip(*(np.array(c, dtype=object).tolist() for c in columns), strict=True)
    )
    figures = (
        option * person.wealth + worths[0] * (person.wealth - person.fee),
        option * person.wealth,
        person.age + wait,
        early,
        alive[-1],
        person.age + min(alive_wait / (alive[-1] or 1), problem.years),
        boundaries[0] or math.nan,
    )
    warnings = _cautions(problem, errors)
    return AnnuityResult(
        annuitant=person,
        buy_now=buy_now,
        metrics=dict(zip(ANNUITY_METRICS, map(float, figures), strict=True)),
        years=years,
        errors=errors and errors | {"value": errors["value"] * max(1, option) * person.wealth},
        gaver_stehfest=_published_inversion(problem, whole)
        if person.comparison and problem.years
        else None,
        warnings=tuple(warnings),
    )


def _published_inversion(problem: StoppingProblem, whole: Array) -> tuple[float, ...]:
    step = problem.annuitant.step or PAPER_STEP
    lattice = Lattice(problem, problem.fixed_times(step), min(step, 1 / 8))
    boundary = lattice.solve()[1]
    return (
        float(_buys_now(boundary)),
        *(lattice.gaver_stehfest(boundary, years) for years in whole[1:].tolist()),
    )


def _cautions(problem: StoppingProblem, errors: Mapping[str, float] | None) -> list[str]:
    person, found = problem.annuitant, []
    if person.step:
        found.append(
            f"These figures are for steps of {person.step:g} years, whose error is not estimated. "
            "A half year can misplace a boundary by 5% and the mean purchase age by a year."
        )
    rough = [
        f"{name} by {errors[name]:.2g}"
        for name, limit in _GOOD_ENOUGH.items()
        if errors and errors[name] > 5 * limit
    ]
    if rough:
        found.append(
            "The refinement has not settled. In some year it may be off in: "
            f"{', '.join(rough)} (the "
            "value and the boundary as shares). That is usual next to a change of regime."
        )
    if person.comparison:
        found.append(
            "The Gaver-Stehfest probabilities are for comparison only: they can even be negative."
        )
    if person.fee >= person.wealth:
        found.append("The fee is as large as the fund, so buying today would leave nothing.")
    return found
