"""A plan's own files: its members, and its figures by year."""

from ._members import MemberFile, MemberGrids, read_members
from ._plan_years import ByYearFile, read_by_year

__all__ = ["ByYearFile", "MemberFile", "MemberGrids", "read_by_year", "read_members"]
