"""Warnings of columns that a projection leaves out, and that could change the answer."""

import re
from collections.abc import Collection, Mapping, Sequence

from ...models.values import show
from ..tables import bare_name, says_share
from ._yearly_table import YearlyTable

_PAYROLL = r"(?:\w+ )?(?:payroll|pay|salary|salaries|wages|compensation)(?: .*)?"

_OPTIONAL = {
    "present_value_salaries": r"pvf?s(?:al)?|(?:pv|present value) .*(?:salar|pay\b|payroll).*",
    "present_value_benefits": r"pvf?b|(?:pv|present value) .*benefit.*",
    "payroll": _PAYROLL,
}
_PARTS = {
    "normal_cost": r"normal cost|service cost",
    "benefits": r"benefit|refund|expense|lump sum|pensions?$|transfers? out|admin",
    "liability": r"liabilit|\baal\b",
}
_NO_PART = r"unfunded|\bnet\b|^pv|present value|interest|ratio|growth|\bcumulative"
_ASSETS = r"(?:.* )?assets?(?: .*)?|ava|mva|fund|(?:market|actuarial) value"


def is_payroll(header: str) -> bool:
    return re.fullmatch(_PAYROLL, bare_name(header)) is not None and not says_share(header)


def report_unused(
    found: YearlyTable, places: Mapping[str, Sequence[int]], ignored: Collection[int]
) -> None:
    """Note every column that is left out, and warn of each that may matter."""
    used = [*found.period_places, *(place for own in places.values() for place in own)]
    unused = found.other_columns(used)
    found.note_unused(unused.values())
    for place in unused:
        advice = _advice(found.headers, place, places)
        if advice and place not in ignored and found.has_figures(place):
            found.warn_unused(place, advice)


def _advice(headers: Sequence[str], place: int, places: Mapping[str, Sequence[int]]) -> str | None:
    header = headers[place]
    name = bare_name(header)
    for figure, pattern in _OPTIONAL.items():
        if re.fullmatch(pattern, name):
            if figure in places or says_share(header) or "growth" in name:
                return None
            return f"To use it, set columns = {show({figure: header})}"
    if re.search(_NO_PART, name):
        return None
    for figure, pattern in _PARTS.items():
        if re.search(pattern, name):
            own = [headers[other] for other in places[figure]]
            both = show({figure: [*own, header]})
            return f"If it comes on top of {' and '.join(map(show, own))}, set columns = {both}"
    if re.fullmatch(_ASSETS, name) and not says_share(header):
        return "The fund starts from plan.assets, or without that from the liability"
    return None
