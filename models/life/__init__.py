"""Mortality."""

from ._mortality import OLDEST, Age, ForceTable, LifeTable, Makeham, Mortality

__all__ = ["OLDEST", "Age", "ForceTable", "LifeTable", "Makeham", "Mortality"]
