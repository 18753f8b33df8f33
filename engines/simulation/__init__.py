"""Simulation: random returns, the yearly step, and estimates from the paths."""

from ._engine import SimulatedEngine
from ._ledger import follow_path
from ._standard_stresses import STANDARD_STRESSES, keys_lacking, standard_path

__all__ = ["STANDARD_STRESSES", "SimulatedEngine", "follow_path", "keys_lacking", "standard_path"]
