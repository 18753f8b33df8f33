"""A plan's members, from lists or from grids by age and service."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...models import InputError, Members
from ...models.values import placed_under
from ..tables import Reading, needless, note, reader, warn
from ._grids import read_grids
from ._list import read_list
from ._part import ControlTotal, spell_totals
from ._source import MemberFile, MemberGrids

# The mean pension over the mean salary. Beyond these, the two are likely in different units.
_LIKELY_RATIOS = (0.02, 10.0)


@dataclass(frozen=True)
class Membership(Reading):
    members: Members
    totals: tuple[ControlTotal, ...] = ()


@reader
def read_members(
    source: MemberFile | MemberGrids,
    folder: Path = Path(),
    *,
    valuation_date: datetime.date | None = None,
) -> Membership:
    """Read a plan's members from a list, or from grids by age and service.

    Args:
        source: Where the members are, and how to read them.
        folder: The folder from which a relative path in ``source`` starts.
        valuation_date: The date up to which dates of birth and of hire are counted.

    Returns:
        The `Members` as ``members``, with ``notes`` and ``warnings``. The control ``totals`` have
        the ``head_count``, ``payroll`` and ``pensions`` of each ``status`` in each ``file``.
    """
    if isinstance(valuation_date, datetime.datetime):
        valuation_date = valuation_date.date()
    if isinstance(source, MemberGrids):
        parts = [read_grids(source, folder)]
    else:
        parts = [read_list(source, folder, valuation_date)]
    for key, status in (("deferred", "deferred"), ("pensioners", "retired")):
        if listed := getattr(source, key, None):
            if "spread_bands" not in listed.model_fields_set:
                listed = listed.replace(spread_bands=source.spread_bands)
            try:
                parts.append(read_list(listed, folder, valuation_date, status))
            except InputError as error:
                raise placed_under(error, key) from None
    if not source.spread_bands and not any(part.has_bands for part in parts):
        raise needless("there are no bands", "spread_bands", False)
    names = parts[0].columns
    columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in names}
    if source.sex:
        columns["sex"] = np.where(columns["sex"] == "", source.sex, columns["sex"])
    if not columns["deferred_pension"].any():
        del columns["deferred_pension"]
    if (columns["sex"] == "").all():
        del columns["sex"]
    totals = tuple(total for part in parts for total in part.totals)
    if len(parts) > 1:
        for part in parts:
            note(f"In {part.totals[0].file} there are {spell_totals(part.totals)}.")
    note(f"There are {spell_totals(totals, always=('active', 'retired'))}.")
    _doubt_units(totals)
    return Membership(Members(**columns), totals)


def _doubt_units(totals: Sequence[ControlTotal]) -> None:
    at_work = sum(total.head_count for total in totals if total.payroll)
    salary = sum(total.payroll / at_work for total in totals if total.payroll)
    for total in totals:
        pension = total.pensions / total.head_count
        if pension and salary and not _LIKELY_RATIOS[0] <= pension / salary <= _LIKELY_RATIOS[1]:
            warn(
                "mixed-units",
                f"The mean pension of the {total.status} members in {total.file} is "
                f"{pension:,.0f} a year, and the mean salary is {salary:,.0f}. If one is in other "
                'units, say so, as in units = { pension = "monthly" } or { salary = "thousands" }.',
            )
