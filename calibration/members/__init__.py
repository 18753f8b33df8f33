"""A plan's own files: its members, and its figures by year."""

from ._bases import read_bases
from ._bases_file import BasesFile
from ._members import MemberFile, MemberGrids, read_members
from ._plan_years import ByYearFile, read_by_year

__all__ = [
    "BasesFile",
    "ByYearFile",
    "MemberFile",
    "MemberGrids",
    "read_bases",
    "read_by_year",
    "read_members",
]
