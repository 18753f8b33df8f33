"""Present values of what is paid before the horizon, with or without the deficit that is left."""

from functools import partial
from typing import Any

import numpy as np

from ...engines.core import Course, Formula, Paths, weighted_sum
from ...models.values import Array, read_rate
from ..sums import Argument, Metric, Objective, objective_of
from ._amounts import CONTRIBUTION, EMPLOYER_CONTRIBUTION, SURPLUS, Amount
from ._estimators import mean_of


def _discounts(to_nominal: Array, delay: float, rate: Any) -> tuple[Array, Array]:
    """The discount factors of each year's contribution, and of the deficit at the horizon."""
    growth = 1 + np.asarray(rate)[..., None]
    factors = to_nominal / growth ** np.arange(to_nominal.shape[-1])
    return factors[..., :-1] / growth**delay, factors[..., -1]


def _on_paths(paid: Amount, with_deficit: bool, paths: Paths, rate: float | None = None) -> Array:
    chosen = paths.valuation_rate if rate is None else rate
    yearly, last = _discounts(paths.to_nominal, paths.delay, chosen)
    values: Array = np.einsum("t,tp->p", yearly, paid.series(paths)[:-1])
    return values - last * SURPLUS.series(paths.last)[0] if with_deficit else values


def _exactly(
    paid: Amount, with_deficit: bool, course: Course, horizon: int, rate: float | None = None
) -> Formula:
    figures = course.figures
    chosen = figures.valuation_rate if rate is None else rate
    yearly, last = _discounts(figures.to_nominal, figures.delay, chosen)
    terms = [(yearly[..., year], paid.mean(course, year)) for year in range(horizon)]
    if with_deficit:
        terms.append((-last, SURPLUS.mean(course, horizon)))
    return Formula.of(weighted_sum(terms))


def _present_value(name: str, paid: Amount, with_deficit: bool = False) -> Metric:
    return Metric(
        name,
        "money",
        f"Present value of {paid.words}" + (" and the deficit left" if with_deficit else ""),
        partial(_on_paths, paid, with_deficit),
        mean_of,
        (Argument(read_rate, None),),
        formula=partial(_exactly, paid, with_deficit),
        needs_horizon=True,
    )


_CONTRIBUTIONS = _present_value("pv_contributions", CONTRIBUTION)
_COST = _present_value("pv_cost", CONTRIBUTION, with_deficit=True)
_EMPLOYER_CONTRIBUTIONS = _present_value("pv_employer_contributions", EMPLOYER_CONTRIBUTION)
_EMPLOYER_COST = _present_value("pv_employer_cost", EMPLOYER_CONTRIBUTION, with_deficit=True)


def _at(metric: Metric, rate: float | None) -> Objective:
    return objective_of(metric) if rate is None else objective_of(metric, rate)


def pv_contributions(rate: float | None = None) -> Objective:
    """The mean present value of contributions before the horizon, in the plan's money.

    Args:
        rate: The yearly discount rate, as a fraction; by default the plan's.
    """
    return _at(_CONTRIBUTIONS, rate)


def pv_cost(rate: float | None = None) -> Objective:
    """`pv_contributions` plus the present value of the mean deficit at the horizon.

    So putting payments off saves nothing. A surplus counts as a negative deficit.

    Args:
        rate: The yearly discount rate, as a fraction; by default the plan's.
    """
    return _at(_COST, rate)


def pv_employer_contributions(rate: float | None = None) -> Objective:
    """`pv_contributions` less the members' part.

    Args:
        rate: The yearly discount rate, as a fraction; by default the plan's.
    """
    return _at(_EMPLOYER_CONTRIBUTIONS, rate)


def pv_employer_cost(rate: float | None = None) -> Objective:
    """`pv_cost` less the members' contributions. The whole deficit falls to the employer.

    Args:
        rate: The yearly discount rate, as a fraction; by default the plan's.
    """
    return _at(_EMPLOYER_COST, rate)
