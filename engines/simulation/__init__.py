"""Simulation: random returns, the yearly step, and estimates from the paths."""

from ._engine import SimulatedOutcome, Simulator
from ._path_metrics import KINDS, PathMetric, cvar_of
from ._trust import DEPLETION, ROUGH_VARIANCE

__all__ = [
    "DEPLETION",
    "KINDS",
    "ROUGH_VARIANCE",
    "PathMetric",
    "SimulatedOutcome",
    "Simulator",
    "cvar_of",
]
