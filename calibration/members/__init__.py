"""A plan's members, and the rates at which they leave and retire."""

from ._members import read_members
from ._rates import RatesFile, read_scheme_rates
from ._source import MemberFile, MemberGrids, MemberLists

__all__ = [
    "MemberFile",
    "MemberGrids",
    "MemberLists",
    "RatesFile",
    "read_members",
    "read_scheme_rates",
]
