"""The questions that users ask, each put to any engine."""

from ._annuitize import ANNUITY_METRICS, AnnuityResult, AnnuityYear, annuitize, solve_annuity
from ._dispatch import (
    Engine,
    Goal,
    answer_frontier,
    answer_one,
    beside_a_search,
    check_measurable,
    engine_for,
    surface_of,
)
from ._gain_band import RateGainBand, band_of, rate_gain_band
from ._optimum import evaluate, frontier, maximize, minimize, recover, recovery_simulator
from ._recover import RecoveryPlan, solve_recovery
from ._region import DEFAULT_COUNT, Region, check_axes, feasible_region, map_region, read_count
from ._sensitivity import Effect, Reading, Sensitivity, Sobol, SobolIndex, one_at_a_time, sobol
from ._uncertainty import Interval, Uncertainty, resampled_years, summarise
from ._worst_case import RobustResult, check_scenarios, minimize_worst, solve_robust

__all__ = [
    "ANNUITY_METRICS",
    "DEFAULT_COUNT",
    "AnnuityResult",
    "AnnuityYear",
    "Effect",
    "Engine",
    "Goal",
    "Interval",
    "RateGainBand",
    "Reading",
    "RecoveryPlan",
    "Region",
    "RobustResult",
    "Sensitivity",
    "Sobol",
    "SobolIndex",
    "Uncertainty",
    "annuitize",
    "answer_frontier",
    "answer_one",
    "band_of",
    "beside_a_search",
    "check_axes",
    "check_measurable",
    "check_scenarios",
    "engine_for",
    "evaluate",
    "feasible_region",
    "frontier",
    "map_region",
    "maximize",
    "minimize",
    "minimize_worst",
    "one_at_a_time",
    "rate_gain_band",
    "read_count",
    "recover",
    "recovery_simulator",
    "resampled_years",
    "sobol",
    "solve_annuity",
    "solve_recovery",
    "solve_robust",
    "summarise",
    "surface_of",
]
