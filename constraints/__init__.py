"""Bounds on anything measurable, and their margins."""

from ._constraint import Constraint, Measurable

__all__ = ["Constraint", "Measurable"]
