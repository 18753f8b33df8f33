"""Which columns hold the expected return and the volatility, and what their headers say."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.values import Array
from ..tables import choose_unit, has_word, needless, spaced, vocabulary
from ._files import AssumptionsFile
from ._sections import Section, sizes_of

_AVERAGES = {"arithmetic": r"arith\w*", "compound": r"compound\w*|geo|geom\w*|cagr"}
_SD = r"vol|volatilit\w+|sd|s\.d|std|stdev|stddev|st\.? ?dev|deviations?|sigma|σ|risk"
_MEAN = r"returns?|ret|mean|mu|μ|expected|" + "|".join(_AVERAGES.values())
_NEITHER = r"sharpe|ratio|variance|correlations?|weights?|allocation|risk.(free|adjusted)"
_PREMIUM = "premium|premia|excess"
_NOT_YEARLY = r"monthly|quarterly|weekly|daily|per month|per quarter|cumulative|log|\w*variance\w*"
# A column whose middle figure is over this is not in fractions.
_MOST_USUAL = {"mean": 0.25, "sd": 0.6}
_WHAT = {"mean": "expected returns", "sd": "volatilities"}


def candidates(section: Section, source: AssumptionsFile, role: str) -> list[int]:
    """The columns that could be the ``"mean"`` or the ``"sd"``."""
    if (header := getattr(source.columns, role)) is not None:
        return section.matching(header)
    return columns_headed(section, role)


def columns_headed(section: Section, role: str) -> list[int]:
    return [k for k in section.figures if _role_of(section.headings[k]) == role]


def _role_of(heading: str) -> str | None:
    text = re.sub(r"(?i)risk (and|&) return|return (and|&) risk", "", spaced(heading))
    if has_word(_NEITHER, text) or re.search(r"(?i)return ?/ ?(risk|vol)", text):
        return None
    if has_word(_SD, text) and not has_word(_PREMIUM, text):
        return "sd"
    return "mean" if has_word(_MEAN, text) else None


def average_of(heading: str) -> str | None:
    """Arithmetic or compound, if the heading says one and not the other."""
    said = [kind for kind, words in _AVERAGES.items() if has_word(words, spaced(heading))]
    return said[0] if len(said) == 1 else None


def stated_average(source: AssumptionsFile) -> str | None:
    return "compound" if source.average == "geometric" else source.average


def is_nominal(heading: str) -> bool:
    return not has_word(rf"real|{_PREMIUM}|(net of|after|above) inflation", spaced(heading))


def choose_column(section: Section, source: AssumptionsFile, role: str) -> int:
    key = f"columns.{role}"
    header = getattr(source.columns, role)
    places = columns_headed(section, role) if header is None else [section.place(header, key)]
    if not places:
        problem = f"no header of {section.title} says that it holds {_WHAT[role]}"
        remedy = f"Give each asset a row, and set {key} to {section.choices(section.figures)}"
        raise InputError(problem, remedy, key)
    if role == "mean" and len(places) > 1:
        places = _of_one_average(section, places, stated_average(source))
    if len(places) > 1:
        problem = f"{len(places)} columns of {section.title} hold {_WHAT[role]}"
        raise InputError(problem, f"Set {key} to {section.choices(places)}", key)
    heading = spaced(section.headings[places[0]])
    if has_word(_NOT_YEARLY, heading) and not has_word("annuali[sz]ed", heading):
        problem = f"{section.name(places[0])} is not headed as yearly {_WHAT[role]}"
        raise InputError(problem, "Convert the figures, and head the column to match", key)
    return places[0]


def _of_one_average(section: Section, places: list[int], stated: str | None) -> list[int]:
    """Of one forecast given both ways, the arithmetic; other choices are the user's."""
    kinds = {place: average_of(section.headings[place]) for place in places}
    if stated:
        return [place for place in places if kinds[place] in (stated, None)] or places
    horizons = {tuple(re.findall(r"\d+", section.headings[place])) for place in places}
    bases = {is_nominal(section.headings[place]) for place in places}
    is_pair = len(places) == 2 and set(kinds.values()) == set(_AVERAGES)
    if is_pair and len(horizons - {()}) <= 1 and len(bases) == 1:
        return [place for place in places if kinds[place] == "arithmetic"]
    return places


def read_fractions(
    section: Section, source: AssumptionsFile, role: str, place: int, rows: Sequence[int]
) -> tuple[Array, str]:
    """Return a column's figures in these rows as fractions, and how they were written."""
    table = replace(section, rows=rows)
    values = table.full_numbers(place, "Fill it in, or leave that asset out of returns.use")
    if table.shows_percent(place, source.units):
        return values, "in percent"
    unit = _unit_of(section, source.units, role, place)
    return values / vocabulary.PER_UNIT[unit], vocabulary.IN_WORDS[unit]


def _unit_of(section: Section, units: str | None, role: str, place: int) -> str:
    """It is judged from the whole column, so that it does not depend on the assets in use."""
    sizes, subject = sizes_of(section.cells(place)), section.name(place)
    usual, limit, heading = float(np.median(sizes)), _MOST_USUAL[role], section.headings[place]
    if units == "fraction" and usual >= 1:
        problem = f"as fractions, {subject} would hold {_WHAT[role]} of {usual:.0%}"
        raise needless(problem, "units", units)
    said = "percent" if vocabulary.mentions_percent(heading) else None
    if vocabulary.says(vocabulary.BASIS_POINTS, heading):
        said = "basis-points"
    if units and said != "basis-points":
        return units
    if usual > 2 * limit or (said and max(sizes) > limit):
        return said or "percent"
    fits = {"fraction": usual <= limit and max(sizes) < 4 * limit}
    is_workbook = section.grid.sheet is not None
    return choose_unit(subject, None if is_workbook else said, fits, is_workbook)
