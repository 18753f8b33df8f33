"""Warnings of columns that a projection leaves out, and that could change the answer."""

import re
from collections.abc import Collection, Mapping, Sequence

from ...models.values import Caution, show
from ..tables import is_figure
from ._headings import bare_name, says_share
from ._yearly_table import YearlyTable

PAYROLL_LIKE = r"(?:\w+ )?(?:payroll|pay|salary|salaries|wages|compensation)(?: .*)?"

_OPTIONAL = {
    "present_value_salaries": r"pvf?s(?:al)?|(?:pv|present value) .*(?:salar|pay\b|payroll).*",
    "present_value_benefits": r"pvf?b|(?:pv|present value) .*benefit.*",
    "payroll": PAYROLL_LIKE,
}
_PARTS = {
    "normal_cost": r"normal cost|service cost",
    "benefits": r"benefit|refund|expense|lump sum|pensions?$|transfers? out|admin",
    "liability": r"liabilit|\baal\b",
}
_NO_PART = r"unfunded|\bnet\b|^pv|present value|interest|ratio|growth|\bcumulative"
_ASSETS = r"(?:.* )?assets?(?: .*)?|ava|mva|fund|(?:market|actuarial) value"


def unused_columns(
    found: YearlyTable, places: Mapping[str, Sequence[int]], ignored: Collection[int]
) -> tuple[list[str], list[str]]:
    """A note that names every column left out, and a warning for each that may matter."""
    table, headers = found.table, found.table.headers
    used = {*found.period_places, *(place for own in places.values() for place in own)}
    unused = [k for k, header in enumerate(headers) if k not in used and header != f"#{k + 1}"]
    if not unused:
        return [], []
    note = f"Columns of {table.title} that were not used: {show([headers[k] for k in unused])}."
    warnings: list[str] = []
    for place in unused:
        if place in ignored or not any(map(is_figure, table.cells(place))):
            continue
        if advice := _advice(headers, place, places):
            text = (
                f"Column {show(headers[place])} of {table.title} was not used. {advice}; "
                f"ignore = {show([headers[place]])} says that the column is not wanted."
            )
            warnings.append(Caution("unused-column", text))
    return [note], warnings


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
