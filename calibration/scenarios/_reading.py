"""From a file of scenarios, in any layout, to yearly returns."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...models import InputError, ScenarioReturns
from ...models.values import Array, show
from ..flows import PERIOD_NAMES, warn_of_part_year
from ..tables import (
    Reading,
    needless,
    note,
    open_grids,
    reader,
    says_yearly_rate,
    stated_months,
    warn,
)
from ._file import SHORT_RATE, Paths, ScenarioFile, WrittenScenarios, is_asset, named_series
from ._inflation import yearly_inflation
from ._long import find_long_table, read_long
from ._panels import Panel, find_panels
from ._rates import rates_from_today
from ._values import as_fractions
from ._wide import read_wide

_MONTHS = {"yearly": 12, "quarterly": 3, "monthly": 1}
_MOST_UNSTATED_YEARS = 200
_LEAST_USUAL_YEARLY_RETURN = 0.03
_SET_FREQUENCY = 'Set frequency = "yearly", frequency = "quarterly" or frequency = "monthly"'


@dataclass(frozen=True)
class Scenarios(Reading):
    returns: ScenarioReturns


def read_scenarios(source: ScenarioFile, folder: Path = Path()) -> Scenarios:
    """Read paths of returns that another generator has made, and compound them to whole years.

    Args:
        source: Where the scenarios are, and how to read them.
        folder: The folder from which a relative path in ``source`` starts.

    Returns:
        The `ScenarioReturns` as ``returns``, with ``notes`` and ``warnings``.
    """
    return read_for_liability(source, folder, follows_short_rate=False)


@reader
def read_for_liability(source: ScenarioFile, folder: Path, follows_short_rate: bool) -> Scenarios:
    """`read_scenarios`, told whether a liability follows the short rate, as it does any factor."""
    written = _read_either_layout(source, folder)
    stated = _stated_months(written, source)
    months = stated or 12
    period = PERIOD_NAMES[months]
    inflation = f"factors.{source.realised}"
    series = {key: paths for key, paths in written.series.items() if key != inflation}
    assets, reading = as_fractions(series, source, months)
    has_today = all(values.shape[1] > 1 and not values[:, 0].any() for values in assets.values())
    if has_today:
        assets = {key: values[:, 1:] for key, values in assets.items()}
        note(f"Every return of the first {period} is 0, so it was taken for today, and left out.")
    as_written = {key: paths for key, paths in series.items() if not is_asset(key)}
    followed = [key for key in as_written if key != SHORT_RATE or follows_short_rate]
    rates = rates_from_today(as_written, assets, source, has_today, followed)
    periods = next(iter(assets.values())).shape[1]
    if stated is None:
        _check_could_be_years(assets, written)
        note(f"Nothing in {written.title} says how long a period is; each was read as a year.")
    if months < 12:
        years, left_over = divmod(periods, 12 // months)
        if not years:
            problem = f"the {period}s of {written.title} make no whole year"
            raise InputError(problem, "Give a year or more", "file")
        advice = " If the first stands for today, remove it."
        warn_of_part_year(left_over, period, written.title, advice)
        note(f"The returns of its {period}s were compounded into years.")
        assets = {k: _compound(v, months, written.series[k]) for k, v in assets.items()}
    for key, values in assets.items():
        _check_size(values, written.series[key], key)
    scenarios, years = next(iter(assets.values())).shape
    yearly = {key: rate[:, :: 12 // months][:, : years + 1] for key, rate in rates.items()}
    if source.realised:
        paths = written.series[inflation]
        yearly[inflation] = yearly_inflation(paths, source, periods, months, has_today)
    factors = {name: yearly[f"factors.{name}"] for name in source.factors}
    named = {key.removeprefix("columns."): values for key, values in assets.items()}
    returns = ScenarioReturns(assets=named, short_rate=yearly.get(SHORT_RATE), factors=factors)
    note(f"They hold {scenarios:,} scenarios of {years} years, {reading}.")
    return Scenarios(returns)


def _read_either_layout(source: ScenarioFile, folder: Path) -> WrittenScenarios:
    expected = [*named_series(source).values(), source.scenario_column, source.year_column]
    grids = open_grids(source, folder, expected, sheets=named_series(source).values())
    try:
        table, source = find_long_table(grids, source)
    except InputError as error:
        if not (error.key.startswith(("columns.", "factors.", "where.")) or "_column" in error.key):
            raise
        panels = [panel for grid in grids for panel in find_panels(grid, source)]
        if not panels or not all(_has_named_columns(panel, source) for panel in panels):
            raise
    else:
        return read_long(table, source)
    return read_wide(panels, source)


def _has_named_columns(panel: Panel, source: ScenarioFile) -> bool:
    """A wide table cannot be what was meant if it lacks a column that the user named."""
    named = {source.scenario_column.casefold(), source.year_column.casefold()}
    present = {panel.headers[place].casefold() for place in panel.label_places}
    return named - {"scenario", "year"} <= present


def _stated_months(written: WrittenScenarios, source: ScenarioFile) -> int | None:
    """Return the length of a period, if the user, the labels, a header or the title gives it."""
    periods, step = written.periods, written.step
    is_labelled = bool(periods and periods.is_stated)
    by_labels = f"by their labels, the periods of {written.title} are {PERIOD_NAMES[step]}s"
    if source.frequency:
        is_certain = periods and is_labelled and (periods.is_dated or step < 12)
        if is_certain and _MONTHS[source.frequency] != step:
            raise needless(by_labels, "frequency", source.frequency)
        return _MONTHS[source.frequency]
    texts = [f"{p.heading}; {p.title}" for key, p in written.series.items() if is_asset(key)]
    # An annualised return may be that of any period.
    said = [stated_months(t) for t in texts if stated_months(t) != 12 or not says_yearly_rate(t)]
    shortest = min(filter(None, said), default=None)
    if is_labelled and shortest and shortest < step:
        problem = f"{by_labels}, but a header or its title speaks of {PERIOD_NAMES[shortest]}s"
        raise InputError(problem, f"{_SET_FREQUENCY}: the period of each return", "frequency")
    return step if is_labelled else shortest


def _check_could_be_years(assets: dict[str, Array], written: WrittenScenarios) -> None:
    """Periods that are only counted may be months or quarters, whose returns are small."""
    count = next(iter(assets.values())).shape[1]
    best = max(float(values.mean()) for values in assets.values())
    is_small = best < _LEAST_USUAL_YEARLY_RETURN
    doubt = (
        f"nothing in {written.title} says how long its {count} periods are, and the mean return of "
        f"one is at most {best:.2%}"
    )
    remedy = _SET_FREQUENCY
    if count > _MOST_UNSTATED_YEARS or (is_small and count >= 8 and count % 4 == 0):
        if written.is_wide:
            remedy += '; or scenarios_in = "columns" if each column is a scenario'
        raise InputError(doubt, remedy, "frequency")
    if is_small and count >= 4:
        warn("unclear-period", f"They were read as years, but {doubt}. {remedy}.")


def _compound(returns: Array, months: int, paths: Paths) -> Array:
    in_a_year = 12 // months
    years = returns.shape[1] // in_a_year
    growth = (1 + returns[:, : years * in_a_year]).clip(0, 1e6)
    if says_yearly_rate(f"{paths.heading}; {paths.title}"):
        note(f"Each figure in {paths.subject} was read as an effective yearly rate.")
        growth = growth ** (1 / in_a_year)
    return np.asarray(growth.reshape(len(growth), years, in_a_year).prod(axis=2) - 1)


def _check_size(values: Array, paths: Paths, key: str) -> None:
    if -0.3 < np.median(values) < 0.5 and values.min() > -1 and values.max() <= 10:
        return
    problem = f"{paths.subject} runs from {values.min():.0%} to {values.max():.0%} a year"
    kinds = " or ".join(map(show, ("growth-factors", "prices")))
    remedy = f"Check units and frequency, or set values to {kinds} if that is what they are"
    raise InputError(problem, remedy, key)
