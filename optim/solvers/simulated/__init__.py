"""The solver for simulated engines."""

from ._frontier import trace_simulated
from ._optimum import measuring, searching, simulated_result, solve_simulated

__all__ = ["measuring", "searching", "simulated_result", "solve_simulated", "trace_simulated"]
