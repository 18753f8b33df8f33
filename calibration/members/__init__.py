"""A plan's members, and the rates at which they leave and retire."""

from ._members import MemberFile, MemberGrids, read_members
from ._rates import RatesFile, read_scheme_rates

__all__ = [
    "MemberFile",
    "MemberGrids",
    "RatesFile",
    "read_members",
    "read_scheme_rates",
]
