"""A column of realised inflation, which may be a price index or the rates themselves."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import show, suggest
from ..tables import bare_name, note, says_percent, says_yearly_rate, vocabulary, warn
from ._calendar import Series
from ._rates import Written, read_rates

_NAME = re.compile(
    r"(?:u ?[sk] )?(?:annual )?(?:cpi\w*(?: [uw])?|rpi|hicp|(?:consumer|retail) prices?|inflation)"
    r"(?: index| inflation)?(?: rate)?"
)
_SAYS_INDEX = r"index|level|cpi\w*|rpi|hicp|prices?"
_SAYS_RATE = r"rates?|change|growth|yoy"
_STEEPEST_FALL = 0.8
# Figures above the first are unusual as rates in percent, and those above the second are not rates.
_HIGH, _SURELY_INDEX = 8, 50


def names_inflation(text: str) -> bool:
    """Return whether this is a usual name for a price index or for its yearly change."""
    return _NAME.fullmatch(re.sub(r"[-_.]", " ", bare_name(text))) is not None


def realised_factor(factors: Mapping[str, str], stated: str | None) -> str | None:
    """Return the name of the factor that is realised inflation, if any is."""
    if stated and stated not in factors:
        remedy = suggest(stated, factors) if factors else "Name its column in factors"
        raise InputError("no factor has this name", remedy, "inflation_factor", stated)
    return stated or None


def is_price_index(written: Written, key: str, rate_units: str | None) -> bool:
    """Tell an index from rates, with time along the last axis. Refuse what could be either."""
    values, heading = written.values, written.heading
    if written.has_percent_signs or values.shape[-1] < 2 or values.min() <= 0:
        return False
    usual, steps = np.median(values), values[..., 1:] / values[..., :-1]
    is_headed = vocabulary.has_word(_SAYS_INDEX, heading) and not (
        says_percent(heading) or vocabulary.has_word(_SAYS_RATE, heading)
    )
    if usual > _SURELY_INDEX or (is_headed and usual > _HIGH):
        return True
    if usual < 0.5 or steps.min() < _STEEPEST_FALL:
        return False
    rises = np.mean(steps >= 1)
    if is_headed and rises > 0.7 and (values[..., 0] == 1).all():
        return True
    could_be = usual < 1.3 or usual > _HIGH or (rises > 0.9 and steps.size >= 10)
    if could_be and not (rate_units or says_percent(heading)):
        problem = f"{written.subject} could be a price index, growth factors or rates in percent"
        remedy = "Give an index that is based at 100; or, for rates, put (%) in the header"
        raise InputError(problem, remedy, key)
    return False


def check_price_index(written: Written, key: str) -> None:
    values = written.values
    if (values[..., 1:] < _STEEPEST_FALL * values[..., :-1]).any():
        problem = f"no price index falls as steeply as {written.subject} does"
        remedy = "If its base changes, mend that; if these are rates, put (%) in the header"
        raise InputError(problem, remedy, key)


def read_inflation(series: Series, units: str | None, rate_units: str | None) -> Series:
    """Return an index as it is, or rates as fractions: each row's own, or else twelve months'."""
    header = show(series.header)
    if series.kind == "prices":
        check_price_index(series, series.key)
        note(f"Read {header} as a price index: a year's inflation is the rise to its last value.")
        return series
    values, reading = read_rates(series, series.key, units, rate_units)
    note(f"Read {header} {reading}, as the inflation up to each row's date.")
    if series.frequency == "yearly":
        return replace(series, values=values, kind="returns")
    # Rates over twelve months overlap, so each is very near the last.
    overlap = np.mean(np.diff(values) ** 2) < 0.25 * values.var() or np.median(values) > 0.015
    is_yearly = overlap or says_yearly_rate(series.heading)
    span = "twelve months" if is_yearly else "one row's period"
    text = f"Each {series.frequency} value of {header} was taken as the rise in prices over {span}"
    warn("inflation-period", f"{text}. If it is not, give the price index in its place.")
    return replace(series, values=values, kind="levels" if is_yearly else "returns")
