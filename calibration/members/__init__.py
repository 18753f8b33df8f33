"""A plan's own files: its members, and its figures by year."""

from ._bases import read_bases
from ._bases_file import BasesFile
from ._members import MemberFile, MemberGrids, read_members
from ._plan_years import ByYearFile, read_by_year
from ._rates import RatesFile, read_scheme_rates

__all__ = [
    "BasesFile",
    "ByYearFile",
    "MemberFile",
    "MemberGrids",
    "RatesFile",
    "read_bases",
    "read_by_year",
    "read_members",
    "read_scheme_rates",
]
