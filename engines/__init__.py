"""Engines turn a plan, a return model and policies into outcomes: arrays in, arrays out."""

from .core import Outcome
from .exact import approximate_moments, autocovariances, exact_moments

__all__ = ["Outcome", "approximate_moments", "autocovariances", "exact_moments"]
