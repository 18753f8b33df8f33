"""Simulation: random returns, the yearly step, and estimates from the paths."""

from ._engine import SimulatedEngine, SimulatedOutcome
from ._path_metrics import KINDS, PathMetric, cvar_of
from ._trust import DEPLETION, ROUGH_VARIANCE

__all__ = [
    "DEPLETION",
    "KINDS",
    "ROUGH_VARIANCE",
    "PathMetric",
    "SimulatedEngine",
    "SimulatedOutcome",
    "cvar_of",
]
