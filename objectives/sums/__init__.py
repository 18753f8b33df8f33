"""Sums and multiples of metrics."""

from ._objective import GIVEN, SPREADS, Objective, Term, custom, parts

__all__ = ["GIVEN", "SPREADS", "Objective", "Term", "custom", "parts"]
