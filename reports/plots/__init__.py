"""Figures, each drawn on axes that the caller gives."""

from ._annuity import plot_boundary, plot_purchase_probabilities
from ._by_ratio import plot_any_rule, plot_glide_path, plot_table
from ._contours import has_contours, plot_variance_contours
from ._frontier import frontier_points, plot_frontier, plot_frontier_weights
from ._hedge import plot_cash_flows, plot_hedge
from ._mix import draw_mixes, mix_today, mixes_of
from ._region import plot_region
from ._scale import Scale, period_words, scaled, scaled_text, scaled_title
from ._sensitivity import MOST_INPUTS, plot_scenarios, plot_sobol, plot_tornado
from ._spread import plot_spread_curve
from ._style import GREY
from ._sweep import plot_sweep
from ._sweep_choice import sweep_charts
from ._text import constraint_words, policy_name
from ._years import plot_fan, plot_recovery, plot_stress

__all__ = [
    "GREY",
    "MOST_INPUTS",
    "Scale",
    "constraint_words",
    "draw_mixes",
    "frontier_points",
    "has_contours",
    "mix_today",
    "mixes_of",
    "period_words",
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
    "plot_table",
    "plot_tornado",
    "plot_variance_contours",
    "policy_name",
    "scaled",
    "scaled_text",
    "scaled_title",
    "sweep_charts",
]
