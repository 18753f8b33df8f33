"""The figures of a sweep."""

from ._sweep import plot_sweep
from ._sweep_choice import sweep_charts

__all__ = ["plot_sweep", "sweep_charts"]
