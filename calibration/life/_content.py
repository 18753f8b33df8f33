"""Tables of other things come in the same formats as life tables. These checks tell them apart."""

import re

import numpy as np

from ...models import InputError
from ...models.values import Array, show
from ..tables import warn
from ._file import Candidate

AS_A_SCALE = 'improvement = { file = "...", base_year = ... }'
"""How a study names a scale. The command line puts its own flags in place of this."""

_YEAR = re.compile(r"((?:18|19|2\d)\d\d)(?: ?\+| (?:and|&|or) (?:later|after|beyond|on))?")

_SCALE = re.compile(r"projection|improvement", re.IGNORECASE)
_NAME_OF_A_SCALE = re.compile(r"(mortality |projection |improvement )*scale\b", re.IGNORECASE)
_FACTORS = re.compile(r"\bfactors\W*(female|male)?$", re.IGNORECASE)
_OF_DEATHS = re.compile(r"mortality|life|CSO|CET", re.IGNORECASE)
_MIDDLE_AGE, _OLD = 60, 80
_LARGEST_FALL = 0.1


def year_in(label: str) -> int:
    """Return the year that a label such as "2036+" names, or else 0."""
    found = _YEAR.fullmatch(label)
    return int(found[1]) if found else 0


def check_content(found: Candidate) -> None:
    """Refuse a table that says itself that it holds something other than death rates."""
    content = found.facts.get("contenttype", "")
    name = found.facts.get("tablename", "")
    if "factor" in content.casefold() or _FACTORS.search(name):
        raise _factors(found.title)
    if _SCALE.search(content) or _NAME_OF_A_SCALE.match(name):
        raise _a_scale(f"{found.title} says that its rates are an improvement scale")
    check_by_age(found)
    if content and not _OF_DEATHS.search(content):
        warning = f"{found.title} says that it holds {show(content)}, which may not be death rates."
        warn("possibly-not-mortality", warning)


def check_by_age(found: Candidate) -> None:
    axis = found.facts.get("axisname") or "age"
    if "age" not in axis.casefold():
        problem = f"the rows of {found.title} are by {show(axis)}, not by age"
        raise InputError(problem, "Use a table of rates by age", "file")


def check_death_rates(title: str, header: str, ages: Array, values: Array) -> None:
    """By the values as written, in rising order of age. Death rates climb in old age."""
    middle = values[min(int(np.searchsorted(ages, _MIDDLE_AGE)), len(ages) - 1)]
    if ages[-1] < _OLD or len(ages) < 5:
        return
    if ages[0] <= 50 and 0.3 < values.min() < values.max() < 1.5 and values[-1] < 2 * middle:
        raise _factors(title)
    labelled = year_in(header) or _SCALE.search(header)
    small = np.abs(values).max() < _LARGEST_FALL
    fades = values[-1] < middle or values[-1] <= 0
    if ages[0] <= _OLD and ((labelled and values[-1] <= middle) or (small and fades)):
        raise _a_scale(f"{title} is an improvement scale: its rates do not rise in old age")


def _a_scale(problem: str) -> InputError:
    remedy = f"Give a life table in its place, and name this file in {AS_A_SCALE}"
    return InputError(f"{problem}, so they are not death rates", remedy, "file")


def _factors(title: str) -> InputError:
    problem = f"{title} holds factors by which to multiply a life table, not death rates"
    return InputError(problem, "Use the life table that they apply to", "file")
