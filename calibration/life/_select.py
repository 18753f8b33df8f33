"""Select-and-ultimate tables: which part is which, and what the ultimate part's ages mean."""

from collections.abc import Sequence

import numpy as np

from ._ages import read_ages
from ._file import Candidate

_SHORTEST_TELLING_PERIOD = 5
_ADULT = 30


def is_select(found: Candidate, every: Sequence[Candidate]) -> bool:
    """Return whether the columns are the years since selection."""
    headers = [found.headers[place] for place in found.value_places]
    if len(headers) > 1:
        return headers in ([str(start + n) for n in range(len(headers))] for start in (0, 1))
    # A select period of one year has one column, and the ultimate rates start after it.
    return _first_duration(found) <= 1 and _first_duration(found) < max(map(_first_duration, every))


def _first_duration(found: Candidate) -> float:
    first = found.facts.get("columnminscalevalue", "")
    is_duration = "duration" in found.facts.get("columnaxisname", "").casefold()
    return int(first) if is_duration and first.isdecimal() else np.inf


def years_since_issue(select: Candidate, ultimate: Candidate) -> int:
    """The select period, if the ultimate rates are listed by age at issue; otherwise 0.

    Such a list has the select table's own ages, and each rate carries on from that row's last.
    By attained age, it would be well below the row's last, which is for a much older life.
    """
    period = len(select.value_places)
    if period < _SHORTEST_TELLING_PERIOD or len(ultimate.value_places) != 1:
        return 0
    if select.text(select.age_places[0]) != ultimate.text(ultimate.age_places[0]):
        return 0
    adult = np.array(read_ages(ultimate, ultimate.age_places[0]).firsts) >= _ADULT
    last_select = select.numbers(select.value_places[-1])[adult]
    following = ultimate.numbers(ultimate.value_places[0])[adult]
    return period if (following > last_select).sum() > (following < last_select).sum() else 0
