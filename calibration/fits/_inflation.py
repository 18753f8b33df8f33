"""The fit of yearly inflation to its own last value, by least squares."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np

from ...models import Inflation, InputError
from ..history import InflationFile, read_inflation_history
from ..tables import Reading, note, pass_on, reader, warn
from ._estimate import moment_errors, root_warnings
from ._fit import SHORT_SAMPLE

_FEWEST_YEARS = 5


@dataclass(frozen=True)
class InflationFit(Reading):
    table: dict[str, float]
    standard_errors: dict[str, float]


@reader
def fit_inflation(source: InflationFile, folder: Path = Path()) -> InflationFit:
    """Fit `Inflation` to a price index, or to rates of inflation.

    Args:
        source: Where the history is, and how to read it.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The arguments of `Inflation` as ``table``, with ``standard_errors``, ``notes`` and
        ``warnings``.
    """
    history = read_inflation_history(source, folder)
    pass_on(history)
    rates, years = history.rates, len(history.rates)
    if years < _FEWEST_YEARS or rates[:-1].std() < 1e-10:
        problem = f"its {years} whole years of inflation are too few or too even to fit"
        raise InputError(problem, f"Give {_FEWEST_YEARS} or more that differ", "file")
    before, after = (part - part.mean() for part in (rates[:-1], rates[1:]))
    persistence, freedom = float(before @ after / (before @ before)), years - 3
    shock = float(np.linalg.norm(after - persistence * before) / freedom**0.5)
    # The sample mean, since the one that the intercept implies is wild near a unit root.
    table = {"mean": float(rates.mean()), "persistence": persistence, "shock": shock}
    table["last"] = float(rates[-1])
    try:
        Inflation(**cast(Any, table))
        pass_on(Reading(warnings=root_warnings(abs(persistence))))
    except InputError:
        problem = f"the fit cannot be used: {_spell(table)}"
        raise InputError(problem, "Check the column, or choose other years", "file") from None
    if years < SHORT_SAMPLE:
        warn("short-history", f"Inflation has only {years} years, so its fitted figures are rough.")
    note(f"Fitted to simple yearly rates, {_spell(table)}.")
    autocovariances = shock**2 / (1 - persistence**2) * persistence ** np.arange(years)
    errors = {
        "mean": moment_errors(autocovariances)[0],
        "persistence": shock / float(np.linalg.norm(before)),
        "shock": shock / (2 * freedom) ** 0.5,
    }
    return InflationFit(table, errors)


def _spell(table: dict[str, float]) -> str:
    return (
        "inflation has mean {mean:.2%}, persistence {persistence:.2f} and shock {shock:.2%}, and "
        "was {last:.2%} in the last year"
    ).format(**table)
