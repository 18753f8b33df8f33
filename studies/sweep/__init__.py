"""Sweeps: one question for every combination of values."""

from ._cells import Grid, case_at, linked
from ._plan import SweepPlan
from ._row_texts import in_pieces
from ._sweep import Sweep, restored_sweep, row_texts

__all__ = [
    "Grid",
    "Sweep",
    "SweepPlan",
    "case_at",
    "in_pieces",
    "linked",
    "restored_sweep",
    "row_texts",
]
