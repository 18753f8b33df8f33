"""Engines turn a plan, a return model and policies into outcomes: arrays in, arrays out."""

from ._exact import approximate_moments, autocovariances, exact_moments
from ._outcome import Outcome

__all__ = ["Outcome", "approximate_moments", "autocovariances", "exact_moments"]
