"""A valuation's table of amortization bases."""

from ._bases import read_bases
from ._bases_file import BasesFile

__all__ = ["BasesFile", "read_bases"]
