"""A plan's own files: its members, and its amortization bases."""

from ._bases import read_bases
from ._bases_file import BasesFile
from ._members import MemberFile, MemberGrids, read_members
from ._rates import RatesFile, read_scheme_rates

__all__ = [
    "BasesFile",
    "MemberFile",
    "MemberGrids",
    "RatesFile",
    "read_bases",
    "read_members",
    "read_scheme_rates",
]
