"""Reports: text, JSON, figures and files, from result objects."""

from .files import as_json, write_report
from .plots import (
    plot_any_rule,
    plot_boundary,
    plot_cash_flows,
    plot_fan,
    plot_frontier,
    plot_frontier_weights,
    plot_glide_path,
    plot_hedge,
    plot_purchase_probabilities,
    plot_recovery,
    plot_region,
    plot_scenarios,
    plot_sobol,
    plot_spread_curve,
    plot_stress,
    plot_sweep,
    plot_tornado,
    plot_variance_contours,
)
from .views import as_text

__all__ = [
    "as_json",
    "as_text",
    "plot_any_rule",
    "plot_boundary",
    "plot_cash_flows",
    "plot_fan",
    "plot_frontier",
    "plot_frontier_weights",
    "plot_glide_path",
    "plot_hedge",
    "plot_purchase_probabilities",
    "plot_recovery",
    "plot_region",
    "plot_scenarios",
    "plot_sobol",
    "plot_spread_curve",
    "plot_stress",
    "plot_sweep",
    "plot_tornado",
    "plot_variance_contours",
    "write_report",
]
