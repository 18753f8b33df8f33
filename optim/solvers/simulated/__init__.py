"""The solver for simulated engines."""

from ._frontier import simulated_frontier
from ._optimum import simulated_optimum
from ._trial_space import TrialSpace

__all__ = ["TrialSpace", "simulated_frontier", "simulated_optimum"]
