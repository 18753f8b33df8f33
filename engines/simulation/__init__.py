"""Simulation: random returns, the yearly step, and estimates from the paths."""

from ._engine import SimulatedEngine

__all__ = ["SimulatedEngine"]
