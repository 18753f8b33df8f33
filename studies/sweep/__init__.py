"""Sweeps: one question for every combination of values."""

from ._cells import Grid, linked
from ._plan import SweepPlan
from ._sweep import Sweep, row_texts

__all__ = ["Grid", "Sweep", "SweepPlan", "linked", "row_texts"]
