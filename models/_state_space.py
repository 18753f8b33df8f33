"""Release 0.1 told those who add a return model to import from here."""

from .economy._state_space import RateEquation, StateSpace

__all__ = ["RateEquation", "StateSpace"]
