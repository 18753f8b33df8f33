"""Simulation: random returns, the yearly step, and estimates from the paths."""

from ._engine import SimulatedEngine
from ._ledger import follow_path

__all__ = ["SimulatedEngine", "follow_path"]
