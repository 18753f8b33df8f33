"""A plan's members: typed in, or read from a list or from grids."""

from typing import Any

from ...calibration import MemberFile, MemberGrids, read_members
from ...models import Members
from ..file import Table, build
from ._inputs import Inputs


def resolve_members(given: Any, valuation_date: object, inputs: Inputs) -> tuple[Any, Any]:
    """The members; and what a result records, which is never a file's personal data."""
    if not _is_in_files(given):
        return given, given
    table = _as_tables(given)
    full = inputs.with_full_paths(table, ".plan.members")
    return _read_members(table, inputs), full


def _is_in_files(members: object) -> bool:
    return isinstance(members, str) or (isinstance(members, dict) and "age" not in members)


def _as_tables(members: Any) -> Table:
    """A bare path stands for ``{ file = path }``."""
    if isinstance(members, str):
        return {"file": members}
    files = MemberGrids.model_fields
    return {
        key: {"file": value} if key in files and isinstance(value, str) else value
        for key, value in members.items()
    }


def _read_members(table: Table, inputs: Inputs) -> Members:
    is_grids = table.keys() & MemberGrids.model_fields.keys()
    source: MemberGrids | MemberFile
    if is_grids:
        source = build(MemberGrids, table, "")
    else:
        source = build(MemberFile, table, "")
    return inputs.once("members", table, lambda: read_members(source, inputs.folder)).members
