"""Reports: text, JSON, figures and files, from result objects."""

from ._files import as_json, write_report
from ._plot_annuity import plot_boundary, plot_purchase_probabilities
from ._plot_contours import plot_variance_contours
from ._plot_frontier import plot_frontier, plot_frontier_weights
from ._plot_region import plot_region
from ._plot_sensitivity import plot_scenarios, plot_sobol, plot_tornado
from ._plot_spread import plot_spread_curve
from ._plot_sweep import plot_sweep
from ._plot_years import plot_fan, plot_recovery
from ._text import as_text

__all__ = [
    "as_json",
    "as_text",
    "plot_boundary",
    "plot_fan",
    "plot_frontier",
    "plot_frontier_weights",
    "plot_purchase_probabilities",
    "plot_recovery",
    "plot_region",
    "plot_scenarios",
    "plot_sobol",
    "plot_spread_curve",
    "plot_sweep",
    "plot_tornado",
    "plot_variance_contours",
    "write_report",
]
