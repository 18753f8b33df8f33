"""A plan's members: typed in, or read from lists or from grids."""

import datetime
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ...calibration import MemberGrids, MemberLists, read_members
from ...models import InputError, Members
from ...models.values import show
from ..file import Table, build
from ._inputs import Inputs

MEMBER_FILES = ("headcount", "salary", "pensioners", "deferred")
"""The keys of ``plan.members`` at which a bare path stands for ``{ file = path }``."""


def resolve_members(given: Any, valuation_date: object, inputs: Inputs) -> tuple[Any, Any]:
    """The members; and what a result records, which is never a file's personal data."""
    if not _is_in_files(given):
        return given, given
    table = _as_tables(given)
    full = inputs.with_full_paths(table, ".plan.members")
    return _read_members(table, _as_date(valuation_date), inputs), full


def _is_in_files(members: object) -> bool:
    return isinstance(members, str) or (isinstance(members, dict) and "age" not in members)


def _as_tables(members: Any) -> Table:
    if isinstance(members, str):
        return {"file": members}
    return {
        key: {"file": value} if key in MEMBER_FILES and isinstance(value, str) else value
        for key, value in members.items()
    }


def _as_date(given: object) -> datetime.date | None:
    if given is None:
        return None
    problem = f"they cannot be read, since plan.valuation_date = {show(given)} is not a date"
    error = InputError(problem, "Write it as in 2024-12-31")
    if not isinstance(given, str | datetime.date):
        raise error
    try:
        return TypeAdapter(datetime.date).validate_python(given)
    except ValidationError:
        raise error from None


def _read_members(table: Table, date: datetime.date | None, inputs: Inputs) -> Members:
    source: MemberGrids | MemberLists
    if "file" not in table and table.keys() & {"headcount", "salary"}:
        source = build(MemberGrids, table, "")
    else:
        source = build(MemberLists, table, "")
    described = table | {"valuation_date": str(date)}
    return inputs.once(
        "members", described, lambda: read_members(source, inputs.folder, valuation_date=date)
    ).members
