"""The scenarios' interest rates, put at the start of each period and at the end of the last."""

from collections.abc import Collection, Mapping

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..history import falls_with, headed_timing, read_rates
from ..tables import note, warn
from ._file import Paths, ScenarioFile

_ASK_TIMING = (
    'Set rate_timing = "end" if each rate stands at the end of its period, or rate_timing = '
    '"start" if at the start'
)


def rates_from_today(
    written: Mapping[str, Paths],
    returns: Mapping[str, Array],
    source: ScenarioFile,
    has_today: bool,
    followed: Collection[str],
) -> dict[str, Array]:
    """Return each rate as fractions, by its key, with today's in the first column.

    ``has_today`` says that the assets' first period was today, and is no longer in ``returns``.
    The timing of a ``followed`` rate decides what the assets hedge, so it is checked more closely.
    """
    periods = next(iter(returns.values())).shape[1]
    rates, needs_today = {}, []
    for key, paths in written.items():
        values, reading = read_rates(paths, key, source.units, source.rate_units)
        said = source.rate_timing or headed_timing(paths.heading)
        if paths.has_own_title:
            said = said or headed_timing(paths.title)
        when = "start"
        if source.values == "prices":
            when = "end"
        elif has_today or paths.starts_earlier:
            when = source.rate_timing or _timing_after_today(values, said, paths.subject)
            if when == "start":
                values = values[:, 1:]
        elif said == "end" and values.shape[1] == periods:
            when = "end"
            needs_today.append(paths.subject)
            values = _with_today(values, paths.subject, source, len(written))
        elif said is None and key in followed and values.shape[1] == periods:
            _check_opens_periods(values, returns, paths.subject)
        rates[key] = values
        note(f"Read {paths.subject} {reading}, as the yearly rate at the {when} of each period.")
    if source.rate_today is not None and not needs_today:
        problem = "the first rate in the file is today's, so this would be ignored"
        remedy = 'Remove it, or set rate_timing = "end" if the first rate is a period later'
        raise InputError(problem, remedy, "rate_today", source.rate_today)
    return rates


def _timing_after_today(values: Array, said: str | None, subject: str) -> str:
    """With a row for today, each later rate ends its period, unless the first repeats today's."""
    is_repeated = np.array_equal(values[:, 0], values[:, 1]) and bool(np.ptp(values))
    is_blank = not values[:, 0].any() and bool(values.any())
    if said == "start" and (is_repeated or is_blank or not np.ptp(values)):
        return "start"
    if said == "end" or not (said or is_repeated or is_blank):
        return "end"
    problem = f"it is unclear whether the first value or the second of {subject} is today's rate"
    raise InputError(problem, f"{_ASK_TIMING}, which leaves out the first", "rate_timing")


def _with_today(values: Array, subject: str, source: ScenarioFile, count: int) -> Array:
    if source.rate_today is None or count > 1:
        remedy = "Add a period 0 to the file, with today's rates and no returns"
        if count == 1:
            remedy = 'Give it, as in rate_today = "4%"'
        problem = f"{subject} gives the rate at the end of each period, so today's is missing"
        raise InputError(problem, remedy, "rate_today", source.rate_today)
    return np.column_stack([np.full(len(values), source.rate_today), values])


def _check_opens_periods(values: Array, returns: Mapping[str, Array], subject: str) -> None:
    """Today's rate is known, and a bond loses in the period in which its yield rises."""
    changes = np.diff(values - values.mean(axis=0), axis=1)
    for key, asset in returns.items():
        surprises = asset - asset.mean(axis=0)
        if falls_with(changes, surprises[:, 1:]) > falls_with(changes, surprises[:, :-1]):
            problem = (
                f"the returns of {show(key.removeprefix('columns.'))} fall as {subject} rises from "
                "the period before, so it seems to give the rate at the end of each period"
            )
            raise InputError(problem, _ASK_TIMING, "rate_timing")
    if np.ptp(values[:, 0]):
        doubt = f"The first value of {subject} was taken for today's rate"
        warn("yield-timing", f"{doubt}, though it differs by scenario. {_ASK_TIMING}.")
