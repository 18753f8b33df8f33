"""Bounds on anything measurable, and their margins."""

# The names outside __all__ are for the other subpackages.
from ._constraint import TOLERANCE as TOLERANCE
from ._constraint import Constraint, Measurable
from ._constraint import Sense as Sense

__all__ = ["Constraint", "Measurable"]
