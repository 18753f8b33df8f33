"""When to buy a life annuity: the rule, its worth, and the chances that follow from it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...engines.stopping import (
    ALWAYS,
    GOOD_ENOUGH,
    REGIMES,
    Boundary,
    Lattice,
    StoppingProblem,
    buys_now,
    solve_stopping,
)
from ...models import Annuitant, FundModel, Mortality
from ...models.values import Array, Caution
from ..answers import (
    Displayed,
    HoldsWarnings,
    Record,
    for_json,
    from_json,
    warnings_in,
    warnings_record,
)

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
_PUBLISHED = "gaver_stehfest_probability"


@dataclass(frozen=True)
class AnnuityYear:
    """The rule for buying at one age.

    Args:
        age: In years.
        buy_when: ``above`` or ``below`` the boundary, ``always``, or ``never`` at this age.
        boundary: The fund at which to buy, in the member's money.
        probability_bought: By this age, death aside.
        probability_bought_alive: By this age, and before dying.
        moneys_worth: What 1 of the fund buys, in the member's own valuation.
    """

    age: float
    buy_when: str
    boundary: float | None
    probability_bought: float
    probability_bought_alive: float
    moneys_worth: float


@dataclass(frozen=True, kw_only=True)
class AnnuityResult(Displayed, HoldsWarnings):
    """The best rule for buying an annuity. Amounts are in the member's money.

    Args:
        annuitant: The member.
        buy_now: Whether it is best to buy today.
        metrics: The rule's worth, and the ages and chances of buying.
        years: The rule at each whole year from today, and at the last age.
        errors: Estimates of numerical error; the boundary's is relative. None with a fixed step.
        gaver_stehfest: If it was asked for, the published inversion's ``probability_bought``.
        warnings: Sentences that a reader must see.
        status: Always ``"optimal"``.
    """

    annuitant: Annuitant
    buy_now: bool
    metrics: Mapping[str, float]
    years: tuple[AnnuityYear, ...]
    errors: Mapping[str, float] | None
    gaver_stehfest: tuple[float, ...] | None = None
    warnings: tuple[str, ...] = ()
    status: Literal["optimal"] = "optimal"

    def to_dict(self) -> dict[str, Any]:
        years = [asdict(year) for year in self.years]
        for year, chance in zip(years, self.gaver_stehfest or (), strict=False):
            year[_PUBLISHED] = chance
        record = {
            "status": self.status,
            "policy": {"buy_now": self.buy_now, "buy_when": self.years[0].buy_when},
            "metrics": self.metrics,
            "errors": self.errors,
            "years": years,
            "constraints": [],
        }
        return dict(for_json(record)) | warnings_record(self._coded)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each year."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["years"])


def restored_annuity(record: Record, annuitant: Annuitant) -> AnnuityResult:
    """Rebuild the `AnnuityResult` that a stored record holds."""
    years = [dict(year) for year in record["years"]]
    published = tuple(year.pop(_PUBLISHED) for year in years if _PUBLISHED in year)
    return AnnuityResult(
        annuitant=annuitant,
        buy_now=record["policy"]["buy_now"],
        metrics=from_json(record["metrics"]),
        years=tuple(AnnuityYear(**year) for year in years),
        errors=record["errors"],
        gaver_stehfest=published or None,
        warnings=warnings_in(record),
    )


def annuitize(annuitant: Annuitant, fund: FundModel, mortality: Mortality) -> AnnuityResult:
    """The best rule for buying, what it is worth, and when it leads to a purchase.

    Args:
        annuitant: The member, their fund today, and the terms of the annuity.
        fund: How the fund moves.
        mortality: The member's own.
    """
    return solve_annuity(StoppingProblem(annuitant, fund, mortality))


def solve_annuity(problem: StoppingProblem) -> AnnuityResult:
    whole = np.append(np.arange(math.ceil(problem.years - 1e-9)), problem.years)
    return _describe(problem, whole, *solve_stopping(problem, whole))


def _describe(
    problem: StoppingProblem,
    whole: Array,
    option: float,
    rule: Boundary,
    timing: Array | None,
    errors: dict[str, float] | None,
) -> AnnuityResult:
    person, buy_now = problem.annuitant, buys_now(rule)
    if buy_now or timing is None:
        option, timing = 0.0, np.append(np.ones(2 * len(whole)), [float(problem.years > 0), 0, 0])
    # Extrapolation can leave a chance a hair outside its range.
    bought, alive = np.maximum.accumulate(timing[:-3].reshape(2, -1).clip(0, 1), axis=1)
    bought[-1] = 1
    early, wait, alive_wait = timing[-3:].clip(0, [1, problem.years, problem.years])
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
    published = None
    if person.comparison and problem.years:
        published = _published_inversion(problem, whole)
    return AnnuityResult(
        annuitant=person,
        buy_now=buy_now,
        metrics=dict(zip(ANNUITY_METRICS, map(float, figures), strict=True)),
        years=years,
        errors=errors and errors | {"value": errors["value"] * max(1, option) * person.wealth},
        gaver_stehfest=published,
        warnings=tuple(_cautions(problem, errors)),
    )


def _published_inversion(problem: StoppingProblem, whole: Array) -> tuple[float, ...]:
    step = problem.annuitant.step or PAPER_STEP
    lattice = Lattice(problem, problem.fixed_times(step), min(step, 1 / 8))
    boundary = lattice.solve()[1]
    return (
        float(buys_now(boundary)),
        *(lattice.gaver_stehfest(boundary, years) for years in whole[1:].tolist()),
    )


def _cautions(problem: StoppingProblem, errors: Mapping[str, float] | None) -> Iterator[Caution]:
    person = problem.annuitant
    if person.step:
        yield Caution(
            "fixed-step",
            f"These figures are for steps of {person.step:g} years, whose error is not estimated. "
            "A half year can misplace a boundary by 5% and the mean purchase age by a year.",
        )
    rough = [
        f"{name} by {errors[name]:.2g}"
        for name, limit in GOOD_ENOUGH.items()
        if errors and errors[name] > 5 * limit
    ]
    if rough:
        yield Caution(
            "refinement-unsettled",
            f"The refinement has not settled. In some year it may be off in: {', '.join(rough)} "
            "(the value and the boundary as shares). That is usual next to a change of regime.",
        )
    if person.comparison:
        yield Caution(
            "published-inversion",
            "The Gaver-Stehfest probabilities are for comparison only: they can even be negative.",
        )
    if person.fee >= person.wealth:
        text = "The fee is as large as the fund, so buying today would leave nothing."
        yield Caution("fee-takes-all", text)
