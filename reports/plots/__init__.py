"""Figures, each drawn on axes that the caller gives."""

from ._annuity import plot_boundary, plot_purchase_probabilities
from ._contours import has_contours, plot_variance_contours
from ._frontier import frontier_points, plot_frontier, plot_frontier_weights
from ._region import plot_region
from ._sensitivity import MOST_INPUTS, plot_scenarios, plot_sobol, plot_tornado
from ._spread import plot_spread_curve
from ._style import (
    COLOURS,
    GREY,
    as_percentage,
    finish,
    label_axis,
    line_key,
    series_style,
    subtitle,
    whole_ticks,
)
from ._sweep import plot_sweep
from ._sweep_choice import sweep_charts
from ._years import plot_fan, plot_recovery

__all__ = [
    "COLOURS",
    "GREY",
    "MOST_INPUTS",
    "as_percentage",
    "finish",
    "frontier_points",
    "has_contours",
    "label_axis",
    "line_key",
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
    "series_style",
    "subtitle",
    "sweep_charts",
    "whole_ticks",
]
