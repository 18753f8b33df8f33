"""Which columns hold the expected return and the volatility, and what their headers say."""

import re
from collections.abc import Sequence

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import needless, parse_number, spaced, vocabulary
from ._files import AssumptionsFile
from ._sections import Section


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_AVERAGES = {
    "arithmetic": _words(r"arith\w*"),
    "compound": _words(r"compound\w*|geo|geom\w*|cagr"),
}
_SD = _words(r"vol|volatilit\w+|sd|s\.d|std|stdev|stddev|st\.? ?dev|deviations?|sigma|σ|risk")
_MEAN = _words(r"returns?|ret|mean|mu|μ|expected|arith\w*|compound\w*|geo|geom\w*|cagr")
_NEITHER = _words(r"sharpe|ratio|variance|correlations?|weights?|allocation|risk.(free|adjusted)")
_PREMIUM = _words("premium|premia|excess")
_NOT_YEARLY = _words(r"monthly|quarterly|weekly|daily|per month|per quarter|cumulative|log")
_YEARLY = _words(r"annuali[sz]ed")
_NOT_NOMINAL = _words(r"real|premium|premia|excess|(net of|after|above) inflation")
# A column whose middle figure is over this is not in fractions.
_MOST_USUAL = {"mean": 0.25, "sd": 0.6}
_WHAT = {"mean": "expected returns", "sd": "volatilities"}


def candidates(section: Section, source: AssumptionsFile, role: str) -> list[int]:
    """The columns that could be the ``"mean"`` or the ``"sd"``."""
    if (header := getattr(source.columns, role)) is not None:
        return section.places(header)
    return columns_headed(section, role)


def columns_headed(section: Section, role: str) -> list[int]:
    return [
        place
        for place, heading in enumerate(section.headings)
        if _role_of(heading) == role and section.has_figures(place)
    ]


def _role_of(heading: str) -> str | None:
    text = re.sub(r"(?i)risk (and|&) return|return (and|&) risk", "", spaced(heading))
    if _NEITHER.search(text) or re.search(r"(?i)return ?/ ?(risk|vol)", text):
        return None
    if _SD.search(text) and not _PREMIUM.search(text):
        return "sd"
    if _MEAN.search(text):
        return "mean"
    return None


def average_of(heading: str) -> str | None:
    """Arithmetic or compound, if the heading says one and not the other."""
    said = [kind for kind, words in _AVERAGES.items() if words.search(spaced(heading))]
    return said[0] if len(said) == 1 else None


def stated_average(source: AssumptionsFile) -> str | None:
    return "compound" if source.average == "geometric" else source.average


def is_nominal(heading: str) -> bool:
    return not _NOT_NOMINAL.search(spaced(heading))


def choose_column(section: Section, source: AssumptionsFile, role: str) -> int:
    key = f"columns.{role}"
    if (header := getattr(source.columns, role)) is not None:
        places = [section.place(header, key)]
    else:
        places = candidates(section, source, role)
    if not places:
        figures = [place for place in range(section.width) if section.has_figures(place)]
        problem = f"no header of {section.grid.title} says that it holds {_WHAT[role]}"
        remedy = f"Give each asset a row, and set {key} to {section.choices(figures)}"
        raise InputError(problem, remedy, key)
    if role == "mean" and len(places) > 1:
        places = _of_one_average(section, places, stated_average(source))
    if len(places) > 1:
        problem = f"{len(places)} columns of {section.grid.title} hold {_WHAT[role]}"
        raise InputError(problem, f"Set {key} to {section.choices(places)}", key)
    heading = spaced(section.headings[places[0]])
    other = _NOT_YEARLY.search(heading) or re.search("(?i)variance", heading)
    if other and not _YEARLY.search(heading):
        problem = (
            f"column {show(section.headings[places[0]])} of {section.grid.title} says "
            f"{show(other[0])}, where yearly {_WHAT[role]} are needed"
        )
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
    """A column's figures in these rows as fractions, and how they were written."""
    table = section.table(source, rows)
    values = table.full_numbers(place, "Fill it in, or leave that asset out of returns.use")
    subject = f"column {show(section.name_of(place))} of {table.title}"
    if table.shows_percent(place, source.units):
        return values, "in percent"
    unit = _unit_of(section, source, role, place, subject)
    return values / vocabulary.PER_UNIT[unit], vocabulary.IN_WORDS[unit]


def _unit_of(section: Section, source: AssumptionsFile, role: str, place: int, subject: str) -> str:
    """It is judged from the whole column, so that it does not depend on the assets in use."""
    numbers = filter(None, (parse_number(section.grid.cell(row, place)) for row in section.rows))
    sizes = [min(abs(v) for v in number[:2] if v is not None) for number in numbers]
    usual, limit = float(np.median(sizes)), _MOST_USUAL[role]
    heading = section.headings[place]
    said = None
    if vocabulary.says(vocabulary.BASIS_POINTS, heading):
        said = "basis-points"
    elif vocabulary.mentions_percent(heading):
        said = "percent"
    if source.units == "fraction" and usual >= 1:
        problem = f"as fractions, {subject} would hold {_WHAT[role]} of {usual:.0%}"
        raise needless(problem, "units", source.units)
    if source.units and said != "basis-points":
        return source.units
    if usual > 2 * limit or (said and max(sizes) > limit):
        return said or "percent"
    # A workbook's cell that shows 5% holds 0.05, whatever its header says.
    if usual <= limit and max(sizes) < 4 * limit and (not said or section.grid.sheet is not None):
        return "fraction"
    problem = f"{usual:g} in {subject} could mean {usual:g}% or {100 * usual:g}%"
    raise InputError(problem, vocabulary.ASK_UNITS, "units")
