"""The scenarios' realised inflation, which belongs to the period of the returns beside it."""

import numpy as np

from ...models import InputError
from ...models.values import Array
from ..history import check_price_index, is_price_index, read_rates
from ..tables import note, says_yearly_rate
from ._file import Paths, ScenarioFile

_MOST_COMPOUNDED = 0.12


def yearly_inflation(
    paths: Paths, source: ScenarioFile, periods: int, months: int, has_today: bool
) -> Array:
    """Return the inflation of each year, after last year's if the file gives that.

    ``periods`` counts the returns, and ``has_today`` says that a period before them was today.
    """
    key, in_a_year = f"factors.{source.realised}", 12 // months
    first = int(has_today or source.values == "prices") + int(paths.starts_earlier)
    if is_price_index(paths, key, source.rate_units):
        check_price_index(paths, key)
        levels = paths.values[:, max(first - 1, 0) :][:, : periods + 1]
        if levels.shape[1] <= periods or np.ptp(levels[:, 0]) > 1e-9 * levels[0, 0]:
            problem = f"{paths.subject} is a price index that lacks today's level, or the last"
            remedy = "Add a period 0 with today's level and no returns, or give rates of inflation"
            raise InputError(problem, remedy, key)
        note(f"Read {paths.subject} as a price index, whose rise in each year is its inflation.")
        levels = levels[:, ::in_a_year]
        return np.asarray(levels[:, 1:] / levels[:, :-1] - 1)
    values, reading = read_rates(paths, key, source.units, source.rate_units)
    note(f"Read {paths.subject} {reading}, as the inflation during each period of returns.")
    if in_a_year == 1:
        has_last_year = first > 0 and values[:, first - 1].any()
        return values[:, first - int(has_last_year) : first + periods]
    years = periods // in_a_year
    growth = 1 + values[:, first : first + years * in_a_year]
    if says_yearly_rate(f"{paths.heading}; {paths.title}"):
        note(f"Each figure in {paths.subject} was read as an effective yearly rate.")
        growth **= 1 / in_a_year
    elif np.median(growth) ** in_a_year - 1 > _MOST_COMPOUNDED:
        problem = f"{paths.subject} compounds to {np.median(growth) ** in_a_year - 1:.0%} a year"
        remedy = 'Put "annualised" in its header if it holds yearly rates, or give a price index'
        raise InputError(problem, remedy, key)
    return np.asarray(growth.reshape(len(growth), years, in_a_year).prod(axis=2) - 1)
